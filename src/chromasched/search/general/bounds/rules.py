"""Bounds from the machines that a job may use, and the rules that cannot be met."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.certificates import Cause, Rules
from chromasched.model.graph import ConflictGraph
from chromasched.model.problem import Problem, is_stronger
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.bounds.counting import counting_bound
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
    """It comes first, since its certificates name the jobs at fault."""

    essential = True

    @staticmethod
    def applies(search: Search) -> bool:
        return not search.problem.uniform and len(search.problem) > 0

    def open(self) -> None:
        problem, incumbent = self.search.problem, self.search.incumbent
        usable = problem.usable
        choices = usable.table.sum(axis=1)
        homeless = np.flatnonzero(choices[usable.row_of] == 0)
        if len(homeless):
            incumbent.certify(None, Rules(Cause.CONFINED, homeless[:1]))
        elif (clash := _pinned_together(problem, choices)) is not None:
            incumbent.certify(None, Rules(Cause.APART, clash))
        elif (blocked := self.search.shared(propagate_pins).blocked) is not None:
            incumbent.certify(None, Rules(Cause.BLOCKED, blocked))


class ConfinedBounds(Algorithm):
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
    usable = problem.usable
    rows, choices = np.flatnonzero(np.bincount(usable.row_of)), usable.table.sum(axis=1)
    table = usable.table[rows[choices[rows] < len(problem.machines)]]
    work = TUNING.work_of_a_set + len(problem) // 8 + usable.table.size // 16
    widths = table.sum(axis=1)
    order = np.argsort(widths, kind="stable")
    spent = np.cumsum(work + TUNING.work_a_machine * widths[order])
    sets = list(table[order[: 1 + np.searchsorted(spent, TUNING.work)]])
    if len(sets) < np.count_nonzero(widths == 1):
        sets.insert(0, np.arange(table.shape[1]) == _most_pressed_by_pins(problem, choices))
    if len(sets) > 1 and not (union := table.any(axis=0)).all():
        sets.append(union)
    for machines in sets:
        within = ~(usable.table & ~machines).any(axis=1)
        yield machines, np.flatnonzero(within[usable.row_of])


def _most_pressed_by_pins(problem: Problem, choices: Ints) -> int:
    """Return a machine whose pinned jobs exceed its capacity, or else take the longest."""
    machines, work = problem.machines, problem.job_sizes * problem.job_units
    loads = np.zeros(len(machines) + 1, work.dtype)
    np.add.at(loads, _pins(problem, choices), work)
    rows = zip(loads.tolist(), machines.capacities, machines.speeds, strict=False)
    pressures = [(load > room, load / speed) for load, room, speed in rows]
    return pressures.index(max(pressures))


def _pins(problem: Problem, choices: Ints) -> Ints:
    """Return each job's only machine, or -1. `choices` counts the machines of each row."""
    usable = problem.usable
    pins: Ints = np.where(choices == 1, usable.table.argmax(axis=1), -1)[usable.row_of]
    return pins


def _pinned_together(problem: Problem, choices: Ints) -> Ints | None:
    """Return jobs in conflict that have too few machines between them."""
    usable = problem.usable
    if problem.exclusive is not None:
        crowded = np.flatnonzero(problem.exclusive & (problem.job_units > choices[usable.row_of]))
        if len(crowded):
            return crowded[:1]
    if (choices > 1).all():
        return None
    first, second = _pins(problem, choices)[problem.graph.edges].T
    same = np.flatnonzero((first == second) & (first >= 0))
    return problem.graph.edges[same[0]] if len(same) else None


def _confined_bound(problem: Problem, jobs: Ints, within: Flags) -> Fraction | None:
    machines, kept = problem.machines, np.flatnonzero(within).tolist()
    some = replace(
        machines,
        speeds=tuple(machines.speeds[machine] for machine in kept),
        capacities=tuple(machines.capacities[machine] for machine in kept),
    )
    edgeless = ConflictGraph(np.zeros(len(jobs) + 1, np.int32), np.empty(0, np.int32))
    alone = problem.of_jobs(jobs, edgeless)
    return counting_bound(replace(alone, machines=some, allowed=None))[1]


def apart_bound(problem: Problem, clique: Ints) -> Fraction | None:
    """Bound the value by jobs that need a machine each: the largest take the fastest."""
    machines, usable = problem.machines, problem.usable
    within = np.flatnonzero(usable.table[np.unique(usable.row_of[clique])].any(axis=0)).tolist()
    needs = np.ones(len(clique), np.int64)
    if problem.exclusive is not None:
        needs = np.where(problem.exclusive[clique], problem.job_units[clique], 1)
    if needs.sum() > len(within):
        return None
    if machines.counted or machines.summed:
        return Fraction(int(needs.sum()) if machines.counted else 0)
    sizes = (problem.peaks if machines.batch else problem.job_sizes)[clique].repeat(needs)
    ranked = zip(sorted(sizes.tolist(), reverse=True), within, strict=False)
    return max(
        (Fraction(size) / machines.speeds[machine] for size, machine in ranked), default=Fraction(0)
    )
