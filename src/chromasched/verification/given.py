"""Settle which rules a claim is held to: those that the caller gives, or else the result's own."""

from __future__ import annotations

import numbers
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chromasched.model.allowed import AllowedMachines, machine_choice
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacities, Capacity, Fleet
from chromasched.model.groups import Groups
from chromasched.model.job_index import Sizes, by_job
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.resources import Demands, ResourceLimits
from chromasched.model.rules import JobRules
from chromasched.verification.claim import Claim
from chromasched.verification.objectives import OBJECTIVES
from chromasched.verification.problem import Instance, quoted
from chromasched.verification.rules import RuleReader, Rules

# What a message calls each rule that a stored result may need, and the options that state it.
_NEEDS = {
    "sizes": ("job sizes", ("--jobs", "--size-column if it had one")),
    "allowed": ("allowed machines", ("--jobs",)),
    "together": ("groups", ("--jobs",)),
    "demands": ("resources", ("--jobs", "--resource")),
    "costs": ("costs", ("--machines with the column cost",)),
    "values": ("values", ("--jobs", "--value-column")),
    "soft": ("soft conflicts", ("--soft",)),
    "previous": ("a previous plan", ("--previous",)),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Given:
    """The caller's arguments. `capacity` is one for all machines, given without speeds."""

    fleet: Fleet | None
    capacity: Capacity
    sizes: Sizes
    allowed: AllowedMachines
    together: Groups
    demands: Demands
    limits: ResourceLimits
    costs: Capacities
    values: Sizes
    soft: Any
    previous: Sequence[tuple[Any, Any, Any]] | None


def rules_for(claim: Claim, instance: Instance, given: Given) -> Rules:
    """Return the rules. Those of an open fleet may cover more machines than the claim lists."""
    _refuse_unread(claim, given)
    own = Rules()
    if claim.rules is not None:
        own = RuleReader(instance.jobs, claim.renumber_jobs, range(len(claim.fleet))).read(
            claim.rules
        )
    at_hand = _at_hand(claim, instance, given, own)
    if missing := [rule for rule in _NEEDS if rule in claim.needs and rule not in at_hand]:
        raise InputError(_lacking(missing))
    if given.fleet is not None and "sizes" not in at_hand and claim.rules is None:
        given.fleet.require_whole_capacities()
    rules = own
    if at_hand:
        theirs = _callers_rules(claim, instance, given, own)
        rules = _joined(own, theirs, at_hand, instance, given) if claim.rules else theirs
    usage = claim.consequences.get("usage")
    if isinstance(usage, dict) and (others := [n for n in usage if n not in rules.demands]):
        raise InputError(
            f"the result was solved with the resource {quoted(others[0])}: give that too "
            "(--resource; from Python, in demands= and limits=)"
        )
    for rank in claim.ranks:
        argument = rank.objective.argument or ""
        if rank.objective.needs_argument and getattr(rules, argument) is None:
            words, options = _NEEDS[argument]
            raise InputError(
                f"the objective {rank.objective.name} needs {words} "
                f"({_listed(options)}; from Python, {argument}=)"
            )
    return rules


def _lacking(rules: list[str]) -> str:
    options = dict.fromkeys(option for rule in rules for option in _NEEDS[rule][1])
    arguments = [f"{rule}=" for rule in rules] + ["limits="] * ("demands" in rules)
    inputs = "job list" if "--jobs" in options else "input"
    return (
        f"the result was solved with {_listed([_NEEDS[rule][0] for rule in rules])}: give the same "
        f"{inputs} as to solve ({_listed(list(options))}; from Python, {_listed(arguments)})"
    )


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _refuse_unread(claim: Claim, given: Given) -> None:
    names = [rank.objective.name for rank in claim.ranks]
    for name, objective in OBJECTIVES.items():
        if getattr(given, objective.argument or "", None) is not None and name not in names:
            raise InputError(
                f"only the objective {name} reads {objective.argument}, and it is not among those "
                f"to check ({','.join(names)})"
            )


def _at_hand(claim: Claim, instance: Instance, given: Given, own: Rules) -> set[str]:
    """Name the rules that the caller states, by an argument or through a file."""
    stated, fleet = instance.conflicts._stated, given.fleet
    read = {rank.objective.argument for rank in claim.ranks}
    in_files = {
        "sizes": stated.sizes is not None,
        "allowed": stated.allowed is not None,
        "together": len(stated.together) > 0,
        "demands": len(stated.demands) > 0,
        "values": stated.values is not None and "values" in read,
    }
    # The arguments of the solve may have added to what these very files state.
    if claim.stated is stated:
        in_files = {rule: said and getattr(own, rule) is None for rule, said in in_files.items()}
    if fleet is not None and fleet._cost_fault and "costs" in read and given.costs is None:
        raise InputError(fleet._cost_fault)
    in_files["costs"] = fleet is not None and fleet._costs is not None and "costs" in read
    in_files["limits"] = fleet is not None and not own.limits.keys().isdisjoint(fleet._limits)
    rules = (*_NEEDS, "limits")
    return {rule for rule in rules if getattr(given, rule) is not None or in_files.get(rule)}


def _joined(
    own: Rules, theirs: Rules, at_hand: set[str], instance: Instance, given: Given
) -> Rules:
    """Let each rule that the caller states take the place of the result's own."""
    stated = {*instance.conflicts._stated.demands, *_by_resource(given.demands)}
    demands = {name: theirs.demands[name] for name in stated} if "demands" in at_hand else {}
    limited = {*_by_resource(given.limits), *(given.fleet._limits if given.fleet else ())}
    limits = {name: row for name, row in theirs.limits.items() if name in limited}
    return replace(
        own,
        **{rule: getattr(theirs, rule) for rule in at_hand - {"demands", "limits"}},
        demands={**own.demands, **demands},
        limits={**theirs.limits, **own.limits, **limits},
        unknown=own.unknown | theirs.unknown,
    )


def _by_resource(given: Any) -> dict[str, Any]:
    """Return a mapping by name, and leave it to the reading to refuse anything else."""
    return {str(name): entry for name, entry in given.items()} if hasattr(given, "items") else {}


def _callers_rules(claim: Claim, instance: Instance, given: Given, own: Rules) -> Rules:
    """Read the rules against the caller's machines, and put them in the order of the claim's."""
    fleet = given.fleet or claim.fleet
    columns = list(range(len(fleet)))
    if claim.open_fleet:
        fleet = _lengthened(fleet, _named_machines(instance, given))
        columns = list(range(len(fleet)))
    elif fleet is not claim.fleet:
        named = fleet.keys != tuple(columns)
        ours, theirs = (_ranking(each, named) for each in (claim.fleet, fleet))
        columns = [column for _, column in sorted(zip(ours, theirs, strict=True))]
    demands, limits = given.demands, given.limits
    if own.demands:  # either half of such a resource may be given alone, so fill in the other
        demands = {**{name: {} for name in own.demands}, **_by_resource(demands)}
        limits = {**{n: 0 for n in own.limits if n not in fleet._limits}, **_by_resource(limits)}
    rules = JobRules.of(
        instance.conflicts,
        replace(fleet, capacities=(None,) * len(fleet)),
        given.sizes,
        given.allowed,
        given.together,
        demands=demands,
        limits=limits,
        costs=given.costs,
        values=given.values,
        soft=given.soft,
        previous=given.previous,
        objectives=[rank.objective.name for rank in claim.ranks],
    )
    return RuleReader(instance.jobs, None, columns).read(rules)


def _ranking(fleet: Fleet, named: bool) -> list[int]:
    if named:
        return sorted(range(len(fleet)), key=fleet.names.__getitem__)
    return fleet.fastest_first()


def _lengthened(fleet: Fleet, named: Iterable[Any]) -> Fleet:
    """Add to an open fleet the machines that rules name, and one that none does."""
    count = max(len(fleet), max(filter(None, map(_position, named)), default=0) + 1) + 1
    added = [f"M{k + 1}" + "'" * (f"M{k + 1}" in fleet.names) for k in range(len(fleet), count)]

    def longer(row: tuple[Any, ...]) -> tuple[Any, ...]:
        return row + row[-1:] * len(added)

    return replace(
        fleet,
        speeds=longer(fleet.speeds),
        names=(*fleet.names, *added),
        keys=(*fleet.keys, *added),
        _costs=fleet._costs and longer(fleet._costs),
        _limits={name: longer(row) for name, row in fleet._limits.items()},
    )


def open_fleet_of(machines: Iterable[Any], instance: Instance, given: Given) -> Fleet:
    """Return equal machines under the names that a schedule uses."""
    used = dict.fromkeys(machine for machine in machines if isinstance(machine, Hashable))
    positions = list(map(_position, used))
    if None not in positions:
        return Fleet.of([1] * (max(filter(None, positions), default=0) + 1), given.capacity)
    named = list(_named_machines(instance, given))
    if any(isinstance(machine, numbers.Integral) for machine in named):
        raise InputError(
            "the rules give machines by index, and the schedule by name: "
            "call them M1, M2, ..., or give the machines"
        )
    return Fleet.of(dict.fromkeys([*used, *named], 1), given.capacity)


def _position(machine: object) -> int | None:
    """Return the index of an open fleet's machine, which is that index or "M1", "M2", ..."""
    if isinstance(machine, str) and re.fullmatch(r"M[1-9][0-9]{0,8}", machine):
        machine = int(machine[1:]) - 1
    if isinstance(machine, numbers.Integral) and 0 <= int(machine) < MAX_MACHINES:
        return int(machine)
    return None


def _named_machines(instance: Instance, given: Given) -> Iterator[Any]:
    """Yield the machines that a job is allowed on or was on before."""
    named = [machine for _, machine, _ in given.previous or ()]
    for allowed in map(by_job, (instance.conflicts._stated.allowed, given.allowed)):
        for choice in allowed.values() if isinstance(allowed, Mapping) else ():
            named += machine_choice(choice)
    return (machine for machine in named if isinstance(machine, str | int | np.integer))
