"""Exit statuses, and the one place where an exception becomes a line and a status."""

from __future__ import annotations

import sys
from collections.abc import Callable
from enum import IntEnum

import typer

from chromasched.cli.terminal import abandon, note
from chromasched.model.errors import ChromaschedError


class ExitStatus(IntEnum):
    SUCCESS = 0
    REFUTED = 1  # proved infeasible, or a check failed
    BAD_INPUT = 2
    NO_SCHEDULE = 3
    NOT_CHECKED = 4  # verify gave up on a certificate
    FAULT = 70  # Python's own status for a crash is 1, which would read as a proof
    INTERRUPTED = 130
    CLOSED_PIPE = 141


# What a user can cause and mend. Anything else is a fault in chromasched.
USER_ERRORS = (ChromaschedError, OSError, MemoryError)


def run_guarded(command: Callable[[], None]) -> int:
    """Run a command, and return its exit status whatever it raises."""
    try:
        status = _status_of(command)
        sys.stdout.flush()
    except BrokenPipeError:
        abandon(sys.stdout)
        return ExitStatus.CLOSED_PIPE
    except (KeyboardInterrupt, typer.Abort):
        note("interrupted")
        return ExitStatus.INTERRUPTED
    except typer.TyperException as error:
        note(f"error: {_usage_text(error)}")
        return ExitStatus.BAD_INPUT
    except USER_ERRORS as error:
        report_error(error)
        return ExitStatus.BAD_INPUT
    except Exception as error:
        if _follows_interrupt(error):
            note("interrupted")
            return ExitStatus.INTERRUPTED
        _report_fault()
        return ExitStatus.FAULT
    return status


def error_text(error: BaseException) -> str:
    """Say in one line what went wrong."""
    if isinstance(error, MemoryError):
        return "there is not enough memory for this input"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def report_error(error: BaseException) -> None:
    try:
        sys.stdout.flush()
    except OSError:  # a full disk, perhaps the very error at hand
        abandon(sys.stdout)
    note(f"error: {error_text(error)}")


def _status_of(command: Callable[[], None]) -> int:
    try:
        command()
    except typer.Exit as request:
        return int(request.exit_code)
    return ExitStatus.SUCCESS


def _usage_text(error: typer.TyperException) -> str:
    message = " ".join(error.format_message().split()).rstrip(".")
    message = message.replace(": Value error, ", ": ").replace(": Input should be", ": it must be")
    context = getattr(error, "ctx", None)
    hint = f" (see '{context.command_path} --help')" if context else ""
    return message[:1].lower() + message[1:] + hint


def _follows_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C inside an import or a compiled call can surface as another exception."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _report_fault() -> None:
    import traceback

    for line in traceback.format_exc().splitlines():
        note(line)
    note("error: this is a fault in chromasched, not in your input")
