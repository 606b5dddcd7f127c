"""Long computations that count their work, so that they can be paused, and repeated exactly."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

T = TypeVar("T")

STEPS_A_SECOND = 100_000_000

# It yields the steps taken since it last did, each of about 10 ns, and returns its result.
Steps: TypeAlias = Generator[int, None, T]
