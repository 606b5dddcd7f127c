"""Write a failing instance to files, with the command that runs it again."""

from __future__ import annotations

import csv
import hashlib
import io
import math
import shlex
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from chromasched.formats.atomic import atomic_path
from chromasched.harness.cases import Case
from chromasched.harness.referee import Referee, Ruling
from chromasched.model.numbers import fraction_text

Table = list[Sequence[object]]


def save(ruling: Ruling, referee: Referee, family: str | None, folder: Path) -> tuple[Path, str]:
    """Write the graph as DIMACS, which keeps the job order, and the rules as tables beside it.

    Return the graph's path and the replay: a command, or Python for a function that has no name.
    """
    case, edges = ruling.case, ruling.case.edges.tolist()
    identity = case.identity() + referee.solver.name
    path = folder / f"{hashlib.sha256(identity.encode()).hexdigest()[:10]}.col"
    folder.mkdir(parents=True, exist_ok=True)
    files = {}
    for option, (suffix, table) in _tables(case).items():
        files[option] = str(path.with_suffix(suffix))
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(table)
        _write(Path(files[option]), text.getvalue())
    settings = {
        "ratio": None if referee.ratio is None else _text(referee.ratio),
        "family": family,
        "oracle": referee.oracle,
        "time_limit": referee.time_limit,
        "seed": referee.seed,
    }
    settings = {name: value for name, value in settings.items() if value is not None}
    if isinstance(referee.solver.target, str):
        replay = _command(case, path, files, referee, settings)
    else:
        replay = _call(case, path, referee.solver.name, settings)
    notes = [f"{ruling.method}: {ruling.problem}", "(messages number the jobs from 0)", replay]
    lines = [f"c {line}" for note in notes for line in note.splitlines()]
    lines += [f"p edge {case.jobs} {len(edges)}", *(f"e {a + 1} {b + 1}" for a, b in edges)]
    _write(path, "\n".join([*lines, ""]))
    return path, replay


def _write(path: Path, text: str) -> None:
    with atomic_path(path) as draft:
        draft.write_text(text, "utf-8", "backslashreplace")


def _text(amount: Any) -> str:
    return "inf" if amount == math.inf else fraction_text(Fraction(amount))


def _cells(amounts: Iterable[Any]) -> list[str]:
    return ["" if x is None else "must" if x == math.inf else _text(x) for x in amounts]


def _table(columns: dict[str, Any]) -> Table:
    return [list(columns), *zip(*columns.values(), strict=True)]


def _tables(case: Case) -> dict[str, tuple[str, Table]]:
    """Return, for each option that takes a file, the file's suffix and its rows."""
    rules, jobs, tables = case.rules, range(case.jobs), {}
    numbers = {"duration": rules.sizes, "value": rules.values, **(rules.demands or {})}
    columns: dict[str, Any] = {name: _cells(each) for name, each in numbers.items() if each}
    if rules.allowed is not None:
        choices = (rules.allowed.get(job, ()) for job in jobs)
        columns["allowed"] = [" ".join(f"M{m + 1}" for m in own) for own in choices]
    if rules.together is not None:
        group_of = {job: f"G{k}" for k, group in enumerate(rules.together, 1) for job in group}
        columns["together"] = [group_of.get(job, "") for job in jobs]
    if columns:
        tables["--jobs"] = ".csv", _table({"job": [job + 1 for job in jobs], **columns})
    if (rules.costs or rules.limits) and not case.open_fleet:
        fleet = {"speed": case.speeds, "capacity": rules.capacities, "cost": rules.costs}
        columns = {name: _cells(x) for name, x in {**fleet, **(rules.limits or {})}.items() if x}
        names = [f"M{machine + 1}" for machine in range(len(case.speeds))]
        tables["--machines"] = ".machines.csv", _table({"name": names, **columns})
    if rules.soft is not None:
        pairs = [(a + 1, b + 1, _text(weight)) for a, b, weight in rules.soft]
        tables["--soft"] = ".soft.csv", [("source", "target", "weight"), *pairs]
    if rules.previous is not None:
        places = [(job + 1, f"M{machine + 1}") for job, machine in rules.previous.items()]
        tables["--previous"] = ".previous.csv", [("job", "machine"), *places]
    return tables


def _command(
    case: Case, path: Path, files: dict[str, str], referee: Referee, settings: dict[str, Any]
) -> str:
    rules, options = case.rules, list(files.items())
    if "--machines" not in files:
        rooms = _cells((rules.capacities or [])[: 1 if case.open_fleet else None])
        options += [("--speeds", ",".join(_cells(case.speeds)))] * (not case.open_fleet)
        options += [("--capacity", ",".join(room or "none" for room in rooms))] * bool(rooms)
    for name, limits in (rules.limits or {}).items():
        options.append(("--resource", f"{name}={_text(limits[0])}" if case.open_fleet else name))
    options += [("--value-column", "value")] * bool(rules.values)
    options.append(("--objective", case.objective))
    options.append(("--method" if referee.solver.is_method else "--algorithm", referee.solver.name))
    options += [(f"--{name.replace('_', '-')}", str(value)) for name, value in settings.items()]
    words = ["chromasched", "crosscheck", str(path), "--batch" if case.batch else "--standard"]
    return shlex.join(words + [word for option in options for word in option])


def _call(case: Case, path: Path, function: str, settings: dict[str, Any]) -> str:
    """The file numbers the jobs from 1."""
    rules = case.rules
    rules = rules._replace(
        allowed=rules.allowed and {job + 1: own for job, own in rules.allowed.items()},
        previous=rules.previous and {job + 1: place for job, place in rules.previous.items()},
        together=rules.together and [[job + 1 for job in group] for group in rules.together],
        soft=rules.soft and [(a + 1, b + 1, weight) for a, b, weight in rules.soft],
    )
    words = list(map(_source, (str(path), case.speeds, case.objective, case.batch)))
    words.append(f"algorithm={function}")
    words += [f"{name}={_source(value)}" for name, value in (rules.given() | settings).items()]
    return f"chromasched.crosscheck({', '.join(words)})"


def _source(value: Any) -> str:
    """Return Python that needs no imports, with fractions as text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_source(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_source, value))}]"
    if isinstance(value, Fraction):
        return _text(value) if value.denominator == 1 else repr(_text(value))
    return "float('inf')" if value == math.inf else repr(value)
