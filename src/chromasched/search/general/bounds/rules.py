"""Bounds from the machines that a job may use, and the rules that cannot be met."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Flags, Ints, sums_by
from chromasched.model.certificates import Cause, Rules
from chromasched.model.objectives import LOAD_OBJECTIVES, SumObjective
from chromasched.model.problem import Problem, is_stronger
from chromasched.model.support import (
    EVERY_JOB_PLACED,
)
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.bounds.counting import (
    counting_bound,
    loads_bound_value,
    without_conflicts,
)
from chromasched.search.general.bounds.floors import fitting_somewhere, machines_required
from chromasched.search.general.bounds.pins import propagate_pins


@dataclass(frozen=True)
class ConfiningTuning:
    # Job visits that the bounds on sets of machines may take in all.
    work: int = 3_000_000
    # What one set costs, beside its jobs.
    work_of_a_set: int = 10_000
    work_a_machine: int = 200


TUNING = ConfiningTuning()


class BrokenRules(Algorithm):
    """Find jobs that fit nowhere, and pins that cannot all hold. Its certificates name them."""

    supports = EVERY_JOB_PLACED
    essential = True

    @staticmethod
    def applies(search: Search) -> bool:
        return search.problem.has_job_rules and len(search.problem) > 0

    def open(self) -> None:
        problem, incumbent = self.search.problem, self.search.incumbent
        homeless = np.flatnonzero(~fitting_somewhere(problem))
        if len(homeless):
            incumbent.certify(None, Rules(Cause.CONFINED, homeless[:1]))
        elif (clash := _pinned_together(problem)) is not None:
            incumbent.certify(None, Rules(Cause.APART, clash))
        elif (blocked := self.search.shared(propagate_pins).blocked) is not None:
            incumbent.certify(None, Rules(Cause.BLOCKED, blocked))


class ConfinedBounds(Algorithm):
    """Bound the value by the jobs that are confined to a few machines, on those alone."""

    supports = EVERY_JOB_PLACED
    essential = True

    @staticmethod
    def applies(search: Search) -> bool:
        return BrokenRules.applies(search)

    def open(self) -> None:
        problem, incumbent = self.search.problem, self.search.incumbent
        for machines, jobs in confined_jobs(problem):
            bound = _confined_bound(problem, jobs, machines)
            if is_stronger(bound, incumbent.certified_bound):
                incumbent.certify(bound, Rules(Cause.CONFINED, jobs))


def confined_jobs(problem: Problem) -> Iterator[tuple[Flags, Ints]]:
    """Yield sets of machines, smallest first, with the jobs that can use no others."""
    usable, width = problem.usable, len(problem.machines)
    confined = np.flatnonzero(usable.choices < width)
    samples = confined[np.unique(usable.row_of[confined], return_index=True)[1]]
    widths = usable.choices[samples]
    order = np.argsort(widths, kind="stable")
    work = TUNING.work_of_a_set + len(problem) // 8 + len(usable.machines)
    spent = np.cumsum(work + TUNING.work_a_machine * widths[order])
    affordable = samples[order[: 1 + np.searchsorted(spent, TUNING.work)]]
    sets = [usable.usable_by_any(job) for job in affordable[:, None]]
    if len(sets) < np.count_nonzero(widths == 1):
        sets.insert(0, np.arange(width) == _most_pressed_by_pins(problem))
    if len(sets) > 1 and not (union := usable.usable_by_any(samples)).all():
        sets.append(union)
    for machines in sets:
        elsewhere = np.bincount(usable.rows[~machines[usable.machines]], minlength=usable.row_count)
        yield machines, np.flatnonzero(elsewhere[usable.row_of] == 0)


def _most_pressed_by_pins(problem: Problem) -> int:
    """Return a machine whose pinned jobs exceed its capacity, or else take the longest."""
    machines, work = problem.machines, problem.job_sizes * problem.job_units
    loads = sums_by(problem.usable.pins, work, len(machines) + 1)
    rows = zip(loads.tolist(), machines.capacities, machines.speeds, strict=False)
    pressures = [(load > room, load / speed) for load, room, speed in rows]
    return pressures.index(max(pressures))


def _pinned_together(problem: Problem) -> Ints | None:
    """Return jobs in conflict that have too few machines between them."""
    usable = problem.usable
    if len(crowded := np.flatnonzero(problem.machines_needed > usable.choices)):
        return crowded[:1]
    if (usable.choices > 1).all():
        return None
    first, second = usable.pins[problem.graph.edges].T
    same = np.flatnonzero((first == second) & (first >= 0))
    return problem.graph.edges[same[0]] if len(same) else None


def _confined_bound(problem: Problem, jobs: Ints, within: Flags) -> Fraction | None:
    alone = replace(without_conflicts(problem, jobs), allowed=None)
    alone = alone.on_machines(np.flatnonzero(within).tolist())
    if machines_required(alone) is None:
        return None
    return counting_bound(alone)[1] if loads_bound_value(problem) else Fraction(0)


def apart_bound(problem: Problem, clique: Ints) -> Fraction | None:
    """Bound the value by jobs that need a machine each: the cheapest, or the fastest."""
    objective, needs = problem.objective, problem.machines_needed[clique]
    within = np.flatnonzero(problem.usable.usable_by_any(clique)).tolist()
    if needs.sum() > len(within):
        return None
    if isinstance(objective, SumObjective):
        return sum(sorted(objective.set_cost(problem).opening)[: needs.sum()], Fraction(0))
    if not isinstance(objective, LOAD_OBJECTIVES):
        return Fraction(0)
    sizes = (problem.peaks if objective.sees_members else problem.job_sizes)[clique].repeat(needs)
    ranked = zip(sorted(sizes.tolist(), reverse=True), within, strict=False)
    return max((size / problem.machines.speeds[m] for size, m in ranked), default=Fraction(0))
