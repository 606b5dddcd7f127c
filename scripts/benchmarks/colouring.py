"""Published colouring benchmarks: chromatic sums, and balanced colourings beside GCol."""

from __future__ import annotations

import csv
import dataclasses
import warnings
from fractions import Fraction

import chromasched as cs
from benchmarks import rivals
from benchmarks.measure import Options, Table
from benchmarks.rivals import TOTAL, Task

_REPEATS = 3


def run(options: Options) -> list[Table]:
    if options.dimacs is None:
        return [Table("Colouring benchmarks", [], summary="Skipped: give `--dimacs FOLDER`.")]
    with (options.dimacs / "chromatic_sums.csv").open() as file:
        rows = list(csv.DictReader(file))
    with warnings.catch_warnings(action="ignore", category=cs.InputWarning):
        graphs = [cs.read(options.dimacs / f"{row['instance']}.col") for row in rows]
    rivals.warm_up()
    return [_sums(rows, graphs, 0.1 if options.quick else 10.0), _balance(rows, graphs)]


def _sums(rows: list[dict[str, str]], graphs: list[cs.ConflictGraph], seconds: float) -> Table:
    columns = ["graph", "best published", "chromasched", "reached at s", "bound", "plain CP-SAT"]
    table = Table(f"Chromatic sums, {seconds:g} s each", columns)
    reached = plain_reached = 0
    for row, graph in zip(rows, graphs, strict=True):
        speeds = [Fraction(1, rank + 1) for rank in range(int(graph.degrees.max()) + 1)]
        task, news = Task(graph, speeds, TOTAL, True, seconds), list[cs.Progress]()
        result = rivals.solve(task, on_progress=news.append)
        assert cs.verify(graph, result)
        # The plain model is told how many colours are plenty, or it would not fit in the time.
        fewer = speeds[: int(row["chromatic_number"]) + 3]
        plain = rivals.plain_cpsat(dataclasses.replace(task, speeds=fewer)).value
        best = int(row["best_known"])
        reached += result.value <= best
        plain_reached += plain is not None and plain <= best
        first = _first_reached(news, result.value, result.seconds)
        table.add(row["instance"], best, result.value, first, result.lower_bound, plain)
    table.summary = (
        f"Best published value reached on {reached} of {len(rows)} (target 14 of 16); "
        f"plain CP-SAT on {plain_reached}."
    )
    return table


def _balance(rows: list[dict[str, str]], graphs: list[cs.ConflictGraph]) -> Table:
    columns = ["graph", "machines", "GCol makespan", "its ms", "chromasched in that time",
               "as good at ms", "time ratio"]  # fmt: skip
    table, met = Table("Balanced colourings with as many machines as colours", columns), 0
    for row, graph in zip(rows, graphs, strict=True):
        task = Task(graph, [1] * int(row["chromatic_number"]))
        attempts = [rivals.gcol(task) for _ in range(_REPEATS)]
        seconds, value, _ = sorted(attempts, key=lambda attempt: attempt.seconds)[_REPEATS // 2]
        runs = []
        for seed in range(_REPEATS):
            news: list[cs.Progress] = []
            limited = dataclasses.replace(task, seconds=seconds)
            result = rivals.solve(limited, seed=seed, on_progress=news.append)
            runs.append((_first_reached(news, value, float("inf")), result.value))
        first, ours = sorted(runs, key=lambda run: run[0])[_REPEATS // 2]
        met += first <= seconds
        table.add(row["instance"], len(task.speeds), value, 1000 * seconds, ours, 1000 * first,
                  first / seconds)  # fmt: skip
    table.summary = (
        f"No worse in no more time on {met} of {len(rows)} (medians of {_REPEATS} runs)."
    )
    return table


def _first_reached(news: list[cs.Progress], value: Fraction | None, never: float) -> float:
    good = (p for p in news if p.value is not None and (value is None or p.value <= value))
    return min((progress.seconds for progress in good), default=never)
