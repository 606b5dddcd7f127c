"""The interfaces between the loop and its presolvers, bounds, heuristics and provers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeAlias

from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker


class Reduction(NamedTuple):
    """A problem with the same optimum, and how its solution becomes one of the original."""

    problem: Problem
    restore: Callable[[Solution], Solution]


# It returns `None` where it does not apply, and a solution where it settles the problem.
Presolver: TypeAlias = Callable[[Problem, Budget], Reduction | Solution | None]


@dataclass(frozen=True)
class Round:
    """What a part may plan from, beside the incumbent. The clock is not among it.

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
        raise NotImplementedError

    def open(self) -> None:
        """Do what is done once, while no other part runs."""

    def tasks(self, this_round: Round) -> Sequence[Task]:
        """Plan work that runs beside that of the other parts. No task runs during this call."""
        return ()

    @property
    def certifying(self) -> bool:
        """Whether it should go on after a solver's word."""
        return self.certifies and (self.search.certify or self.expects_certificate())

    def expects_certificate(self) -> bool:
        """Whether a certificate is near enough to wait for, though nobody asked for one."""
        return False
