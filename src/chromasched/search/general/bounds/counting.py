"""The bound that ignores the conflicts, and so needs no witness."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints, positions_in_runs, sums_by
from chromasched.model.certificates import Counting
from chromasched.model.graph import ConflictGraph
from chromasched.model.loads import best_loads, ideal_loads
from chromasched.model.objectives import (
    LOAD_OBJECTIVES,
    BatchMakespan,
    Makespan,
    SumObjective,
    TotalCompletion,
)
from chromasched.model.problem import Problem
from chromasched.model.support import (
    ANY_QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.general.bounds.floors import cost_floor, machines_required, required_jobs


class CountingBound(Algorithm):
    """Bound the value by the total size and demands of the jobs that must be placed."""

    supports = ANY_QUANTITIES.also("product_of").only(SumObjective, Makespan, BatchMakespan)
    essential = True

    def open(self) -> None:
        problem, incumbent = self.search.problem, self.search.incumbent
        if (machines := machines_required(problem)) is None:
            incumbent.certify(None, Counting())
            return
        if loads_bound_value(problem):
            jobs = np.flatnonzero(required_jobs(problem))
            placed = problem if problem.values is None else without_conflicts(problem, jobs)
            loads, bound = counting_bound(placed)
            incumbent.bound_by(loads, Counting(), bound)
        if isinstance(problem.objective, SumObjective) and not problem.objective.is_timed:
            cost = problem.objective.set_cost(problem)
            incumbent.certify(cost_floor(problem, cost, machines), Counting())


def loads_bound_value(problem: Problem) -> bool:
    """Whether `best_loads` are the best, which needs the machines in the objective's own order."""
    objective = problem.objective
    in_order = objective.reads_speeds or not any(each.reads_speeds for each in problem.objectives)
    return isinstance(objective, LOAD_OBJECTIVES) and in_order


def without_conflicts(problem: Problem, jobs: Ints) -> Problem:
    return problem.of_jobs(jobs, ConflictGraph._edgeless(len(jobs)))


def counting_bound(problem: Problem) -> tuple[list[int] | None, Fraction | None]:
    """Return the best loads if jobs could be cut into unit jobs, and a bound, or `None` twice."""
    loads = best_loads(problem.volume, problem.machines)
    if loads is None:
        return None, None
    bound, with_sizes = problem.machines.value(loads), _WITH_SIZES.get(type(problem.objective))
    if problem.sizes is None or not len(problem) or with_sizes is None:
        return loads, bound
    return loads, with_sizes(problem, bound)


def _largest_alone(problem: Problem, as_unit_jobs: Fraction) -> Fraction:
    sizes = problem.member_sizes[0]
    return max(int(sizes.max()) / problem.machines.speeds[0], int(sizes.min()) * as_unit_jobs)


def _largest_on_fastest(problem: Problem, as_unit_jobs: Fraction) -> Fraction:
    """Any j jobs run on j machines at most."""
    sizes, count = problem.job_sizes, len(problem.machines)
    jobs = np.argpartition(-sizes, min(count, len(sizes)) - 1)[:count]
    jobs = jobs[np.argsort(-sizes[jobs])]
    repeats = map(itertools.repeat, sizes[jobs].tolist(), problem.job_units[jobs].tolist())
    work = itertools.accumulate(itertools.chain.from_iterable(repeats))
    pace = itertools.accumulate(problem.machines.rates)
    scale = problem.machines.rates[0] / problem.machines.speeds[0]
    return max(as_unit_jobs, scale * max(map(Fraction, work, pace)))


def _shortest_first_total(problem: Problem, as_unit_jobs: Fraction) -> Fraction:
    """The k-th last job of a machine delays k jobs, so the largest take the lowest k / speed."""
    (sizes, counts), machines = problem.member_sizes, problem.machines
    distinct, rank = np.unique(sizes, return_inverse=True)
    units = sums_by(rank, counts, len(distinct))
    total, width = int(units.sum()), len(machines)
    at_least = np.cumsum(units[::-1])[::-1]
    durations = machines.durations
    if 8 * len(distinct) * width < total:
        costs = []
        for jobs in at_least.tolist():
            loads = ideal_loads(jobs, machines.rates, [jobs] * width)
            costs.append(
                sum(k * (k + 1) // 2 * time for k, time in zip(loads, durations, strict=True))
            )
    else:
        held = np.array(ideal_loads(total, machines.rates, [total] * width))
        fits = max(durations) * total**2 < 2**63
        slots = np.array(durations, np.int64 if fits else object).repeat(held)
        slots = np.sort(slots * (positions_in_runs(held) + 1), kind="stable")  # merges the runs
        costs = np.cumsum(slots)[at_least - 1].tolist()
    # A job is a stack of layers, one for each distinct size up to its own.
    layers = np.diff(distinct, prepend=0).tolist()
    return machines.time_unit * sum(layer * cost for layer, cost in zip(layers, costs, strict=True))


# The bound where sizes differ, given the one for the jobs cut into unit jobs.
_WITH_SIZES: dict[type, Callable[[Problem, Fraction], Fraction]] = {
    Makespan: _largest_on_fastest,
    BatchMakespan: _largest_alone,
    TotalCompletion: _shortest_first_total,
}
