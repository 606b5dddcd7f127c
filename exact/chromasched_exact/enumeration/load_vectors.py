"""Enumeration for unit jobs: list the load vectors, best first, until a colouring has one."""

from __future__ import annotations

from chromasched_exact.enumeration.effort import WORK_PER_STEP, count_partial_schedule, too_large
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run

MAX_LOAD_VECTORS = 100_000

# For each machine: how many more jobs it must take, and a bit for each job that it still may take.
State = tuple[tuple[int, int], ...]


def try_best_loads_first(run: Run) -> None:
    problem = run.problem
    colourer = _Colourer(problem, run)
    for cost, loads in sorted(_load_vectors(problem, run)):
        run.raise_bound(cost)
        machine_of = colourer.colour(loads)
        if machine_of is not None:
            run.offer(machine_of)
            break
    run.nothing_better()


def _load_vectors(problem: Problem, run: Run) -> list[tuple[int, tuple[int, ...]]]:
    """Return (cost, loads of the useful machines) for every way to share out the jobs.

    Left out are those where a machine has more jobs than a faster one that could swap with it.
    """
    machines = [problem.machines[index] for index in problem.useful]
    vectors: list[tuple[int, ...]] = [()]
    for position, machine in enumerate(machines):
        rivals = [
            (earlier, rival.room)
            for earlier, rival in enumerate(machines[:position])
            if rival.base == machine.base and rival.barred == machine.barred
        ]
        later_room = sum(later.room for later in machines[position + 1 :])
        longer = []
        for loads in vectors:
            run.spend(WORK_PER_STEP)
            left = problem.jobs - sum(loads)
            for load in range(max(0, left - later_room), min(left, machine.room) + 1):
                if not any(loads[earlier] < load <= room for earlier, room in rivals):
                    longer.append((*loads, load))
            if len(longer) > MAX_LOAD_VECTORS:
                raise too_large(f"there are over {MAX_LOAD_VECTORS:,} load vectors")
        vectors = longer
    priced = []
    for loads in vectors:
        run.spend(WORK_PER_STEP)
        load_of = dict(zip(problem.useful, loads, strict=True))
        if sum(loads) == problem.jobs:
            every_load = [load_of.get(index, 0) for index in range(len(problem.machines))]
            priced.append((problem.cost(every_load), loads))
    return priced


class _Colourer:
    """Backtracking that remembers its dead ends, from one load vector to the next."""

    def __init__(self, problem: Problem, run: Run):
        self._problem = problem
        self._run = run
        self._neighbours = [0] * problem.jobs
        for first, second in problem.pairs.tolist():
            self._neighbours[first] |= 1 << second
            self._neighbours[second] |= 1 << first
        self._order = _connected_order(self._neighbours)
        self._allowed = [
            sum(1 << job for job in self._order if job not in problem.machines[index].barred)
            for index in problem.useful
        ]
        self._seen: set[State] = set()

    def colour(self, loads: tuple[int, ...]) -> list[int] | None:
        """Return a schedule with exactly these loads, if there is one."""
        start = tuple(zip(loads, self._allowed, strict=True))
        stack: list[tuple[State, tuple[int, ...]]] = [(start, ())]
        while stack:
            state, chosen = stack.pop()
            if len(chosen) == len(self._order):
                placed = sorted(zip(self._order, chosen, strict=True))
                return [self._problem.useful[machine] for _, machine in placed]
            if any(due > allowed.bit_count() for due, allowed in state) or self._repeats(state):
                continue
            job = self._order[len(chosen)]
            others = tuple((due, allowed & ~(1 << job)) for due, allowed in state)
            # The machine with the most jobs due goes on top of the stack.
            for machine, (due, allowed) in sorted(enumerate(state), key=lambda item: item[1]):
                if due and allowed >> job & 1:
                    taken = (due - 1, allowed & ~(1 << job) & ~self._neighbours[job])
                    after = (*others[:machine], taken, *others[machine + 1 :])
                    stack.append((after, (*chosen, machine)))
        return None

    def _repeats(self, state: State) -> bool:
        """Tell whether this state came up before, whichever machine played which part."""
        key = tuple(sorted(machine for machine in state if machine[0]))
        if key in self._seen:
            return True
        count_partial_schedule(self._run, len(self._seen), steps=len(state))
        self._seen.add(key)
        return False


def _connected_order(neighbours: list[int]) -> list[int]:
    """Put next the job with most conflicts among those before it, so dead ends show soon."""
    order: list[int] = []
    earlier = 0

    def urgency(job: int) -> tuple[int, int]:
        return (neighbours[job] & earlier).bit_count(), neighbours[job].bit_count()

    for _ in neighbours:
        order.append(max((j for j in range(len(neighbours)) if not earlier >> j & 1), key=urgency))
        earlier |= 1 << order[-1]
    return order
