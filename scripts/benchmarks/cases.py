"""The stored small cases, by each method and by a plain CP-SAT model."""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import chromasched as cs
from benchmarks.measure import CPSAT, Options, Table, compared, milliseconds

_FOLDER = Path(__file__).parents[2] / "tests" / "data"
_ORACLES = {name: name for name in ("cpsat", "milp", "enumerate")}
# The file's stem, the seconds for each case, and who else solves them.
_SETS = (
    ("optima", 1, CPSAT),
    ("sized_optima", 10, CPSAT | _ORACLES),
    ("wide_optima", 10, CPSAT | _ORACLES),
)
_NOT_ARGUMENTS = ("jobs", "family", "name", "optimum", "polynomial", "best_heuristic")


def run(options: Options) -> Iterator[Table]:
    for stem, seconds, others in _SETS:
        lines = (_FOLDER / f"{stem}.jsonl").read_text().splitlines()
        cases = list(map(json.loads, lines[:: 60 if options.quick else 1]))
        solvers = options.beside(others)
        runs = compared(stem, map(instance_of, cases), options, solvers, time_limit=seconds)
        columns = ["solver", "proved right", "by certificate", "median ms", "slowest ms"]
        table = Table(f"The {len(cases)} cases of {stem}.jsonl, {seconds} s each", columns)
        for solver, own in runs.by_solver().items():
            pairs = zip(own, cases, strict=True)
            right = sum(run.proved and run.ranked_values == _optimum(case) for run, case in pairs)
            table.add(solver, right, sum(run.certified for run in own), *milliseconds(own))
        yield table


def instance_of(case: dict[str, Any]) -> dict[str, Any]:
    arguments = {key: value for key, value in case.items() if key not in _NOT_ARGUMENTS}
    arguments |= {
        key: dict(case[key]) for key in ("allowed", "previous") if case.get(key) is not None
    }
    return arguments | {"conflicts": cs.ConflictGraph.from_edges(case["conflicts"], case["jobs"])}


def _optimum(case: dict[str, Any]) -> tuple[Fraction, ...] | None:
    optimum = case["optimum"]
    if optimum is None:
        return None
    return tuple(map(Fraction, optimum if isinstance(optimum, list) else [optimum]))
