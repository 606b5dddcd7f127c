"""Enumeration for sizes, groups and the fewest machines: place one job at a time, depth first."""

from __future__ import annotations

from typing import NamedTuple

from chromasched_exact.bounds import least_completions
from chromasched_exact.run import Run


class _Share(NamedTuple):
    """What one machine holds, and a bit for each job that it still may take."""

    duration: int
    room: int
    load: int
    jobs: int
    largest: int
    allowed: int


class _Node(NamedTuple):
    cost: int
    shares: tuple[_Share, ...]
    waiting: int  # a bit for each job
    placed: tuple[tuple[int, int], ...]  # (job, machine)


class BranchAndBound:
    """No step makes a later one cheaper, so each waiting job's cheapest step gives a bound.

    For the total completion time, that needs the jobs to be placed from the largest down.
    """

    def __init__(self, run: Run):
        self._run = run
        self._problem = problem = run.problem
        self._neighbours = [0] * problem.jobs
        for first, second in problem.pairs.tolist():
            self._neighbours[first] |= 1 << second
            self._neighbours[second] |= 1 << first
        self._mates = [1 << job for job in range(problem.jobs)]
        for group in problem.groups:
            for job in group:
                self._mates[job] = sum(1 << mate for mate in group)
        self._cheapest_way_to: dict[object, int] = {}

    def finishes_within(self, most_nodes: int) -> bool:
        """Settle the run, unless that takes more partial schedules than this."""
        run, stack = self._run, [self._root()]
        while stack and not run.settled:
            node = stack.pop()
            if not node.waiting:
                run.offer([self._problem.useful[machine] for _, machine in sorted(node.placed)])
            elif self._can_win(node.cost) and not self._repeats(node):
                run.check_time()
                if len(self._cheapest_way_to) > most_nodes:
                    return False
                stack.extend(self._children(node))
        run.nothing_better()
        return True

    def _root(self) -> _Node:
        problem, everything = self._problem, (1 << self._problem.jobs) - 1
        shares = []
        for index in problem.useful:
            _, base, room, barred = problem.machines[index]
            allowed = everything - sum(1 << job for job in barred)
            jobs = base if problem.is_unit else min(base, 1)
            shares.append(_Share(problem.durations[index], room, base, jobs, 0, allowed))
        return _Node(problem.cost([0] * len(problem.machines)), tuple(shares), everything, ())

    def _can_win(self, cost: int) -> bool:
        return self._run.best_cost is None or cost < self._run.best_cost

    def _repeats(self, node: _Node) -> bool:
        """Tell whether this state came up as cheaply before, with the machines in any order."""
        work = sum(self._problem.weights[job] for job in self._waiting(node))
        key = node.waiting, tuple(sorted(self._essence(share, work) for share in node.shares))
        if self._cheapest_way_to.get(key, node.cost + 1) <= node.cost:
            return True
        self._cheapest_way_to[key] = node.cost
        return False

    def _essence(self, share: _Share, work: int) -> tuple[int, ...]:
        """Return all of a machine that matters to the waiting jobs, of total size `work`."""
        if self._problem.is_count:
            past = min(share.jobs, 1)
        elif self._problem.is_sum:
            past = share.largest if self._problem.batch else share.jobs
        else:
            past = 0 if self._problem.batch else share.load
        return share.duration, min(share.room, work), past, share.allowed

    def _waiting(self, node: _Node) -> list[int]:
        return [job for job in range(self._problem.jobs) if node.waiting >> job & 1]

    def _cost_after(self, cost: int, share: _Share, weight: int) -> int:
        problem = self._problem
        if problem.is_count:
            return cost + (not share.jobs)
        if problem.is_sum:
            work = max(share.largest, weight) if problem.batch else (share.jobs + 1) * weight
            return cost + work * share.duration
        return max(cost, (weight if problem.batch else share.load + weight) * share.duration)

    def _children(self, node: _Node) -> list[_Node]:
        """Branch on the job with the fewest places left. The cheapest child comes last."""
        weights = self._problem.weights
        steps: dict[int, list[tuple[int, int]]] = {}
        for job in self._waiting(node):
            priced = [
                (self._cost_after(node.cost, share, weights[job]), machine)
                for machine, share in enumerate(node.shares)
                if share.allowed >> job & 1 and weights[job] <= share.room
            ]
            steps[job] = [step for step in priced if self._can_win(step[0])]
            if not steps[job]:
                return []
        if not self._may_improve(node, steps):
            return []

        def urgency(job: int) -> tuple[int, ...]:
            order = weights[job] if self._problem.is_sum else 0
            conflicts = (self._neighbours[job] & node.waiting).bit_count()
            return order, -len(steps[job]), weights[job], conflicts

        job = max(steps, key=urgency)
        return [self._place(node, job, *step) for step in sorted(steps[job], reverse=True)]

    def _may_improve(self, node: _Node, steps: dict[int, list[tuple[int, int]]]) -> bool:
        problem, best = self._problem, self._run.best_cost
        weights = [problem.weights[job] for job in steps]
        rooms = [share.room if share.allowed else 0 for share in node.shares]
        if best is not None and problem.is_sum:
            added = sum(min(places)[0] - node.cost for places in steps.values())
            if not problem.batch:
                machines = [(share.jobs, share.duration) for share in node.shares if share.allowed]
                added = max(added, least_completions(weights, machines))
            if node.cost + added >= best:
                return False
        elif best is not None and problem.is_count:
            empty = sorted((share.room for share in node.shares if not share.jobs), reverse=True)
            rooms = [room for room, share in zip(rooms, node.shares, strict=True) if share.jobs]
            rooms += empty[: best - 1 - node.cost]
        elif best is not None and not problem.batch:
            in_time = ((best - 1) // share.duration - share.load for share in node.shares)
            rooms = list(map(min, rooms, in_time))
        smallest = min(weights)
        return sum(room for room in rooms if room >= smallest) >= sum(weights)

    def _place(self, node: _Node, job: int, cost: int, machine: int) -> _Node:
        weight, here = self._problem.weights[job], node.shares[machine]
        shares = [s._replace(allowed=s.allowed & ~self._mates[job]) for s in node.shares]
        shares[machine] = _Share(
            here.duration,
            here.room - weight,
            here.load + weight,
            here.jobs + 1,
            max(here.largest, weight),
            here.allowed & ~(1 << job) & ~self._neighbours[job],
        )
        return _Node(cost, tuple(shares), node.waiting ^ 1 << job, (*node.placed, (job, machine)))
