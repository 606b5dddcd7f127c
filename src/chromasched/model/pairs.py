"""Conflicts that are given wholesale, by groups or by classes, spelt out as pairs."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.limits import MAX_CONFLICTS, check_limit


def pairs_within(members: Ints, offsets: Ints) -> Ints:
    """Return each pair in each group `members[offsets[g]:offsets[g + 1]]`, counting them first."""
    sizes = np.diff(offsets).astype(np.int64)
    count = int((sizes * (sizes - 1) // 2).sum())
    check_limit(count, MAX_CONFLICTS, "conflicts")
    pairs, done = np.empty((count, 2), np.int32), 0
    for size in np.unique(sizes).tolist():
        groups = members[offsets[:-1][sizes == size, None] + np.arange(size)]
        for first in range(size - 1):
            later = groups[:, first + 1 :]
            block = pairs[done : done + later.size].reshape(*later.shape, 2)
            block[..., 0], block[..., 1] = groups[:, first, None], later
            done += later.size
    return pairs


def inherited_pairs(edges: Ints, parents: Ints, heirs: Ints, vertices: int) -> Ints:
    """Return the pairs that arise where `heirs[i]` has all the edges of vertex `parents[i]`.

    A vertex may have several heirs or none, and an heir several parents.
    """
    counts = np.bincount(parents, minlength=vertices)
    check_limit(int(counts[edges].prod(axis=1, dtype=float).sum()), MAX_CONFLICTS, "conflicts")
    heirs, starts = heirs[np.argsort(parents, kind="stable")], counts.cumsum() - counts
    edges = edges[(counts[edges] > 0).all(axis=1)]
    for side in (0, 1):
        copies = counts[edges[:, side]]
        edges = np.repeat(edges, copies, axis=0)
        copy_number = np.arange(len(edges)) - np.repeat(copies.cumsum() - copies, copies)
        edges[:, side] = heirs[starts[edges[:, side]] + copy_number]
    return edges
