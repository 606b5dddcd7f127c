"""Show on standard error how far a long run has come."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_SECONDS_BETWEEN_LINES = 10


@contextlib.contextmanager
def shown_progress(total: int | None = None) -> Iterator[Callable[..., None]]:
    """Yield `update(done, text)`, which takes the total third if that was not known before.

    A terminal gets a live bar; a log gets a line now and then.
    """
    if not sys.stderr.isatty():
        yield _line_writer()
        return
    from rich import progress
    from rich.console import Console

    clock = progress.TimeElapsedColumn() if total is None else progress.TimeRemainingColumn()
    columns = (progress.BarColumn(20), progress.TextColumn("{task.description}"), clock)
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=total)
        yield lambda done, text, total=None: bar.update(
            task, completed=done, total=total, description=text
        )


def _line_writer() -> Callable[..., None]:
    last_line = time.monotonic()

    def update(done: int, text: str, total: int | None = None) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            print(text, file=sys.stderr, flush=True)

    return update
