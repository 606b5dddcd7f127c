"""Read a `chromasched-result/1` document that may have been edited, damaged or forged.

`gap`, `finish`, `method`, `reason` and unknown keys are for people, and are not read.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import zip_longest
from typing import Any

import numpy as np

from chromasched.formats.plans.result_json import FORMAT, RULES
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.limits import MAX_UNITS
from chromasched.model.result import Status
from chromasched.verification.claim import Claim, Placements, Rank, objectives_named, one_of
from chromasched.verification.consequences import KEYS
from chromasched.verification.document_certificates import stated_certificate
from chromasched.verification.fields import amounts, field, fraction, list_of, named_jobs
from chromasched.verification.problem import (
    Instance,
    check_range,
    quoted,
)
from chromasched.verification.verdict import FaultError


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
    batch, open_fleet = _flag(document, "batch"), _flag(document, "open_fleet")
    machines = list_of(document, "machines", "the result", dict)
    fleet = _fleet(machines)
    if open_fleet and fleet.names != tuple(f"M{k + 1}" for k in range(len(fleet))):
        raise FaultError("the fleet is open, but its machines are not M1, M2, ... in order")
    needs = list_of(document, "needs", "the result", str) if "needs" in document else []
    if unknown := set(needs) - set(RULES):
        raise InputError(
            f"the result needs {quoted(min(unknown))}, which this version does not know"
        )
    placements = _placements(machines, fleet, instance)
    return Claim(
        fleet=fleet,
        ranks=_ranks(document, batch, instance),
        batch=batch,
        placements=placements,
        status=one_of(Status, document.get("status", "feasible"), "status"),
        loads=list(map(_load, machines)),
        open_fleet=open_fleet,
        needs=needs,
        consequences={key: document[key] for key in KEYS if key in document},
    )


def _ranks(document: Mapping[str, Any], batch: bool, instance: Instance) -> list[Rank]:
    stated = document.get("objective", "makespan")
    objectives = objectives_named(stated.split(",") if isinstance(stated, str) else [stated], batch)
    # Of one objective these only repeat older keys, which a program may edit without knowing them.
    repeated = document if len(objectives) > 1 else {}
    values, bounds = (
        _by_objective(repeated, key, [each.name for each in objectives])
        for key in ("objective_values", "objective_bounds")
    )
    values[0].append(fraction(document, "value"))
    bounds[0].append(fraction(document, "lower_bound"))
    certificates = [document.get("certificate")]
    if "later_certificates" in document:
        certificates += list_of(document, "later_certificates", "the result", dict)
    if len(certificates) > len(objectives):
        raise FaultError("the result has more certificates than objectives")
    return [
        Rank(
            objective,
            [each for each in value if each is not None],
            max((each for each in bound if each is not None), default=None),
            *stated_certificate(certificate, instance),
        )
        for objective, value, bound, certificate in zip_longest(
            objectives, values, bounds, certificates
        )
    ]


def _by_objective(
    document: Mapping[str, Any], key: str, names: list[str]
) -> list[list[Fraction | None]]:
    stated = field(document, key, "the result", dict) if key in document else {}
    if strangers := [name for name in stated if name not in names]:
        raise FaultError(
            f"{key} has {quoted(strangers[0])}, which is not an objective of the result"
        )
    return [[fraction(stated, name)] for name in names]


def _flag(document: Mapping[str, Any], key: str) -> bool:
    stated = document.get(key, False)
    if not isinstance(stated, bool):
        raise FaultError(f"{key} is {quoted(stated)}, not true or false")
    return stated


def _load(machine: Mapping[str, Any]) -> int | Fraction | None:
    if isinstance(machine.get("load"), str):
        return fraction(machine, "load")
    return field(machine, "load", "a machine", int) if "load" in machine else None


def _fleet(machines: list[dict[str, Any]]) -> Fleet:
    speeds = {}
    for number, machine in enumerate(machines, 1):
        place = f"machine {number}"
        name = field(machine, "name", place, str) if "name" in machine else f"M{number}"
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
            "the result was solved with a job list or stock list: give that too "
            "(--jobs; from Python, the Shipment)"
        )
    jobs, units = [], []
    for name, machine in zip(fleet.names, machines, strict=True):
        place = f"machine {quoted(name)}"
        held = named_jobs(machine, "jobs", place, instance.jobs)
        counts = (
            amounts(machine, "units", place) if "units" in machine else instance.quantities(held)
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
