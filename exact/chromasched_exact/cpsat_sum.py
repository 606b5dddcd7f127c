"""The exact total completion time for CP-SAT, with small coefficients whatever the numbers."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from typing import Any

from ortools.sat.python import cp_model

from chromasched_exact.cpsat_model import ScheduleModel
from chromasched_exact.cpsat_search import Search
from chromasched_exact.cpsat_tuning import TUNING
from chromasched_exact.digits import Term


def minimise_sum(schedules: ScheduleModel, search: Search) -> None:
    """Minimise `offset` plus a sum of terms whose weights may have thousands of digits.

    A round minimises the weights' leading bits. A better schedule than the one found can exceed
    that minimum only by the rounding error, so the excess becomes a small variable, and the next
    round weighs it against the bits that were dropped. No bit is ever lost.
    """
    run, model = schedules.run, schedules.model
    offset, terms = _unit_terms(schedules) if run.problem.is_unit else (0, _sized_terms(schedules))
    while True:
        terms = _affordable(terms, offset, schedules)
        unit = _rounding_unit(terms)
        leading = schedules.weighted((term.weight // unit, term.variable) for term in terms)
        least = search.minimise(leading, lambda bound: offset + unit * bound)  # noqa: B023
        if least is None or run.best_cost is None:
            return
        offset += unit * least
        slack = (run.best_cost - 1 - offset) // unit
        excess = schedules.integer(slack)
        model.add(leading == least + excess)
        if run.problem.is_unit:
            _exclude_loads(schedules, run.problem.loads(search.latest))
        terms = [Term(term.weight % unit, term.variable, term.most) for term in terms]
        terms.append(Term(unit, excess, slack))


def _unit_terms(schedules: ScheduleModel) -> tuple[int, list[Term]]:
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
        terms.append(Term(first_slot[index] - earliest, load, room))
        if not problem.batch:
            waits = _waits(schedules, load, room)
            terms.append(Term(problem.durations[index], waits, math.comb(room, 2)))
    return problem.cost([0] * len(problem.machines)) + earliest * problem.jobs, terms


def _sized_terms(schedules: ScheduleModel) -> list[Term]:
    """Cut the sizes into layers, from the largest down.

    Within one layer, the jobs that reach it are like unit jobs. On a batch machine, the smaller
    jobs wait for the layer too.
    """
    problem, model, terms = schedules.problem, schedules.model, []
    for index, row in schedules.on.items():
        by_weight: dict[int, list[Any]] = defaultdict(list)
        for job, on in row.items():
            by_weight[problem.weights[job]].append(on)
        fitting = problem.most_jobs(index)
        total = schedules.integer(fitting)
        model.add(total == schedules.count(index))
        reach, candidates, reached = 0, 0, None
        for weight, lower in itertools.pairwise([*sorted(by_weight, reverse=True), 0]):
            schedules.run.check_time()
            layer = (weight - lower) * problem.durations[index]
            candidates += len(by_weight[weight])
            most = min(candidates, fitting)
            above, reach = reach, schedules.integer(most)
            model.add(reach == above + cp_model.LinearExpr.sum(by_weight[weight]))
            terms.append(Term(layer, reach, most))
            if not problem.batch:
                terms.append(Term(layer, _waits(schedules, reach, most), math.comb(most, 2)))
            elif lower:
                causes = by_weight[weight] if reached is None else [reached, *by_weight[weight]]
                reached = model.new_bool_var("")
                model.add_bool_and([~cause for cause in causes]).only_enforce_if(~reached)
                smaller = min(len(row) - candidates, fitting)
                waits = schedules.integer(smaller)
                model.add(waits >= total - reach).only_enforce_if(reached)
                terms.append(Term(layer, waits, smaller))
    return terms


def _waits(schedules: ScheduleModel, load: Any, room: int) -> Any:
    """Return a variable of at least load * (load - 1) / 2, which is convex: one line a step."""
    waits = schedules.integer(math.comb(room, 2))
    for step in range(1, room):
        schedules.run.check_time()
        schedules.model.add(waits >= step * load - math.comb(step + 1, 2))
    return waits


def _affordable(terms: list[Term], offset: int, schedules: ScheduleModel) -> list[Term]:
    """Cap each variable at what the best schedule's cost allows, and drop the idle terms."""
    best_cost = schedules.run.best_cost
    kept = []
    for term in terms:
        most = term.most if term.weight else 0
        if best_cost is not None and term.weight * most > best_cost - offset:
            most = (best_cost - offset) // term.weight
            schedules.model.add(term.variable <= most)
        if most:
            kept.append(Term(term.weight, term.variable, most))
    return kept


def _rounding_unit(terms: list[Term]) -> int:
    weights = [term.weight for term in terms]
    common = math.gcd(*weights) or 1
    span = sum(term.most for term in terms)
    bits = min(max(31 - span.bit_length(), TUNING.fewest_round_bits), TUNING.most_round_bits)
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
