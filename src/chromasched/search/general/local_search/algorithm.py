"""The local search's plan: find a valid schedule, then tighten its limits or anneal its cost."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import BottleneckObjective, SetCost
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.model_size import fits_one_model
from chromasched.search.general.local_search.fitting import Prices, fit
from chromasched.search.general.local_search.fleets import choose_fleet
from chromasched.search.general.local_search.greedy import (
    SUPPORT,
    first_order,
    has_no_faster_way,
    natural_prices,
    staying_put,
)
from chromasched.search.general.local_search.jobs import JobArrays, Rooms
from chromasched.search.general.local_search.set_costs import JobCosts
from chromasched.search.general.local_search.sums import Sum, Sums, job_costs
from chromasched.search.general.local_search.walk import Effort, Walk, setup_steps


@dataclass(frozen=True)
class LocalSearchTuning:
    # A leap towards the bound gets one part in so many of the effort that is left.
    leap_share: int = 6
    # After a failure the next leap is so many times shorter.
    retreat: int = 6
    # One choice of machines among several gets between 1/2 and this part of the effort.
    least_fleet_share: int = 64
    # The share of trials that go uphill at the start of runs of annealing, in turn.
    hottest: tuple[float, ...] = (0.06, 0.3, 0.15)
    # A run with fewer steps for each job starts colder in proportion, or it would not recover.
    hot_steps_a_job: int = 20_000
    # Beyond so many steps for each job, or for each pair of jobs, several runs beat a longer one.
    most_steps_a_job: int = 400_000
    most_steps_a_pair: int = 4000
    # A run with so many steps for each job may oscillate first, and then starts only this hot.
    oscillating_steps_a_job: int = 1000
    after_oscillating: float = 0.03
    # Up to this many jobs, one thread is left to the provers.
    provable: int = 600
    # Up to this many, they get the short rounds beyond this effort, which would need the compiler.
    tiny: int = 15
    interpreted_effort: int = 10_000


TUNING = LocalSearchTuning()


class LocalSearch(Algorithm):
    """Improves the incumbent by moves, swaps, ejections and Kempe chains, on any problem."""

    supports = SUPPORT

    @staticmethod
    def applies(search: Search) -> bool:
        return has_no_faster_way(search)

    def tasks(self, this_round: Round) -> list[Task]:
        search = self.search
        tiny = len(search.problem) <= TUNING.tiny
        if tiny and this_round.effort > TUNING.interpreted_effort and not this_round.long:
            return []
        tools = Toolkit.of(search)
        waiting = this_round.stalled > 0 and fits_one_model(search.problem)
        proving = waiting or len(search.problem) <= TUNING.provable
        task = Task(lambda worker: Improver(tools, worker).run())
        return [task] * (this_round.width - (proving or not this_round.long))


class Toolkit(NamedTuple):
    """What all threads of a search read."""

    jobs: JobArrays
    sums: Sums
    costs: JobCosts
    prices: Prices

    @classmethod
    def of(cls, search: Search) -> Toolkit:
        shared = search.shared
        return cls(shared(JobArrays.of), shared(Sums.of), shared(job_costs), shared(natural_prices))


class Improver:
    """Spends one worker's effort."""

    def __init__(self, tools: Toolkit, worker: Worker):
        self._tools, self._jobs, self._sums, self._worker = tools, tools.jobs, tools.sums, worker
        self._effort, self._random = Effort(worker), np.random.default_rng(worker.seed)
        count = len(tools.jobs)
        self._longest_run = count * min(TUNING.most_steps_a_job, TUNING.most_steps_a_pair * count)
        self._budgets = [(s, s.most) for s in self._sums.ceilings if s.is_opening]

    def run(self) -> None:
        jobs, start, objective = self._jobs, self._worker.start, self._sums.objective
        best = self._fresh_start() if start is None else start.schedule
        if start is None or start.overload:
            mended = self.mended(best, self._effort.left)
            if mended is None:
                return
            self._worker.offer(best := mended)
        if isinstance(jobs.problem.objective, BottleneckObjective) or objective.is_opening:
            self._tighten(best)
        else:
            self._anneal(best)

    def mended(self, schedule: Ints, steps: int, value: Fraction | None = None) -> Ints | None:
        """Return a valid schedule near this one, if about so many steps find one.

        It has at most `value`, where that limits each machine or the choice of machines.
        """
        effort, problem = self._effort, self._jobs.problem
        rooms, budgets = self._jobs.rooms(), self._budgets
        if value is not None and isinstance(problem.objective, BottleneckObjective):
            rooms = self._jobs.rooms(problem.objective.limits(problem.machines, value))
        elif value is not None and self._sums.objective.is_opening:
            budgets = [(self._sums.objective, value), *budgets]
        if budgets:
            fleet = choose_fleet(self._jobs, schedule, rooms, budgets, self._random)
            effort.left -= setup_steps(self._jobs)
            if fleet is None:
                return None
            schedule, rooms = fleet.schedule, rooms.only(fleet.kept)
            if not fleet.settled:
                share = 2 * (TUNING.least_fleet_share / 2) ** self._random.random()
                steps = min(steps, int(self._worker.effort / share) + setup_steps(self._jobs))
        ceilings = [each for each in self._sums.ceilings if not each.is_opening]
        sums = [Sum.of(SetCost(), self._jobs.width), *ceilings] if ceilings else []
        walk, end = self._walk(schedule, rooms, sums), effort.left - steps
        if walk is None:
            return None
        steps_a_run = min(steps, self._longest_run)
        if ceilings and self._may_oscillate(steps) and self._random.integers(2):
            walk.oscillate(steps_a_run // 2)
        if not walk.repair(max(steps // 2, effort.left - end)):
            return None
        if walk.keeps_ceilings:
            return walk.schedule
        steps = min(max(1, effort.left - end), steps_a_run)
        hottest = self._hottest(steps, int(self._random.integers(len(TUNING.hottest))))
        return next(walk.anneal(steps, hottest, goal=math.ulp(0)), None)

    def _fresh_start(self) -> Ints:
        """Return a greedy schedule, which may have faults."""
        jobs, order = self._jobs, first_order(self._jobs)
        schedule = staying_put(jobs, order)
        fit(jobs, schedule, order, jobs.rooms(), self._tools.prices)
        return schedule

    def _walk(
        self, schedule: Ints, rooms: Rooms, sums: Sequence[Sum], value: Fraction = Fraction(0)
    ) -> Walk | None:
        """Give the jobs that may not stay where they are another machine, and start from there."""
        jobs, effort = self._jobs, self._effort
        if not effort.allows(setup_steps(jobs)):
            return None
        effort.left -= setup_steps(jobs)
        stays = (schedule >= 0) & (jobs.peaks <= rooms.largest[schedule])
        if jobs.allowed.row_count > 1:
            stays &= jobs.allowed.permits(np.arange(len(jobs)), schedule)
        if not (stays | (schedule < 0) & jobs.optional).all():
            schedule = np.where(stays, schedule, -1).astype(np.int32)
            fit(jobs, schedule, first_order(jobs), rooms, self._tools.prices)
            if ((schedule < 0) & ~jobs.optional).any():
                return None
        return Walk(effort, jobs, self._tools.costs, rooms, schedule, sums, value)

    def _tighten(self, best: Ints) -> None:
        """Ask for the bound first, since it is often the optimum, and then for less and less."""
        jobs, effort, bound = self._jobs, self._effort, self._worker.bound
        problem, objective = jobs.problem, jobs.problem.objective
        value, leap = problem.score(best).value, Fraction(1)
        while effort.left > 0 and value > bound:
            nearest = objective.value_below(problem, value)
            target = min(nearest, value - leap * (value - bound))
            last = target == nearest or (objective.value_above(problem, target) or 0) > nearest
            target = nearest if last else target
            found = self.mended(best, effort.left // (1 if last else TUNING.leap_share), target)
            if found is None:
                leap /= 1 if last else TUNING.retreat
                continue
            self._worker.offer(found)
            # Only the exact scorer knows whether a ceiling that was approximated holds.
            if not (score := problem.score(found)).overload:
                best, value, leap = found, score.value, min(Fraction(1), 2 * leap)

    def _anneal(self, best: Ints) -> None:
        """Make runs from the best schedule, of which every other oscillates before it cools."""
        jobs, effort, worker = self._jobs, self._effort, self._worker
        start, turn = worker.start, worker.round + worker.index
        value = start.value if start and not start.overload else jobs.problem.score(best).value
        runs = -(-effort.left // self._longest_run)
        steps = effort.left // max(runs, 1 + self._may_oscillate(effort.left // 2)) + 1
        while effort.left > 0 and value > worker.bound:
            turn += 1
            for found in self._run(best, value, min(steps, effort.left), turn):
                worker.offer(found)
                if effort.left > 0:
                    score = jobs.problem.score(found)
                    if not score.overload and score.value <= value:
                        best, value = found, score.value

    def _run(self, schedule: Ints, value: Fraction, steps: int, turn: int) -> Iterator[Ints]:
        """Yield the schedules that one run finds."""
        jobs, effort, start = self._jobs, self._effort, schedule
        rooms, end = jobs.rooms(), effort.left - steps
        if self._budgets and self._random.integers(2):
            fleet = choose_fleet(jobs, schedule, rooms, self._budgets, self._random)
            if fleet is not None:
                schedule, rooms = fleet.schedule, rooms.only(fleet.kept)
        walk = self._walk(schedule, rooms, [self._sums.objective, *self._sums.ceilings], value)
        if walk is None:
            return
        oscillating = turn % 2 == 0 and self._may_oscillate(steps)
        if oscillating:
            walk.oscillate(steps // 2)
        if not walk.repair(steps // 2):
            return
        if walk.keeps_ceilings and (oscillating or schedule is not start):
            yield walk.schedule
        holding = bool(self._random.integers(2)) and walk.keeps_ceilings
        hottest = TUNING.after_oscillating if oscillating else self._hottest(steps, turn)
        yield from walk.anneal(max(steps // 2, effort.left - end), hottest, holding=holding)

    def _may_oscillate(self, steps: int) -> bool:
        """Whether there are rules to break, and steps enough to mend them again."""
        jobs = self._jobs
        has_rules = jobs.graph.conflict_count > 0 or jobs.are_limited_by(jobs.rooms())
        return has_rules and steps >= TUNING.oscillating_steps_a_job * len(jobs)

    def _hottest(self, steps: int, turn: int) -> float:
        thoroughness = min(1, steps / (TUNING.hot_steps_a_job * len(self._jobs)))
        return TUNING.hottest[turn % len(TUNING.hottest)] * thoroughness
