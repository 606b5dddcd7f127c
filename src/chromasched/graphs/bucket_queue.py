"""A priority queue for kernels, of vertices whose small whole keys only fall."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.runtime.kernels import subroutine


class BucketQueue(NamedTuple):
    """Each key has a stack, in which the entries of vertices whose key has changed are skipped.

    `key` is 0 for a vertex that is not in the queue. `top` gives each stack's first entry, or -1.
    Entry e is a vertex, `entries[2 * e]`, and the entry below it.
    """

    key: Ints
    top: Ints
    entries: Ints


def empty_queue(vertices: int, largest_key: int, pushes: int) -> BucketQueue:
    top = np.full(largest_key + 1, -1, np.int32)
    return BucketQueue(np.zeros(vertices, np.int32), top, np.empty(2 * pushes, np.int32))


@subroutine
def push(queue: BucketQueue, entry: int, vertex: int, key: int) -> None:
    """Give a vertex a new key above 0. `entry` is the number of earlier pushes."""
    queue.entries[2 * entry], queue.entries[2 * entry + 1] = vertex, queue.top[key]
    queue.key[vertex], queue.top[key] = key, entry


@subroutine
def pop(queue: BucketQueue, lowest: int) -> tuple[int, int]:
    """Remove a vertex of the least key, which is `lowest` or more. Return both, or -1 for none."""
    while lowest < len(queue.top):
        entry = queue.top[lowest]
        if entry < 0:
            lowest += 1
            continue
        vertex, queue.top[lowest] = queue.entries[2 * entry], queue.entries[2 * entry + 1]
        if queue.key[vertex] == lowest:
            queue.key[vertex] = 0
            return vertex, lowest
    return -1, lowest
