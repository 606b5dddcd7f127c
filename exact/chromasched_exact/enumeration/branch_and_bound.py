"""Enumeration for any objective and rules: place one job at a time, depth first."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from chromasched_exact.enumeration.effort import count_partial_schedule
from chromasched_exact.instance import LEFT_OUT
from chromasched_exact.objectives.base import Share
from chromasched_exact.run import Run

# The cost in the objective, and then in each ceiling.
Costs = tuple[int, ...]
# The costs after a job is placed, and the position of its machine in the node, or `LEFT_OUT`.
Step = tuple[Costs, int]


class _Machine(NamedTuple):
    """What a machine holds, its spare resources, and a bit for each job that it still may take."""

    share: Share
    spare: tuple[int, ...]
    allowed: int


class _Node(NamedTuple):
    """A partial schedule. `waiting` and `optional` have a bit for each job."""

    costs: Costs
    machines: tuple[_Machine, ...]
    waiting: int
    optional: int


class BranchAndBound:
    """No step lowers a cost, so a partial schedule is dropped once any cost must be too high."""

    def __init__(self, run: Run):
        self._run = run
        self._problem = problem = run.problem
        self._objectives = [run.rules.objective, *(each for each, _ in run.rules.ceilings)]
        self._largest_first = any(each.needs_largest_first for each in self._objectives)
        resources = run.rules.resources
        self._demands = [[r.demands[job] for r in resources] for job in range(problem.jobs)]
        self._neighbours = [0] * problem.jobs
        for first, second in problem.pairs.tolist():
            self._neighbours[first] |= 1 << second
            self._neighbours[second] |= 1 << first
        self._mates = [1 << job for job in range(problem.jobs)]
        for group in problem.groups:
            for job in group:
                self._mates[job] = sum(1 << mate for mate in group)
        self._traits = {
            index: tuple((each.rate(index), each.mark(index)) for each in self._objectives)
            for index in problem.useful
        }
        self._numbers: dict[Hashable, int] = {}
        self._cheapest_way_to: dict[Hashable, int] = {}

    def search(self) -> None:
        """Settle the run. Raise `Refusal` if that takes too many partial schedules."""
        run, stack = self._run, [self._root()]
        while stack:
            if run.settled:
                return
            node = stack.pop()
            if not self._can_win(node.costs):
                continue
            if not node.waiting:
                home = {job: m.share.machine for m in node.machines for job in m.share.jobs}
                run.offer([home.get(job, LEFT_OUT) for job in range(self._problem.jobs)])
            elif not self._repeats(node):
                steps = node.waiting.bit_count() * len(node.machines) * len(node.costs)
                count_partial_schedule(run, len(self._cheapest_way_to), steps)
                stack.extend(self._children(node))
        if run.target is None:
            run.nothing_better()
        else:
            run.raise_bound(run.target)

    def _root(self) -> _Node:
        problem, rules, machines = self._problem, self._run.rules, []
        for index in problem.useful:
            _, base, room, barred = problem.machines[index]
            allowed = sum(1 << job for job in range(problem.jobs) if job not in barred)
            spare = tuple(resource.rooms[index] for resource in rules.resources)
            machines.append(_Machine(Share(index, frozenset(), base, 0, room), spare, allowed))
        costs = tuple(objective.cost_before_any_job() for objective in self._objectives)
        optional = sum(1 << job for job in rules.optional)
        return _Node(costs, tuple(machines), (1 << problem.jobs) - 1, optional)

    def _most_costs(self) -> Iterator[int | None]:
        """Yield the most that each cost may be in a schedule that is worth finding."""
        yield None if self._run.target is None else self._run.target - 1
        yield from (ceiling.most for ceiling in self._run.rules.ceilings)

    def _can_win(self, costs: Costs) -> bool:
        return all(m is None or c <= m for c, m in zip(costs, self._most_costs(), strict=True))

    def _repeats(self, node: _Node) -> bool:
        """Tell whether this state came up as cheaply before, with the machines in any order."""
        work = sum(self._problem.weights[job] for job in self._waiting(node))
        machines = tuple(sorted(self._essence(machine, work) for machine in node.machines))
        key = node.waiting, node.optional, node.costs[1:], machines
        if self._cheapest_way_to.get(key, node.costs[0] + 1) <= node.costs[0]:
            return True
        self._cheapest_way_to[key] = node.costs[0]
        return False

    def _essence(self, machine: _Machine, work: int) -> int:
        """Number all of a machine that matters to the waiting jobs, of total size `work`."""
        share, spare, allowed = machine
        past = (objective.memory(share) for objective in self._objectives)
        essence = self._traits[share.machine], min(share.room, work), spare, allowed, *past
        return self._numbers.setdefault(essence, len(self._numbers))

    def _waiting(self, node: _Node) -> list[int]:
        return [job for job in range(self._problem.jobs) if node.waiting >> job & 1]

    def _steps(self, node: _Node, job: int) -> Iterator[Step]:
        weight, demands = self._problem.weights[job], self._demands[job]
        so_far = list(zip(self._objectives, node.costs, strict=True))
        for position, (share, spare, allowed) in enumerate(node.machines):
            if (
                allowed >> job & 1
                and weight <= share.room
                and all(map(operator.le, demands, spare))
            ):
                yield (
                    tuple([o.cost_after(cost, share, job, weight) for o, cost in so_far]),
                    position,
                )
        if node.optional >> job & 1:
            yield tuple([o.cost_after_leaving_out(cost, job) for o, cost in so_far]), LEFT_OUT

    def _children(self, node: _Node) -> list[_Node]:
        """Branch on the job with the fewest places left. The cheapest child comes last."""
        weights = self._problem.weights
        steps: dict[int, list[Step]] = {}
        for job in self._waiting(node):
            steps[job] = [step for step in self._steps(node, job) if self._can_win(step[0])]
            if not steps[job]:
                return []
        if not self._may_improve(node, steps):
            return []

        def urgency(job: int) -> tuple[int, ...]:
            order = weights[job] if self._largest_first else 0
            conflicts = (self._neighbours[job] & node.waiting).bit_count()
            return order, -len(steps[job]), weights[job], conflicts

        job = max(steps, key=urgency)
        return [self._after(node, job, *step) for step in sorted(steps[job], reverse=True)]

    def _may_improve(self, node: _Node, steps: dict[int, list[Step]]) -> bool:
        """Ask each objective for its bound, and whether the room that it leaves is enough."""
        shares = [machine.share for machine in node.machines if machine.allowed]
        weights = [self._problem.weights[job] for job in steps if not node.optional >> job & 1]
        needed, smallest = sum(weights), min(weights, default=0)
        for rank, most in enumerate(self._most_costs()):
            objective, cost = self._objectives[rank], node.costs[rank]
            rooms = [share.room for share in shares]
            if most is not None:
                cheapest = {job: min(costs[rank] for costs, _ in steps[job]) for job in steps}
                if objective.least_final_cost(cost, shares, cheapest) > most:
                    return False
                rooms = objective.rooms_within(most, cost, shares)
            if sum(room for room in rooms if room >= smallest) < needed:
                return False
        return True

    def _after(self, node: _Node, job: int, costs: Costs, position: int) -> _Node:
        """Place a job or leave it out. The rest of its group must then do the same."""
        mates, waiting = self._mates[job], node.waiting ^ 1 << job
        machines = [_Machine(m.share, m.spare, m.allowed & ~mates) for m in node.machines]
        if position == LEFT_OUT:
            return _Node(costs, tuple(machines), waiting, node.optional & waiting)
        (index, jobs, load, largest, room), spare, allowed = node.machines[position]
        weight = self._problem.weights[job]
        machines[position] = _Machine(
            Share(index, {*jobs, job}, load + weight, max(largest, weight), room - weight),
            tuple(map(operator.sub, spare, self._demands[job])),
            allowed & waiting & ~self._neighbours[job],
        )
        return _Node(costs, tuple(machines), waiting, node.optional & ~mates)
