"""How a caller ends a long graph algorithm."""

from collections.abc import Callable
from typing import TypeAlias

# Called between passes over the graph. It raises to give up.
Checkpoint: TypeAlias = Callable[[], None]


def carry_on() -> None:
    """The checkpoint that never gives up."""
