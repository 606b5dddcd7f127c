"""The quality of schedules for planners' questions: public sets, clashes, and large instances."""

from __future__ import annotations

import gzip
import json
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

import chromasched as cs
from benchmarks.cases import instance_of
from benchmarks.measure import (
    CPSAT,
    GCOL,
    US,
    Options,
    Table,
    compared,
    instance,
    outcome,
    percent_gap,
)
from benchmarks.questions import questions

# Each timetable with too few periods.
_PERIODS = {"hec-s-92": 15, "sta-f-83": 11, "yor-f-83": 15, "car-f-92": 24}
_PUBLIC_SETS = {"vector_packing": "Vector packing", "knapsack": "Knapsacks with conflicts"}


def run(options: Options) -> Iterator[Table]:
    if options.public is not None and not options.quick:
        yield from (_known_optima(stem, options.public, options) for stem in _PUBLIC_SETS)
        title, solvers = "Clashes in exam timetables", options.beside(CPSAT | GCOL)
        yield _one_by_one(title, "clashes", exams(options.public), solvers, options)
    sizes = (12,) if options.quick else (200, 1000)
    large = (each for jobs in sizes for each in large_questions(jobs, options.seed))
    title = "The eight questions on larger instances"
    yield _one_by_one(title, "large-questions", large, options.beside(CPSAT), options)
    yield _at_scale(options)


def exams(public: Path) -> Iterator[dict[str, Any]]:
    """A clash of two exams weighs as much as the students that they have in common."""
    for name, periods in _PERIODS.items():
        soft = cs.read(public / "exams" / f"{name}.stu", weights=True)
        nothing = cs.ConflictGraph.from_edges([], 0)
        yield instance(f"{name} in {periods} periods", nothing, [1] * periods, "clashes", soft=soft)


def large_questions(jobs: int, seed: int) -> Iterator[dict[str, Any]]:
    for name, graph, arguments in questions(jobs, seed):
        yield {"name": name, "conflicts": graph, **arguments}


def two_resources(jobs: int, seed: int) -> Iterator[dict[str, Any]]:
    """Each job has four conflicts on average, and a machine holds about sixteen jobs."""
    random = np.random.default_rng(seed)
    ends = random.integers(0, jobs, (2 * jobs, 2))
    graph = cs.ConflictGraph.from_edges(ends[ends[:, 0] != ends[:, 1]], jobs)
    demands = {name: random.integers(1, 101, jobs) for name in ("kg", "m3")}
    rules = {"demands": demands, "limits": dict.fromkeys(demands, 800)}
    yield instance("fewest machines", graph, None, "fewest-machines", **rules)
    yield instance("left out", graph, [1] * (jobs // 20), "left-out", **rules)


def _known_optima(stem: str, public: Path, options: Options) -> Table:
    with gzip.open(public / "wide" / f"{stem}.jsonl.gz", "rt") as lines:
        cases = {case["name"]: case for case in map(json.loads, lines)}
    instances = (instance_of(case) | {"name": name} for name, case in cases.items())
    runs = compared(stem, instances, options, options.beside(CPSAT), time_limit=10)
    columns = ["solver", "instances", "optimum reached", "proved"]
    table = Table(f"{_PUBLIC_SETS[stem]}, 10 s each", columns)
    for solver, own in runs.by_solver().items():
        missed = [r.instance for r in own if r.value != Fraction(cases[r.instance]["optimum"][0])]
        table.add(solver, len(own), len(own) - len(missed), sum(run.proved for run in own))
        if solver == US:
            table.summary = f"Missed by chromasched: {', '.join(missed) or 'none'}."
    return table


def _one_by_one(
    title: str,
    name: str,
    instances: Iterator[dict[str, Any]],
    solvers: dict[str, str],
    options: Options,
) -> Table:
    seconds = 0.5 if options.quick else 10
    runs = compared(name, instances, options, solvers, time_limit=seconds)
    table = Table(f"{title}, {seconds} s each", ["instance", *solvers])
    for each, rows in runs.by_instance().items():
        table.add(each, *map(outcome, rows))
    best, ours = runs.best_values(), runs.by_solver()[US]
    unbeaten = sum(run.ranked_values == best.get(run.instance) for run in ours)
    table.summary = f"No other solver did better on {unbeaten} of {len(ours)}."
    return table


def _at_scale(options: Options) -> Table:
    jobs, seconds = (400, 0.2) if options.quick else (100_000, 10)
    columns = ["objective", "value", "gap, %", "seconds", "peak MB"]
    table = Table(f"{jobs:,} jobs with two resources, {seconds} s", columns)
    instances = two_resources(jobs, options.seed)
    for run in compared("two-resources", instances, options, time_limit=seconds):
        table.add(run.instance, run.value, percent_gap(run), run.seconds, run.megabytes)
    return table
