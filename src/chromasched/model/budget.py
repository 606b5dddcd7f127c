"""The time, threads and randomness that one call may use."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from chromasched.model.result import Progress


@dataclass(eq=False)
class Budget:
    """Shared by every stage of a call. Setting `stop` ends the search early, as Ctrl-C does."""

    time_limit: float
    seed: int = 0
    threads: int = 1
    on_progress: Callable[[Progress], object] | None = None
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.time_limit - self.elapsed)

    @property
    def spent(self) -> bool:
        return self.remaining == 0

    def report(self, value: Fraction | None, lower_bound: Fraction) -> None:
        if self.on_progress is not None:
            self.on_progress(Progress(value, lower_bound, self.elapsed))
