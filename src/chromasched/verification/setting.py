"""Settle which machines and rules a claim is held to: the caller's, or else the result's own."""

from __future__ import annotations

import numbers
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chromasched.model.allowed import Allowed, AllowedMachines, machine_choice
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacity, Fleet
from chromasched.model.groups import Groups
from chromasched.model.job_index import Sizes, by_job
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.numbers import amount_text
from chromasched.model.objective import Objective
from chromasched.model.result import Status
from chromasched.model.rules import JobRules
from chromasched.verification.claim import Claim
from chromasched.verification.problem import Instance, Plant
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Workload

_RULE_NAMES = {"sizes": "job sizes", "allowed": "allowed machines", "together": "groups"}


@dataclass(frozen=True, eq=False)
class Given:
    """The caller's arguments. `capacity` is one for all machines, given without speeds."""

    fleet: Fleet | None
    capacity: Capacity
    sizes: Sizes
    allowed: AllowedMachines
    together: Groups


def settle(claim: Claim, instance: Instance, given: Given) -> tuple[Claim, Workload, Plant]:
    claim = replace(claim, fleet=_with_capacities(claim, instance, given))
    fleet = claim.fleet
    if claim.open_fleet:
        _need_alike_machines(claim)
    rules = _rules(claim, instance, given)
    speeds, capacities, spare = fleet.speeds, fleet.capacities, 0
    if claim.open_fleet:
        rules, count, spare = _with_spare_machines(claim, rules)
        speeds, capacities = speeds[:1] * count, capacities[:1] * count
    workload = Workload(instance, rules, len(speeds))
    unit, volume = rules.size_unit, workload.volume
    plant = Plant(
        speeds if unit == 1 else [speed / unit for speed in speeds],
        [volume if room is None else min(room // unit, volume) for room in capacities],
        makespan=claim.objective is Objective.MAKESPAN,
        batch=claim.batch,
        fewest=claim.objective is Objective.FEWEST_MACHINES,
        spare=spare,
    )
    return claim, workload, plant


def open_fleet_of(machines: Iterable[Any], instance: Instance, given: Given) -> Fleet:
    """Return equal machines under the names that a schedule uses."""
    used = dict.fromkeys(machine for machine in machines if isinstance(machine, Hashable))
    positions = list(map(_position, used))
    if None not in positions:
        return Fleet.of([1] * (max(filter(None, positions), default=0) + 1), given.capacity)
    allowed = list(_allowed_machines(instance, given))
    if any(isinstance(machine, numbers.Integral) for machine in allowed):
        raise InputError(
            "the allowed machines are given by index, and the schedule's by name: "
            "call them M1, M2, ..., or give the machines"
        )
    return Fleet.of(dict.fromkeys([*used, *allowed], 1), given.capacity)


def _position(machine: object) -> int | None:
    """Return the index of an open fleet's machine, which is that index or "M1", "M2", ..."""
    if isinstance(machine, str) and re.fullmatch(r"M[1-9][0-9]{0,8}", machine):
        machine = int(machine[1:]) - 1
    if isinstance(machine, numbers.Integral) and 0 <= int(machine) < MAX_MACHINES:
        return int(machine)
    return None


def _allowed_machines(instance: Instance, given: Given) -> Iterator[Any]:
    for allowed in map(by_job, (instance.conflicts._stated.allowed, given.allowed)):
        for choice in allowed.values() if isinstance(allowed, Mapping) else ():
            yield from (
                each for each in machine_choice(choice) if isinstance(each, str | int | np.integer)
            )


def _with_capacities(claim: Claim, instance: Instance, given: Given) -> Fleet:
    stated, fleet = instance.conflicts._stated.capacity, claim.fleet
    if given.capacity is not None and fleet != Fleet.of(fleet, given.capacity):
        raise FaultError("the result is for other machines: the capacities differ")
    unconfirmed = claim.rules is None and given.fleet is None and given.capacity is None
    if unconfirmed and stated is not None and set(fleet.capacities) - {stated, None}:
        raise InputError(
            f"the conflicts come with the capacity {amount_text(stated)}, but the result is for "
            "another: give that too (--capacity or --machines; from Python, capacities=)"
        )
    return fleet.with_default_capacity(stated)


def _need_alike_machines(claim: Claim) -> None:
    if claim.objective is not Objective.FEWEST_MACHINES:
        raise FaultError(f"an open fleet is only for {Objective.FEWEST_MACHINES}")
    if len(set(zip(claim.fleet.speeds, claim.fleet.capacities, strict=True))) > 1:
        raise FaultError("the fleet is open, but its machines differ in speed or capacity")


def _rules(claim: Claim, instance: Instance, given: Given) -> JobRules:
    stated = instance.conflicts._stated
    at_hand = {
        "sizes": given.sizes is not None or stated.sizes is not None,
        "allowed": given.allowed is not None or stated.allowed is not None,
        "together": given.together is not None or len(stated.together) > 0,
    }
    if missing := [rule for rule in at_hand if rule in claim.needs and not at_hand[rule]]:
        options = "--jobs" + ", and --size-column if it had one" * ("sizes" in missing)
        raise InputError(
            f"the result was solved with {' and '.join(map(_RULE_NAMES.__getitem__, missing))}: "
            f"give the same job list as to solve ({options}; from Python, "
            f"{' and '.join(rule + '=' for rule in missing)})"
        )
    rules = _callers_rules(claim, instance, given) if any(at_hand.values()) else JobRules()
    if given.fleet is not None and not at_hand["sizes"] and claim.rules is None:
        given.fleet.require_whole_capacities()
    own = claim.rules or rules

    def source(rule: str, in_result: bool) -> JobRules:
        # The arguments of the solve may have added to what these very files state.
        added = in_result and claim.stated is stated and getattr(given, rule) is None
        return rules if at_hand[rule] and not added else own

    sized = source("sizes", own.sized)
    return JobRules(
        sized.sizes,
        sized.size_unit,
        source("allowed", own.allowed is not None).allowed,
        source("together", own.group_of is not None).group_of,
    )


def _callers_rules(claim: Claim, instance: Instance, given: Given) -> JobRules:
    """Read `allowed` against the caller's machines, and put it in the order of the claim's."""
    fleet = given.fleet or claim.fleet
    keys, names = list(fleet.keys), list(fleet.names)
    if claim.open_fleet:
        reached = filter(None, map(_position, _allowed_machines(instance, given)))
        for position in range(len(fleet), max(len(fleet), max(reached, default=0) + 1) + 1):
            names.append(f"M{position + 1}" + "'" * (f"M{position + 1}" in fleet.names))
            keys.append(names[-1])
    bare = Fleet(fleet.speeds[:1] * len(keys), (None,) * len(keys), tuple(names), tuple(keys))
    rules = JobRules.of(instance.conflicts, bare, given.sizes, given.allowed, given.together)
    if rules.allowed is None or fleet is claim.fleet or claim.open_fleet:
        return rules
    named = fleet.keys != tuple(range(len(fleet)))
    ours, theirs = (_ranking(each, named) for each in (claim.fleet, fleet))
    columns = [column for _, column in sorted(zip(ours, theirs, strict=True))]
    return replace(rules, allowed=rules.allowed.on_machines(columns))


def _ranking(fleet: Fleet, named: bool) -> list[int]:
    if named:
        return sorted(range(len(fleet)), key=fleet.names.__getitem__)
    return fleet.fastest_first()


def _with_spare_machines(claim: Claim, rules: JobRules) -> tuple[JobRules, int, int]:
    """Return the rules on a longer fleet, its length, and how many machines no rule names.

    A better schedule may use the unnamed machines alone, so there are enough of those for one.
    """
    allowed, listed = rules.allowed, len(claim.fleet)
    # Row 0 is that of the jobs that may go anywhere.
    reached = () if allowed is None else np.flatnonzero(allowed.table[1:].any(axis=0))
    named = int(max(reached, default=-1)) + 1
    count = max(listed, named + 1) if claim.status is Status.INFEASIBLE else named + listed + 1
    if allowed is not None:
        table = np.zeros((len(allowed.table), count), np.bool_)
        table[:, :named] = allowed.table[:, :named]
        table[0] = True
        rules = replace(rules, allowed=Allowed.from_table(allowed.row_of, table))
    return rules, count, count - named
