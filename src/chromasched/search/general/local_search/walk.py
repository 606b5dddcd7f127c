"""One schedule under change: remove its faults, bring it under the ceilings, and lower its cost."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.graphs.subset_sum import room_for_halves
from chromasched.model.arrays import Floats, Ints
from chromasched.model.problem import LEFT_OUT
from chromasched.runtime.randomness import random_state
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cooling import cooling
from chromasched.search.general.local_search import annealing
from chromasched.search.general.local_search.annealing import Aims, Thermostat, anneal
from chromasched.search.general.local_search.blank import (
    all_left_out,
    empty_sets,
    no_loads,
    unburdened,
)
from chromasched.search.general.local_search.jobs import JobArrays, Rooms, as_float
from chromasched.search.general.local_search.moves import Reach
from chromasched.search.general.local_search.placement import (
    FAULTS,
    MOVED,
    PLANNED,
    WORK,
    WORK_A_STEP,
    Choices,
    Loads,
    Placement,
    Rivals,
    make_change,
)
from chromasched.search.general.local_search.repair import repair
from chromasched.search.general.local_search.set_costs import JobCosts, Sets
from chromasched.search.general.local_search.sums import Sum
from chromasched.search.general.local_search.two_machines import Components


@dataclass(frozen=True)
class WalkTuning:
    """A conflict first weighs 1, and so does an overload by a job of mean size.

    Costs are in units of a job's mean share of their sum.
    """

    # Any overload counts as larger by so many roots of the mean demand.
    surcharge: float = 1.5
    # The machines and the partners for a swap that a job weighs, in a repair and in annealing.
    repair_reach: tuple[int, int] = (64, 64)
    annealing_reach: tuple[int, int] = (32, 6)
    # What a unit of cost weighs in a repair.
    repair_price: float = 0.25
    # The same at the start and at the end of an oscillation.
    roaming_prices: tuple[float, float] = (30.0, 0.3)
    # A repacking takes up to so many components in one dimension, and in several.
    most_components: tuple[int, int] = (24, 9)
    # The work for Kempe chains, exchanges and repackings, against 1 for moves and swaps.
    shares: tuple[float, float, float] = (0.3, 0.05, 0.3)
    # The share of trials that go uphill at the end of a run, and that are undone after ejections.
    coldest: float = 0.003
    undone: float = 0.1
    ejections: int = 12
    # After each stage, a ceiling's multiplier rises by this factor if it is broken, or falls.
    multiplier_step: float = 1.4
    stages: int = 32
    shortest_stage: int = 10_000
    longest_stage: int = 2_000_000
    # Beyond each of these numbers of jobs, the processor waits so long for memory that the same
    # work takes one more step.
    cached_cells: tuple[int, ...] = (8000, 60_000, 300_000)
    # Steps to set up a walk, beside those for each job, conflict and machine.
    setup: int = 30_000
    setup_an_entry: int = 12


TUNING = WalkTuning()


class Effort:
    """Counts down one worker's steps."""

    def __init__(self, worker: Worker):
        self.worker, self.left = worker, worker.effort

    def allows(self, steps: int) -> bool:
        """Begin a stage of up to so many steps, unless the search is over. Then none are left."""
        if not self.worker.proceed(steps):
            self.left = 0
            return False
        return True


def setup_steps(jobs: JobArrays) -> int:
    entries = len(jobs) + jobs.graph.conflict_count + len(jobs.soft.weights) + 50 * jobs.width
    return TUNING.setup + TUNING.setup_an_entry * entries


class Walk:
    """A schedule that keeps the jobs' lists and the largest sizes, but may have other faults.

    `sums` is empty, or an objective and then ceilings. `value` is about the objective's.
    """

    def __init__(
        self,
        effort: Effort,
        jobs: JobArrays,
        costs: JobCosts,
        rooms: Rooms,
        schedule: Ints,
        sums: Sequence[Sum] = (),
        value: Fraction = Fraction(0),
    ):
        self._effort, self._jobs, self._costs, self._sums = effort, jobs, costs, sums
        self._choices = jobs.choices(rooms)
        self._limited = jobs.are_limited_by(rooms)
        self._placement = all_left_out(jobs, random_state(effort.worker.seed, effort.left))
        self._loads = no_loads(jobs, rooms, TUNING.surcharge)
        graph, soft = jobs.graph, jobs.soft
        weights = np.ones(len(graph.neighbours), np.float32)
        self._hard = unburdened(jobs, graph.offsets, graph.neighbours, weights)
        self._soft = unburdened(jobs, *soft)
        self._sets = empty_sets(jobs, costs, sums)
        self._scratch, self._credit = self._components(self._limited), np.zeros(1, np.int64)
        cells = len(jobs) + self._sets.delays.size // 16
        self._slowness = 1 + sum(cells > size for size in TUNING.cached_cells)
        self._placement.targets[:] = np.where(schedule == LEFT_OUT, jobs.width, schedule)
        self._placement.counters[PLANNED] = len(jobs)
        make_change(self._placement, self._loads, self._hard, self._soft, costs, self._sets)
        if sums:
            self._calibrate(schedule, value)

    @property
    def schedule(self) -> Ints:
        return self._outside_as_left_out(self._placement.machine_of)

    @property
    def keeps_ceilings(self) -> bool:
        return bool((self._sets.totals[1:] <= 0).all())

    def repair(self, steps: int) -> bool:
        """Return whether about so many steps remove all conflicts and overloads."""
        end = self._effort.left - steps
        while self._placement.counters[FAULTS] and self._effort.left > end:
            stage = min(TUNING.longest_stage, self._effort.left - end)
            if not self._effort.allows(stage):
                break
            self._repair_stage(stage, TUNING.repair_price, roaming=False)
        return not self._placement.counters[FAULTS]

    def oscillate(self, steps: int) -> None:
        """Let the cost outweigh the faults at first, and then less and less, until none is left.

        Where the rules are tight, that reaches schedules to which no valid ones lead.
        """
        for stage, price in cooling(self._effort.worker, steps, *TUNING.roaming_prices):
            if not price:
                break
            self._repair_stage(stage, price, roaming=True)
            if not self._placement.counters[FAULTS]:
                break

    def _repair_stage(self, steps: int, price: float, *, roaming: bool) -> None:
        jobs, counters, (machines, partners) = (
            self._jobs,
            self._placement.counters,
            TUNING.repair_reach,
        )
        partners = TUNING.annealing_reach[1] if roaming else partners
        reach = Reach(machines, partners * self._limited, jobs.largest_first, jobs.size_rank)
        scratch, increments, began = self._scratch, 1 / jobs.mean_demands, int(counters[WORK])
        steps = steps // self._slowness + 1
        repair(steps, price, roaming, increments, self._credit, reach, scratch, *self._state)
        self._effort.left -= self._steps(int(counters[WORK]) - began)

    def anneal(
        self, steps: int, hottest: float, *, holding: bool = False, goal: float = -math.inf
    ) -> Iterator[Ints]:
        """Cool a schedule without faults from the share `hottest` of uphill trials.

        Yield better and better schedules that keep the ceilings, the best one last.
        """
        jobs, counters, sets = self._jobs, self._placement.counters, self._sets
        thermostat, (machines, partners) = self._start_annealing(), TUNING.annealing_reach
        partners *= self._limited or jobs.sizes_cost
        reach = Reach(machines, partners, jobs.largest_first, jobs.size_rank)
        scratch = self._components(bool(thermostat.due[annealing.REPACKING] == 0))
        gauges, worker = thermostat.gauges, self._effort.worker
        shown, shown_at = gauges[annealing.LOWEST], self._effort.left
        stages = min(TUNING.stages, steps // TUNING.shortest_stage + 2)
        for stage, uphill in cooling(
            worker, steps, max(hottest, TUNING.coldest), TUNING.coldest, stages
        ):
            if not uphill:
                gauges[annealing.TEMPERATURE] = 0
            aims = Aims(float(uphill), TUNING.undone, TUNING.ejections, holding, goal)
            began = int(counters[WORK])
            anneal(stage // self._slowness + 1, aims, thermostat, reach, scratch, *self._state)
            self._effort.left -= self._steps(int(counters[WORK]) - began)
            if gauges[annealing.LOWEST] <= goal:
                break
            if len(sets.totals) > 1 and not holding:
                rises = np.where(sets.totals[1:] > 0, 1, -1)
                self._steer(sets.multipliers * TUNING.multiplier_step ** np.append(0, rises))
            # Scoring a schedule exactly takes about as long as setting up a walk.
            rested = shown_at - self._effort.left > 20 * setup_steps(jobs)
            if rested and gauges[annealing.LOWEST] < shown:
                shown, shown_at = gauges[annealing.LOWEST], self._effort.left
                yield self._outside_as_left_out(thermostat.best)
        self._effort.allows(1)
        if gauges[annealing.LOWEST] < shown:
            yield self._outside_as_left_out(thermostat.best)

    @property
    def _state(self) -> tuple[Choices, Placement, Loads, Rivals, Rivals, JobCosts, Sets]:
        return (
            self._choices,
            self._placement,
            self._loads,
            self._hard,
            self._soft,
            self._costs,
            self._sets,
        )

    def _steps(self, work: int) -> int:
        return work * self._slowness // WORK_A_STEP + 1

    def _outside_as_left_out(self, machine_of: Ints) -> Ints:
        return np.where(machine_of == self._jobs.width, LEFT_OUT, machine_of).astype(np.int32)

    def _calibrate(self, schedule: Ints, value: Fraction) -> None:
        """Count the objective from here, and each ceiling's sum from its threshold."""
        totals, sums = self._sets.totals, self._sums
        totals[0] = 0
        if len(sums) > 1:
            measured, _ = self._jobs.problem.measure(schedule)
            overs = (s.cost.total(measured) - s.threshold(s.most) for s in sums[1:])
            totals[1:] = [as_float(over / s.unit) for over, s in zip(overs, sums[1:], strict=True)]
        shares = (max(s.cost.step, (s.most or value) / len(self._jobs)) / s.unit for s in sums)
        self._steer(1 / np.array([as_float(share) for share in shares]).clip(1e-100))

    def _steer(self, multipliers: Floats) -> None:
        sets = self._sets
        sets.multipliers[:] = multipliers.clip(1e-150, 1e150)
        sets.rates[-1] = (sets.rates[:-1] * sets.multipliers[:, None, None]).sum(axis=0)

    def _start_annealing(self) -> Thermostat:
        """Forget the weights of the repair, and choose the ways to start a trial."""
        jobs, placement = self._jobs, self._placement
        self._hard.weights[:], self._loads.weights[:] = 1, 1 / jobs.mean_demands
        placement.origins[:], placement.counters[MOVED] = -1, 0
        chains = jobs.graph.conflict_count > 0 or len(jobs.soft.weights) > 0
        repacks = "squared_load" in jobs.term_names or (self._limited and jobs.optional.any())
        gauges = np.zeros(5)
        gauges[annealing.TEMPERATURE], gauges[annealing.PRICE] = 1e-6, 1
        gauges[annealing.LOWEST] = self._sets.totals[0] if self.keeps_ceilings else math.inf
        gauges[annealing.SAVED_AT] = -math.inf
        return Thermostat(
            gauges=gauges,
            shares=np.array([1, *TUNING.shares]),
            due=np.where(np.array([True, chains, True, repacks]), 0, math.inf),
            before=np.zeros(len(self._sums)),
            best=placement.machine_of.copy(),
        )

    def _components(self, needed: bool) -> Components:
        """Allow for enough repackings that one is likely to hit a given load."""
        jobs, dimensions = self._jobs, len(self._jobs.mean_demands)
        most = TUNING.most_components[dimensions > 1]
        count = needed * min(most, len(jobs), 6 + int(jobs.mean_demands.max()).bit_length())
        seen, ends = np.zeros(len(jobs), np.int64), np.zeros(count + 1, np.int64)
        halves = room_for_halves(max(count, 2 * dimensions.bit_length()))
        return Components(seen, ends, np.zeros(count * dimensions, np.int64), halves)
