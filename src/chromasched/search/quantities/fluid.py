"""Let sized units flow: a job becomes as many unit jobs as its total size, which flows can plan.

That bounds the value, and says which jobs each machine should carry. Rounding to whole units then
loses about one unit a machine, however many there are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Ints
from chromasched.model.objectives import BatchMakespan
from chromasched.model.problem import Problem
from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.filling import complete
from chromasched.search.quantities.packing import Packing, packings_apply
from chromasched.search.quantities.repacker import Repacker
from chromasched.search.quantities.targets import by_peaks, next_value, usable_within


@dataclass(frozen=True)
class FluidTuning:
    first_effort: int = 2_500_000
    # Rounding off gets so many more steps for each job and machine.
    steps_a_job: int = 30_000
    # A split job of one unit is pinned, and the rest planned again, if it is this part of a load.
    bulky: float = 0.02
    most_dives: int = 4
    # A batch makespan is bisected so often in a round.
    most_targets: int = 12
    # To vary the plan, up to this share of the machines is barred to each family.
    banned: float = 0.3


TUNING = FluidTuning()


class FluidRelaxation(Algorithm):
    supports = QUANTITIES

    def __init__(self, search: Search):
        super().__init__(search)
        self._solved = False

    @staticmethod
    def applies(search: Search) -> bool:
        return packings_apply(search.problem)

    def open(self) -> None:
        worker = Worker(self.search, -1, 0, TUNING.first_effort)
        if worker.machines.load_objective.counts_machines:
            _first_fit_decreasing(worker)
        if not worker.incumbent.closed:
            self._run(worker)

    def tasks(self, this_round: Round) -> list[Task]:
        return [Task(self._vary if self._solved else self._run)] if this_round.long else []

    def _run(self, worker: Worker) -> None:
        if by_peaks(worker.problem):
            self._bisect(worker)
        else:
            self._plan(worker, None, worker.effort)

    def _bisect(self, worker: Worker) -> None:
        """Under a batch makespan, each job keeps to the machines that are fast enough for it."""
        low: Fraction | None = worker.bound
        high = None if worker.start is None or worker.start.overload else worker.start.value
        target = None if high is None else low
        for _ in range(TUNING.most_targets):
            if (value := self._plan(worker, target, worker.effort // 4)) is None:
                low = next_value(worker.problem, target)
            high = value or high
            if low is None or high is None or low >= high or not worker.proceed():
                break
            target = low if target is None else (low + high) / 2
        self._solved = False

    def _plan(self, worker: Worker, target: Fraction | None, effort: int) -> Fraction | None:
        """Return the value of the schedule that it finds, if that keeps the capacities."""
        problem = worker.problem.rounded
        fluid = _fluid(problem, usable_within(problem, target))
        found = self.search.subsearch(fluid, effort, worker.seed)
        if problem is worker.problem:  # sizes that were rounded up prove nothing
            if found.lower_bound is None:
                worker.incumbent.trust(next_value(problem, target), "the flow relaxation")
            elif _bounds_value(problem, fluid):
                worker.incumbent.trust(found.lower_bound, "the flow relaxation")
                worker.bound = max(worker.bound, found.lower_bound)
        if found.schedule is None:
            return None
        self._solved = fluid.score(found.schedule).value == found.lower_bound
        return self._round_off(worker, fluid, found.schedule, target, effort)

    def _vary(self, worker: Worker) -> None:
        """Some optima round off better than others. Random bans lead to new ones."""
        problem, chance = worker.problem.rounded, np.random.default_rng(worker.seed)
        usable, width = problem.usable, len(problem.machines)
        _, first, row_of = np.unique(
            problem.leaders * len(usable.table) + usable.row_of,
            return_index=True,
            return_inverse=True,
        )
        table = usable.table[usable.row_of[first]]
        effort = TUNING.first_effort + TUNING.steps_a_job * (len(problem) + width)
        for _ in range(worker.effort // (2 * effort)):
            if not worker.proceed(effort):
                return
            kept = table & (chance.random(table.shape) > TUNING.banned * chance.random())
            fluid = _fluid(
                problem,
                Allowed.from_table(row_of, np.where(kept.any(axis=1, keepdims=True), kept, table)),
            )
            worker.seed = int(chance.integers(2**31))
            if (
                rows := self.search.subsearch(fluid, effort // 2, worker.seed).schedule
            ) is not None:
                self._round_off(worker, fluid, rows, None, effort)

    def _round_off(
        self, worker: Worker, fluid: Problem, rows: Ints, target: Fraction | None, effort: int
    ) -> Fraction | None:
        problem = worker.problem.rounded
        for _ in range(TUNING.most_dives):
            if (pinned := _with_split_jobs_pinned(fluid, problem, rows)) is None:
                break
            if (again := self.search.subsearch(pinned, effort // 2, worker.seed).schedule) is None:
                break
            fluid, rows = pinned, again
        sizes = np.where(problem.machines_needed > 1, 1, problem.job_sizes)[rows[:, 0]]
        whole = np.column_stack((rows[:, :2], rows[:, 2] // sizes))
        packing = Packing(problem, whole, usable_within(problem, target))
        if not complete(packing, _largest_first(problem)):
            return None
        repacker = Repacker(worker, packing.rows(), target)
        repacker.improve(effort + TUNING.steps_a_job * (len(problem) + len(problem.machines)))
        return repacker.value


def _fluid(problem: Problem, usable: Allowed) -> Problem:
    """An exclusive job shrinks to size 1 instead, so that its units stay apart."""
    machines, units = problem.machines, problem.job_units
    allowed = None if usable.table.all() else usable
    if by_peaks(problem):
        machines = replace(machines, speeds=(Fraction(1),) * len(machines))
    elif machines.load_objective.counts_machines and allowed is not None:
        speeds = tuple(Fraction(len(machines) - k) for k in range(len(machines)))
        machines = replace(machines, speeds=speeds, objective=BatchMakespan())
    exclusive = problem.machines_needed > 1
    volumes = np.where(exclusive, units, units * problem.job_sizes)
    unsized = replace(problem, sizes=None, members=None, quantities=volumes, exclusive=exclusive)
    return replace(unsized, machines=machines, allowed=allowed)


def _bounds_value(problem: Problem, fluid: Problem) -> bool:
    """Cutting jobs up adds completions to a standard sum, and hides the peaks of a batch."""
    machines = problem.machines
    if machines.load_objective.sums_over_jobs:
        return machines.load_objective.batch
    return fluid.machines.objective is machines.objective and not by_peaks(problem)


def _with_split_jobs_pinned(fluid: Problem, problem: Problem, rows: Ints) -> Problem | None:
    """Pin each bulky job that is split to the machine with most of it, if there is such a job."""
    width = len(problem.machines)
    bulky = (problem.job_units == 1) & (problem.job_sizes > TUNING.bulky * problem.volume / width)
    rows = rows[bulky[rows[:, 0]] & (rows[:, 2] < fluid.job_units[rows[:, 0]])]
    if not len(rows):
        return None
    allowed = fluid.allowed or problem.usable
    row_of, (homes, home_of) = allowed.row_of.copy(), np.unique(rows[:, 1], return_inverse=True)
    for row in np.argsort(rows[:, 2], kind="stable").tolist():
        row_of[rows[row, 0]] = len(allowed.table) + home_of[row]
    pins = Allowed.from_table(
        row_of, np.vstack((allowed.table, homes[:, None] == np.arange(width)))
    )
    return replace(fluid, allowed=pins, machines=_fluid(problem, pins).machines)


def _first_fit_decreasing(worker: Worker) -> None:
    problem = worker.problem.rounded
    packing = Packing(problem, np.empty((0, 3), np.int64))
    if complete(packing, _largest_first(problem)):
        worker.offer(packing.rows())


def _largest_first(problem: Problem) -> list[int]:
    """Jobs with few machines to choose from go before all others."""
    choices = problem.usable.table.sum(axis=1)[problem.usable.row_of]
    order: list[int] = np.lexsort((-problem.job_sizes, choices)).tolist()
    return order
