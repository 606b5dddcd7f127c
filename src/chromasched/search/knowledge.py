"""What the bounds have learnt, kept for the exact model."""

from __future__ import annotations

from dataclasses import dataclass, field

from chromasched.model.arrays import Ints
from chromasched.search.hull import Cut


@dataclass
class Knowledge:
    """`relaxed` gives each job a machine so that no component can cost less on batch machines."""

    cuts: list[Cut] = field(default_factory=list)
    cliques: list[Ints] = field(default_factory=list)
    relaxed: Ints | None = None
