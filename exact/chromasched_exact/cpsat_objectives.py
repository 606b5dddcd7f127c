"""Exact objectives for CP-SAT, with small coefficients whatever the speeds."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from chromasched_exact.call import Guidance
from chromasched_exact.cpsat_model import ScheduleModel
from chromasched_exact.cpsat_search import Search
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run

# How many leading bits of the weights one round takes: as many as keep the sum within 31.
_FEWEST_BITS, _MOST_BITS = 12, 24


def minimise(run: Run, guidance: Guidance) -> None:
    """Improve the run's schedule and bound until they meet or the limits are reached."""
    problem = run.problem
    run.raise_bound(problem.cost(_conflict_free_loads(problem)))
    if run.settled:
        return
    schedules = ScheduleModel(run, guidance)
    is_whole = guidance.hint is not None and len(guidance.hint) == problem.jobs
    search = Search(schedules, guidance.hint if is_whole else None)
    search.find_any()
    if run.settled:
        return
    if problem.objective == "makespan":
        _minimise_makespan(schedules, search)
    else:
        _minimise_sum(schedules, search)


def _slots(problem: Problem) -> Iterator[tuple[int, int]]:
    """Yield (completion time, machine) for every place that a job could take, earliest first."""

    def slots_of(index: int) -> Iterator[tuple[int, int]]:
        machine, duration = problem.machines[index], problem.durations[index]
        for position in range(machine.base + 1, machine.base + machine.room + 1):
            yield (duration if problem.batch else position * duration), index

    return heapq.merge(*map(slots_of, problem.useful))


def _conflict_free_loads(problem: Problem) -> list[int]:
    return problem.loads([index for _, index in itertools.islice(_slots(problem), problem.jobs)])


def _minimise_makespan(schedules: ScheduleModel, search: Search) -> None:
    """Minimise the makespan's rank among the times at which a job can finish.

    Each time above the bound has a switch, which opens its slots and needs the switch before it.
    """
    run, model = schedules.run, schedules.model
    times, switches = [run.bound], list[Any]()
    free = dict.fromkeys(schedules.load, 0)
    switched: dict[int, list[Any]] = {machine: [] for machine in schedules.load}
    for time, machine in _slots(run.problem):
        run.check_time()
        if run.best_cost is not None and time > run.best_cost:
            break
        if time > times[-1]:
            times.append(time)
            switches.append(model.new_bool_var(""))
        if switches:
            switched[machine].append(switches[-1])
        else:
            free[machine] += 1
    for earlier, later in itertools.pairwise(switches):
        model.add_implication(later, earlier)
    for machine, load in schedules.load.items():
        model.add(load <= free[machine] + cp_model.LinearExpr.sum(switched[machine]))
    rank = model.new_int_var(0, len(switches), "")
    model.add(rank == cp_model.LinearExpr.sum(switches))
    search.minimise(rank, lambda least: times[min(max(least, 0), len(switches))])


@dataclass(frozen=True)
class _Term:
    """`weight` times a variable that lies between 0 and `most`."""

    weight: int
    variable: Any
    most: int


def _minimise_sum(schedules: ScheduleModel, search: Search) -> None:
    """Minimise `offset` plus a sum of terms whose weights may have thousands of digits.

    A round minimises the weights' leading bits. A better schedule than the one found can exceed
    that minimum only by the rounding error, so the excess becomes a small variable, and the next
    round weighs it against the bits that were dropped. No bit is ever lost.
    """
    run, model = schedules.run, schedules.model
    offset, terms = _completion_terms(schedules)
    while True:
        terms = _affordable(terms, offset, schedules)
        unit = _rounding_unit(terms)
        leading = cp_model.LinearExpr.weighted_sum(
            [term.variable for term in terms], [term.weight // unit for term in terms]
        )
        least = search.minimise(leading, lambda bound: offset + unit * bound)  # noqa: B023
        if least is None or run.best_cost is None:
            return
        offset += unit * least
        slack = (run.best_cost - 1 - offset) // unit
        excess = model.new_int_var(0, slack, "")
        model.add(leading == least + excess)
        _exclude_loads(schedules, run.problem.loads(search.latest))
        terms = [_Term(term.weight % unit, term.variable, term.most) for term in terms]
        terms.append(_Term(unit, excess, slack))


def _completion_terms(schedules: ScheduleModel) -> tuple[int, list[_Term]]:
    """Write the total completion time as a constant and terms with weights from 0 up."""
    problem = schedules.problem
    first_slot = {
        index: problem.durations[index] * (1 if problem.batch else problem.machines[index].base + 1)
        for index in schedules.load
    }
    # Every job pays for the earliest slot. Taking that out leaves what tells the machines apart.
    earliest = min(first_slot.values())
    terms = []
    for index, load in schedules.load.items():
        room = problem.machines[index].room
        terms.append(_Term(first_slot[index] - earliest, load, room))
        if not problem.batch:
            waits = _waits(schedules, load, room)
            terms.append(_Term(problem.durations[index], waits, math.comb(room, 2)))
    return problem.cost([0] * len(problem.machines)) + earliest * problem.jobs, terms


def _waits(schedules: ScheduleModel, load: Any, room: int) -> Any:
    """Return a variable of at least load * (load - 1) / 2, which is convex: one line a step."""
    waits = schedules.model.new_int_var(0, math.comb(room, 2), "")
    for step in range(1, room):
        schedules.run.check_time()
        schedules.model.add(waits >= step * load - math.comb(step + 1, 2))
    return waits


def _affordable(terms: list[_Term], offset: int, schedules: ScheduleModel) -> list[_Term]:
    """Cap each variable at what the best schedule's cost allows, and drop the idle terms."""
    best_cost = schedules.run.best_cost
    kept = []
    for term in terms:
        most = term.most if term.weight else 0
        if best_cost is not None and term.weight * most > best_cost - offset:
            most = (best_cost - offset) // term.weight
            schedules.model.add(term.variable <= most)
        if most:
            kept.append(_Term(term.weight, term.variable, most))
    return kept


def _rounding_unit(terms: list[_Term]) -> int:
    weights = [term.weight for term in terms]
    common = math.gcd(*weights) or 1
    span = sum(term.most for term in terms)
    bits = min(max(31 - span.bit_length(), _FEWEST_BITS), _MOST_BITS)
    return common << max(0, (max(weights, default=0) // common).bit_length() - bits)


def _exclude_loads(schedules: ScheduleModel, loads: list[int]) -> None:
    """Rule out loads whose exact cost is known, so that a lone candidate needs no more rounds."""
    problem, model = schedules.problem, schedules.model
    groups: dict[int, list[int]] = defaultdict(list)
    for index in schedules.load:
        # On batch machines of one speed, only the sum of the loads matters.
        groups[problem.durations[index] if problem.batch else index].append(index)
    known = {key: sum(loads[index] for index in group) for key, group in groups.items()}
    differs = {key: model.new_bool_var("") for key in groups}
    for key, group in groups.items():
        together = cp_model.LinearExpr.sum([schedules.load[index] for index in group])
        model.add(together != known[key]).only_enforce_if(differs[key])
    model.add_bool_or(list(differs.values()))
