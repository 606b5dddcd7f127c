"""A monotonic clock that stands still while kernels compile.

Every limit is measured on it, so a first run on a machine does the same work as later ones.
"""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Iterator


class _Clock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        # The seconds lost so far, and since when it stands. One value, so reading needs no lock.
        self._state: tuple[float, float | None] = (0.0, None)

    def now(self) -> float:
        """Return seconds from an arbitrary start."""
        lost, since = self._state
        return (time.monotonic() if since is None else since) - lost

    @contextlib.contextmanager
    def stopped(self) -> Iterator[None]:
        """Stop the clock for all threads, until the last that asked for this is done."""
        with self._lock:
            self._holders += 1
            if self._holders == 1:
                self._state = self._state[0], time.monotonic()
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                lost, since = self._state
                if not self._holders and since is not None:
                    self._state = lost + time.monotonic() - since, None


_CLOCK = _Clock()
now, stopped = _CLOCK.now, _CLOCK.stopped
