"""Find jobs by their labels, and read an argument that gives a number for each."""

from __future__ import annotations

import reprlib
import warnings
from collections.abc import Hashable, Iterable, Mapping, Set
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError, InputWarning
from chromasched.model.fleet import series_by_name
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.numbers import SpeedLike, counted
from chromasched.model.shipment import Shipment
from chromasched.model.spelling import nearest_names

Sizes: TypeAlias = Iterable[SpeedLike] | Mapping[Any, SpeedLike] | None


def by_job(values: Any) -> Any:
    """Read a pandas Series as a mapping by job, and leave all else as it is."""
    return series_by_name(values, of_jobs=True)


def with_jobs_of_sizes(
    conflicts: ConflictGraph | Shipment, sizes: Sizes
) -> ConflictGraph | Shipment:
    """Conflicts that name no job take theirs from a mapping of sizes."""
    if not len(conflicts) and isinstance(sizes := by_job(sizes), Mapping):
        return build_graph([], labels=list(sizes))
    return conflicts


def with_jobs_of_amounts(
    conflicts: ConflictGraph | Shipment, values: Sizes, demands: Any
) -> ConflictGraph | Shipment:
    """If nothing else names a job, the mappings of values and demands do so together."""
    if len(conflicts):
        return conflicts
    columns = [values, *(each for _, each in getattr(demands, "items", tuple)())]
    named = (each for each in map(by_job, columns) if isinstance(each, Mapping))
    return with_jobs_of_sizes(conflicts, {job: 1 for each in named for job in each} or None)


class JobIndex:
    """Finds a job by its label, or else by the label's text, since a file's 7 may be "7"."""

    def __init__(self, conflicts: ConflictGraph | Shipment):
        self.labels, self._places = conflicts.labels, conflicts._stated.places
        self._is_order_incidental = conflicts._stated.is_order_incidental
        self.quantities = conflicts.quantities if isinstance(conflicts, Shipment) else None

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def units(self) -> Ints:
        return np.ones(len(self), np.int64) if self.quantities is None else self.quantities

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return dict(zip(self.labels, range(len(self)), strict=True))

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {str(label): job for job, label in enumerate(self.labels)}

    def get(self, label: Any) -> int | None:
        job = self._by_label.get(label) if isinstance(label, Hashable) else None
        return self._by_text.get(str(label)) if job is None else job

    def find(self, label: Any, argument: str) -> int:
        """Do as `get` does, but refuse an unknown job."""
        job = self.get(label)
        if job is None:
            hint = nearest_names(str(label), list(self._by_text), "jobs")
            raise InputError(f"{argument}: {reprlib.repr(label)} is not a job; {hint}")
        return job

    def place(self, job: int) -> str:
        label = self.labels[job]
        line = self._places.get(label)
        return f"{line}: job {label!r}" if line else f"job {label!r}"

    def numbers(self, sources: Iterable[Sizes], what: str, default: int) -> Any:
        """List each job's `what`, unchecked, or return `None` if no source gives any.

        A source is a sequence in job order or a mapping by job, and overrides those before it.
        """
        values: Any = None
        for given in sources:
            source = by_job(given)
            by_row = source is not given and series_by_name(given) is given
            if by_row and not all(label in self._by_label for label in source):
                source = given  # a column whose index only numbers its rows
                if self._is_order_incidental:
                    note = (
                        f"the {what}s have no job in their index, so they went to the jobs in "
                        "their order of first appearance among the pairs; index them by job"
                    )
                    warnings.warn(note, InputWarning, stacklevel=2)
            if isinstance(source, Mapping):
                values = [default] * len(self) if values is None else list(values)
                for label, number in source.items():
                    values[self.find(label, f"{what}s")] = number
            elif isinstance(source, Iterable) and not isinstance(source, str | bytes | Set):
                values = source if type(source) is np.ndarray and source.ndim == 1 else list(source)
                if len(values) != len(self):
                    raise InputError(
                        f"there are {counted(len(self), 'job')} but {counted(len(values), what)}; "
                        "a job without conflicts must be a node of the graph too"
                    )
            elif source is not None:
                raise InputError(
                    f"{what}s must be a list in job order, or a mapping of job to {what}"
                )
        return values
