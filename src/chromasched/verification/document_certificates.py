"""Read the certificate of a document. Whether its facts hold is checked later."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.tree import (
    CountBranch,
    Leaf,
    LoadBranch,
    Node,
    PairBranch,
    Parts,
    PlaceBranch,
    Tree,
)
from chromasched.verification.claim import one_of
from chromasched.verification.fields import all_of, amounts, field, fraction, list_of, named_jobs
from chromasched.verification.problem import (
    IMPOSSIBLE,
    Bound,
    Directory,
    Instance,
    quoted,
)
from chromasched.verification.verdict import FaultError


def stated_certificate(stated: Any, instance: Instance) -> tuple[proof.Certificate | None, Bound]:
    """Return the certificate, and the bound that a solver gave its word for."""
    if stated in (None, {}):
        return None, Fraction(0)
    place = "the certificate"
    stated = field({"certificate": stated}, "certificate", "the result", dict)
    if stated.get("kind") != proof.SolverProof.kind:
        return _witness(stated, instance), Fraction(0)
    if "bound" not in stated:
        raise FaultError(f"{place} has no 'bound'")
    bound = fraction(stated, "bound")
    checkable = _witness(field(stated, "checkable", place, dict), instance)
    word = proof.SolverProof(field(stated, "solver", place, str), checkable)
    return word, IMPOSSIBLE if bound is None else bound


def _witness(stated: Mapping[str, Any], instance: Instance) -> proof.Certificate:
    place, vertices = "the certificate", instance.vertices
    match field(stated, "kind", place, str):
        case proof.Counting.kind:
            return proof.Counting()
        case proof.Bipartition.kind:
            return proof.Bipartition()
        case proof.Regularity.kind:
            return proof.Regularity(field(stated, "degree", place, int))
        case proof.Clique.kind:
            return proof.Clique(named_jobs(stated, "jobs", place, vertices))
        case proof.OddCycle.kind:
            return proof.OddCycle(named_jobs(stated, "jobs", place, vertices))
        case proof.Matching.kind:
            members, sizes = _groups(stated, "pairs", vertices)
            if (sizes != 2).any():
                raise FaultError("a pair of the matching does not have two jobs")
            return proof.Matching(members.reshape(-1, 2))
        case proof.CliquePartition.kind:
            members, sizes = _groups(stated, "cliques", vertices)
            return proof.CliquePartition(members, np.append(0, np.cumsum(sizes)))
        case proof.Flows.kind:
            flows = list_of(stated, "flows", place, dict)
            return proof.Flows(tuple(_flow(flow, vertices) for flow in flows))
        case proof.Rules.kind:
            cause = one_of(proof.Cause, field(stated, "cause", place, str), "the cause")
            return proof.Rules(cause, named_jobs(stated, "jobs", place, instance.jobs))
        case Tree.kind:
            return _tree(stated, instance.jobs)
        case Parts.kind:
            members, sizes = _groups(stated, "cliques", vertices)
            return Parts(
                tuple(list_of(stated, "prices", place, int)),
                tuple(_tree(tree, vertices) for tree in list_of(stated, "trees", place, dict)),
                members,
                np.append(0, np.cumsum(sizes)),
                fraction(stated, "scale") or 0,
                fraction(stated, "shift", signed=True) or 0,
                _optional(stated, "machines", place, int) or None,
            )
        case proof.CapacityPrices.kind:
            columns = (_required(stated, key) for key in ("prices", "levels", "thresholds"))
            return proof.CapacityPrices(
                _unit(stated, "time_unit"), _unit(stated, "size_unit"), *columns
            )
        case proof.UnitPrices.kind:
            return proof.UnitPrices(
                named_jobs(stated, "jobs", place, instance.jobs),
                amounts(stated, "prices", place),
                _unit(stated, "time_unit"),
                _required(stated, "size_prices"),
                _unit(stated, "size_unit"),
                _required(stated, "levels"),
                named_jobs(stated, "rivals", place, instance.jobs),
            )
        case kind:
            raise FaultError(f"{quoted(kind)} is not a kind of certificate that can be checked")


def _unit(stated: Mapping[str, Any], key: str) -> Fraction:
    if (unit := fraction(stated, key)) is None:
        raise FaultError(f"the certificate has no {key!r}")
    return unit


def _required(stated: Mapping[str, Any], key: str) -> tuple[int, ...]:
    return tuple(list_of(stated, key, "the certificate", int))


def _groups(stated: Mapping[str, Any], key: str, vertices: Directory) -> tuple[Ints, Ints]:
    place = "the certificate"
    groups = list_of(stated, key, place, list)
    names = all_of(list(chain.from_iterable(groups)), f"{key!r} of {place}", str, int)
    return vertices.find(names, place), np.fromiter(map(len, groups), np.int64, len(groups))


def _flow(stated: Mapping[str, Any], vertices: Directory) -> proof.Flow:
    def table(key: str, *job_columns: str) -> Ints:
        place = f"{key!r} of a flow"
        holder = field(stated, key, "a flow", dict)
        columns = [named_jobs(holder, column, place, vertices) for column in job_columns]
        columns.append(amounts(holder, "amount", place))
        if len(set(map(len, columns))) > 1:
            raise FaultError(f"{place} has columns of different lengths")
        return np.column_stack(columns)

    weights: Any = tuple(list_of(stated, "weights", "a flow", int))
    first, second = table("first", "from", "to"), table("second", "from", "to")
    return proof.Flow(weights, first, second, table("rungs", "job"))


def _optional(holder: Mapping[str, Any], key: str, place: str, kind: type) -> tuple[Any, ...]:
    return tuple(list_of(holder, key, place, kind)) if key in holder else ()


def _tree(stated: Mapping[str, Any], jobs: Directory) -> Tree:
    place = "the tree"
    if "bound" not in stated:
        raise FaultError(f"{place} has no 'bound'")
    nodes = enumerate(list_of(stated, "nodes", place, dict))
    return Tree(
        named_jobs(stated, "jobs", place, jobs),
        fraction(stated, "bound"),
        tuple(_node(node, f"node {number} of {place}") for number, node in nodes),
        _optional(stated, "machines", place, int) or None,
        _optional(stated, "ordered", place, list),
        field(stated, "grain", place, int) if "grain" in stated else 1,
    )


def _node(stated: Mapping[str, Any], place: str) -> Node:
    def number(key: str) -> Any:
        return field(stated, key, place, int)

    match stated.get("branch"):
        case "load":
            return LoadBranch(number("machine"), number("at_most"))
        case "count":
            return CountBranch(tuple(list_of(stated, "machines", place, int)), number("at_most"))
        case "place":
            return PlaceBranch(number("job"), tuple(list_of(stated, "machines", place, int)))
        case "pair":
            return PairBranch(number("first"), number("second"))
        case None:
            prices = field(stated, "multipliers", place, dict) if "multipliers" in stated else {}
            return Leaf(
                amounts(stated, "weights", place) if "weights" in stated else None,
                fraction(stated, "scale") or 0,
                _optional(stated, "most", place, int),
                _optional(stated, "tables", place, list),
                _optional(stated, "table_of", place, int),
                {name: fraction(prices, name) or Fraction(0) for name in prices},
                _optional(stated, "counts", place, int),
            )
        case branch:
            raise FaultError(
                f"{place} branches on {quoted(branch)}, not on a load, a count, a place or a pair"
            )
