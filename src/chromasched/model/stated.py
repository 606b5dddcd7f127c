"""Rules as a file states them, before there are machines to check them against."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple


class Unit(NamedTuple):
    """The unit of a column, which either its cells name or only its header."""

    name: str
    is_in_cells: bool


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
    # Each job's classes as its list spells them, and for a pinned lot the job that it is part of.
    classes: Sequence[tuple[Hashable, ...]] = ()
    origins: Sequence[Hashable] = ()
    # The files' own words: the header and the unit of the sizes, and the label of each group.
    size_word: str = ""
    size_unit: str = ""
    demand_units: Mapping[str, str] = field(default_factory=dict)
    group_labels: Sequence[Hashable] = ()
    # The file of soft conflicts and how it was read, and whether no other file has conflicts.
    soft_source: tuple[str, str] | None = None
    are_only_soft: bool = False
    # Whether the jobs are in an order that nobody chose: as pairs happened to name them.
    is_order_incidental: bool = False

    def of_jobs(self, jobs: Sequence[int]) -> StatedRules:
        """Let the new job `k` be the old `jobs[k]` in all that is listed in job order."""

        def picked(column: Any) -> Any:
            return column and [column[job] for job in jobs]

        return replace(
            self,
            sizes=picked(self.sizes),
            values=picked(self.values),
            classes=picked(self.classes),
            demands={name: picked(column) for name, column in self.demands.items()},
        )
