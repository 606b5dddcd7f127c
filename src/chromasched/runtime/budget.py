"""The time, threads and randomness that one call may use."""

from __future__ import annotations

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

from chromasched.runtime import clock

# The best value, the lower bound and the seconds so far.
News: TypeAlias = tuple[Fraction | None, Fraction, float]


class OutOfTime(Exception):  # noqa: N818
    """Unwinds a computation whose budget is spent. It never reaches the user."""


@dataclass(eq=False)
class Budget:
    """Shared by every stage of a call. Setting `stop` ends the search early, as Ctrl-C does.

    Its seconds leave out the time spent compiling. A search also ends once its relative gap is at
    most `gap`, or once it has done the steps of `work_left`, which it counts down.
    """

    time_limit: float
    seed: int = 0
    threads: int = 1
    on_progress: Callable[[Fraction | None, Fraction, float], object] | None = None
    started: float = field(default_factory=clock.now)
    stop: threading.Event = field(default_factory=threading.Event)
    gap: Fraction = Fraction(0)
    work_left: int | None = None
    _caller: int = field(default_factory=threading.get_ident, init=False)
    _news: deque[News] = field(default_factory=deque, init=False)

    @property
    def elapsed(self) -> float:
        return clock.now() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.time_limit - self.elapsed)

    @property
    def spent(self) -> bool:
        return self.remaining == 0

    def aside(self, seed: int) -> Budget:
        """Return a budget with only the same deadline: one thread, and no reports of progress."""
        return replace(
            self, seed=seed, threads=1, on_progress=None, gap=Fraction(0), work_left=None
        )

    @contextlib.contextmanager
    def portion(self, share: float, *, reports: bool = True) -> Iterator[Budget]:
        """Lend a share of the time and of the work that are left."""
        lent = None if self.work_left is None else int(share * max(0, self.work_left))
        portion = replace(
            self,
            time_limit=self.time_limit - (1 - share) * self.remaining,
            work_left=lent,
            on_progress=self.on_progress if reports else None,
        )
        yield portion
        if self.work_left is not None:
            self.work_left -= (lent or 0) - (portion.work_left or 0)

    def check(self, grace: float = 0.0) -> None:
        """Raise `OutOfTime` if stopped, or more than `grace` seconds past the limit."""
        if self.stop.is_set() or self.elapsed >= self.time_limit + grace:
            raise OutOfTime

    def report(self, value: Fraction | None, lower_bound: Fraction) -> None:
        """Pass on progress from any thread. The callback runs only on the caller's."""
        if self.on_progress is not None:
            self._news.append((value, lower_bound, self.elapsed))
            self.deliver()

    def deliver(self) -> None:
        while self.on_progress and self._news and self.on_callers_thread():
            self.on_progress(*self._news.popleft())

    def on_callers_thread(self) -> bool:
        return threading.get_ident() == self._caller

    def adopt_thread(self) -> None:
        """Say that this new thread works for the call, so that `stop` also ends its compiling."""
        thread_owner.budget = self

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Adopt the caller's thread for a while. Ctrl-C during its compiling then sets `stop`."""
        before, thread_owner.budget = thread_owner.budget, self
        try:
            yield
        finally:
            thread_owner.budget = before


class _ThreadOwner(threading.local):
    budget: Budget | None = None


thread_owner = _ThreadOwner()
