"""One greedy pass. Its cost tells the models which machines and times they can leave out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from chromasched_exact.instance import LEFT_OUT
from chromasched_exact.objectives.base import Share
from chromasched_exact.problem import Problem, rules_of

# Places of jobs, and conflicts. No model of a larger problem is built.
_MAX_STEPS = 5_000_000


def greedy_schedule(problem: Problem, check_time: Callable[[], None]) -> list[int] | None:
    """Give each group the machine where it adds least, from the hardest to place down."""
    rules = rules_of(problem)
    if rules.count_choices(len(problem.useful)) + len(problem.pairs) > _MAX_STEPS:
        return None
    leaders, members = problem.leaders.tolist(), defaultdict(list)
    for job, leader in enumerate(leaders):
        members[leader].append(job)
    neighbours: dict[int, set[int]] = {leader: set() for leader in members}
    for first, second in problem.leaders[problem.pairs].tolist():
        neighbours[first].add(second)
        neighbours[second].add(first)
    plan = _PartialPlan(problem)
    choices = {}
    for leader, jobs in members.items():
        check_time()
        choices[leader] = [] if leader in rules.torn_groups else plan.choices(jobs)

    def ease(leader: int) -> tuple[int, ...]:
        size = sum(problem.weights[job] for job in members[leader])
        return leader in rules.optional, len(choices[leader]), -size, -len(neighbours[leader])

    chosen: dict[int, int] = {}
    for leader in sorted(members, key=ease):
        check_time()
        taken = {chosen.get(neighbour) for neighbour in neighbours[leader]}
        chosen[leader] = plan.place(members[leader], [i for i in choices[leader] if i not in taken])
        if chosen[leader] == LEFT_OUT and leader not in rules.optional:
            return None
    machine_of = [chosen[leader] for leader in leaders]
    return machine_of if rules.are_kept_by(machine_of) else None


class _PartialPlan:
    def __init__(self, problem: Problem):
        self._problem = problem
        self._rules = rules_of(problem)
        self._held: dict[int, set[int]] = {index: set() for index in problem.useful}
        self._shares = {
            index: Share(index, held, problem.machines[index].base, 0, problem.machines[index].room)
            for index, held in self._held.items()
        }
        self._spare = [list(resource.rooms) for resource in self._rules.resources]

    def choices(self, jobs: list[int]) -> list[int]:
        machines = self._rules.choices(jobs[0], self._held)
        for job in jobs[1:]:
            machines = self._rules.choices(job, dict.fromkeys(machines))
        return machines

    def place(self, jobs: list[int], machines: list[int]) -> int:
        """Put a group on the best of these machines that has room, and return that machine."""
        weights = [self._problem.weights[job] for job in jobs]
        size = sum(weights)
        needs = [sum(demands[job] for job in jobs) for demands, _ in self._rules.resources]
        for need, spare in zip(needs, self._spare, strict=True):
            machines = [index for index in machines if need <= spare[index]]
        fitting = [self._shares[index] for index in machines if size <= self._shares[index].room]
        if not fitting:
            return LEFT_OUT

        def price(share: Share) -> tuple[int, int, int]:
            """Ties go to the best fit, or else to the largest empty machine."""
            added = self._rules.objective.cost_after(0, share, jobs[0], size)
            return (added, 0, share.room) if share.jobs else (added, 1, -share.room)

        index, held, load, largest, room = min(fitting, key=price)
        self._held[index].update(jobs)
        self._shares[index] = Share(index, held, load + size, max(largest, *weights), room - size)
        for need, spare in zip(needs, self._spare, strict=True):
            spare[index] -= need
        return index
