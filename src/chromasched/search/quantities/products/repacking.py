"""Improve whole amounts: exchanges bring the loads to a target, and refilling lowers any cost."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.loads import evenest_loads
from chromasched.model.objectives import BottleneckObjective
from chromasched.model.problem import Problem
from chromasched.model.support import ANY_QUANTITIES, QUANTITIES
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.products.estimates import Estimates
from chromasched.search.quantities.products.exchange import Exchanger
from chromasched.search.quantities.products.packing import Packing, packings_apply
from chromasched.search.quantities.products.refilling import Refiller
from chromasched.search.quantities.products.targets import bans_large_jobs, set_cost_of, within


@dataclass(frozen=True)
class RepackingTuning:
    # Where exchanges cannot do it all, they and the refilling take turns of so many steps.
    steps_a_turn: int = 2_000_000
    # For building or scoring a packing.
    steps_a_packing: int = 25_000
    steps_a_row: int = 500


TUNING = RepackingTuning()


class Repacking(Algorithm):
    """Works on the best schedule, the less the longer that brings nothing."""

    supports = ANY_QUANTITIES

    @staticmethod
    def applies(search: Search) -> bool:
        return packings_apply(search.problem)

    def tasks(self, this_round: Round) -> list[Task]:
        best = self.search.incumbent.best
        if best is None or this_round.effort < TUNING.steps_a_row * len(best.schedule):
            return []
        problem = self.search.problem
        if bans_large_jobs(problem.objective) and QUANTITIES.covers(problem) and not best.overload:
            return []  # the fluid relaxation bisects it
        return [Task(self._improve, 1 / (1 + this_round.stalled))]

    def _improve(self, worker: Worker) -> None:
        assert worker.start is not None
        repacker = Repacker(worker, worker.start.schedule)
        # Many jobs take longer than a round to descend, so only every other round begins with that.
        repacker.has_descended = worker.round % 2 == 0
        repacker.improve(worker.effort)


class Repacker:
    """Offers a schedule, and whatever better ones it can make of it.

    Once it `has_descended`, refilling every job in turn is not tried again.
    """

    def __init__(self, worker: Worker, rows: Ints):
        self._worker, self._problem = worker, worker.problem.rounded
        self._estimates = Estimates(self._problem)
        self._chance = random.Random(worker.seed)
        self._rows, self._score = rows, worker.problem.score(rows)
        self._steps, self.has_descended = 0, False
        worker.offer(rows)

    @property
    def value(self) -> Fraction | None:
        return None if self._score.overload else self._score.value

    def mend(self, steps: int, target: Fraction | None) -> None:
        """Only keep the limits, and a bottleneck at most at `target`."""
        self._steps, problem = steps, within(self._problem, target)
        while self._score.overload and self._spend(0):
            self._meet(problem, problem.machines.capacities)

    def improve(self, steps: int) -> None:
        """Work for about so many steps, unless the bound is met before."""
        self._steps, problem, bound = steps, self._problem, self._worker.bound
        terms, target = set_cost_of(problem).term_names, bound
        while (self._score.overload or self._score.value > bound) and self._spend(0):
            if self._score.overload:
                self._meet(problem, problem.machines.capacities)
            elif isinstance(problem.objective, BottleneckObjective):
                limited = within(problem, target)
                self._meet(limited, limited.machines.capacities)
                target = self._next_target(target)
            elif terms == {"opening"} and QUANTITIES.covers(problem):
                self._meet(problem, self._fullest_rooms(target))
                target = self._next_target(target)
            else:
                if terms == {"squared_load"}:
                    self._exchange(problem, self._even_rooms())
                self._refill(problem, self._steps // 2)

    def _next_target(self, target: Fraction) -> Fraction:
        """Aim at the bound first, and after each failure halfway back to the value in hand."""
        problem, nearer = self._problem, (target + self._score.value) / 2
        values_above = {problem.objective.value_above(problem, each) for each in (target, nearer)}
        return nearer if target < nearer and len(values_above) > 1 else self._worker.bound

    def _fullest_rooms(self, count: Fraction) -> list[int]:
        """Keep so many machines: the roomiest, or full ones if some jobs are barred from those."""
        rooms = np.array(self._problem.machines.capacities)
        weights = np.array(self._score.loads, np.float64) * [self._chance.random() for _ in rooms]
        order = np.argsort(-weights if self._problem.allowed else -rooms, kind="stable")
        rooms[order[int(count) :]] = 0
        return list(rooms.tolist())

    def _even_rooms(self) -> list[int]:
        """Return the evenest loads of some of the machines in use, and the others' own."""
        packing, machines = self._packing(self._problem), self._problem.machines
        loads, used = packing.loads, np.flatnonzero(packing.unit_counts).tolist()
        if len(used) > 2 and self._chance.random() < 0.5:
            used = self._chance.sample(used, self._chance.randint(2, len(used) - 1))
        speeds, rooms = [machines.speeds[m] for m in used], [machines.capacities[m] for m in used]
        if used and loads[used].sum() <= sum(rooms):
            loads[used] = evenest_loads(int(loads[used].sum()), speeds, rooms)
        return list(loads.tolist())

    def _meet(self, problem: Problem, rooms: Sequence[int]) -> None:
        """Try once to bring all loads within the rooms, and to keep the problem's other limits."""
        if not self._exchange(problem, rooms) and (
            self._score.overload or problem is not self._problem
        ):
            self._refill(problem, TUNING.steps_a_turn, until_valid=True)

    def _exchange(self, problem: Problem, rooms: Sequence[int]) -> bool:
        """Tell whether exchanges were all that there was to try."""
        packing = self._packing(replace(problem, machines=self._problem.machines))
        required = (
            packing.missing if problem.values is None else packing.missing[problem.values.required]
        )
        if required.any():
            return False
        exchanger = Exchanger(packing, np.array(rooms, np.int64), self._chance, self._spend)
        if not exchanger.between_pairs():
            self._keep(packing)
            exchanger.around_cycles()
        self._keep(packing)
        return QUANTITIES.covers(problem)

    def _refill(self, problem: Problem, steps: int, *, until_valid: bool = False) -> None:
        packing, end = self._packing(problem), self._steps - steps
        refiller = Refiller(packing, self._estimates, self._chance, self._spend)
        if (soft := problem.soft) is not None:
            pairs, _ = soft.clashes(self._rows[:, 0], self._rows[:, 1])
            refiller.descend(np.unique(soft.pairs[pairs, 0]).tolist())
        if not self.has_descended or problem is not self._problem:
            refiller.descend(range(len(problem)))
            self.has_descended = True
        self._keep(packing)
        while self._steps > end and self._spend(0):
            refiller.disturb()
            if until_valid and not refiller.rank[0]:
                break
        self._keep(packing)

    def _spend(self, steps: int) -> bool:
        self._steps -= steps
        return self._steps > 0 and self._worker.proceed(steps)

    def _packing(self, problem: Problem) -> Packing:
        self._steps -= TUNING.steps_a_packing + TUNING.steps_a_row * len(self._rows)
        return Packing(problem, self._rows)

    def _keep(self, packing: Packing) -> None:
        rows = packing.rows()
        score = self._worker.problem.score(rows)
        if score[:2] <= self._score[:2]:
            self._rows, self._score = rows, score
            self._worker.offer(rows)
