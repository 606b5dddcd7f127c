"""Jobs with sizes, allowed machines and groups: public sets, a recipe, and scale."""

from __future__ import annotations

import itertools
import json
import re
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import chromasched as cs
from benchmarks.measure import (
    CPSAT,
    GCOL,
    PYJOBSHOP,
    US,
    Options,
    Table,
    compared,
    instance,
    outcome,
    percent_gap,
    rivals_on,
)
from chromasched.harness.runs import Runs

_RIVALS = CPSAT | PYJOBSHOP | GCOL
_FEWEST = "fewest-machines"
# The best known values of the public instances whose files do not state them.
_PERIODS = {"sta-f-83": 13, "hec-s-92": 17, "yor-f-83": 18, "car-f-92": 28}
_BINS = {"1_0_2": 49, "1_6_8": 81, "3_1_3": 202, "6_5_8": 58, "8_8_8": 413}
# The rivals run on so many instances of each large set, evenly spread.
_SAMPLE = 3


# An instance for `compared`, and its best known value if there is one.
Known = tuple[dict[str, Any], int | None]


def run(options: Options) -> Iterator[Table]:
    if options.public is not None and not options.quick:
        yield _one_by_one(list(_public_files(options.public)), options)
        yield _in_sum(
            "makespans", "Equal machines without conflicts", _makespans(options.public), options
        )
    title = "Equal machines with conflicts, by the recipe of Kowalczyk and Leus"
    yield _in_sum("recipe", title, _recipe(options), options)
    yield _scale(options)


def _bare(path: Path) -> cs.ConflictGraph:
    """Return only the conflicts of a file, so that every tool is told the rest in the same way."""
    graph = cs.read(path)
    assert isinstance(graph, cs.ConflictGraph)
    return cs.ConflictGraph.from_edges(graph.edges, len(graph))


def _public_files(public: Path) -> Iterator[Known]:
    for name, periods in _PERIODS.items():
        yield instance(name, _bare(public / "exams" / f"{name}.stu"), None, _FEWEST), periods
    for name, bins in _BINS.items():
        path = public / "packing" / f"BPPC_{name}.txt"
        head, *sizes = (int(line.split()[1]) for line in path.read_text().splitlines() if line)
        yield instance(path.stem, _bare(path), None, _FEWEST, sizes=sizes, capacities=head), bins
    for path in sorted((public / "lists").glob("*.col")):
        lists = (line.split() for line in re.findall(r"^f (.*)", path.read_text(), re.MULTILINE))
        allowed = {int(job) - 1: [int(m) - 1 for m in machines] for job, *machines in lists}
        order = 1 + max(map(max, allowed.values()))
        yield instance(path.stem, _bare(path), [1] * order, allowed=allowed), order


def _makespans(public: Path) -> list[Known]:
    lines, found = (public / "makespan" / "identical_machines.jsonl").read_text().splitlines(), []
    for case in map(json.loads, lines):
        graph, speeds = cs.ConflictGraph.from_edges([], len(case["sizes"])), [1] * case["machines"]
        found.append((instance(case["name"], graph, speeds, sizes=case["sizes"]), case["optimum"]))
    return found


def _recipe(options: Options) -> list[Known]:
    """Draw one instance for each shape and density. The three ranges of sizes take turns."""
    random, found = np.random.default_rng(options.seed), []
    shapes = [(10, 5), *itertools.product((25, 50, 75, 100), (5, 10, 15, 20))]
    classes = itertools.product(shapes[:1] if options.quick else shapes, (0.1, 0.2, 0.3, 0.4, 0.5))
    for ((jobs, machines), density), top in zip(classes, itertools.cycle((10, 50, 100))):
        edges = np.argwhere(np.triu(random.random((jobs, jobs)) < density, 1))
        graph, sizes = cs.ConflictGraph.from_edges(edges, jobs), random.integers(1, top + 1, jobs)
        name = f"{jobs}/{machines}/{top}/{density}"
        found.append((instance(name, graph, [1] * machines, sizes=sizes.tolist()), None))
    return found


def _one_by_one(known: list[Known], options: Options) -> Table:
    solvers = options.beside(_RIVALS)
    table = Table(
        "Exams, bin packing with conflicts and Latin squares, 10 s each",
        ["instance", "jobs", "best known", *solvers],
        summary="A dash: the tool cannot state the problem, or not build its model in time.",
    )
    found = compared("public", [each for each, _ in known], options, solvers).by_instance()
    for (name, runs), (_, best) in zip(found.items(), known, strict=True):
        table.add(name, runs[0].jobs, best, *map(outcome, runs))
    return table


def _in_sum(name: str, title: str, known: list[Known], options: Options) -> Table:
    """Run chromasched on all instances, and beside the rivals on a sample."""
    columns = ["solver", "instances", "closed", "best value", "median s", "total s"]
    table, instances = Table(f"{title}, 10 s each", columns), [each for each, _ in known]
    stride = len(instances) // _SAMPLE
    ours = compared(name, instances, options)
    theirs = rivals_on(name, instances[stride // 2 :: stride], options, _RIVALS)
    best = Runs(ours + theirs).best_values()
    best |= {each["name"]: (value,) for each, value in known if value is not None}
    sample = [run for run in ours if run.instance in theirs.by_instance()]
    for solver, runs in {US: ours, f"{US}, sample": sample, **theirs.by_solver()}.items():
        if times := [run.seconds for run in runs]:
            closed = sum(run.proved for run in runs)
            reached = sum(run.ranked_values == best.get(run.instance) for run in runs)
            table.add(solver, len(runs), closed, reached, statistics.median(times), sum(times))
    left = [run.instance for run in ours if not run.proved]
    table.summary = (
        "The best value is the published optimum, or else the least that any solver found. "
        f"Left open by chromasched: {', '.join(left) or 'none'}."
    )
    return table


def _scale(options: Options) -> Table:
    jobs, seconds = (2000, 0.2) if options.quick else (1_000_000, 10)
    random = np.random.default_rng(options.seed)
    ends = random.integers(0, jobs, (2 * jobs, 2))
    graph = cs.ConflictGraph.from_edges(ends[ends[:, 0] != ends[:, 1]], jobs)
    speeds, sizes = random.integers(1, 6, 100).tolist(), random.integers(1, 1001, jobs)
    instances = [instance(goal, graph, speeds, goal) for goal in ("makespan", "total-completion")]
    instances.append(instance(_FEWEST, graph, speeds, _FEWEST, capacities=int(sizes.sum()) // 90))
    title = f"{jobs:,} sized jobs with 4 conflicts each on average, on 100 machines, {seconds} s"
    table = Table(title, ["objective", "gap, %", "seconds", "peak MB"])
    for run in compared("sized-scale", instances, options, sizes=sizes, time_limit=seconds):
        table.add(run.instance, percent_gap(run), run.seconds, run.megabytes)
    return table
