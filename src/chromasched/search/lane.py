"""One thread's part in one round of the search."""

from __future__ import annotations

from fractions import Fraction

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.budget import Budget
from chromasched.runtime.randomness import random_state
from chromasched.search.board import Board

_LAST_STEP = 2**62


class Lane:
    """A task sees the board as it was when the round began, and does a fixed amount of work.

    That makes the search repeatable. `effort` is in annealing steps, some tens of nanoseconds each.
    """

    def __init__(
        self,
        graph: ConflictGraph,
        board: Board,
        budget: Budget,
        place: tuple[int, int],
        effort: int,
    ):
        self.graph, self.machines, self.budget = graph, board.machines, budget
        self.round, self.index = place
        self.effort = effort
        self.start, self.goal, self.bound = board.best, board.goal, board.bound or Fraction(0)
        self.seed = random_state(budget.seed, place)
        self.board = board
        self._step = 0

    def proceed(self) -> bool:
        """Begin the next short step, unless time is up or no later step could win."""
        self._step += 1
        stamp = self.round, self._step, self.index
        return not self.budget.spent and not self.board.closed_before(stamp)

    def yield_ties(self) -> None:
        """Rank this lane after all others, so that it may be stopped at any moment."""
        self._step = _LAST_STEP

    def offer(self, schedule: Ints) -> None:
        self.board.offer(schedule, (self.round, self._step, self.index))
