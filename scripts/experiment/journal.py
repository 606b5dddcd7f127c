"""An experiment's folder: the journal of its runs, and the settings that they belong to."""

from __future__ import annotations

import contextlib
import dataclasses
import json
from collections.abc import Iterator
from pathlib import Path

from chromasched import __version__
from chromasched.formats.atomic import atomic_path
from chromasched.harness.journal import Journal, locked
from chromasched.harness.trials import Run
from chromasched.model.errors import InputError
from experiment.plan import Plan


@contextlib.contextmanager
def open_journal(folder: Path, plan: Plan) -> Iterator[Journal[Run]]:
    """The journal's keys are (n, seed)."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "runs.csv"
    with locked(path):
        _settle_settings(folder, plan)
        journal = Journal(path, Run, key=lambda run: (run.n, run.seed))
        if foreign := journal.rows.keys() - {(trial.n, trial.seed) for trial in plan.trials()}:
            n, seed = min(foreign)
            raise InputError(f"{path}: the row of n = {n}, seed {seed} is foreign; delete it")
        yield journal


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
