"""Keep the time limit and answer Ctrl-C while compiled code runs.

A kernel cannot be interrupted, and its compilation only between stages. So long work runs in a
thread, while the caller's thread waits, delivers progress, and walks away at the deadline.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from chromasched.runtime.budget import Budget, OutOfTime

T = TypeVar("T")

# How long work may run past the limit, so that even a limit of zero gets a first schedule.
GRACE_SECONDS = 0.4
_TICK_SECONDS = 0.02


def supervise(work: Callable[[], T], budget: Budget, grace: float = GRACE_SECONDS) -> T:
    """Return the result of `work`, or raise `OutOfTime`. Ctrl-C sets `budget.stop`.

    Work that is left behind ends at its next check of the budget.
    """
    outcome: Future[T] = Future()

    def run() -> None:
        budget.adopt_thread()
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=run, name="chromasched").start()
        while not wait([outcome], _TICK_SECONDS).done and not budget.stop.is_set():
            budget.deliver()
            if budget.elapsed > budget.time_limit + grace:
                raise OutOfTime
        budget.deliver()
    except KeyboardInterrupt:
        budget.stop.set()
    except OutOfTime:
        raise
    except BaseException:  # from the user's callback
        budget.stop.set()
        raise
    # Work that was told to stop hands in its best schedule as it does.
    if not wait([outcome], grace).done:
        raise OutOfTime
    return outcome.result()
