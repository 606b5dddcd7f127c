"""Colour the graph within quotas: to find a schedule, meet the capacities, or lower the value."""

from __future__ import annotations

from dataclasses import dataclass

from chromasched.graphs.reduction import MOST_MATRIX_VERTICES
from chromasched.model.objectives import Makespan
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.unit.colouring.descent import Descent, Method
from chromasched.search.unit.colouring.ejection import EjectionSearch
from chromasched.search.unit.colouring.memetic import MemeticSearch
from chromasched.search.unit.quotas import LARGE_GRAPH, only_colours_count


@dataclass(frozen=True)
class RecolouringTuning:
    # Below this effort a round is too short for one child of the memetic search.
    memetic_effort: int = 100_000
    most_memetic_cells: int = 2_000_000
    # The part of a thread that the method behind keeps, in case it should catch up.
    trailing_share: float = 0.25


TUNING = RecolouringTuning()


class Recolouring(Algorithm):
    """Lets two searches for a colouring compete, and gives the one ahead more of the threads.

    Ejection search suits structured graphs, and memetic search random ones.
    """

    supports = UNIT_JOBS

    def __init__(self, search: Search):
        super().__init__(search)
        self._descents: dict[tuple[Method, int], Descent] = {}
        problem = search.problem
        # Annealing does better alone for a total, and for the makespan of a large graph.
        by_count = not problem.machines.load_objective.reads_loads
        small_makespan = isinstance(problem.objective, Makespan) and len(problem) <= LARGE_GRAPH
        self._improves = by_count or small_makespan

    def tasks(self, this_round: Round) -> list[Task]:
        self._note_stuck_jobs()
        tasks = []
        shares = self._shares(this_round, self._threads(this_round))
        for method, left in shares.items():
            for index in range(this_round.width):
                if left > 0:
                    tasks.append(Task(self._descent(method, index).run, min(left, 1)))
                    left -= 1
        return tasks

    def _threads(self, this_round: Round) -> int:
        """Take all threads where annealing has nothing to work on, and otherwise half as many."""
        problem, best = self.search.problem, self.search.incumbent.best
        if best is None or only_colours_count(problem):
            return this_round.width
        if best.overload or (self._improves and this_round.number):
            return this_round.width // 2
        return 0

    def _shares(self, this_round: Round, threads: int) -> dict[Method, float]:
        """Divide the threads among the methods."""
        problem, best = self.search.problem, self.search.incumbent.best
        colours = len(problem.machines) if best is None else int(best.schedule.max()) + 1
        if not only_colours_count(problem):
            colours = len(problem.machines)
        fits = len(problem) <= MOST_MATRIX_VERTICES
        fits &= len(problem) * colours <= TUNING.most_memetic_cells
        if not fits or this_round.effort < TUNING.memetic_effort:
            return {EjectionSearch: threads if this_round.long else min(threads, 1)}
        methods: list[Method] = [EjectionSearch, MemeticSearch]
        leader, trailer = sorted(methods, key=self._standing)
        if not this_round.long or self._standing(leader) == self._standing(trailer):
            return dict.fromkeys(methods, threads / 2)
        behind = TUNING.trailing_share * threads / 2
        return {leader: threads - behind, trailer: behind}

    def _descent(self, method: Method, index: int) -> Descent:
        if (method, index) not in self._descents:
            self.search.facts.cores  # noqa: B018  # before the threads would each work it out
            self._descents[method, index] = Descent(method, self.search.facts, self._improves)
        return self._descents[method, index]

    def _standing(self, method: Method) -> tuple[int, int]:
        descents = (descent for key, descent in self._descents.items() if key[0] is method)
        return min((descent.standing for descent in descents), default=(1 << 62, 0))

    def _note_stuck_jobs(self) -> None:
        """Tell `Refutation` where the best attempt keeps failing."""
        descent = min(self._descents.values(), key=lambda descent: descent.standing, default=None)
        self.search.stuck = descent.attempt.stuck if descent and descent.attempt else None
