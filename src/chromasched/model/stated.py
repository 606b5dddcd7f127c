"""Rules as a file states them, before there are machines to check them against."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any


@dataclass(frozen=True, eq=False)
class StatedRules:
    """The first three have the forms of `solve`'s arguments, which add to them.

    `also_allowed` narrows `allowed`, where one file gives machines by index and another by name.
    `capacity` is for the machines that have none. `places` says where each job is listed.
    """

    sizes: Any = None
    allowed: Mapping[Any, Any] | None = None
    together: Sequence[Sequence[Hashable]] = ()
    capacity: int | Fraction | None = None
    places: Mapping[Hashable, str] = field(default_factory=dict)
    also_allowed: Mapping[Any, Any] = field(default_factory=dict)
    # In the forms of `solve`'s arguments too. The limits are for machines that have none.
    demands: Mapping[str, Any] = field(default_factory=dict)
    limits: Mapping[str, int | Fraction] = field(default_factory=dict)
    values: Any = None
    group_labels: Sequence[Hashable] = ()
