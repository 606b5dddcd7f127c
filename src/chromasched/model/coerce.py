"""Turn the graph types that callers hold into a `ConflictGraph`."""

from __future__ import annotations

import os
import reprlib
import warnings
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from chromasched.model.errors import InputError, InputWarning
from chromasched.model.foreign import is_instance_of
from chromasched.model.graph import ConflictGraph, build_graph, warn_of_self_conflicts
from chromasched.model.stated import StatedRules

_RULES = {
    "duration",
    "processing_time",
    "size",
    "work",
    "quantity",
    "machine",
    "allowed",
    "together",
}
_INCIDENTAL = StatedRules(is_order_incidental=True)
_FOR_GROUPS = "; for groups whose jobs all conflict, use ConflictGraph.from_groups"


def as_graph(
    conflicts: Any, *, keep_self_conflicts: bool = False, has_rules: bool = False
) -> ConflictGraph:
    """Accept a `ConflictGraph`, a networkx graph, pairs of labels or a scipy sparse matrix.

    A caller that `has_rules` for the jobs is not told of attributes that look like such rules.
    """
    if isinstance(conflicts, ConflictGraph):
        return conflicts
    if is_instance_of(conflicts, "networkx", "Graph"):
        graph = _from_pairs(conflicts.edges(), conflicts.nodes)
        graph._warnings = () if has_rules else _warn_of_attributes(conflicts)
    elif is_instance_of(conflicts, "scipy.sparse", "sparray", "spmatrix"):
        graph = _from_sparse(conflicts)
    elif isinstance(conflicts, np.ndarray):
        graph = _from_array(np.asarray(conflicts))
    elif is_instance_of(conflicts, "pandas", "DataFrame"):
        graph = _from_frame(conflicts)
    elif isinstance(conflicts, str | bytes | os.PathLike):
        raise InputError(f"conflicts is the text {conflicts!r}; read a file with chromasched.read")
    elif isinstance(conflicts, Set) or (  # networkx's `graph.edges` is a set and a mapping
        isinstance(conflicts, Iterable) and not isinstance(conflicts, Mapping)
    ):
        graph = _from_pairs(conflicts, ())
    else:
        raise InputError(
            "conflicts must be a ConflictGraph, a networkx graph, pairs of labels or a scipy "
            f"sparse matrix, not {type(conflicts).__name__}"
            + _FOR_GROUPS
            * isinstance(conflicts, Mapping)
        )
    is_ordered = is_instance_of(conflicts, "networkx", "Graph") or hasattr(conflicts, "nnz")
    if not is_ordered:
        graph._stated = _INCIDENTAL
    if not keep_self_conflicts:
        warn_of_self_conflicts(graph)
    return graph


def _warn_of_attributes(network: Any) -> tuple[str, ...]:
    keys = set().union(*(attributes for _, attributes in network.nodes(data=True)))
    if not (ignored := sorted(repr(key) for key in keys if str(key).casefold() in _RULES)):
        return ()
    note = (
        f"the nodes' attributes {', '.join(ignored)} are not read from the graph; pass them as "
        "sizes, allowed or together, as in sizes=dict(graph.nodes(data='duration'))"
    )
    warnings.warn(note, InputWarning, stacklevel=4)
    return (note,)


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
            is_group = isinstance(pair, list | tuple | Set) and len(pair) != 2
            raise InputError(
                f"conflict {position}: {reprlib.repr(pair)} is not a pair of hashable labels"
                + _FOR_GROUPS * is_group
            ) from None
    return build_graph(np.array(ends, np.int32).reshape(-1, 2), labels=list(index_of))


def _from_array(pairs: Any) -> ConflictGraph:
    if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2):
        raise InputError(
            f"an array of conflicts must have shape (e, 2), not {pairs.shape}; "
            "pass an adjacency matrix as scipy.sparse.csr_array(matrix)" + _FOR_GROUPS
        )
    if pairs.dtype.kind not in "iu" or not pairs.size:
        return _from_pairs(pairs.tolist(), ())
    # Jobs come in order of first appearance, as they do for a list of the same pairs.
    ends = pairs.reshape(-1)
    if ends.min() >= 0 and ends.max() < len(ends):  # a table is several times faster than sorting
        labels, codes = np.arange(int(ends.max()) + 1), ends
    else:
        labels, codes = np.unique(ends, return_inverse=True)
    first_seen = np.full(len(labels), len(ends))
    np.minimum.at(first_seen, codes, np.arange(len(ends)))
    order = codes[np.sort(first_seen[first_seen < len(ends)])]
    job_of = np.empty(len(labels), np.int32)
    job_of[order] = np.arange(len(order))
    return build_graph(job_of[codes].reshape(-1, 2), labels=labels[order].tolist())


def _from_frame(frame: Any) -> ConflictGraph:
    if frame.shape[1] != 2:
        raise InputError(
            f"a DataFrame of conflicts must have 2 columns, not {frame.shape[1]}; pick two, or "
            "pass an adjacency matrix as networkx.from_pandas_adjacency(frame)"
        )
    gaps = np.flatnonzero(frame.isna().any(axis=1))
    if len(gaps):
        raise InputError(f"conflict {gaps[0]}: a job is missing")
    # Columns of two types would be widened to one, which turns job 1 into 1.0.
    return _from_array(frame.to_numpy(None if frame.dtypes.nunique() == 1 else object))


def _from_sparse(matrix: Any) -> ConflictGraph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    return build_graph(np.column_stack(matrix.nonzero()), matrix.shape[0])
