"""Prove the optimum of a dense chart by the search over patterns, a stage at a time."""

from __future__ import annotations

from dataclasses import dataclass

from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.incumbent import Candidate
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.equal_units.classes import EQUAL_UNITS, Classes, plans_apply
from chromasched.search.quantities.equal_units.patterns.tree import PatternTree, maximal_patterns
from chromasched.search.quantities.equal_units.plan import Plan


@dataclass(frozen=True)
class PatternTuning:
    # The kernel's limits: a set of classes is one word, and each set of machines has a row.
    most_classes: int = 62
    most_machines: int = 14
    most_units: int = 2**56
    most_patterns: int = 600
    share: float = 2.0
    steps_a_stage: int = 1_000_000


TUNING = PatternTuning()


class PatternSearch(Algorithm):
    supports = EQUAL_UNITS

    def __init__(self, search: Search):
        super().__init__(search)
        self._classes = search.shared(Classes.of)
        self._tree: PatternTree | None = None
        self._seen: Candidate | None = None

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return (
            plans_apply(problem)
            and len(problem) <= TUNING.most_classes
            and len(problem.machines) <= TUNING.most_machines
            and problem.volume <= TUNING.most_units
            and not search.shared(Classes.of).exclusives
        )

    def tasks(self, this_round: Round) -> list[Task]:
        due = this_round.long and self.search.shared(few_patterns)
        return [Task(self._run, TUNING.share)] if due else []

    def _run(self, worker: Worker) -> None:
        classes, budget, start = self._classes, worker.budget, worker.start
        tree = self._tree = self._tree or PatternTree(classes, self.search.shared(few_patterns))
        offered = tree.best
        if start is not None and start is not self._seen:
            self._seen = start
            tree.beat(Plan.of_rows(classes, start.schedule), budget)
        for _ in range(1 + worker.effort // TUNING.steps_a_stage):
            if not worker.proceed(TUNING.steps_a_stage):
                return
            tree.advance(TUNING.steps_a_stage, budget)
            if tree.best is not None and tree.best is not offered:
                offered = tree.best
                worker.offer(offered.rows())
            if tree.exhausted:
                cost = None if offered is None else classes.cost(offered.loads)
                worker.incumbent.trust(classes.value_of(cost), "branch and bound")
                return


def few_patterns(search: Search) -> list[int]:
    """Return all patterns, or none if they are too many."""
    return maximal_patterns(search.shared(Classes.of).conflicts, TUNING.most_patterns) or []
