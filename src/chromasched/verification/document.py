"""Read a `chromasched-result/1` document that may have been edited, damaged or forged.

`gap`, `finish`, `method`, `reason` and unknown keys are for people, and are not read.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from chromasched.formats.plans.result_json import FORMAT
from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.limits import MAX_UNITS
from chromasched.model.objective import Objective
from chromasched.model.result import Status
from chromasched.verification.claim import Claim, Placements, one_of
from chromasched.verification.problem import (
    IMPOSSIBLE,
    Bound,
    Directory,
    Instance,
    check_range,
    quoted,
)
from chromasched.verification.verdict import FaultError

_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?)(?:/([0-9]+))?")
_TYPE_NAMES = {list: "a list", dict: "an object", str: "text", int: "a whole number"}


def is_document(data: object) -> bool:
    """Tell a result document from a mapping of job to machine, whatever its jobs are called."""
    return isinstance(data, Mapping) and (
        isinstance(data.get("machines"), list)
        or (isinstance(data.get("format"), str) and data["format"].startswith("chromasched-"))
    )


def claim_of_document(document: Mapping[str, Any], instance: Instance) -> Claim:
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"the result has the format {quoted(document['format'])}; this version reads {FORMAT}"
        )
    batch = document.get("batch", False)
    if not isinstance(batch, bool):
        raise FaultError(f"batch is {quoted(batch)}, not true or false")
    machines = _list_of(document, "machines", "the result", dict)
    fleet = _fleet(machines)
    placements = _placements(machines, fleet, instance)
    certificate, solver_bound = _stated_certificate(document, instance.vertices)
    return Claim(
        fleet=fleet,
        objective=one_of(Objective, document.get("objective", "makespan"), "objective"),
        batch=batch,
        placements=placements,
        status=one_of(Status, document.get("status", "feasible"), "status"),
        value=_fraction(document, "value"),
        lower_bound=_fraction(document, "lower_bound"),
        loads=[_field(m, "load", "a machine", int) if "load" in m else None for m in machines],
        certificate=certificate,
        solver_bound=solver_bound,
    )


def _field(holder: Mapping[str, Any], key: str, place: str, kind: type) -> Any:
    if key not in holder:
        raise FaultError(f"{place} has no {key!r}")
    if not isinstance(holder[key], kind) or isinstance(holder[key], bool):
        raise FaultError(f"{key!r} of {place} is {quoted(holder[key])}, not {_TYPE_NAMES[kind]}")
    return holder[key]


def _list_of(holder: Mapping[str, Any], key: str, place: str, *kinds: type) -> list[Any]:
    return _all_of(_field(holder, key, place, list), f"{key!r} of {place}", *kinds)


def _all_of(items: list[Any], place: str, *kinds: type) -> list[Any]:
    if not set(map(type, items)) <= set(kinds):
        wrong = next(item for item in items if type(item) not in kinds)
        wanted = " or ".join(_TYPE_NAMES[kind] for kind in kinds)
        raise FaultError(f"{place} holds {quoted(wrong)}, which is not {wanted}")
    return items


def _jobs(holder: Mapping[str, Any], key: str, place: str, directory: Directory) -> Ints:
    return directory.find(_list_of(holder, key, place, str, int), place)


def _amounts(holder: Mapping[str, Any], key: str, place: str) -> Ints:
    try:
        return np.array(_list_of(holder, key, place, int), np.int64)
    except OverflowError:
        raise FaultError(f"{key!r} of {place} holds a number that needs over 64 bits") from None


def _fraction(holder: Mapping[str, Any], key: str) -> Fraction | None:
    stated = holder.get(key)
    if stated is None:
        return None
    text = stated if isinstance(stated, str) else quoted(stated)
    parts = _NUMBER.fullmatch(text)
    if parts is None or not Decimal(parts[2] or 1):
        raise FaultError(f'{key} {quoted(stated)} is not a number such as "2/3"')
    # Decimal is not stopped by Python's limit on the digits of an integer.
    return Fraction(Decimal(parts[1])) / Fraction(Decimal(parts[2] or 1))


def _fleet(machines: list[dict[str, Any]]) -> Fleet:
    speeds = {}
    for number, machine in enumerate(machines, 1):
        place = f"machine {number}"
        name = _field(machine, "name", place, str) if "name" in machine else f"M{number}"
        if name in speeds:
            raise FaultError(f"two machines are named {quoted(name)}")
        if "speed" not in machine:
            raise FaultError(f"machine {quoted(name)} has no 'speed'")
        speeds[name] = machine["speed"]
    try:
        return Fleet.of(speeds, [machine.get("capacity") for machine in machines])
    except ValueError as error:  # an InputError, or a number too long to quote in one
        raise FaultError(str(error).encode("unicode_escape").decode()) from None


def _placements(machines: list[dict[str, Any]], fleet: Fleet, instance: Instance) -> Placements:
    if instance.shipment is None and any("units" in machine for machine in machines):
        raise InputError(
            "the result is for a shipment: give its stock list too (--jobs, or a Shipment)"
        )
    jobs, units = [], []
    for name, machine in zip(fleet.names, machines, strict=True):
        place = f"machine {quoted(name)}"
        held = _jobs(machine, "jobs", place, instance.jobs)
        counts = (
            _amounts(machine, "units", place) if "units" in machine else instance.quantities(held)
        )
        if len(counts) != len(held):
            raise FaultError(
                f"{place} has {len(held):,} jobs but {len(counts):,} entries in 'units'"
            )
        check_range(counts, MAX_UNITS + 1, f"a number of units on {place}")
        jobs.append(held)
        units.append(counts)
    owners = np.repeat(np.arange(len(fleet)), [len(held) for held in jobs])
    return Placements(owners, np.concatenate(jobs), np.concatenate(units))


def _stated_certificate(
    document: Mapping[str, Any], vertices: Directory
) -> tuple[proof.Certificate | None, Bound]:
    """Return the certificate, and the bound that a solver gave its word for."""
    if document.get("certificate") in (None, {}):
        return None, Fraction(0)
    place = "the certificate"
    stated = _field(document, "certificate", "the result", dict)
    if stated.get("kind") != proof.SolverProof.kind:
        return _witness(stated, vertices), Fraction(0)
    if "bound" not in stated:
        raise FaultError(f"{place} has no 'bound'")
    bound = _fraction(stated, "bound")
    checkable = _witness(_field(stated, "checkable", place, dict), vertices)
    word = proof.SolverProof(_field(stated, "solver", place, str), checkable)
    return word, IMPOSSIBLE if bound is None else bound


def _witness(stated: Mapping[str, Any], vertices: Directory) -> proof.Certificate:
    place = "the certificate"
    match _field(stated, "kind", place, str):
        case proof.Counting.kind:
            return proof.Counting()
        case proof.Bipartition.kind:
            return proof.Bipartition()
        case proof.Regularity.kind:
            return proof.Regularity(_field(stated, "degree", place, int))
        case proof.Clique.kind:
            return proof.Clique(_jobs(stated, "jobs", place, vertices))
        case proof.OddCycle.kind:
            return proof.OddCycle(_jobs(stated, "jobs", place, vertices))
        case proof.Matching.kind:
            members, sizes = _groups(stated, "pairs", vertices)
            if (sizes != 2).any():
                raise FaultError("a pair of the matching does not have two jobs")
            return proof.Matching(members.reshape(-1, 2))
        case proof.CliquePartition.kind:
            members, sizes = _groups(stated, "cliques", vertices)
            return proof.CliquePartition(members, np.append(0, np.cumsum(sizes)))
        case proof.Flows.kind:
            flows = _list_of(stated, "flows", place, dict)
            return proof.Flows(tuple(_flow(flow, vertices) for flow in flows))
        case kind:
            raise FaultError(f"{quoted(kind)} is not a kind of certificate that can be checked")


def _groups(stated: Mapping[str, Any], key: str, vertices: Directory) -> tuple[Ints, Ints]:
    place = "the certificate"
    groups = _list_of(stated, key, place, list)
    names = _all_of(list(chain.from_iterable(groups)), f"{key!r} of {place}", str, int)
    return vertices.find(names, place), np.fromiter(map(len, groups), np.int64, len(groups))


def _flow(stated: Mapping[str, Any], vertices: Directory) -> proof.Flow:
    def table(key: str, *job_columns: str) -> Ints:
        place = f"{key!r} of a flow"
        holder = _field(stated, key, "a flow", dict)
        columns = [_jobs(holder, column, place, vertices) for column in job_columns]
        columns.append(_amounts(holder, "amount", place))
        if len(set(map(len, columns))) > 1:
            raise FaultError(f"{place} has columns of different lengths")
        return np.column_stack(columns)

    weights: Any = tuple(_list_of(stated, "weights", "a flow", int))
    first, second = table("first", "from", "to"), table("second", "from", "to")
    return proof.Flow(weights, first, second, table("rungs", "job"))
