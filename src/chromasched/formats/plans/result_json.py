"""A result as a `chromasched-result/1` document. docs/result-format.md is its specification.

Users store these, so within a version keys are only ever added. Jobs appear by name, never by
position, which keeps a document valid when its conflicts are read in another order.
"""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Mapping, Sequence, Sized
from fractions import Fraction
from itertools import compress, pairwise
from typing import Any, TypeAlias, assert_never

import numpy as np
from numpy.typing import NDArray

from chromasched.model import certificates as proof
from chromasched.model.numbers import fraction_text
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment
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

FORMAT = "chromasched-result/1"
# What `needs` may list.
RULES = ("sizes", "allowed", "together", "demands", "costs", "values", "soft", "previous")

Names: TypeAlias = NDArray[Any]


def result_document(result: Result) -> dict[str, Any]:
    """Return the result as plain data for `json.dumps`. Equal results give equal documents."""
    conflicts = result.conflicts
    jobs = _name_array(conflicts.labels)
    vertices = _name_array(conflicts.classes.labels) if isinstance(conflicts, Shipment) else jobs
    bound = None if result.status is Status.INFEASIBLE else result.lower_bound
    rules = result.rules
    stated = (rules.allowed, rules.group_of, rules.resources or None, rules.costs)
    # Values of 1 are the default, and need not be given again.
    values = rules.values if rules.values and rules.values.given else None
    used = [rules.sized, *(x is not None for x in (*stated, values, rules.soft, rules.previous))]
    later = [_certificate(rank.certificate, vertices, jobs, rank.bound) for rank in result._later]
    added = {"needs": list(compress(RULES, used)), "open_fleet": bool(result.open_fleet)}
    return {
        "format": FORMAT,
        "status": str(result.status),
        "objective": ",".join(result.objective_values),
        "batch": bool(result.batch),
        **{key: value for key, value in added.items() if value},
        "value": _optional_text(result.value),
        "lower_bound": fraction_text(result.lower_bound),
        "gap": _optional_text(result.gap),
        "objective_values": {n: _optional_text(v) for n, v in result.objective_values.items()},
        "objective_bounds": {n: fraction_text(b) for n, b in result.objective_bounds.items()},
        **_consequences(result),
        "method": result.method,
        "reason": result.reason,
        "machines": _machines(result, jobs),
        "certificate": _certificate(result.certificate, vertices, jobs, bound),
        **({"later_certificates": later} if later else {}),
    }


def _consequences(result: Result) -> dict[str, Any]:
    """List what stays behind, clashes, moves or is used, as far as the question asked for it."""
    rules, fleet, labels = result.rules, result.fleet, result.conflicts.labels
    keys: dict[str, Any] = {}
    if rules.resources:
        keys["usage"] = {
            name: dict(zip(fleet.names, map(document_amount, amounts.values()), strict=True))
            for name, amounts in result.usage.items()
        }
    if rules.values is None and rules.soft is None and rules.previous is None:
        return keys
    name_of = dict(zip(labels, document_names(labels), strict=True))
    for key, rule in (("left_out", rules.values), ("moves", rules.previous)):
        if rule is not None:
            keys[key] = [{"job": name_of[j], "units": n} for j, n in getattr(result, key).items()]
    if rules.soft is not None:
        machine_name = dict(zip(fleet.keys, fleet.names, strict=True))
        keys["clashes"] = [
            {
                "jobs": [name_of[clash.first], name_of[clash.second]],
                "weight": document_amount(clash.weight),
                "machine": machine_name[clash.machine],
            }
            for clash in result.clashes
        ]
    return keys


def document_names(labels: Sequence[Hashable]) -> list[str | int]:
    """Return what a document calls each label: text and integers as they are, the rest as text."""
    names: list[Any] = list(labels)
    if set(map(type, names)) <= {str, int}:
        return names
    taken = {name for name in names if type(name) is str}
    for position, label in enumerate(names):
        if isinstance(label, numbers.Integral) and not isinstance(label, bool):
            names[position] = int(label)
        elif type(label) is not str:
            text = str(label)
            while text in taken:  # (1, 2) beside "(1, 2)"
                text += "'"
            taken.add(text)
            names[position] = text
    return names


def _name_array(labels: Sequence[Hashable]) -> Names:
    if isinstance(labels, range):
        return np.arange(labels.start, labels.stop, labels.step)
    return np.array(document_names(labels), dtype=object)


def _optional_text(value: Fraction | None) -> str | None:
    return None if value is None else fraction_text(value)


def document_amount(amount: int | Fraction | None) -> int | str | None:
    """Write a load or a capacity: an integer if it is whole, and otherwise a fraction as text."""
    if amount is None:
        return None
    return int(amount) if amount.denominator == 1 else fraction_text(Fraction(amount))


def _machines(result: Result, names: Names) -> list[dict[str, Any]]:
    fleet = result.fleet
    jobs, machines, units = result.placements.T
    order = np.argsort(machines.astype(np.uint16), kind="stable")  # 16 bits: a radix sort
    stops = np.cumsum(np.bincount(machines, minlength=len(fleet)))
    finish_times = result.finish_times
    entries = []
    for machine, rows in enumerate(np.split(order, stops[:-1])):
        entry = {
            "name": fleet.names[machine],
            "speed": fraction_text(fleet.speeds[machine]),
            "capacity": document_amount(fleet.capacities[machine]),
            "load": document_amount(result.loads[machine]),
            "finish": fraction_text(finish_times[machine]),
            "jobs": names[jobs[rows]].tolist(),
        }
        if isinstance(result.conflicts, Shipment):
            entry["units"] = units[rows].tolist()
        entries.append(entry)
    return entries


def _certificate(
    certificate: proof.Certificate, names: Names, job_names: Names, bound: Fraction | None
) -> dict[str, Any]:
    fields: dict[str, Any]
    match certificate:
        case proof.Counting() | proof.Bipartition():
            fields = {}
        case proof.Regularity(degree):
            fields = {"degree": int(degree)}
        case proof.Matching(pairs):
            fields = {"pairs": names[pairs].tolist()}
        case proof.Clique(jobs) | proof.OddCycle(jobs):
            fields = {"jobs": names[jobs].tolist()}
        case proof.CliquePartition(members, offsets):
            fields = {"cliques": _cliques(names[members], offsets)}
        case proof.Flows(flows):
            fields = {"flows": [_flow(flow, names) for flow in flows]}
        case proof.Rules(cause, jobs):
            fields = {"cause": str(cause), "jobs": job_names[jobs].tolist()}
        case Tree():
            fields = _tree(certificate, job_names)
        case Parts():
            fields = {
                "prices": list(map(int, certificate.prices)),
                **_present(
                    scale=certificate.scale, shift=certificate.shift, machines=certificate.machines
                ),
                "cliques": _cliques(names[certificate.members], certificate.offsets),
                "trees": [_tree(tree, names) for tree in certificate.trees],
            }
        case proof.UnitPrices():
            fields = {
                "jobs": job_names[certificate.jobs].tolist(),
                "prices": certificate.prices.tolist(),
                "time_unit": fraction_text(certificate.time_unit),
                "size_prices": list(certificate.size_prices),
                "size_unit": fraction_text(certificate.size_unit),
                "levels": list(certificate.levels),
                "rivals": job_names[certificate.rivals].tolist(),
            }
        case proof.CapacityPrices(time_unit, size_unit, prices, levels, thresholds):
            fields = {
                "time_unit": fraction_text(time_unit),
                "size_unit": fraction_text(size_unit),
                "prices": list(prices),
                "levels": list(levels),
                "thresholds": list(thresholds),
            }
        case proof.SolverProof(solver, checkable):
            # The solver's own bound is repeated, so that its word cannot back a different one.
            fields = {"solver": solver, "bound": _optional_text(bound)}
            fields["checkable"] = _certificate(checkable, names, job_names, bound)
        case _:
            assert_never(certificate)
    return {"kind": certificate.kind, **fields}


def _flow(flow: proof.Flow, names: Names) -> dict[str, Any]:
    # Columns, because a million short lists take several times as long to build, write and read.
    def table(rows: Any, *job_columns: str) -> dict[str, Any]:
        columns = {key: names[rows[:, at]].tolist() for at, key in enumerate(job_columns)}
        return {**columns, "amount": rows[:, -1].tolist()}

    return {
        "weights": [int(weight) for weight in flow.weights],
        "first": table(flow.first, "from", "to"),
        "second": table(flow.second, "from", "to"),
        "rungs": table(flow.rungs, "job"),
    }


def _cliques(members: Names, offsets: Any) -> list[Any]:
    named = members.tolist()
    return [named[start:stop] for start, stop in pairwise(offsets.tolist())]


def _tree(tree: Tree, names: Names) -> dict[str, Any]:
    return {
        "jobs": names[tree.jobs].tolist(),
        "bound": _optional_text(tree.bound),
        **_present(machines=tree.machines, ordered=tree.ordered),
        **({"grain": int(tree.grain)} if tree.grain != 1 else {}),
        "nodes": list(map(_node, tree.nodes)),
    }


def _node(node: Node) -> dict[str, Any]:
    match node:
        case LoadBranch(machine, at_most):
            return {"branch": "load", "machine": int(machine), "at_most": int(at_most)}
        case CountBranch(machines, at_most):
            return {"branch": "count", "machines": _lists(machines), "at_most": int(at_most)}
        case PlaceBranch(job, machines):
            return {"branch": "place", "job": int(job), "machines": _lists(machines)}
        case PairBranch(first, second):
            return {"branch": "pair", "first": int(first), "second": int(second)}
        case Leaf():
            return _present(**vars(node))


def _present(**values: Any) -> dict[str, Any]:
    """Write numbers as fractions and sequences as lists, and leave out what is 0 or empty."""
    return {
        key: _lists(value) if isinstance(value, Sized) else fraction_text(Fraction(value))
        for key, value in values.items()
        if (len(value) if isinstance(value, Sized) else value)
    }


def _lists(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        return values.tolist()
    if isinstance(values, Mapping):
        return {str(name): fraction_text(Fraction(value)) for name, value in values.items()}
    return [int(each) if isinstance(each, int | np.integer) else _lists(each) for each in values]
