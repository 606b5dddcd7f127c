"""Run a native solver on a thread of its own, so that limits and Ctrl-C act at once."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

_POLL_SECONDS = 0.02
# How long a solver that was told to stop may take to hand over its result.
_GRACE_SECONDS = 0.5


class OutOfTimeError(Exception):
    """The limits are reached. What was found until then is still valid."""


def supervise(
    solve: Callable[[], T], cancel: Callable[[], object], should_stop: Callable[[], bool]
) -> T:
    """Return `solve()`. `should_stop` is called often, and once more at the end.

    A solver that does not heed `cancel` in time is left to wind down, with `OutOfTimeError`.
    """
    result: Future[T] = Future()

    def work() -> None:
        try:
            result.set_result(solve())
        except BaseException as error:
            result.set_exception(error)

    def cancel_until_done() -> None:
        # A request to stop is lost on a solver that has not started yet, so repeat it.
        while not result.done():
            cancel()
            wait([result], _POLL_SECONDS)

    worker = threading.Thread(target=work, name="chromasched-exact")
    worker.start()
    give_up = math.inf
    try:
        while not wait([result], _POLL_SECONDS).done:
            if should_stop():
                cancel()
                give_up = min(give_up, time.monotonic() + _GRACE_SECONDS)
            if time.monotonic() > give_up:
                raise OutOfTimeError
    except BaseException:
        threading.Thread(target=cancel_until_done).start()
        raise
    worker.join()
    should_stop()
    return result.result()
