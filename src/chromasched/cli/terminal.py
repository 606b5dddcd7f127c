"""Everything that reaches the terminal passes through here, so that users' text stays text."""

from __future__ import annotations

import contextlib
import io
import logging
import os
import sys
import warnings
from collections.abc import Collection, Iterator, Sequence
from typing import Any, TextIO

from chromasched.model.errors import InputWarning
from chromasched.report.text import printable, width_of


def say(*lines: object) -> None:
    """Print lines of the answer to standard output. With no argument, print an empty line."""
    say_verbatim("\n".join(map(printable, lines)) + "\n")


def say_json(document: Any) -> None:
    """Print one JSON object on one line, in ASCII, which every terminal and pipe can take."""
    import json

    say_verbatim(json.dumps(document) + "\n")


def say_verbatim(text: str) -> None:
    """Print text that holds nothing of the user's, or is escaped already."""
    sys.stdout.write(text)
    sys.stdout.flush()


def abandon(stream: TextIO) -> None:
    """Send the rest of a stream nowhere, so that it cannot fail again, as it would at exit."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def note(line: object) -> None:
    """Print one line to standard error. A reader who has gone away does not stop the work."""
    try:
        sys.stderr.write(printable(line) + "\n")
        sys.stderr.flush()
    except OSError:
        abandon(sys.stderr)


def table_lines(rows: Sequence[Sequence[object]], right: Collection[int] = ()) -> list[str]:
    """Align rows in columns; those in `right` to the right. No line is wrapped or cut."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(width_of, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, column: int) -> str:
        padding = " " * (widths[column] - width_of(cell))
        return padding + cell if column in right else cell + padding

    return ["  ".join(map(padded, row, range(len(row)))).rstrip() for row in cells]


class _LineHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    note(f"warning: {message}")


@contextlib.contextmanager
def messages_as_lines() -> Iterator[None]:
    """Show warnings and log records as single lines, and survive names that cannot be encoded."""
    # Python has no stream for a descriptor that the shell has closed.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("chromasched"), _LineHandler()
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            yield
    finally:
        logger.removeHandler(handler)
