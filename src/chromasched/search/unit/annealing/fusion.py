"""The cheapest mixture of two colourings, by a minimum cut: a fusion move."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.graph import ConflictGraph

# The flow is in 32-bit integers, so the savings are rounded to add up to this.
_TOTAL = 2**29


def fuse(graph: ConflictGraph, first: Ints, second: Ints, price: Floats) -> Ints:
    """Give each job its colour in `first` or in `second`, without conflict, at the least price.

    A job that switches to its second colour forces its neighbours of that first colour to switch
    too. So the jobs that switch are a closure of the greatest saving.
    """
    # scipy takes longer to import than most small instances take to solve.
    from scipy.sparse import csgraph, csr_array

    saving = price[first] - price[second]
    if not (saving > 0).any():
        return first
    source, sink = len(graph), len(graph) + 1
    weight = np.rint(np.abs(saving) * (_TOTAL / np.abs(saving).sum())).astype(np.int32)
    owners = np.repeat(np.arange(len(graph)), graph.degrees)
    forced = second[owners] == first[graph.neighbours]
    jobs = np.flatnonzero(weight)
    tails = np.concatenate((owners[forced], np.where(saving[jobs] > 0, source, jobs)))
    heads = np.concatenate((graph.neighbours[forced], np.where(saving[jobs] > 0, jobs, sink)))
    room = np.concatenate((np.full(forced.sum(), 2 * _TOTAL, np.int32), weight[jobs]))
    ends = tails.astype(np.int32), heads.astype(np.int32)
    network = csr_array((room, ends), shape=(sink + 1, sink + 1))
    residual = (network - csgraph.maximum_flow(network, source, sink).flow) > 0
    switching = csgraph.breadth_first_order(residual, source, return_predecessors=False)[1:]
    fused = first.copy()
    fused[switching] = second[switching]
    return fused
