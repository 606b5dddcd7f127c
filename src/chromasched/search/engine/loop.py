"""The one loop: open the algorithms, then run their tasks in rounds, each longer than the last."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from chromasched.graphs.facts import GraphFacts
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget, OutOfTime
from chromasched.runtime.steps import STEPS_A_SECOND
from chromasched.runtime.supervisor import GRACE_SECONDS, supervise
from chromasched.search.engine.algorithm import Algorithm, Presolver, Reduction, Round, Task
from chromasched.search.engine.incumbent import Incumbent
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker


@dataclass(frozen=True)
class LoopTuning:
    """Efforts are in steps of about 10 ns."""

    first_effort: int = 2000
    first_effort_a_job: int = 30
    # Below this a round takes milliseconds: too short for an exact method, and it may grow fast.
    long_round: int = 3_000_000
    # Years of work: only rounds whose every task is too large to start grow this long.
    idle_effort: int = 10**16
    # From this total size on, as with measured floats, the last sliver of a gap is seldom closed or
    # certified, so it gets only this much more work.
    many_digits: int = 2**45
    sliver: Fraction = Fraction(1, 10**6)
    work_on_a_sliver: int = STEPS_A_SECOND


TUNING = LoopTuning()
T = TypeVar("T")


def solve_with(
    presolvers: Sequence[Presolver],
    kinds: Sequence[type[Algorithm]],
    problem: Problem,
    budget: Budget,
    facts: GraphFacts | None = None,
    *,
    certify: bool = False,
    effort: int | None = None,
    start: Ints | None = None,
) -> Solution:
    """Presolve, search, and restore, from the schedule `start` if there is one.

    With `effort`, stay on this thread, log no statistics, and stop after that many steps.
    """

    def subsearch(problem: Problem, effort: int, seed: int = 0, **options: Any) -> Solution:
        return solve_with(presolvers, kinds, problem, budget.aside(seed), effort=effort, **options)

    restorers: list[Callable[[Solution], Solution]] = []
    for presolver in presolvers:
        outcome = presolver.apply(problem, budget) if presolver.supports.covers(problem) else None
        if isinstance(outcome, Solution):
            break
        if isinstance(outcome, Reduction):
            problem, start = outcome.problem, None if start is None else outcome.reduce(start)
            restorers.append(outcome.restore)
    else:
        if facts is None or facts.graph is not problem.graph:
            facts = GraphFacts(problem.graph)
        facts.checkpoint = budget.check
        search = Search(problem, budget, facts, Incumbent(problem, budget), subsearch, certify)
        outcome = _Loop(search, _supporting(kinds, problem), effort).solve(start)
    for restore in reversed(restorers):
        outcome = restore(outcome)
    return outcome


def _supporting(kinds: Sequence[type[Algorithm]], problem: Problem) -> list[type[Algorithm]]:
    """Keep the algorithms that know all that the problem uses. Refuse it if none does."""
    kept: list[type[Algorithm]] = []
    for kind in kinds:
        if kind.supports.covers(problem) and all(needed in kept for needed in kind.needs):
            kept.append(kind)
    if not kept:
        features = f" with {', '.join(sorted(problem.features))}" if problem.features else ""
        raise InputError(f"no algorithm supports the objective {problem.objective.name}{features}")
    return kept


class _Loop:
    """Plans each round from the incumbent alone, never from the clock, except to fit the last."""

    def __init__(self, search: Search, kinds: Sequence[type[Algorithm]], effort: int | None):
        self._search, self._kinds, self._effort = search, kinds, effort
        self._budget, self._incumbent = search.budget, search.incumbent
        self._statistics = search.incumbent.statistics
        self._algorithms: list[Algorithm] = []
        self._work_left = math.inf if self._budget.work_left is None else self._budget.work_left

    def solve(self, start: Ints | None) -> Solution:
        if start is not None:
            with self._statistics.run("earlier rank"):
                self._incumbent.offer(start)
        with contextlib.suppress(OutOfTime):
            self._open([kind for kind in self._kinds if kind.essential])
            if not self._finished:
                self._budget.check(GRACE_SECONDS)  # a theorem may have used it all
                if self._effort is None:
                    supervise(self._run, self._budget)
                else:
                    self._run()
        if self._effort is None:
            self._incumbent.log_statistics()
        return self._incumbent.solution()

    @property
    def _finished(self) -> bool:
        """Whether the answer is certified, or as near the bound as the caller asked."""
        gap = self._incumbent.gap if self._budget.gap else None
        return self._incumbent.certified or (gap is not None and 0 < gap <= self._budget.gap)

    def _open(self, kinds: Sequence[type[Algorithm]]) -> None:
        for kind in kinds:
            if not self._finished and kind.applies(self._search):
                self._algorithms.append(kind(self._search))
                if not kind.opens_at:
                    self._credited(self._algorithms[-1], self._algorithms[-1].open)

    def _credited(self, algorithm: Algorithm, work: Callable[..., T], *arguments: object) -> T:
        with self._statistics.run(type(algorithm).__name__):
            return work(*arguments)

    def _run(self) -> None:
        budget, incumbent = self._budget, self._incumbent
        self._open([kind for kind in self._kinds if not kind.essential])
        effort = max(TUNING.first_effort, TUNING.first_effort_a_job * len(self._search.problem))
        left, stalled = self._effort or TUNING.idle_effort, 0
        with ThreadPoolExecutor(budget.threads, "chromasched", budget.adopt_thread) as pool:
            for number in itertools.count():
                for algorithm in self._algorithms:
                    if number and algorithm.opens_at == number and self._active(algorithm):
                        self._credited(algorithm, algorithm.open)
                active = [algorithm for algorithm in self._algorithms if self._active(algorithm)]
                if not active or left <= 0 or self._work_left <= 0:
                    return
                began, before = budget.elapsed, incumbent.best
                effort = min(effort, left)
                long = effort >= TUNING.long_round
                this_round = Round(number, effort, long, max(2, budget.threads), stalled)
                tasks = [task for each in active for task in self._tasks(each, this_round)]
                if incumbent.closed and not tasks:
                    return
                workers = self._with_workers(tasks, this_round)
                run_all = pool.map if budget.threads > 1 and len(workers) > 1 else map
                list(run_all(lambda pair: pair[0].run(pair[1]), workers))
                stalled = stalled + 1 if incumbent.best is before else 0
                left -= effort
                work = self._count_work([worker.effort for _, worker in workers], this_round.width)
                effort = self._next_effort(effort, budget.elapsed - began, work)

    def _active(self, algorithm: Algorithm) -> bool:
        if self._finished or self._budget.spent:
            return False
        return not self._incumbent.closed or algorithm.certifying

    def _tasks(self, algorithm: Algorithm, this_round: Round) -> list[Task]:
        tasks = self._credited(algorithm, algorithm.tasks, this_round)
        return [task._replace(run=partial(self._credited, algorithm, task.run)) for task in tasks]

    def _with_workers(self, tasks: list[Task], this_round: Round) -> list[tuple[Task, Worker]]:
        """The longest tasks start first, and the others share the threads that remain."""
        span = sum(task.share for task in tasks if not task.fills) / (this_round.width - 1)
        tasks = [t._replace(share=max(t.share, span)) if t.fills else t for t in tasks]
        return [
            (task, Worker(self._search, this_round.number, index, effort))
            for index, task in enumerate(sorted(tasks, key=lambda task: -task.share))
            for effort in [max(1, int(task.share * this_round.effort))]
        ]

    def _count_work(self, efforts: list[int], width: int) -> int:
        """Charge a round's steps, as they would follow each other on `width` threads."""
        work = max([sum(efforts) // width, *efforts])
        self._work_left -= work
        if self._budget.work_left is not None:
            self._budget.work_left -= work
        gap = self._incumbent.gap
        if gap and gap < TUNING.sliver and self._search.problem.volume >= TUNING.many_digits:
            self._work_left = min(self._work_left, TUNING.work_on_a_sliver)
        return work

    def _next_effort(self, effort: int, seconds: float, work: int) -> int:
        if effort < TUNING.long_round:
            return 4 * effort
        # An annealing run that is cut off while hot is wasted, so the last one is made to fit.
        affordable = min(
            0.9 * self._budget.remaining / max(seconds, 1e-3), self._work_left / max(work, 1)
        )
        return int(effort * (2 if affordable > 5 else max(0.25, affordable)))
