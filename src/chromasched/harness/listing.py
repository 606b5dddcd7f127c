"""List every optimal schedule: solve once, then search all schedules that are no worse."""

from __future__ import annotations

import inspect
import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from chromasched.assembly.options import checked_budget
from chromasched.assembly.request import as_stated
from chromasched.graphs.subgraph import blown_up
from chromasched.harness.partial import PartialSchedule
from chromasched.model.arrays import Ints
from chromasched.model.errors import ChromaschedError, InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.instance import Instance
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import objective_named
from chromasched.model.problem import LEFT_OUT
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment, has_units
from chromasched.runtime import clock
from chromasched.solver import solve


class IncompleteError(ChromaschedError, TimeoutError):
    """Time ran out before a list was complete."""


def optima(
    conflicts: Any, *arguments: Any, distinct: bool = False, **options: Any
) -> Iterator[Ints]:
    """Yield every optimal schedule, as `Result.machine_of`. The arguments are those of `solve`.

    With `distinct`, a schedule comes only once up to swaps of like machines, which agree in speed,
    limits, cost, allowed jobs and previous jobs. An infeasible problem has no optima. Without
    speeds, the machines are those that `solve` returns.

    The time limit covers solving and listing, but not the time between two schedules. If it runs
    out, this raises an error that is a `ChromaschedError` and a `TimeoutError`.

    >>> sorted(schedule.tolist() for schedule in optima([(0, 1), (1, 2)], [1, 1]))
    [[0, 1, 0], [1, 0, 1]]
    """
    if isinstance(conflicts, Shipment) and (conflicts.quantities != 1).any():
        raise InputError("optima lists single jobs, not a stock list with quantities")
    call = inspect.signature(solve).bind(conflicts, *arguments, **options)
    call.apply_defaults()
    result = solve(*call.args, **call.kwargs)
    if result.interrupted:
        raise KeyboardInterrupt
    seconds = checked_budget(call.arguments["time_limit"], 0, 1, None).time_limit
    return _in_time(result, bool(distinct), seconds - result.seconds)


def _in_time(result: Result, distinct: bool, seconds: float) -> Iterator[Ints]:
    if result.status is Status.INFEASIBLE:
        return
    if result.status is not Status.OPTIMAL:
        raise IncompleteError("time ran out before the optimum was proved; raise the time limit")
    deadline, count = clock.now() + seconds, 0
    for schedule in _schedules(result, distinct):
        if (left := deadline - clock.now()) < 0:
            raise IncompleteError(
                f"time ran out after {count:,} optimal schedules, before the list was complete; "
                f"raise the time limit{'' if distinct else ', or pass distinct=True'}"
            )
        if schedule is not None:
            yield np.array(schedule, np.int32)
            deadline, count = clock.now() + left, count + 1


def _schedules(result: Result, distinct: bool) -> Iterator[list[int] | None]:
    """Yield the optima, and `None` at each step between them, so that the caller can stop."""
    names = map(ObjectiveName.parse, result.objective_values)
    objectives = tuple(objective_named(name, result.batch) for name in names)
    instance = Instance(result.conflicts, result.fleet, result.rules, objectives, result.batch)
    problem = as_stated(instance, objectives)
    if isinstance(stock := result.conflicts, Shipment) and has_units(stock):
        problem = replace(problem, graph=_conflicts_of_products(stock), quantities=None)
    kinds = _like_machines(instance)
    values = [value for value in result.objective_values.values() if value is not None]
    partial = PartialSchedule(problem, zip(objectives, values, strict=True))
    assert result.machine_of is not None
    # The solver's schedule comes first, so that even a large problem gives one at once.
    known = _in_order_of_use(result.machine_of.tolist(), partial.order, kinds)
    others = (found for found in _search(partial, kinds, known) if found != known)
    for schedule in itertools.chain([known], others):
        if schedule is None or distinct:
            yield schedule
        else:
            yield from _swapped(schedule, [kind for kind in kinds if len(kind) > 1])


def _conflicts_of_products(stock: Shipment) -> ConflictGraph:
    """Give products of one unit each the conflicts of their classes."""
    product_of = np.argsort(stock.class_of, kind="stable")
    units = blown_up(stock.classes, stock.class_units, stock.exclusive)
    return build_graph(product_of[units.edges], len(stock))


def _like_machines(instance: Instance) -> list[list[int]]:
    fleet, rules, kinds = instance.fleet, instance.rules, defaultdict(list)
    planned = set() if rules.previous is None else set(rules.previous.machines.tolist())
    for machine in range(len(fleet)):
        traits = (
            fleet.speeds[machine],
            fleet.capacities[machine],
            tuple(resource.limits[machine] for resource in rules.resources),
            rules.costs and rules.costs[machine],
            rules.allowed and rules.allowed.table[rules.allowed.row_of, machine].tobytes(),
            machine if machine in planned else None,
        )
        kinds[traits].append(machine)
    return list(kinds.values())


def _in_order_of_use(schedule: list[int], order: list[int], kinds: list[list[int]]) -> list[int]:
    """Swap like machines so that the jobs, in `order`, open them from the first to the last."""
    unused = {machine: free for kind in kinds for free in [iter(kind)] for machine in kind}
    opened = dict.fromkeys(schedule[job] for job in order if schedule[job] != LEFT_OUT)
    renamed = {machine: next(unused[machine]) for machine in opened}
    return [renamed.get(machine, machine) for machine in schedule]


def _search(
    partial: PartialSchedule, kinds: list[list[int]], guide: list[int]
) -> Iterator[list[int] | None]:
    """Search depth first, opening like machines only in order, and following `guide` first."""
    before = {later: earlier for kind in kinds for earlier, later in itertools.pairwise(kind)}

    def choices() -> list[int]:
        job = partial.order[partial.placed]
        places = [m for m in partial.places(job) if m not in before or partial.counts[before[m]]]
        return sorted(places, key=lambda machine: machine == guide[job])

    stack = [choices()] if guide else []
    while stack:
        if len(stack) == partial.placed:
            partial.take_back()
        if not stack[-1]:
            stack.pop()
            continue
        partial.place_next(stack[-1].pop())
        is_promising = partial.may_be_completed()
        is_complete = partial.placed == len(guide)
        if is_promising and not is_complete:
            stack.append(choices())
        yield list(partial.machine_of) if is_promising and is_complete else None


def _swapped(schedule: list[int], kinds: list[list[int]]) -> Iterator[list[int]]:
    """Yield each way to deal the sets of the machines in use to machines of the same kind."""
    in_use = set(schedule)
    kinds = [kind for kind in kinds if kind[0] in in_use]
    # An odometer, since `itertools.product` would first store all permutations of each kind.
    counts = [len(in_use.intersection(kind)) for kind in kinds]
    wheels = list(map(itertools.permutations, kinds, counts))
    shown = list(map(next, wheels))
    while True:
        renamed = {
            old: new
            for k, s in zip(kinds, shown, strict=True)
            for old, new in zip(k, s, strict=False)
        }
        yield [renamed.get(machine, machine) for machine in schedule]
        for wheel, kind in enumerate(kinds):
            if following := next(wheels[wheel], None):
                shown[wheel] = following
                break
            wheels[wheel] = itertools.permutations(kind, counts[wheel])
            shown[wheel] = next(wheels[wheel])
        else:
            return
