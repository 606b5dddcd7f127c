"""The checker's own view of an instance, and its own arithmetic."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from chromasched.formats.plans.result_json import document_names
from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.shipment import Shipment
from chromasched.verification.verdict import FaultError

# A float only ever as IMPOSSIBLE, the bound that says that no schedule exists.
Bound: TypeAlias = Fraction | float
IMPOSSIBLE = math.inf
# How many faults of one kind are spelt out.
EXAMPLES = 3


def quoted(name: object) -> str:
    """Show a name from a file safely: escaped, and cut short."""
    try:
        text = repr(name.item() if isinstance(name, np.generic) else name)
    except (ValueError, RecursionError):  # an integer or a nesting beyond Python's limits
        return "(too long to show)"
    return text if len(text) <= 80 else text[:77] + "..."


class Directory:
    """Finds labels by name, or else by their text, since "7" in one file is 7 in another."""

    def __init__(self, labels: Sequence[Hashable], noun: str):
        self.labels = labels
        self.noun = noun

    def __len__(self) -> int:
        return len(self.labels)

    def name(self, index: Any) -> str:
        return quoted(self.labels[int(index)])

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return dict(zip(self.labels, range(len(self)), strict=True))

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {str(name): index for index, name in enumerate(document_names(self.labels))}

    def find(self, names: Sequence[Hashable], place: str) -> Ints:
        try:
            return np.fromiter(map(self._by_label.__getitem__, names), np.int32, len(names))
        except KeyError:
            found = [self._find_one(name) for name in names]
        if -1 in found:
            others = found.count(-1) - 1
            more = f", and {others:,} more such" if others else ""
            hint = "; a job without conflicts needs its job list (--jobs)" * (self.noun == "job")
            raise FaultError(
                f"{place} names the {self.noun} {quoted(names[found.index(-1)])}, which is not in "
                f"the instance{more}{hint}"
            )
        return np.array(found, np.int32)

    def _find_one(self, name: Hashable) -> int:
        if name in self._by_label:
            return self._by_label[name]
        return self._by_text.get(name if isinstance(name, str) else quoted(name), -1)


class Instance:
    """The conflicts that the caller trusts. `graph` relates the jobs, or a shipment's classes."""

    def __init__(self, conflicts: ConflictGraph | Shipment):
        self.conflicts = conflicts
        self.jobs = self.vertices = Directory(conflicts.labels, "job")
        self.shipment = conflicts if isinstance(conflicts, Shipment) else None
        if isinstance(conflicts, Shipment):
            self.graph, self.units = conflicts.classes, conflicts.unit_count
            if conflicts.classified:
                self.vertices = Directory(self.graph.labels, "class")
        else:
            self.graph, self.units = conflicts, len(conflicts)

    def quantities(self, jobs: Ints) -> Ints:
        if self.shipment is None:
            return np.ones(len(jobs), np.int64)
        return self.shipment.quantities[jobs]

    def only(self, kept: Flags) -> Instance:
        """Return the instance in which the jobs that are not `kept` have no units."""
        if self.shipment is not None:
            return Instance(replace(self.shipment, quantities=self.shipment.quantities * kept))
        jobs, exclusive = np.arange(len(kept)), np.zeros_like(kept)
        quantities = kept.astype(np.int64)
        return Instance(Shipment(self.jobs.labels, quantities, jobs, self.graph, exclusive, False))


def rational(stated: object, what: str) -> Fraction:
    if not isinstance(stated, numbers.Rational):
        raise FaultError(f"{what} {quoted(stated)} is not an exact number")
    return Fraction(int(stated.numerator), int(stated.denominator))


def whole_numbers(data: Any, what: str) -> list[int]:
    """Return `data` as a list of integers of any length."""
    entries = data.tolist() if isinstance(data, np.ndarray) else data
    if isinstance(entries, list | tuple):
        kinds = set(map(type, entries))
        if kinds <= {int}:
            return list(entries)
        if all(kind is int or issubclass(kind, np.integer) for kind in kinds):
            return list(map(int, entries))
    raise FaultError(f"{what} must be whole numbers, not {quoted(data)}")


def integers(data: Any, what: str, columns: int | None = None) -> Ints:
    """Return `data` as a vector of integers, or as a table of so many columns."""
    shape = () if columns is None else (columns,)
    try:
        array = np.asarray(data)
    except ValueError:  # ragged
        raise FaultError(f"{what} has rows of different lengths") from None
    if array.ndim and not len(array):
        return np.empty((0, *shape), np.int32)
    if array.dtype.kind not in "iu" or not array.ndim or array.shape[1:] != shape:
        wanted = "a list of" if columns is None else f"a table with {columns} columns of"
        raise FaultError(f"{what} is not {wanted} 64-bit whole numbers")
    return array


def check_range(array: Ints, stop: int, what: str) -> None:
    if array.size and not (int(array.min()) >= 0 and int(array.max()) < stop):
        wrong = int(array.min()) if int(array.min()) < 0 else int(array.max())
        raise FaultError(f"{what} is {wrong:,}, outside the range 0 to {stop - 1:,}")
