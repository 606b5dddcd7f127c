"""A CSV file of finished runs, which can be killed at any moment and taken up again."""

from __future__ import annotations

import contextlib
import csv
import io
import os
from collections.abc import Callable, Hashable, Iterable, Iterator
from pathlib import Path
from typing import Any, Generic, TypeVar, get_args, get_origin, get_type_hints

from chromasched.formats.atomic import atomic_path
from chromasched.model.errors import InputError

Row = TypeVar("Row")


class Journal(Generic[Row]):
    """The rows in the file at `path`, by `key`. `kind` is a named tuple or a dataclass.

    Opening the file drops a torn last row. Hold `locked(path)` meanwhile.
    """

    def __init__(self, path: Path, kind: type[Row], key: Callable[[Row], Hashable]):
        self._path, self._kind, self._key = path, kind, key
        self._types = get_type_hints(kind)
        self.rows: dict[Hashable, Row] = {}
        if path.exists():
            self._read()
        self.rewrite(self.rows)

    def append(self, rows: list[Row]) -> None:
        with self._path.open("ab") as file:
            file.write(_lines(map(self._cells, rows)))
            file.flush()
            os.fsync(file.fileno())
        self.rows |= {self._key(row): row for row in rows}

    def rewrite(self, first: Iterable[Hashable]) -> None:
        """Write the file anew, with the rows of these keys first and in this order."""
        self.rows = {key: self.rows[key] for key in first} | self.rows
        with atomic_path(self._path) as draft:
            draft.write_bytes(_lines([list(self._types), *map(self._cells, self.rows.values())]))

    def _cells(self, row: Row) -> list[str]:
        return [_cell(getattr(row, column)) for column in self._types]

    def _read(self) -> None:
        # Whatever follows the last line end was being written when the run died.
        *lines, torn = self._path.read_bytes().decode("utf-8-sig", "replace").split("\n")
        header = ",".join(self._types)
        if lines[0].strip() != header if lines else not header.startswith(torn):
            raise InputError(f"{self._path}, line 1: the header is not {header}")
        for number, line in enumerate(lines[1:], 2):
            try:
                cells = zip(self._types.values(), next(csv.reader([line]), []), strict=True)
                row = self._kind(*(_parsed(kind, cell) for kind, cell in cells))
                is_new = self.rows.setdefault(self._key(row), row) is row
            except (ValueError, KeyError, ZeroDivisionError, csv.Error):
                is_new = False
            if not is_new:
                raise InputError(
                    f"{self._path}, line {number}: the row is damaged or repeated; delete it"
                )


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep a second run away from a journal. The system lifts the lock when its holder dies."""
    lock = path.with_name(f".{path.name}.lock")
    with lock.open("a") as file:
        try:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another run is writing {path}") from None
        except (ImportError, OSError):  # Windows and some network file systems have no such lock
            pass
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                lock.unlink()


def _lines(rows: Iterable[list[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode(errors="backslashreplace")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.9f}"
    if isinstance(value, tuple):
        return " ".join(map(_cell, value))
    return "" if value is None else " ".join(str(value).splitlines())


def _parsed(kind: Any, cell: str) -> Any:
    if get_origin(kind) is tuple:
        return tuple(map(get_args(kind)[0], cell.split()))
    if type(None) in get_args(kind):
        return _parsed(get_args(kind)[0], cell) if cell else None
    return {"True": True, "False": False}[cell] if kind is bool else kind(cell)
