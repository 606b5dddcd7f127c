"""Published colouring benchmarks: fewest colours, chromatic sums, and balance beside GCol."""

from __future__ import annotations

import csv
import dataclasses
import warnings
from fractions import Fraction
from pathlib import Path

import chromasched as cs
from benchmarks import rivals
from benchmarks.measure import Options, Table
from benchmarks.rivals import TOTAL, Task

_REPEATS = 3
# A row of published values, and its graph.
_Instance = tuple[dict[str, str], cs.ConflictGraph]


def run(options: Options) -> list[Table]:
    folder, seconds = options.dimacs, 0.1 if options.quick else 10.0
    if folder is None:
        return [Table("Colouring benchmarks", [], summary="Skipped: give `--dimacs FOLDER`.")]
    rivals.warm_up()
    sums = _instances(folder, "chromatic_sums.csv")
    tables = [_sums(sums, seconds, options)]
    if (folder / "colours.csv").is_file():
        tables.insert(0, _colours(_instances(folder, "colours.csv"), seconds, options))
    return [*tables, _balance(sums)] if options.rivals else tables


def _instances(folder: Path, listing: str) -> list[_Instance]:
    with (folder / listing).open() as file:
        rows = list(csv.DictReader(file))
    plain = [folder / f"{row['instance']}.col" for row in rows]
    with warnings.catch_warnings(action="ignore", category=cs.InputWarning):
        graphs = [cs.read(path if path.exists() else f"{path}.gz") for path in plain]
    return list(zip(rows, graphs, strict=True))


def _harmonic(graph: cs.ConflictGraph) -> list[Fraction]:
    """Batch machines on which a job of colour k finishes at time k."""
    return [Fraction(1, rank + 1) for rank in range(int(graph.degrees.max()) + 1)]


def _timed(task: Task, options: Options) -> tuple[cs.Result, float]:
    """Return a verified result, and when its value was first reached."""
    news: list[cs.Progress] = []
    result = rivals.solve(task, seed=options.seed, on_progress=news.append)
    assert cs.verify(task.graph, result)
    return result, _first_reached(news, result.value, result.seconds)


def _colours(instances: list[_Instance], seconds: float, options: Options) -> Table:
    columns = ["graph", "jobs", "best known", "chromasched", "reached at s", "bound"]
    table, excess, proved = Table(f"Fewest colours, {seconds:g} s each", columns), [], 0
    for row, graph in instances:
        result, first = _timed(Task(graph, _harmonic(graph), "makespan", True, seconds), options)
        best = int(row["best_known"])
        excess.append(max(0, int(result.value or len(graph)) - best))
        proved += result.status == "optimal"
        table.add(row["instance"], len(graph), best, result.value, first, result.lower_bound)
    table.summary = (
        f"Best known number reached on {excess.count(0)} of {len(instances)}, and proved on "
        f"{proved}. Colours above the best known, in all: {sum(excess)}."
    )
    return table


def _sums(instances: list[_Instance], seconds: float, options: Options) -> Table:
    columns = ["graph", "best published", "chromasched", "reached at s", "published bound", "bound"]
    table = Table(
        f"Chromatic sums, {seconds:g} s each", columns + ["plain CP-SAT"] * options.rivals
    )
    reached = proved = bounded = plain_reached = 0
    for row, graph in instances:
        task = Task(graph, _harmonic(graph), TOTAL, True, seconds)
        result, first = _timed(task, options)
        best, floor = int(row["best_known"]), int(row.get("lower_bound") or 0)
        reached += result.value is not None and result.value <= best
        proved += result.status == "optimal"
        bounded += result.lower_bound is not None and result.lower_bound >= floor
        table.add(row["instance"], best, result.value, first, floor or None, result.lower_bound)
        if options.rivals:
            # The plain model is told how many colours are plenty, or it would not fit in the time.
            fewer = task.speeds[: int(row["chromatic_number"]) + 3]
            plain = rivals.plain_cpsat(dataclasses.replace(task, speeds=fewer)).value
            plain_reached += plain is not None and plain <= best
            table.rows[-1].append(plain)
    table.summary = (
        f"Best published value reached on {reached} of {len(instances)}, and proved on {proved}. "
        f"The bound is at least the published one on {bounded}."
    ) + f" Plain CP-SAT reaches the value on {plain_reached}." * options.rivals
    return table


def _balance(instances: list[_Instance]) -> Table:
    columns = ["graph", "machines", "GCol makespan", "its ms", "chromasched in that time",
               "as good at ms", "time ratio"]  # fmt: skip
    table, met = Table("Balanced colourings with as many machines as colours", columns), 0
    for row, graph in instances:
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
        f"No worse in no more time on {met} of {len(instances)} (medians of {_REPEATS} runs)."
    )
    return table


def _first_reached(news: list[cs.Progress], value: Fraction | None, never: float) -> float:
    good = (p for p in news if p.value is not None and (value is None or p.value <= value))
    return min((progress.seconds for progress in good), default=never)
