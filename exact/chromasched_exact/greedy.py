"""One greedy pass. Its cost tells the models which machines and times they can leave out."""

from __future__ import annotations

from collections.abc import Callable

from chromasched_exact.problem import Problem

# Jobs times machines, and conflicts. No model of a larger problem is built.
_MAX_STEPS = 5_000_000


def greedy_schedule(problem: Problem, check_time: Callable[[], None]) -> list[int] | None:
    """Give each group the machine where it adds least, from the hardest to place down."""
    if problem.jobs * len(problem.useful) + len(problem.pairs) > _MAX_STEPS:
        return None
    leaders = problem.leaders.tolist()
    sizes = dict.fromkeys(leaders, 0)
    for leader, weight in zip(leaders, problem.weights, strict=True):
        sizes[leader] += weight
    neighbours: dict[int, set[int]] = {leader: set() for leader in sizes}
    for first, second in problem.leaders[problem.pairs].tolist():
        neighbours[first].add(second)
        neighbours[second].add(first)
    closed: dict[int, set[int]] = {leader: set() for leader in sizes}
    for index in problem.useful:
        for job in problem.machines[index].barred:
            closed[leaders[job]].add(index)
    loads = dict.fromkeys(problem.useful, 0)

    def price(index: int, size: int) -> tuple[int, int]:
        machine, duration = problem.machines[index], problem.durations[index]
        load = machine.base + loads[index]
        if problem.is_count:  # the best fit, or else the largest empty machine
            return (0, machine.room - loads[index]) if load else (1, -machine.room)
        return duration * (size if problem.batch else load + size), 0

    chosen = {}
    for job in sorted(sizes, key=lambda j: (-len(closed[j]), -sizes[j], -len(neighbours[j]))):
        check_time()
        places = [
            (price(index, sizes[job]), index)
            for index, load in loads.items()
            if index not in closed[job] and load + sizes[job] <= problem.machines[index].room
        ]
        if not places:
            return None
        chosen[job] = index = min(places)[1]
        loads[index] += sizes[job]
        for neighbour in neighbours[job]:
            closed[neighbour].add(index)
    return [chosen[leader] for leader in leaders]
