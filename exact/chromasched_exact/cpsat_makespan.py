"""The exact makespan for CP-SAT, with small coefficients whatever the speeds and sizes."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from ortools.sat.python import cp_model

from chromasched_exact.cpsat_model import ScheduleModel
from chromasched_exact.cpsat_search import Search
from chromasched_exact.cpsat_tuning import TUNING
from chromasched_exact.problem import Problem


def minimise_makespan(schedules: ScheduleModel, search: Search) -> None:
    if schedules.problem.is_unit:
        _minimise_last_slot(schedules, search)
    elif schedules.problem.batch:
        _minimise_longest_job(schedules, search)
    else:
        _minimise_longest_load(schedules, search)


def slots(problem: Problem, machines: Iterable[int]) -> Iterator[tuple[int, int]]:
    """Yield (completion time, machine) for each place open to a unit job, earliest first."""

    def slots_of(index: int) -> Iterator[tuple[int, int]]:
        machine, duration = problem.machines[index], problem.durations[index]
        for position in range(machine.base + 1, machine.base + machine.room + 1):
            yield (duration if problem.batch else position * duration), index

    return heapq.merge(*map(slots_of, machines))


class _Ranks:
    """Minimise the makespan's rank among the times at which a job can finish.

    Each time above the bound has a switch, which needs the switch before it.
    """

    def __init__(self, schedules: ScheduleModel):
        self._schedules = schedules
        self._times = [schedules.run.bound]
        self._switches: list[Any] = []

    def switch_for(self, time: int) -> Any:
        """Return the switch, or `None` for a time within the bound. Ask in rising order."""
        self._schedules.run.check_time()
        if time > self._times[-1]:
            self._times.append(time)
            self._switches.append(self._schedules.model.new_bool_var(""))
        return self._switches[-1] if self._switches else None

    def minimise(self, search: Search) -> None:
        model, most = self._schedules.model, len(self._switches)
        for earlier, later in itertools.pairwise(self._switches):
            model.add_implication(later, earlier)
        rank = self._schedules.integer(most)
        model.add(rank == cp_model.LinearExpr.sum(self._switches))
        search.minimise(rank, lambda least: self._times[min(max(least, 0), most)])


def _minimise_last_slot(schedules: ScheduleModel, search: Search) -> None:
    """A switch opens the slots that end at its time."""
    run, ranks = schedules.run, _Ranks(schedules)
    opened: dict[int, list[Any]] = {machine: [] for machine in schedules.load}
    for time, machine in slots(run.problem, schedules.load):
        if run.best_cost is not None and time > run.best_cost:
            break
        switch = ranks.switch_for(time)
        opened[machine].append(1 if switch is None else switch)
    for machine, load in schedules.load.items():
        schedules.model.add(load <= cp_model.LinearExpr.sum(opened[machine]))
    ranks.minimise(search)


def _minimise_longest_job(schedules: ScheduleModel, search: Search) -> None:
    """A job needs the switch of the time that it takes on its machine."""
    problem, ranks = schedules.problem, _Ranks(schedules)
    timed = (
        (problem.weights[job] * problem.durations[index], on)
        for index, row in schedules.on.items()
        for job, on in row.items()
    )
    for time, on in sorted(timed, key=lambda pair: pair[0]):
        switch = ranks.switch_for(time)
        if switch is not None:
            schedules.model.add_implication(on, switch)
    ranks.minimise(search)


def _minimise_longest_load(schedules: ScheduleModel, search: Search) -> None:
    """Minimise with times rounded down, then demand exactly that every machine ends earlier.

    Small whole sizes and speeds need no rounding, and so one round.
    """
    run, problem = schedules.run, schedules.problem
    machines = {index: problem.machines[index] for index in schedules.on}
    fullest = max((m.base + m.room) * problem.durations[index] for index, m in machines.items())
    while True:
        horizon = run.best_cost or max(fullest, run.bound)
        unit = 1 + horizon // TUNING.largest_number
        makespan = schedules.integer(horizon // unit, run.bound if unit == 1 else 0)
        for index in machines:
            run.check_time()
            schedules.model.add(_finish(schedules, index, unit, horizon) <= makespan)
        least = search.minimise(makespan, lambda bound: unit * bound)  # noqa: B023
        if least is None or run.best_cost is None:
            return
        for index, machine in machines.items():
            most = (run.best_cost - 1) // problem.durations[index] - machine.base
            schedules.limit_load(index, most)


def _finish(schedules: ScheduleModel, index: int, unit: int, horizon: int) -> Any:
    """Return at most a machine's finish time, in `unit`s. Any time past the horizon is as bad."""
    problem, duration = schedules.problem, schedules.problem.durations[index]

    def rounded(weight: int) -> int:
        return min(weight * duration // unit, horizon // unit + 1)

    if schedules.load and unit == 1:
        pairs = [(rounded(1), schedules.load[index])]
    else:
        pairs = [(rounded(problem.weights[job]), on) for job, on in schedules.on[index].items()]
    return rounded(problem.machines[index].base) + schedules.weighted(pairs)
