"""The one loop: open the parts, then run their tasks in rounds, each longer than the last."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from chromasched.graphs.facts import GraphFacts
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget, OutOfTime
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


TUNING = LoopTuning()


def solve_with(
    presolvers: Sequence[Presolver],
    kinds: Sequence[type[Algorithm]],
    problem: Problem,
    budget: Budget,
    facts: GraphFacts | None = None,
    *,
    certify: bool = False,
    effort: int | None = None,
) -> Solution:
    """Presolve, search, and restore. With `effort`, stay on this thread and stop after that."""

    def subsearch(
        problem: Problem, effort: int, seed: int = 0, *, certify: bool = False
    ) -> Solution:
        return solve_with(
            presolvers, kinds, problem, budget.aside(seed), certify=certify, effort=effort
        )

    restorers: list[Callable[[Solution], Solution]] = []
    for presolver in presolvers:
        outcome = presolver(problem, budget)
        if isinstance(outcome, Solution):
            break
        if isinstance(outcome, Reduction):
            problem = outcome.problem
            restorers.append(outcome.restore)
    else:
        if facts is None or facts.graph is not problem.graph:
            facts = GraphFacts(problem.graph)
        facts.checkpoint = budget.check
        search = Search(problem, budget, facts, Incumbent(problem, budget), subsearch, certify)
        outcome = _Loop(search, kinds, effort).solve()
    for restore in reversed(restorers):
        outcome = restore(outcome)
    return outcome


class _Loop:
    """Plans each round from the incumbent alone, never from the clock, except to fit the last."""

    def __init__(self, search: Search, kinds: Sequence[type[Algorithm]], effort: int | None):
        self._search, self._kinds, self._effort = search, kinds, effort
        self._budget, self._incumbent = search.budget, search.incumbent
        self._parts: list[Algorithm] = []

    def solve(self) -> Solution:
        with contextlib.suppress(OutOfTime):
            self._open([kind for kind in self._kinds if kind.essential])
            if not self._incumbent.certified:
                self._budget.check(GRACE_SECONDS)  # a theorem may have used it all
                if self._effort is None:
                    supervise(self._run, self._budget)
                else:
                    self._run()
        return self._incumbent.solution()

    def _open(self, kinds: Sequence[type[Algorithm]]) -> None:
        for kind in kinds:
            if not self._incumbent.certified and kind.applies(self._search):
                self._parts.append(kind(self._search))
                if not kind.opens_at:
                    self._parts[-1].open()

    def _run(self) -> None:
        budget, incumbent = self._budget, self._incumbent
        self._open([kind for kind in self._kinds if not kind.essential])
        effort = max(TUNING.first_effort, TUNING.first_effort_a_job * len(self._search.problem))
        left, stalled = self._effort or TUNING.idle_effort, 0
        with ThreadPoolExecutor(budget.threads, "chromasched", budget.adopt_thread) as pool:
            for number in itertools.count():
                for part in self._parts:
                    if number and part.opens_at == number and self._active(part):
                        part.open()
                active = [part for part in self._parts if self._active(part)]
                if not active or left <= 0:
                    return
                began, before = budget.elapsed, incumbent.best
                effort = min(effort, left)
                long = effort >= TUNING.long_round
                this_round = Round(number, effort, long, max(2, budget.threads), stalled)
                tasks = [task for part in active for task in part.tasks(this_round)]
                if incumbent.closed and not tasks:
                    return
                calls = self._calls(tasks, this_round)
                run_all = pool.map if budget.threads > 1 and len(calls) > 1 else map
                list(run_all(lambda call: call(), calls))
                stalled = stalled + 1 if incumbent.best is before else 0
                left -= effort
                effort = self._next_effort(effort, budget.elapsed - began)

    def _active(self, part: Algorithm) -> bool:
        incumbent = self._incumbent
        if incumbent.certified or self._budget.spent:
            return False
        return not incumbent.closed or part.certifying

    def _calls(self, tasks: list[Task], this_round: Round) -> list[Callable[[], None]]:
        """The longest tasks start first, and the others share the threads that remain."""
        calls: list[Callable[[], None]] = []
        span = sum(task.share for task in tasks if not task.fills) / (this_round.width - 1)
        tasks = [t._replace(share=max(t.share, span)) if t.fills else t for t in tasks]
        for index, task in enumerate(sorted(tasks, key=lambda task: -task.share)):
            effort = max(1, int(task.share * this_round.effort))
            calls.append(partial(task.run, Worker(self._search, this_round.number, index, effort)))
        return calls

    def _next_effort(self, effort: int, seconds: float) -> int:
        if effort < TUNING.long_round:
            return 4 * effort
        # An annealing run that is cut off while hot is wasted, so the last one is made to fit.
        affordable = 0.9 * self._budget.remaining / max(seconds, 1e-3)
        return int(effort * (2 if affordable > 5 else max(0.25, affordable)))
