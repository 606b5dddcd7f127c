"""The conflict graph: labels outside, integers inside."""

from __future__ import annotations

import numbers
import reprlib
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from chromasched.model.adjacency import build_adjacency
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError, InputWarning
from chromasched.model.foreign import is_gap
from chromasched.model.limits import MAX_CONFLICTS, MAX_JOBS, check_limit
from chromasched.model.numbers import counted, parse_count
from chromasched.model.pairs import pairs_within
from chromasched.model.stated import StatedRules

_NOTHING_STATED = StatedRules()


class ConflictGraph:
    """Jobs, and the pairs of them that may not share a machine. Treat it as immutable.

    Build one with `from_edges`, `from_groups` or `chromasched.read`. Job `v` is called `labels[v]`,
    and conflicts with `neighbours[offsets[v]:offsets[v + 1]]`. `source` says how a file was read.
    """

    def __init__(self, offsets: Ints, neighbours: Ints, labels: Sequence[Hashable] | None = None):
        self.offsets = offsets
        self.neighbours = neighbours
        self.labels: Sequence[Hashable] = range(len(offsets) - 1) if labels is None else labels
        self.source = ""
        # A graph of classes needs these two: who is marked against itself, and other spellings.
        self._self_conflicts: Ints = np.empty(0, np.int32)
        self._aliases: Mapping[str, int] = {}
        self._stated = _NOTHING_STATED
        # Groups known to be cliques, as (members, offsets): a hint for the bounds.
        self._cliques: tuple[Ints, Ints] | None = None
        # Pairs of job indices and a weight for each, if the file was read with its weights.
        self._weighted: tuple[Ints, Any] | None = None
        # What was warned of while the file was read, for those who never see the terminal.
        self._warnings: tuple[str, ...] = ()

    @classmethod
    def from_edges(
        cls, edges: Any, jobs: int | None = None, *, labels: Sequence[Hashable] | None = None
    ) -> ConflictGraph:
        """Build from an (e, 2) integer array, or a list of pairs, over jobs 0..jobs-1, in O(n + e).

        Repeated edges merge. A self-loop is dropped with a warning.

        >>> ConflictGraph.from_edges([(0, 1), (1, 0), (1, 2)], jobs=4)
        ConflictGraph(4 jobs, 2 conflicts)
        """
        if labels is not None:
            labels = list(labels)
            if len(set(labels)) < len(labels):
                raise InputError("the labels must differ from each other")
        graph = build_graph(edges, jobs, labels)
        warn_of_self_conflicts(graph)
        return graph

    @classmethod
    def from_groups(cls, groups: Iterable[Iterable[Hashable]] | Mapping[Any, Any]) -> ConflictGraph:
        """Build from groups of labels, or a mapping of owner to group. A group's jobs all conflict.

        `None` and NaN, which pad the rows of a table, are skipped. Time and memory grow with the
        number of pairs, which is held to the limit first.

        >>> ConflictGraph.from_groups([["ALG", "BIO", "CHE"], ["ALG", "DRA"], ["ECO"]])
        ConflictGraph(5 jobs, 4 conflicts)
        """
        if not isinstance(groups, Iterable) or isinstance(groups, str | bytes):
            raise InputError(f"groups must be lists of jobs, not {reprlib.repr(groups)}")
        if hasattr(groups, "groupby") and hasattr(groups, "columns"):
            raise InputError(
                "groups must be lists of jobs: pass a data frame's .values if each row is a group, "
                "or .groupby(OWNER)[JOB].apply(list) if it holds memberships"
            )
        index_of: dict[Hashable, int] = {}
        distinct: dict[tuple[int, ...], None] = {}
        for owner, group in groups.items() if isinstance(groups, Mapping) else enumerate(groups):
            try:
                if isinstance(group, str | bytes):
                    raise TypeError
                labels = group.tolist() if isinstance(group, np.ndarray) else group
                jobs = {index_of.setdefault(x, len(index_of)) for x in labels if not is_gap(x)}
            except TypeError:
                raise InputError(
                    f"group {owner!r}: {reprlib.repr(group)} is not a list of hashable labels"
                ) from None
            if len(jobs) > 1:
                distinct[tuple(sorted(jobs))] = None
        members = np.fromiter(chain.from_iterable(distinct), np.int32)
        offsets = np.cumsum([0, *map(len, distinct)])
        graph = build_graph(pairs_within(members, offsets), labels=list(index_of))
        graph._cliques = members, offsets
        return graph

    @classmethod
    def _edgeless(cls, jobs: int) -> ConflictGraph:
        return cls(np.zeros(jobs + 1, np.int32), np.empty(0, np.int32))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays that arrive over a network may be unaligned, which kernels cannot read.
        for name, value in state.items():
            is_array = isinstance(value, np.ndarray)
            vars(self)[name] = np.require(value, requirements=["A", "W"]) if is_array else value

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __repr__(self) -> str:
        sizes = f"{counted(len(self), 'job')}, {counted(self.conflict_count, 'conflict')}"
        return f"ConflictGraph({sizes})"

    @property
    def conflict_count(self) -> int:
        """The number of distinct conflicts."""
        return len(self.neighbours) // 2

    @cached_property
    def degrees(self) -> Ints:
        """The number of conflicts of each job."""
        return np.diff(self.offsets)

    @cached_property
    def edges(self) -> Ints:
        """Each conflict once, as an (e, 2) array of job indices with the smaller first."""
        owners = np.repeat(np.arange(len(self), dtype=np.int32), self.degrees)
        forward = np.flatnonzero(owners < self.neighbours)
        return np.column_stack((owners[forward], self.neighbours[forward]))


def build_graph(
    edges: Any,
    jobs: int | None = None,
    labels: Sequence[Hashable] | None = None,
    *,
    source: str = "",
    aliases: Mapping[str, int] | None = None,
) -> ConflictGraph:
    """Build a graph from distinct labels, and leave the warning about self-loops to the caller."""
    pairs = _integer_pairs(edges)
    highest = int(pairs.max(initial=0)) if len(pairs) else -1
    if jobs is None:
        jobs = highest + 1 if labels is None else len(labels)
    jobs = parse_count(jobs, "the graph", "number of jobs")
    check_limit(jobs, MAX_JOBS, "jobs")
    check_limit(len(pairs), MAX_CONFLICTS, "conflicts")
    if labels is not None and len(labels) != jobs:
        raise InputError(f"there are {jobs} jobs but {len(labels)} labels")
    if highest >= jobs or pairs.min(initial=0) < 0:
        row, column = np.argwhere((pairs < 0) | (pairs >= jobs))[0]
        known = f"the jobs are 0 to {jobs - 1}" if jobs else "there are no jobs"
        raise InputError(f"edge {row}: job index {pairs[row, column]} is out of range; {known}")
    ends = np.require(pairs, np.int32, ["C", "W", "A"]).reshape(-1)
    offsets, neighbours, loops = build_adjacency(ends, jobs)
    graph = ConflictGraph(offsets, neighbours, labels)
    graph.source = source
    graph._aliases = aliases or {}
    if loops:
        graph._self_conflicts = np.unique(ends[::2][ends[::2] == ends[1::2]])
    return graph


def self_conflict_note(graph: ConflictGraph) -> str:
    """Say which jobs were listed against themselves. The text is empty if none were."""
    looped = graph._self_conflicts
    if not len(looped):
        return ""
    shown = ", ".join(repr(graph.labels[job]) for job in looped[:5])
    return (
        f"dropped {counted(len(looped), 'self-loop')} "
        f"(a job cannot conflict with itself): {shown}{', ...' if len(looped) > 5 else ''}"
    )


def warn_of_self_conflicts(graph: ConflictGraph) -> None:
    if note := self_conflict_note(graph):
        warnings.warn(note, InputWarning, stacklevel=3)


def _integer_pairs(edges: Any) -> Ints:
    try:
        rows = edges if isinstance(edges, np.ndarray) else list(edges)
    except TypeError:
        raise InputError(f"edges must be pairs of job indices, not {reprlib.repr(edges)}") from None
    if np.ndim(rows[:0] if isinstance(rows, list) else rows) == 0:
        raise InputError("edges must be an array of shape (e, 2), not a single number")
    if len(rows) == 0:
        return np.empty((0, 2), np.int32)
    try:
        pairs = np.asarray(rows)
        if pairs.ndim == 2 and pairs.shape[1] == 2 and pairs.dtype.kind in "iu":
            return pairs
    except ValueError:  # ragged: the loop below names the row
        pass
    for index, row in enumerate(rows):
        is_pair = isinstance(row, Sequence | np.ndarray) and len(row) == 2
        if not is_pair or not all(_is_integer(end) for end in row):
            shown = reprlib.repr(row.tolist() if isinstance(row, np.ndarray) else row)
            raise InputError(f"edge {index}: {shown} is not a pair of integer job indices")
        if not all(0 <= end < MAX_JOBS for end in row):
            raise InputError(f"edge {index}: a job index in {reprlib.repr(row)} is out of range")
    return np.array(rows, dtype=np.int64)


def _is_integer(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)
