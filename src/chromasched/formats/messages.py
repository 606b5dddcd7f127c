"""Quote users' text in errors and warnings, briefly and on one line."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from chromasched.model.errors import InputError, InputWarning, TooLargeError
from chromasched.model.limits import check_limit

_LONGEST_QUOTE = 60
_record: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
_is_muted = ContextVar("muted", default=False)


class EmptyFileError(InputError):
    """A file holds nothing, which is no fault in the conflicts beside a job list."""


class UnreadWarning(InputWarning):
    """Names cells that were not used, where the others leave no doubt."""


def quoted(text: object) -> str:
    """Quote text, cut short, with control characters escaped."""
    text = text.decode(errors="replace") if isinstance(text, bytes) else str(text)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "...")


def listed(items: Iterable[str], most: int = 5, separator: str = ", ") -> str:
    """Join the first few items, and count the rest."""
    items = list(items)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(items[:most]) + rest


@contextmanager
def muted() -> Iterator[None]:
    """Give no warnings, while a file is read only to try an option."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


def is_trial() -> bool:
    return _is_muted.get()


def warn(place: str, message: str, category: type[InputWarning] = InputWarning) -> None:
    if is_trial():
        return
    if (record := _record.get()) is not None:
        record.append(f"{place}: {message}")
    warnings.warn(f"{place}: {message}", category, stacklevel=2)


class WarningRecord(list[str]):
    """While entered, keeps the text of this thread's warnings, whatever the filters hide."""

    def __enter__(self) -> WarningRecord:
        self._token = _record.set(self)
        return self

    def __exit__(self, *error: object) -> None:
        _record.reset(self._token)


def check_size(place: str, count: int, limit: int, what: str) -> None:
    """Refuse a declared size above its limit, naming where it was declared."""
    try:
        check_limit(count, limit, what)
    except TooLargeError as error:
        raise TooLargeError(f"{place}: {error}") from None
