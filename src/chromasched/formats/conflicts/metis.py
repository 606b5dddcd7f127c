"""METIS: a line `JOBS CONFLICTS`, then a line for each job with all that it conflicts with."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from chromasched.formats.advice import AS_EDGES, UnclearError, choice
from chromasched.formats.conflicts.number_lines import (
    check_edge_count,
    check_index,
    ragged_numbers,
)
from chromasched.formats.conflicts.weights import job_sizes, weigh_pairs
from chromasched.formats.messages import UnreadWarning, check_size, warn
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_CONFLICTS, MAX_JOBS
from chromasched.model.stated import StatedRules

_HEADING = re.compile(
    rb"\s*+(?:%[^\n]*+\s*+)*+(?P<jobs>\d{1,30})[ \t]+(?P<conflicts>\d{1,30})"
    rb"(?:[ \t]+(?P<flags>[01]{1,3})(?:[ \t]+(?P<weights>\d{1,4}))?)?[ \t]*(?:\n|\Z)"
)


class _Lists:
    """The checked lines of a file. Entry `k` says that `pairs[k]` conflict, from both sides."""

    def __init__(self, document: Document):
        heading = _HEADING.match(document.data)
        if heading is None:
            raise UnclearError(document.name, "METIS begins with 'JOBS CONFLICTS'", AS_EDGES)
        self._document = document
        self.line = document.data.count(b"\n", 0, heading.start("jobs")) + 1
        self.jobs, self.declared = int(heading["jobs"]), int(heading["conflicts"])
        check_size(document.place(self.line), self.jobs, MAX_JOBS, "jobs")
        check_size(document.place(self.line), self.declared, MAX_CONFLICTS, "conflicts")
        sized, weighted, edges_weighted = (
            flag == 49 for flag in (heading["flags"] or b"").zfill(3)
        )
        self.leading = before = sized + weighted * (int(heading["weights"] or 1) or 1)
        values, self.counts, self._lines = self._rows(document.data[heading.end() :])
        step = 1 + edges_weighted
        if len(odd := np.flatnonzero((self.counts < before) | ((self.counts - before) % step > 0))):
            raise InputError(f"{self._place(odd[0])}: a weight is missing")
        owners = np.repeat(np.arange(self.jobs), self.counts)
        position = np.arange(len(values)) - (self.counts.cumsum() - self.counts)[owners] - before
        is_job = (position >= 0) & (position % step == 0)
        self.weights = values[position == sized - before] if weighted else values[:0]
        self.pair_weights = values[(position > 0) & ~is_job] if edges_weighted else None
        self.pairs = np.column_stack((owners[is_job], values[is_job] - 1))
        self._check_pairs()

    def _place(self, job: int) -> str:
        return self._document.place(self._lines[job])

    def _rows(self, body: bytes) -> tuple[Ints, Ints, Ints]:
        """An empty line is a job without conflicts, but a comment is nothing."""
        remarks = [line.lstrip().startswith(b"%") for line in body.split(b"\n")]
        values, counts = ragged_numbers(
            re.sub(rb"(?m)^[ \t]*%.*", b"", body), self._document, self.line + 1
        )
        rows = np.flatnonzero(~np.array(remarks))
        filled = np.flatnonzero(counts[rows])
        if len(rows) < self.jobs or (len(filled) and filled[-1] >= self.jobs):
            raise UnclearError(
                self._document.place(self.line),
                f"{self.jobs:,} jobs are declared, but "
                f"{filled[-1] + 1 if len(filled) else 0:,} lines follow",
                AS_EDGES,
            )
        return values, counts[rows[: self.jobs]], rows + self.line + 1

    def _check_pairs(self) -> None:
        owners, others = self.pairs.T
        for entry in np.flatnonzero((others < 0) | (others >= self.jobs))[:1]:
            check_index(self._place(owners[entry]), b"%d" % (others[entry] + 1), self.jobs, "job")
        forward, backward = owners * self.jobs + others, others * self.jobs + owners
        if not np.array_equal(np.sort(forward), np.sort(backward)):
            for job, other in self.pairs[~np.isin(backward, forward)][:1].tolist():
                raise UnclearError(
                    self._place(job),
                    f"job {job + 1} lists {other + 1}, which does not list it as METIS requires",
                    AS_EDGES,
                )


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    lists = _Lists(document)
    weights = [(str(weight), document.name) for weight in lists.weights.tolist()]
    sizes = job_sizes(document.name, weights, options)
    if lists.leading > bool(weights):
        warn(
            document.name,
            "of the numbers that describe each job, only the first weight counts",
            UnreadWarning,
        )
    source = document.source("METIS", "weights as sizes" if sizes else "")
    pairs = lists.pairs[lists.pairs[:, 0] <= lists.pairs[:, 1]]
    graph = build_graph(pairs, labels=range(1, lists.jobs + 1), source=source)
    graph._stated = StatedRules(sizes=sizes, size_word="weight" if sizes else "")
    if lists.pair_weights is not None and options.weights:
        weigh_pairs(graph, lists.pairs, lists.pair_weights, add=False)
    elif lists.pair_weights is not None:
        warn(document.name, "the weights of the edges were ignored", UnreadWarning)
    check_edge_count(document.place(lists.line), lists.declared, len(pairs), graph.conflict_count)
    yield graph


def resembles(document: Document) -> bool:
    """Edge lists are called `.graph` too, but their lines are all alike and of any number."""
    heading = _HEADING.match(document.data)
    if heading is None:
        return False
    lines = document.data.count(b"\n", heading.end()) + 1
    jobs, remarks = int(heading["jobs"]), document.data.count(b"%", heading.end())
    if document.suffix == ".graph":
        top = document.data[heading.start("jobs") :].split(b"\n", 100)[:100]
        rows = [line.split() for line in top if line.strip() and b"%" not in line]
        remarked = all(len(row) == 2 or not row[-1].isdigit() for row in rows)
        if len(set(map(len, rows))) > 1 and not remarked:
            return True
    if not jobs <= lines <= jobs + remarks + 3:
        return False
    try:
        lists = _Lists(document)
    except InputError:
        return False
    if document.suffix == ".graph":
        return True
    is_exact = len(lists.pairs) == 2 * lists.declared > 0 and (np.diff(lists.pairs) != 0).all()
    if is_exact and (lists.counts == 2).all():
        raise UnclearError(
            document.name,
            "this could be a METIS graph or an edge list",
            choice("line i lists the conflicts of job i", format="metis"),
            AS_EDGES,
        )
    return bool(is_exact)
