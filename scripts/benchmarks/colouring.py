"""Published colouring benchmarks: fewest colours, chromatic sums, and balance beside GCol."""

from __future__ import annotations

import csv
import warnings
from collections import Counter
from fractions import Fraction
from functools import partial
from operator import itemgetter
from pathlib import Path

import chromasched as cs
from benchmarks.measure import TOTAL, Options, Table, compared, instance, rivals_on, timed
from chromasched.harness.comparison import load_libraries

_REPEATS = 3
# A row of published values, and its graph.
_Instance = tuple[dict[str, str], cs.ConflictGraph]


def run(options: Options) -> list[Table]:
    folder, seconds = options.dimacs, 0.1 if options.quick else 10.0
    if folder is None:
        return [Table("Colouring benchmarks", [], summary="Skipped: give `--dimacs FOLDER`.")]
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


def _colours(instances: list[_Instance], seconds: float, options: Options) -> Table:
    columns = ["graph", "jobs", "best known", "chromasched", "reached at s", "bound"]
    table, excess = Table(f"Fewest colours, {seconds:g} s each", columns), []
    problems = [
        instance(row["instance"], graph, _harmonic(graph), "makespan", True)
        for row, graph in instances
    ]
    runs = compared("colours", problems, options, time_limit=seconds)
    for (row, _), run in zip(instances, runs, strict=True):
        best = int(row["best_known"])
        excess.append(max(0, int(run.value or run.jobs) - best))
        table.add(run.instance, run.jobs, best, run.value, run.reached_seconds, run.lower_bound)
    table.summary = (
        f"Best known number reached on {excess.count(0)} of {len(runs)}, and proved on "
        f"{sum(run.proved for run in runs)}. Colours above the best known, in all: {sum(excess)}."
    )
    return table


def _sums(instances: list[_Instance], seconds: float, options: Options) -> Table:
    columns = ["graph", "best published", "chromasched", "reached at s", "published bound", "bound"]
    table = Table(f"Chromatic sums, {seconds:g} s each", [*columns, "plain CP-SAT"])
    problems, narrowed = [], []
    for row, graph in instances:
        speeds = _harmonic(graph)
        problems.append(instance(row["instance"], graph, speeds, TOTAL, True, time_limit=seconds))
        # The plain model is told how many colours are plenty, or it would not fit in the time.
        narrowed.append(problems[-1] | {"speeds": speeds[: int(row["chromatic_number"]) + 3]})
    runs = compared("sums", problems, options)
    plain = {run.instance: run.value for run in rivals_on("sums", narrowed, options)}
    reached = bounded = plain_reached = 0
    for (row, _), run in zip(instances, runs, strict=True):
        best, floor = int(row["best_known"]), int(row.get("lower_bound") or 0)
        rival = plain.get(run.instance)
        reached += run.value is not None and run.value <= best
        bounded += run.lower_bound is not None and run.lower_bound >= floor
        plain_reached += rival is not None and rival <= best
        ours = run.value, run.reached_seconds
        table.add(run.instance, best, *ours, floor or None, run.lower_bound, rival)
    table.summary = (
        f"Best published value reached on {reached} of {len(runs)}, and proved on "
        f"{sum(run.proved for run in runs)}. The bound is at least the published one on {bounded}."
    ) + f" Plain CP-SAT reaches the value on {plain_reached}." * options.rivals
    return table


def _balance(instances: list[_Instance]) -> Table:
    """A race of milliseconds in this process: chromasched gets only the time that GCol took."""
    from benchmarks.rivals import as_networkx, equitable_by_gcol

    load_libraries()
    columns = ["graph", "machines", "GCol makespan", "its ms", "chromasched in that time",
               "as good at ms", "time ratio"]  # fmt: skip
    table, met = Table("Balanced colourings with as many machines as colours", columns), 0
    for row, graph in instances:
        machines = int(row["chromatic_number"])
        colour = partial(equitable_by_gcol, as_networkx(graph), machines)
        attempts = sorted((timed(colour) for _ in range(_REPEATS)), key=itemgetter(0))
        seconds, colours = attempts[_REPEATS // 2]
        value, runs = colours and max(Counter(colours.values()).values()), []
        for seed in range(_REPEATS):
            news: list[cs.Progress] = []
            result = cs.solve(
                graph, [1] * machines, time_limit=seconds, seed=seed, on_progress=news.append
            )
            runs.append((_first_reached(news, value), result.value))
        first, ours = sorted(runs, key=itemgetter(0))[_REPEATS // 2]
        met += first <= seconds
        table.add(row["instance"], machines, value, 1000 * seconds, ours, 1000 * first,
                  first / seconds)  # fmt: skip
    table.summary = (
        f"No worse in no more time on {met} of {len(instances)} (medians of {_REPEATS} runs)."
    )
    return table


def _first_reached(news: list[cs.Progress], value: int | None) -> float:
    good = (p for p in news if p.value is not None and (value is None or p.value <= value))
    return min((progress.seconds for progress in good), default=float("inf"))
