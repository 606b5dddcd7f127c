"""The best schedule and the best bound so far, shared by the threads of a search."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate, Counting, SolverProof
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution, is_stronger
from chromasched.runtime.budget import Budget

# (round, step, lane). Of two equal schedules the one with the earlier stamp wins, so the outcome
# does not depend on which thread ran faster.
Stamp: TypeAlias = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Entry:
    """A schedule without conflicts, which has `overload` jobs above the capacities."""

    schedule: Ints
    loads: list[int]
    overload: int
    value: Fraction
    stamp: Stamp

    @property
    def rank(self) -> tuple[int, Fraction, Stamp]:
        return self.overload, self.value, self.stamp


class Board:
    """`goal` holds the loads that would meet the best checkable bound."""

    def __init__(self, machines: Machines, budget: Budget):
        self.machines, self._budget = machines, budget
        self.best: Entry | None = None
        self.bound: Fraction | None = Fraction(0)
        self.goal: list[int] = []
        self._checkable: tuple[Fraction | None, Certificate] = Fraction(0), Counting()
        self._witness: Ints | None = None
        self._lock = threading.RLock()

    @property
    def value(self) -> Fraction | None:
        best = self.best
        return None if best is None or best.overload else best.value

    @property
    def closed(self) -> bool:
        """Whether the schedule is proved optimal, or the instance infeasible."""
        return self.bound is None or self.value == self.bound

    def closed_before(self, stamp: Stamp) -> bool:
        with self._lock:
            best = self.best
            return self.bound is None or (self.closed and best is not None and best.stamp < stamp)

    def offer(self, schedule: Ints | None, stamp: Stamp = (0, 0, 0)) -> None:
        """Keep a schedule without conflicts if it is the best yet. It must not change later."""
        if schedule is None:
            return
        loads = self.machines.loads(schedule)
        rooms = zip(loads, self.machines.capacities, strict=True)
        overload = sum(max(0, load - room) for load, room in rooms)
        entry = Entry(schedule, loads, overload, self.machines.value(loads), stamp)
        with self._lock:
            before = self.value
            if self.best is None or entry.rank < self.best.rank:
                self.best = entry
            if self.value != before:
                self._report()

    def bound_by(
        self, loads: Sequence[int] | None, certificate: Certificate, bound: Fraction | None = None
    ) -> None:
        """Record the best loads that a certificate allows, or `None` if it allows none.

        `bound` replaces their value where the certificate proves a little less.
        """
        if loads is not None and bound is None:
            bound = self.machines.value(loads)
        with self._lock:
            if is_stronger(bound, self._checkable[0]) or not self.goal:
                self._checkable, self.goal = (bound, certificate), list(loads or self.goal)
            self.prove(bound)

    def prove(self, bound: Fraction | None, witness: Ints | None = None) -> None:
        """Record a bound, or `None` for infeasible. `witness` holds jobs that alone are so."""
        with self._lock:
            if is_stronger(bound, self.bound):
                self.bound, self._witness = bound, witness
                self._report()

    def solution(self) -> Solution:
        with self._lock:
            checkable, certificate = self._checkable
            if checkable != self.bound:
                certificate = SolverProof("cpsat", certificate, self._witness)
            schedule = self.best.schedule if self.best and not self.best.overload else None
            return Solution(schedule, self.bound, certificate, "search")

    def _report(self) -> None:
        if self.bound is not None:
            self._budget.report(self.value, self.bound)
