"""The weights that a file gives its pairs, for soft conflicts, and its jobs, for sizes."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.formats.advice import choice, doubt
from chromasched.formats.messages import quoted, warn
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.amounts import read_amount
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph

WEIGHT = "weight"


def pair_weight(cell: str, place: str, decimal_mark: str | None = ".") -> int | Fraction:
    return read_amount(cell, place, WEIGHT, decimal_mark) if cell else 1


def weigh_pairs(graph: ConflictGraph, pairs: Ints, weights: Any, *, add: bool) -> ConflictGraph:
    """Give each conflict its weight. Repeats `add` up, or else are one pair seen from two sides."""
    proper = pairs[:, 0] != pairs[:, 1]

    def keys(ends: Ints) -> Ints:
        found: Ints = ends.min(axis=1).astype(np.int64) * len(graph) + ends.max(axis=1)
        return found

    order = np.argsort(known := keys(graph.edges))
    edge_of = order[np.searchsorted(known, keys(pairs[proper]), sorter=order)]
    weights = weights if isinstance(weights, np.ndarray) else np.array(weights, object)
    totals = np.zeros(len(known), weights.dtype)
    (np.add if add else np.maximum).at(totals, edge_of, weights[proper])
    if not add and len(lighter := np.flatnonzero(totals[edge_of] != weights[proper])):
        pair = " and ".join(quoted(graph.labels[job]) for job in pairs[proper][lighter[0]])
        warn("soft conflicts", f"of two weights for one pair, as for {pair}, the larger counts")
    graph._weighted = graph.edges, totals
    return graph


def job_sizes(
    name: str, weights: Sequence[tuple[str, str]], options: ReadOptions
) -> list[int | Fraction] | None:
    """Return the jobs' weights, each given with its place, if `--size-column` asks for them."""
    if weights and (options.size_column or "").casefold() == WEIGHT:
        return [read_amount(cell, place, WEIGHT, ".") for cell, place in weights]
    if any(cell != "1" for cell, _ in weights):
        doubt(
            name,
            f"the jobs' weights, such as {quoted(weights[0][0])}, were ignored",
            choice("they are sizes", size_column=WEIGHT),
        )
    return None
