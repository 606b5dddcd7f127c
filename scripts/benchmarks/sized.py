"""Jobs with sizes, allowed machines and groups: stored cases, public sets, a recipe, and scale."""

from __future__ import annotations

import itertools
import json
import re
import statistics
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import chromasched as cs
from benchmarks.measure import Options, Table, in_fresh_process, timed
from benchmarks.rivals import Attempt
from benchmarks.sized_rivals import RIVALS, SizedTask, ours

_CASES = Path(__file__).parents[2] / "tests" / "data" / "sized_optima.jsonl"
# The best known values of the public instances whose files do not state them.
_PERIODS = {"sta-f-83": 13, "hec-s-92": 17, "yor-f-83": 18, "car-f-92": 28}
_BINS = {"1_0_2": 49, "1_6_8": 81, "3_1_3": 202, "6_5_8": 58, "8_8_8": 413}
# The rivals run on so many instances of each large set, evenly spread.
_SAMPLE = 3


class Named(NamedTuple):
    name: str
    task: SizedTask
    best: int | None = None


def run(options: Options) -> Iterator[Table]:
    yield _stored_cases(options)
    if options.public is not None and not options.quick:
        yield _one_by_one(list(_public_files(options.public)), options)
        yield _in_sum("Equal machines without conflicts", _makespans(options.public), options)
    title = "Equal machines with conflicts, by the recipe of Kowalczyk and Leus"
    yield _in_sum(title, _recipe(options), options)
    yield _scale(options)


def _stored_cases(options: Options) -> Table:
    cases = [json.loads(line) for line in _CASES.read_text().splitlines()]
    cases = cases[::100] if options.quick else cases
    columns = ["method", "proved right", "median ms", "slowest ms"]
    table = Table(f"{len(cases)} small sized cases with known optima, 10 s each", columns)
    for method in ("auto", "cpsat", "milp", "enumerate"):
        right, times = 0, []
        for case in cases:
            graph = cs.ConflictGraph.from_edges(case["conflicts"], case["jobs"])
            problem = graph, case["speeds"], case["objective"], case["batch"]
            rules = {key: case[key] for key in ("capacities", "sizes", "together")}
            result = cs.solve(*problem, method, 10, allowed=dict(case["allowed"]), **rules)
            proved = result.status in ("optimal", "infeasible")
            right += proved and result.value == (case["optimum"] and Fraction(case["optimum"]))
            times.append(1000 * result.seconds)
        table.add(method, right, statistics.median(times), max(times))
    return table


def _bare(path: Path) -> cs.ConflictGraph:
    """Return only the conflicts of a file, so that every tool is told the rest in the same way."""
    graph = cs.read(path)
    assert isinstance(graph, cs.ConflictGraph)
    return cs.ConflictGraph.from_edges(graph.edges, len(graph))


def _public_files(public: Path) -> Iterator[Named]:
    for name, periods in _PERIODS.items():
        yield Named(name, SizedTask(_bare(public / "exams" / f"{name}.stu")), periods)
    for name, bins in _BINS.items():
        path = public / "packing" / f"BPPC_{name}.txt"
        head, *sizes = (int(line.split()[1]) for line in path.read_text().splitlines() if line)
        yield Named(path.stem, SizedTask(_bare(path), None, sizes, head), bins)
    for path in sorted((public / "lists").glob("*.col")):
        lists = (line.split() for line in re.findall(r"^f (.*)", path.read_text(), re.MULTILINE))
        allowed = {int(job) - 1: [int(m) - 1 for m in machines] for job, *machines in lists}
        order = 1 + max(map(max, allowed.values()))
        yield Named(path.stem, SizedTask(_bare(path), order, allowed=allowed), order)


def _makespans(public: Path) -> list[Named]:
    lines = (public / "makespan" / "identical_machines.jsonl").read_text().splitlines()
    return [
        Named(
            case["name"],
            SizedTask(
                cs.ConflictGraph.from_edges([], len(case["sizes"])), case["machines"], case["sizes"]
            ),
            case["optimum"],
        )
        for case in map(json.loads, lines)
    ]


def _recipe(options: Options) -> list[Named]:
    """Draw one instance for each shape and density. The three ranges of sizes take turns."""
    random, found = np.random.default_rng(options.seed), []
    shapes = [(10, 5), *itertools.product((25, 50, 75, 100), (5, 10, 15, 20))]
    classes = itertools.product(shapes[:1] if options.quick else shapes, (0.1, 0.2, 0.3, 0.4, 0.5))
    for ((jobs, machines), density), top in zip(classes, itertools.cycle((10, 50, 100))):
        edges = np.argwhere(np.triu(random.random((jobs, jobs)) < density, 1))
        sizes = random.integers(1, top + 1, jobs).tolist()
        task = SizedTask(cs.ConflictGraph.from_edges(edges, jobs), machines, sizes)
        found.append(Named(f"{jobs}/{machines}/{top}/{density}", task))
    return found


def _outcome(attempt: Attempt | None) -> str | None:
    if attempt is None:
        return None
    value = "none" if attempt.value is None else attempt.value
    return f"{value}{' proved' * attempt.proved}, {attempt.seconds:.2g} s"


def _one_by_one(instances: list[Named], options: Options) -> Table:
    rivals = RIVALS if options.rivals else {}
    table = Table(
        "Exams, bin packing with conflicts and Latin squares, 10 s each",
        ["instance", "jobs", "best known", "chromasched", *rivals],
        summary="A dash: the tool cannot state the problem, or not build its model in time.",
    )
    for name, task, best in instances:
        outcomes = (_outcome(solver(task)) for solver in (ours, *rivals.values()))
        table.add(name, len(task.graph), best, *outcomes)
    return table


def _in_sum(title: str, instances: list[Named], options: Options) -> Table:
    """Run chromasched on all instances, and beside the rivals on a sample."""
    columns = ["solver", "instances", "closed", "best value", "median s", "total s"]
    table = Table(f"{title}, 10 s each", columns)
    attempts: dict[str, dict[str, Any]] = {"chromasched": {n: ours(t) for n, t, _ in instances}}
    if options.rivals and not options.quick:
        stride = len(instances) // _SAMPLE
        sample = instances[stride // 2 :: stride]
        attempts["chromasched, sample"] = {n: attempts["chromasched"][n] for n, _, _ in sample}
        attempts |= {tool: {n: solver(t) for n, t, _ in sample} for tool, solver in RIVALS.items()}
    best = {}
    for name, _, known in instances:
        values = [known, *(each[name].value for each in attempts.values() if name in each)]
        best[name] = min(filter(None, values), default=None)
    for tool, each in attempts.items():
        times = [attempt.seconds for attempt in each.values()]
        closed = sum(attempt.proved for attempt in each.values())
        reached = sum(attempt.value == best[name] for name, attempt in each.items())
        table.add(tool, len(each), closed, reached, statistics.median(times), sum(times))
    left = [name for name, attempt in attempts["chromasched"].items() if not attempt.proved]
    table.summary = (
        "The best value is the published optimum, or else the least that any solver found. "
        f"Left open by chromasched: {', '.join(left) or 'none'}."
    )
    return table


def _at_scale(jobs: int, objective: str, seed: int) -> tuple[float | None, float]:
    random = np.random.default_rng(seed)
    ends = random.integers(0, jobs, (2 * jobs, 2))
    graph = cs.ConflictGraph.from_edges(ends[ends[:, 0] != ends[:, 1]], jobs)
    speeds, sizes = random.integers(1, 6, 100).tolist(), random.integers(1, 1001, jobs)
    rules: dict[str, Any] = {"sizes": sizes, "time_limit": 10 if jobs > 10_000 else 0.2}
    if objective == "fewest-machines":
        rules["capacities"] = int(sizes.sum()) // 90
    seconds, result = timed(lambda: cs.solve(graph, speeds, objective, **rules))
    return None if result.gap is None else 100 * float(result.gap), seconds


def _scale(options: Options) -> Table:
    jobs = 2000 if options.quick else 1_000_000
    title = f"{jobs:,} sized jobs with 4 conflicts each on average, on 100 machines, 10 s"
    table = Table(title, ["objective", "gap, %", "seconds", "peak MB"])
    objectives = "makespan", "total-completion", "fewest-machines"
    for objective in objectives[: 1 if options.quick else None]:
        (gap, seconds), memory = in_fresh_process(_at_scale, jobs, objective, options.seed)
        table.add(objective, gap, seconds, memory)
    return table
