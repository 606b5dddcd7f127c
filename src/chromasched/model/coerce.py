"""Turn the graph types that callers hold into a `ConflictGraph`."""

from __future__ import annotations

import os
import reprlib
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph, warn_of_self_conflicts


def as_graph(conflicts: Any, *, keep_self_conflicts: bool = False) -> ConflictGraph:
    """Accept a `ConflictGraph`, a networkx graph, pairs of labels or a scipy sparse matrix."""
    if isinstance(conflicts, ConflictGraph):
        return conflicts
    # A caller who holds one of their objects has imported them; nobody else should pay for it.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx is not None and isinstance(conflicts, networkx.Graph):
        graph = _from_pairs(conflicts.edges(), conflicts.nodes)
    elif sparse is not None and sparse.issparse(conflicts):
        graph = _from_sparse(conflicts)
    elif isinstance(conflicts, np.ndarray):
        graph = _from_array(conflicts)
    elif isinstance(conflicts, str | bytes | os.PathLike):
        raise InputError(f"conflicts is the text {conflicts!r}; read a file with chromasched.read")
    elif isinstance(conflicts, Iterable) and not isinstance(conflicts, Mapping):
        graph = _from_pairs(conflicts, ())
    else:
        raise InputError(
            "conflicts must be a ConflictGraph, a networkx graph, pairs of labels or a scipy "
            f"sparse matrix, not {type(conflicts).__name__}"
        )
    if not keep_self_conflicts:
        warn_of_self_conflicts(graph)
    return graph


def _from_pairs(pairs: Iterable[Any], jobs: Iterable[Hashable]) -> ConflictGraph:
    index_of = {label: index for index, label in enumerate(jobs)}
    ends: list[int] = []
    for position, pair in enumerate(pairs):
        try:
            if isinstance(pair, str | bytes):
                raise TypeError
            first, second = pair
            ends.append(index_of.setdefault(first, len(index_of)))
            ends.append(index_of.setdefault(second, len(index_of)))
        except (TypeError, ValueError):
            raise InputError(
                f"conflict {position}: {reprlib.repr(pair)} is not a pair of hashable labels"
            ) from None
    return build_graph(np.array(ends, np.int32).reshape(-1, 2), labels=list(index_of))


def _from_array(pairs: Any) -> ConflictGraph:
    if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2):
        raise InputError(
            f"an array of conflicts must have shape (e, 2), not {pairs.shape}; "
            "pass an adjacency matrix as scipy.sparse.csr_array(matrix)"
        )
    if pairs.dtype.kind not in "iu" or not pairs.size:
        return _from_pairs(pairs.tolist(), ())
    # Jobs come in order of first appearance, as they do for a list of the same pairs.
    labels, first_seen, inverse = np.unique(pairs, return_index=True, return_inverse=True)
    order = np.argsort(first_seen)
    return build_graph(np.argsort(order)[inverse].reshape(-1, 2), labels=labels[order].tolist())


def _from_sparse(matrix: Any) -> ConflictGraph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    return build_graph(np.column_stack(matrix.nonzero()), matrix.shape[0])
