"""Greedy choices of independent sets: a large one, and one with few neighbours."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.bucket_queue import BucketQueue, empty_queue, pop, push
from chromasched.graphs.rows import Rows, rows_of
from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch


def least_degree_set(graph: ConflictGraph, among: Flags, most: int) -> Ints:
    """Return a large independent set of up to `most` of the vertices marked `among`.

    Each vertex picked has the fewest neighbours among those that are left. O(n + e).
    """
    largest_key = int(graph.degrees.max(initial=0)) + 1
    queue = empty_queue(len(graph), largest_key, len(graph) + graph.conflict_count)
    picked, dropped = np.empty(min(most, len(graph)), np.int32), np.empty(largest_key, np.int32)
    return picked[: _pick_least_degree(rows_of(graph), among.view(np.int8), queue, dropped, picked)]


@kernel
def _pick_least_degree(
    graph: Rows, among: Ints, queue: BucketQueue, dropped: Ints, picked: Ints
) -> int:
    """Fill `picked` and return its count. A key is 1 + a candidate's neighbours in the queue."""
    offsets, neighbours = graph
    pushes = lowest = 0
    for vertex in range(len(among)):
        if among[vertex]:
            key = 1
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                key += among[neighbours[slot]]
            push(queue, pushes, vertex, key)
            pushes += 1
    for count in range(len(picked)):
        vertex, lowest = pop(queue, lowest)
        if vertex < 0:
            return count
        picked[count], barred = vertex, 0
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            other = dropped[barred] = neighbours[slot]
            barred += queue.key[other] > 0
            queue.key[other] = 0
            prefetch(neighbours, offsets[other])
        for index in range(barred):
            for slot in range(offsets[dropped[index]], offsets[dropped[index] + 1]):
                key = queue.key[neighbours[slot]] - 1
                if key >= 0:
                    push(queue, pushes, neighbours[slot], key)
                    pushes, lowest = pushes + 1, min(lowest, key)
    return len(picked)


def with_few_neighbours(graph: ConflictGraph, candidates: Ints, count: int) -> Ints:
    """Return `count` of the `candidates`, which must be independent, that have few neighbours.

    Each vertex picked adds the fewest new neighbours. O(n + e).
    """
    keys = np.zeros(len(graph), np.int32)
    keys[candidates] = graph.degrees[candidates] + 1
    queue = empty_queue(len(graph), int(keys.max(initial=0)), int(keys.sum(dtype=np.int64)))
    picked = np.empty(count, np.int32)
    _pick_few_neighbours(rows_of(graph), keys, queue, np.zeros(len(graph), np.int8), picked)
    return picked


@kernel
def _pick_few_neighbours(
    graph: Rows, keys: Ints, queue: BucketQueue, reached: Ints, picked: Ints
) -> None:
    """Fill `picked`. A key is 1 + a candidate's neighbours that are not yet `reached`."""
    offsets, neighbours = graph
    pushes = lowest = 0
    for vertex in range(len(keys)):
        if keys[vertex]:
            push(queue, pushes, vertex, keys[vertex])
            pushes += 1
    for count in range(len(picked)):
        vertex, lowest = pop(queue, lowest)
        picked[count] = vertex
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            middle = neighbours[slot]
            if not reached[middle]:
                reached[middle] = 1
                for far_slot in range(offsets[middle], offsets[middle + 1]):
                    key = queue.key[neighbours[far_slot]] - 1
                    if key >= 0:
                        push(queue, pushes, neighbours[far_slot], key)
                        pushes, lowest = pushes + 1, min(lowest, key)
