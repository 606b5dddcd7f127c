"""The stored small cases, beside a plain CP-SAT model."""

from __future__ import annotations

import json
import statistics
from fractions import Fraction
from pathlib import Path

import chromasched as cs
from benchmarks import rivals
from benchmarks.measure import Options, Table

_CASES = Path(__file__).parents[2] / "tests" / "data" / "optima.jsonl"


def run(options: Options) -> list[Table]:
    cases = [json.loads(line) for line in _CASES.read_text().splitlines()]
    cases = cases[::60] if options.quick else cases
    rivals.warm_up()
    columns = ["solver", "proved right", "median ms", "slowest ms"]
    table = Table(f"{len(cases)} small cases with known optima, 1 s each", columns)
    for name, solver in (("chromasched", rivals.ours), ("plain CP-SAT", rivals.plain_cpsat)):
        right, times = 0, []
        for case in cases:
            graph = cs.ConflictGraph.from_edges(case["conflicts"], case["jobs"])
            attempt = solver(
                rivals.Task(graph, case["speeds"], case["objective"], case["batch"], 1)
            )
            right += attempt.proved and attempt.value == (
                case["optimum"] and Fraction(case["optimum"])
            )
            times.append(1000 * attempt.seconds)
        table.add(name, right, statistics.median(times), max(times))
    return [table]
