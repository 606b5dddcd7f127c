"""runs.csv, written so that a run can be killed at any moment and taken up again."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import get_type_hints

from chromasched import __version__
from chromasched.formats.atomic import atomic_path
from chromasched.harness.trials import Run, Trial
from chromasched.model.errors import InputError
from experiment.plan import Plan

_HEADER = ",".join(Run._fields)
_COLUMN_TYPES = list(get_type_hints(Run).values())


class Journal:
    """The finished runs of one plan. Open one with `open_journal`."""

    def __init__(self, path: Path, trials: list[Trial]):
        self._path = path
        planned = {(trial.n, trial.seed) for trial in trials}
        self.runs = _read(path, planned) if path.exists() else []
        done = {(run.n, run.seed) for run in self.runs}
        self.missing = [trial for trial in trials if (trial.n, trial.seed) not in done]
        self.rewrite()

    def append(self, runs: list[Run]) -> None:
        with self._path.open("ab") as file:
            file.write(_lines(runs).encode())
            file.flush()
            os.fsync(file.fileno())
        self.runs += runs

    def rewrite(self) -> None:
        """Put the file in order of size, without any torn row."""
        self.runs.sort()
        with atomic_path(self._path) as temporary:
            temporary.write_bytes(f"{_HEADER}\n{_lines(self.runs)}".encode())


@contextlib.contextmanager
def open_journal(folder: Path, plan: Plan) -> Iterator[Journal]:
    folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder):
        _settle_settings(folder, plan)
        yield Journal(folder / "runs.csv", plan.trials())


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep a second run out. The system lifts the lock when its holder dies."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError):  # Windows has no such lock
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another experiment is running in {folder}") from None
            except OSError:  # nor have some network file systems
                pass
        yield


def _settle_settings(folder: Path, plan: Plan) -> None:
    path, wanted = folder / "settings.json", {**dataclasses.asdict(plan), "version": __version__}
    if not (folder / "runs.csv").exists():
        with atomic_path(path) as temporary:
            temporary.write_text(json.dumps(wanted) + "\n")
        return
    try:
        stored = dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        raise InputError(
            f"{folder} holds a runs.csv without a readable settings.json; choose another --output"
        ) from None
    differing = [key for key in wanted if stored.get(key) != wanted[key]]
    if differing:
        raise InputError(
            f"{folder} holds runs with other settings ({', '.join(differing)}); repeat those in "
            f"{path.name}, or choose another --output"
        )


def _read(path: Path, planned: set[tuple[int, int]]) -> list[Run]:
    # Whatever follows the last line end was being written when the run died.
    lines = path.read_bytes().decode("ascii", "replace").split("\n")[:-1]
    if lines and lines[0].strip() != _HEADER:
        raise InputError(f"{path}, line 1: the header is not {_HEADER}")
    runs = []
    for number, line in enumerate(lines[1:], 2):
        try:
            cells = zip(_COLUMN_TYPES, line.split(","), strict=True)
            runs.append(Run(*(read(cell) for read, cell in cells)))
            planned.remove((runs[-1].n, runs[-1].seed))
        except (ValueError, KeyError, ZeroDivisionError):
            raise InputError(
                f"{path}, line {number}: the row is damaged, repeated or foreign; delete it"
            ) from None
    return runs


def _lines(runs: Iterable[Run]) -> str:
    def cell(value: object) -> str:
        return f"{value:.9f}" if isinstance(value, float) else str(value)

    return "".join(",".join(map(cell, run)) + "\n" for run in runs)
