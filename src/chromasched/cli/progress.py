"""What a search shows of itself: a live line on a terminal, and its statistics if asked."""

from __future__ import annotations

import contextlib
import logging
import sys
import threading
from collections.abc import Callable, Iterator

from chromasched.model.numbers import decimal_text
from chromasched.model.result import Progress
from chromasched.report.text import percent_text
from chromasched.runtime import clock
from chromasched.runtime.compiler import is_compiling
from chromasched.runtime.statistics import LOG

# A solve that ends sooner shows nothing, and does not pay for importing rich.
_QUIET_SECONDS = 0.3


def progress_text(
    latest: Progress | None, seconds: float, time_limit: float | None, *, compiling: bool = False
) -> str:
    parts = [] if compiling else ["solving"]
    if latest is not None:
        value = "none yet" if latest.value is None else decimal_text(latest.value)
        parts = [f"value {value}", f"bound {decimal_text(latest.lower_bound)}"]
        if latest.gap is not None:
            parts.append(f"gap {percent_text(latest.gap)}")
    parts = ["compiling (clock stopped)"] * compiling + parts
    elapsed = f"{seconds:.1f} s" + ("" if time_limit is None else f" of {time_limit:g}")
    return "  ".join([*parts, elapsed, "(Ctrl-C stops early)"])


class _Display(threading.Thread):
    def __init__(self, time_limit: float | None):
        super().__init__(daemon=True)
        self.time_limit = time_limit
        self.latest: Progress | None = None
        self.finished = threading.Event()

    def update(self, progress: Progress) -> None:
        self.latest = progress

    def run(self) -> None:
        started = clock.now()
        if self.finished.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        console = Console(stderr=True, soft_wrap=True)
        with Live(
            console=console, transient=True, auto_refresh=False, redirect_stdout=False
        ) as live:
            while not self.finished.wait(0.1):
                seconds = clock.now() - started
                line = progress_text(
                    self.latest, seconds, self.time_limit, compiling=is_compiling()
                )
                live.update(Text(line[: console.width - 3]), refresh=True)


@contextlib.contextmanager
def live_progress(time_limit: float | None) -> Iterator[Callable[[Progress], None] | None]:
    """Yield the solver's `on_progress`, or `None` if nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    display = _Display(time_limit)
    display.start()
    try:
        yield display.update
    finally:
        display.finished.set()
        display.join()


@contextlib.contextmanager
def statistics_shown() -> Iterator[None]:
    """Let through the tables that the search logs, which the terminal's handler then prints."""
    level = LOG.level
    LOG.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        LOG.setLevel(level)
