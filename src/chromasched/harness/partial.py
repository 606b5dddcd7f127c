"""A schedule that grows and shrinks a job at a time, under a ceiling on each objective.

It reads only limits and `SetCost`s, so it takes every objective. Jobs come in order of falling
size: the next job is then the shortest on its machine, and its cost there is known at once.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from chromasched.model.objectives import BottleneckObjective, Objective, SetCost, SumObjective
from chromasched.model.problem import LEFT_OUT, Problem


class _Rates(NamedTuple):
    """The coefficients of a `SetCost` in whole steps, and the most that may be spent."""

    opening: list[int]
    completion: list[int]
    batch_completion: list[int]
    squared_load: list[int]
    clash: int
    move: int
    omission: int
    most: int

    @classmethod
    def of(cls, cost: SetCost, most: Fraction, machines: int) -> _Rates:
        def whole(name: str) -> Any:
            term = getattr(cost, name)
            if isinstance(term, tuple):
                return [rate // cost.step for rate in term] or [0] * machines
            return term // cost.step

        assert cost.term_names <= set(cls._fields)
        return cls._make([*map(whole, cls._fields[:-1]), most // cost.step])


class PartialSchedule:
    """The first `placed` jobs of `order` have a machine, or are left out."""

    def __init__(self, problem: Problem, ceilings: Iterable[tuple[Objective, Fraction]]):
        jobs, self._machines = len(problem), range(len(problem.machines))
        self._sizes: list[int] = problem.job_sizes.tolist()
        self._rates: list[_Rates] = []
        rooms, usable = list(problem.machines.capacities), problem.usable
        for objective, most in ceilings:
            if isinstance(objective, BottleneckObjective):
                limits = objective.limits(problem.machines, most)
                rooms = list(map(min, rooms, limits.rooms))
                usable = usable.within(problem.job_sizes, limits.largest)
            else:
                assert isinstance(objective, SumObjective)
                self._rates.append(_Rates.of(objective.set_cost(problem), most, len(rooms)))
        # Each dimension is what each job takes, and what each machine has left. Sizes come first.
        self._dimensions = [(self._sizes, rooms)]
        if (resources := problem.resources) is not None:
            self._dimensions += zip(
                resources.demands.tolist(), resources.limits.tolist(), strict=True
            )
        self._usable = [usable.of_job(job).tolist() for job in range(jobs)]
        self._read_relations(problem)
        self.order, self.placed = self._order(), 0
        self.machine_of, self.counts = [LEFT_OUT] * jobs, [0] * len(rooms)
        self._loads, self._largest = [0] * len(rooms), [0] * len(rooms)
        self._spent = [[0] * len(self._rates)]

    def _read_relations(self, problem: Problem) -> None:
        jobs, graph = range(len(problem)), problem.graph
        self._conflicts = [
            graph.neighbours[graph.offsets[j] : graph.offsets[j + 1]].tolist() for j in jobs
        ]
        self._soft: list[list[tuple[int, int]]] = [[] for _ in jobs]
        if problem.soft is not None:
            for (a, b), weight in zip(
                problem.soft.pairs.tolist(), problem.soft.whole.tolist(), strict=True
            ):
                self._soft[a].append((b, weight))
                self._soft[b].append((a, weight))
        self._homes: list[set[int]] = [set() for _ in jobs]
        if (plan := problem.previous) is not None:
            for job, machine in zip(plan.jobs.tolist(), plan.machines.tolist(), strict=True):
                self._homes[job].add(machine)
        self._values: dict[int, int] = {}
        if (values := problem.values) is not None:
            self._values = {job: int(values.whole[job]) for job in jobs if not values.required[job]}
        self._group_of = [-1] * len(jobs) if problem.group_of is None else problem.group_of.tolist()
        # By group: the first of its jobs that was placed.
        self._leaders: dict[int, int] = {}
        # By job and machine: how many of its conflicts are there, and what its clashes would weigh.
        self._blockers: list[dict[int, int]] = [defaultdict(int) for _ in jobs]
        self._clashes: list[dict[int, int]] = [defaultdict(int) for _ in jobs]

    def _order(self) -> list[int]:
        """Among equal sizes, take the job with the most conflicts among those before it."""
        seen, order = [0] * len(self._sizes), dict[int, None]()

        def entry(job: int) -> tuple[int, int, int, int]:
            return -self._sizes[job], -seen[job], -len(self._conflicts[job]), job

        waiting = sorted(map(entry, range(len(seen))))
        while waiting:
            if (job := heapq.heappop(waiting)[-1]) not in order:
                order[job] = None
                for other in self._conflicts[job]:
                    seen[other] += 1
                    heapq.heappush(waiting, entry(other))
        return list(order)

    def places(self, job: int) -> list[int]:
        """Return the machines that a job could now join, and `LEFT_OUT` if it may be."""
        blockers = self._blockers[job]
        places = [machine for machine in self._usable[job] if not blockers[machine]]
        for amounts, rooms in self._dimensions:
            places = [machine for machine in places if amounts[job] <= rooms[machine]]
        places += [LEFT_OUT] * (job in self._values)
        if (leader := self._leaders.get(self._group_of[job])) is not None:
            return [place for place in places if place == self.machine_of[leader]]
        return places

    def place_next(self, machine: int) -> None:
        job = self.order[self.placed]
        opens = machine != LEFT_OUT and not self.counts[machine]
        self._spent.append([
            spent + self._added(rates, job, machine) + opens * rates.opening[machine]
            for spent, rates in zip(self._spent[-1], self._rates, strict=True)
        ])  # fmt: skip
        if opens:
            self._largest[machine] = self._sizes[job]
        if self._group_of[job] >= 0:
            self._leaders.setdefault(self._group_of[job], job)
        self.machine_of[job] = machine
        self._book(job, 1)

    def take_back(self) -> None:
        job = self.order[self.placed - 1]
        self._spent.pop()
        if self._leaders.get(self._group_of[job]) == job:
            del self._leaders[self._group_of[job]]
        self._book(job, -1)

    def _book(self, job: int, sign: int) -> None:
        self.placed += sign
        if (machine := self.machine_of[job]) == LEFT_OUT:
            return
        self.counts[machine] += sign
        self._loads[machine] += sign * self._sizes[job]
        for amounts, rooms in self._dimensions:
            rooms[machine] -= sign * amounts[job]
        for other in self._conflicts[job]:
            self._blockers[other][machine] += sign
        for other, weight in self._soft[job]:
            self._clashes[other][machine] += sign * weight

    def _added(self, rates: _Rates, job: int, machine: int) -> int:
        """Return what a job adds there now, the opening aside. Later it could only add more."""
        homes = self._homes[job]
        added = rates.move if homes and machine not in homes else 0
        if machine == LEFT_OUT:
            return added + rates.omission * self._values[job]
        added += rates.clash * self._clashes[job][machine]
        size, count = self._sizes[job], self.counts[machine]
        added += rates.completion[machine] * (count + 1) * size
        added += rates.batch_completion[machine] * (self._largest[machine] if count else size)
        return added + rates.squared_load[machine] * (2 * self._loads[machine] + size) * size

    def may_be_completed(self) -> bool:
        """Whether simple bounds leave hope of keeping all ceilings. They are exact at the end."""
        waiting = {job: self.places(job) for job in self.order[self.placed :]}
        if not all(waiting.values()):
            return False
        needy = {job: places for job, places in waiting.items() if places[-1] != LEFT_OUT}
        takers: list[list[int]] = [[] for _ in self._machines]
        for job, places in needy.items():
            for machine in places:
                takers[machine].append(job)
        for amounts, rooms in self._dimensions:
            wanted = (sum(amounts[job] for job in jobs) for jobs in takers)
            if sum(map(min, rooms, wanted)) < sum(amounts[job] for job in needy):
                return False
        for rates, spent in zip(self._rates, self._spent[-1], strict=True):
            alone = sum(
                min(self._added(rates, job, m) for m in own) for job, own in waiting.items()
            )
            if spent + max(alone, self._crowded(rates, list(needy), takers)) > rates.most:
                return False
        return True

    def _crowded(self, rates: _Rates, jobs: list[int], takers: list[list[int]]) -> int:
        """Bound what jobs of falling size add by the cheapest free positions, without conflicts."""
        if not jobs:
            return 0
        least, positions = self._sizes[jobs[-1]], []
        for machine, own in enumerate(takers):
            count, load = self.counts[machine], self._loads[machine]
            # A position costs this much for each unit of the size of the job that takes it.
            positions += [
                rates.completion[machine] * (count + 1 + later)
                + rates.batch_completion[machine]
                + rates.squared_load[machine] * (2 * load + (2 * later + 1) * least)
                for later in range(len(own))
            ]
        return sum(
            rate * self._sizes[job] for rate, job in zip(sorted(positions), jobs, strict=False)
        )
