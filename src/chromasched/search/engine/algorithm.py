"""The interfaces between the loop and its presolvers, bounds, heuristics and provers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem, Solution
from chromasched.model.support import Support
from chromasched.runtime.budget import Budget
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker


class Reduction(NamedTuple):
    """A problem with the same optimum, and the ways to it and back.

    `restore` turns its solution into one of the original, and `reduce` a schedule into one of it.
    """

    problem: Problem
    restore: Callable[[Solution], Solution]
    reduce: Callable[[Ints], Ints]


class Presolver(NamedTuple):
    """`apply` returns `None` where there is nothing to do, and a solution if it settles all."""

    apply: Callable[[Problem, Budget], Reduction | Solution | None]
    supports: Support


@dataclass(frozen=True)
class Round:
    """What an algorithm may plan from, beside the incumbent. The clock is not among it.

    `effort` is the work for one thread, in steps of about 10 ns. A round is `long` once that is
    tens of milliseconds. `width` is the number of threads, but 2 for one, so that those agree.
    `stalled` counts the rounds in a row that have not improved the schedule.
    """

    number: int
    effort: int
    long: bool
    width: int
    stalled: int


class Task(NamedTuple):
    """Work for one thread, which gets `share` of the round's effort.

    A task that `fills` a thread gets more if the others would keep the round going for longer.
    """

    run: Callable[[Worker], None]
    share: float = 1.0
    fills: bool = False


class Algorithm:
    """One bound, construction, improver or prover, with whatever it keeps between rounds."""

    # It is skipped for any other objective or feature.
    supports: ClassVar[Support]
    # It builds on what these leave in the search, so it runs only where they are listed before it.
    needs: ClassVar[tuple[type[Algorithm], ...]] = ()
    # `open` runs before the round of this number, unless the gap has closed by then.
    opens_at: ClassVar[int] = 0
    # Whether it opens even with no time at all. It must then take linear time.
    essential: ClassVar[bool] = False
    # Whether its tasks can replace a solver's word by a certificate.
    certifies: ClassVar[bool] = False

    def __init__(self, search: Search):
        self.search = search

    @staticmethod
    def applies(search: Search) -> bool:
        """Say whether it is worth running on a problem that it supports."""
        return True

    def open(self) -> None:
        """Do what is done once, while no other algorithm runs."""

    def tasks(self, this_round: Round) -> Sequence[Task]:
        """Plan work that runs beside the other algorithms'. No task runs during this call."""
        return ()

    @property
    def certifying(self) -> bool:
        """Whether it should go on after a solver's word."""
        return self.certifies and (self.search.certify or self.expects_certificate())

    def expects_certificate(self) -> bool:
        """Whether a certificate is near enough to wait for, though nobody asked for one."""
        return False
