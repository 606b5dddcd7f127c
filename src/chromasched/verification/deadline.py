"""The limit on the time that a certificate's searches may take."""

from __future__ import annotations

from chromasched.runtime import clock
from chromasched.verification.verdict import UncheckedError


class Deadline:
    def __init__(self, seconds: float):
        self._seconds, self._end = seconds, clock.now() + seconds

    def check(self) -> None:
        if clock.now() >= self._end:
            raise UncheckedError(
                f"it needs more than the time limit of {self._seconds:g} s "
                "(--time-limit; from Python, time_limit=)"
            )
