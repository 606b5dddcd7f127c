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
from chromasched.model.objectives import LOAD_OBJECTIVES, Balance, BatchMakespan
from chromasched.model.problem import Problem
from chromasched.model.support import QUANTITIES
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.products.estimates import Estimates
from chromasched.search.quantities.products.filling import complete, hardest_first
from chromasched.search.quantities.products.packing import Packing, packings_apply
from chromasched.search.quantities.products.repacking import Repacker
from chromasched.search.quantities.products.targets import bans_large_jobs, set_cost_of, within


@dataclass(frozen=True)
class FluidTuning:
    first_effort: int = 2_500_000
    # Rounding off gets so many more steps for each job and machine, up to a limit.
    steps_a_job: int = 30_000
    most_steps: int = 200_000_000
    # A split job of one unit is pinned, and the rest planned again, if it is this part of a load.
    bulky: float = 0.02
    most_dives: int = 4
    # A batch makespan is bisected so often in a round.
    most_targets: int = 12
    # To vary the plan, up to this share of the machines is barred to each family.
    banned: float = 0.3


TUNING = FluidTuning()
_IGNORED = {"resources", "soft", "previous", "ceilings"}


class FluidRelaxation(Algorithm):
    """The flows know only sizes and allowed machines. Other rules are mended after the rounding."""

    supports = QUANTITIES.only(*LOAD_OBJECTIVES, Balance).also("zero_sizes", *_IGNORED)

    def __init__(self, search: Search):
        super().__init__(search)
        self._solved = False

    @staticmethod
    def applies(search: Search) -> bool:
        return packings_apply(search.problem)

    def open(self) -> None:
        self._run(Worker(self.search, -1, 0, TUNING.first_effort))

    def tasks(self, this_round: Round) -> list[Task]:
        if not this_round.long or (self._solved and self.search.problem.features & _IGNORED):
            return []
        return [Task(self._vary if self._solved else self._run)]

    def _run(self, worker: Worker) -> None:
        if bans_large_jobs(worker.problem.objective):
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
                low = _value_above(worker.problem, target)
            high = high if value is None else value
            if low is None or high is None or low >= high or not worker.proceed():
                break
            target = low if target is None else (low + high) / 2
        self._solved = False

    def _plan(self, worker: Worker, target: Fraction | None, effort: int) -> Fraction | None:
        """Return the value of the schedule that it finds, if that keeps the capacities."""
        problem = worker.problem.rounded
        fluid = _fluid(problem, within(problem, target).usable)
        found = self.search.subsearch(fluid, effort, worker.seed)
        if (
            problem is worker.problem and "zero_sizes" not in problem.features
        ):  # none was rounded up
            if found.lower_bound is None:
                worker.incumbent.trust(_value_above(problem, target), "the flow relaxation")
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
        sizes = np.where(problem.machines_needed > 1, 1, np.maximum(problem.job_sizes, 1))[
            rows[:, 0]
        ]
        whole = np.column_stack((rows[:, :2], rows[:, 2] // sizes))
        packing = Packing(within(problem, target), whole)
        if not complete(packing, Estimates(problem).guide, hardest_first(problem).tolist()):
            return None
        repacker = Repacker(worker, packing.rows())
        effort += min(
            TUNING.steps_a_job * (len(problem) + len(problem.machines)), TUNING.most_steps
        )
        if bans_large_jobs(problem.objective):
            repacker.mend(effort, target)
        else:
            repacker.improve(effort)
        return repacker.value


def _fluid(problem: Problem, usable: Allowed) -> Problem:
    """Return the jobs as liquids.

    An exclusive job has size 1, so that its units stay apart. A job of size 0 becomes one unit job,
    to hold its place, and every capacity grows by as much.
    """
    machines, units = problem.machines, problem.job_units
    allowed = None if usable.table.all() else usable
    if bans_large_jobs(problem.objective):
        machines = replace(machines, speeds=(Fraction(1),) * len(machines))
    elif allowed is not None and set_cost_of(problem).opening:
        speeds = tuple(Fraction(len(machines) - k) for k in range(len(machines)))
        machines = replace(machines, speeds=speeds, objective=BatchMakespan())
    exclusive = problem.machines_needed > 1
    volumes = np.where(exclusive, units, np.maximum(units * problem.job_sizes, 1))
    if added := int(volumes[problem.job_sizes == 0].sum()):
        machines = replace(machines, capacities=tuple(room + added for room in machines.capacities))
    return Problem(
        problem.graph,
        machines,
        allowed=allowed,
        quantities=volumes,
        exclusive=exclusive,
        has_callers_jobs=problem.has_callers_jobs,
        leader_of=problem.leader_of,
    )


def _bounds_value(problem: Problem, fluid: Problem) -> bool:
    """Cutting jobs up adds completions to a standard sum, and hides the peaks of a batch."""
    if set_cost_of(problem).completion:
        return problem.sizes is None
    return fluid.objective == problem.objective and not bans_large_jobs(problem.objective)


def _value_above(problem: Problem, target: Fraction | None) -> Fraction | None:
    """Return the bound that holds if no schedule meets the target."""
    return None if target is None else problem.objective.value_above(problem, target)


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
