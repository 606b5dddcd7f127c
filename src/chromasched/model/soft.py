"""Soft conflicts: pairs of jobs that had better be apart, each with a weight."""

from __future__ import annotations

import reprlib
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints, run_entries, sums_by
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError, InputWarning
from chromasched.model.foreign import is_instance_of
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.groups import is_collection
from chromasched.model.job_index import JobIndex
from chromasched.model.scaled import Scaled, scaled
from chromasched.model.shipment import Shipment


@dataclass(frozen=True, eq=False)
class SoftConflicts(Scaled):
    """Pair k is `pairs[k]`, smaller job first, with the weight `whole[k] * unit`, which is not 0.

    The pairs are distinct and sorted. A pair of one job with itself lies within a merged job, and
    costs its weight wherever that job is placed.
    """

    pairs: Ints

    @classmethod
    def of(cls, pairs: Ints, weights: Ints, unit: Fraction) -> SoftConflicts:
        """Add up the weights of pairs that repeat."""
        pairs, weights = pairs[weights != 0].astype(np.int64), weights[weights != 0]
        span = int(pairs.max(initial=0)) + 1
        keys, at = np.unique(pairs.min(axis=1) * span + pairs.max(axis=1), return_inverse=True)
        return cls(sums_by(at, weights, len(keys)), unit, np.column_stack(np.divmod(keys, span)))

    def of_jobs(self, jobs: Ints) -> SoftConflicts:
        """Keep the pairs among `jobs`. Where a job repeats, its first copy has them."""
        new = np.full(1 + max(jobs.max(initial=0), self.pairs.max(initial=0)), -1)
        distinct, firsts = np.unique(jobs, return_index=True)
        new[distinct] = firsts
        kept = (new[self.pairs] >= 0).all(axis=1)
        return SoftConflicts.of(new[self.pairs[kept]], self.whole[kept], self.unit)

    def merged(self, owner: Ints, count: int, units: Ints) -> SoftConflicts:
        return SoftConflicts.of(owner[self.pairs], self.whole, self.unit)

    def clashes(self, jobs: Ints, machines: Ints) -> tuple[Ints, Ints]:
        """Return each pair and machine that clash, where some of `jobs[r]` is on `machines[r]`."""
        width = int(machines.max(initial=0)) + 1
        places = np.unique(jobs.astype(np.int64) * width + machines)
        starts = np.searchsorted(places, np.arange(self.pairs.max(initial=0) + 2) * width)
        pairs, entries = run_entries(starts, self.pairs[:, 0])
        where = places[entries] % width
        shared = np.isin(self.pairs[pairs, 1] * width + where, places)
        return pairs[shared], where[shared]

    def clashing_weight(self, jobs: Ints, machines: Ints) -> int:
        return sum(self.whole[self.clashes(jobs, machines)[0]].tolist())


def checked_soft(jobs: JobIndex, conflicts: ConflictGraph | Shipment, given: Any) -> SoftConflicts:
    """Read rows, a mapping of pair to weight, or a graph. A class stands for all its products."""
    labels, pairs, weights = _labelled_pairs(given)

    def place(row: int) -> str:
        return "soft conflict of " + " and ".join(repr(labels[end]) for end in pairs[row])

    heavy = scaled(weights, place, "weight")
    named = [_jobs_named(label, jobs, conflicts) for label in labels]
    starts = np.cumsum([0, *map(len, named)])
    members = np.fromiter(chain.from_iterable(named), np.int64)
    rows, firsts = run_entries(starts, pairs[:, 0])
    at, seconds = run_entries(starts, pairs[rows, 1])
    rows, found = rows[at], np.column_stack((members[firsts[at]], members[seconds]))
    within = pairs[rows, 0] == pairs[rows, 1]
    if len(alone := rows[within & (np.diff(starts)[pairs[rows, 0]] == 1)]):
        note = f"dropped the {place(alone[0])}: a job cannot clash with itself"
        warnings.warn(note + f", and {len(alone) - 1:,} more" * (len(alone) > 1), InputWarning, 2)
    kept = np.where(within, found[:, 0] < found[:, 1], found[:, 0] != found[:, 1])
    kept &= (jobs.units[found] > 0).all(axis=1)
    soft = SoftConflicts.of(found[kept], heavy.whole[rows[kept]], heavy.unit)
    return replace(soft, as_given=(found[kept], rows[kept], heavy) if len(weights) else None)


def with_jobs_of_soft(conflicts: Any, soft: Any) -> tuple[ConflictGraph | Shipment, Any]:
    """Return the conflicts and the soft ones. Conflicts that name no job take theirs from those."""
    soft = list(soft) if isinstance(soft, Iterator) else soft
    jobs = conflicts if isinstance(conflicts, Shipment) else as_graph(conflicts)
    if soft is not None and not len(jobs):
        jobs = build_graph([], labels=jobs_of(soft))
    return jobs, soft


def jobs_of(soft: Any) -> Sequence[Hashable]:
    """Return the labels that soft conflicts name, in order of first mention."""
    return _labelled_pairs(soft)[0]


def _labelled_pairs(given: Any) -> tuple[Sequence[Hashable], Ints, Any]:
    """Return the labels that soft conflicts name, the pairs as their indices, and the weights."""
    if isinstance(given, ConflictGraph):
        pairs, weights = given._weighted or (given.edges, np.ones(given.conflict_count, np.int64))
        return given.labels, pairs, weights
    index_of: dict[Hashable, int] = {}
    if is_instance_of(given, "networkx", "Graph"):
        index_of = {label: index for index, label in enumerate(given.nodes)}
        given = given.edges(data="weight", default=1)
    elif is_instance_of(given, "pandas", "DataFrame"):
        last = np.argsort([str(name).casefold() == "weight" for name in given], kind="stable")
        given = given.iloc[:, last].itertuples(index=False, name=None)
    elif isinstance(given, np.ndarray):
        if given.shape == (3, 3) and (given == given.T).all() and not given.trace():
            raise InputError(
                "soft looks like a matrix of weights; pass networkx.from_numpy_array(matrix), or "
                "a list of rows (a, b, weight)"
            )
        given = given.tolist()
    elif is_instance_of(given, "pandas", "Series") and given.index.nlevels == 2:
        given = ((*pair, weight) for pair, weight in given.items())
    elif isinstance(given, Mapping) and not isinstance(given, Set):
        given = ((*pair, w) if is_collection(pair) else pair for pair, w in given.items())
    if not isinstance(given, Iterable) or isinstance(given, str | bytes):
        raise InputError(
            "soft must be rows (a, b) or (a, b, weight), a mapping of pair to weight, a networkx "
            f"graph, or chromasched.read(path, weights=True), not {reprlib.repr(given)}"
        )
    ends, weights = [], []
    for number, row in enumerate(given):
        try:
            if not is_collection(row):
                raise TypeError
            first, second, weight = row if len(row) == 3 else (*row, 1)
            ends += [index_of.setdefault(label, len(index_of)) for label in (first, second)]
        except (TypeError, ValueError):
            raise InputError(
                f"soft conflict {number}: {reprlib.repr(row)} is not (a, b) or (a, b, weight)"
            ) from None
        weights.append(weight.get("weight", 1) if isinstance(weight, dict) else weight)
    return list(index_of), np.array(ends, np.int64).reshape(-1, 2), weights


def _jobs_named(label: Hashable, jobs: JobIndex, conflicts: ConflictGraph | Shipment) -> list[int]:
    classified = isinstance(conflicts, Shipment) and conflicts.classified
    if classified and jobs.get(label) is None:
        assert isinstance(conflicts, Shipment)
        if (vertex := JobIndex(conflicts.classes).get(label)) is not None:
            return list(np.flatnonzero(conflicts.class_of == vertex).tolist())
    return [jobs.find(label, "soft")]
