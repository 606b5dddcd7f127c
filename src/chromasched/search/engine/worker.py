"""One task's view of one round of the search."""

from __future__ import annotations

from fractions import Fraction

from chromasched.model.arrays import Ints
from chromasched.runtime.randomness import random_state
from chromasched.search.engine.state import Search

_LAST_STEP = 2**62


class Worker:
    """A task sees the incumbent as it was when the round began, and does a fixed amount of work.

    That makes the search repeatable. `effort` is that amount, in steps of about 10 ns.
    """

    def __init__(self, search: Search, number: int, index: int, effort: int):
        problem, incumbent = search.problem, search.incumbent
        self.problem, self.graph, self.machines = problem, problem.graph, problem.machines
        self.budget, self.incumbent = search.budget, incumbent
        self.round, self.index, self.effort = number + 1, index, effort
        self.start, self.goal = incumbent.best, incumbent.goal
        self.bound = incumbent.bound or Fraction(0)
        self.seed = random_state(search.budget.seed, (self.round, index))
        self._steps = 0

    def proceed(self, steps: int = 1, *, certifying: bool = False) -> bool:
        """Begin a stage of so many steps, unless time is up or nothing that it finds could win.

        A stage should take some tens of milliseconds at most. A solver's word does not stop a
        worker that is `certifying`.
        """
        stamp = self.round, self._steps + 1, self.index
        self._steps += max(1, steps)
        if certifying and not self.incumbent.certified:
            return not self.budget.spent
        return not self.budget.spent and not self.incumbent.closed_before(stamp)

    def yield_ties(self) -> None:
        """Rank this worker after all others, so that it may be stopped at any moment."""
        self._steps = _LAST_STEP

    def offer(self, schedule: Ints | None) -> None:
        self.incumbent.offer(schedule, (self.round, self._steps, self.index))
