"""How many small random instances are proved, and how many of those by a certificate."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import networkx as nx

import chromasched as cs
from benchmarks.measure import TOTAL, Options, Table, compared, milliseconds, percent_gap

MODELS = (("makespan", False), (TOTAL, False), (TOTAL, True))
DENSITIES = (0.1, 0.3, 0.5, 0.8)
SIZES = (30, 50, 70, 100)
# The rivals get only the smaller sizes, where they have a chance.
RIVALS_UP_TO = 50


class Case(NamedTuple):
    """`options` are keyword arguments for `solve`."""

    name: str
    graph: cs.ConflictGraph
    options: dict[str, Any]


# It takes the number of jobs and a seed.
Family = Callable[[int, int], Iterator[Case]]


def random_graph(jobs: int, density: float, chance: random.Random) -> tuple[cs.ConflictGraph, int]:
    """Return G(n, p), and the number of machines that DSATUR needs for it."""
    drawn = nx.gnp_random_graph(jobs, density, seed=chance.randrange(2**32))
    needed = max(nx.greedy_color(drawn, "DSATUR").values()) + 1
    return cs.ConflictGraph.from_edges(list(drawn.edges), jobs), needed


def unit_jobs(jobs: int, seed: int) -> Iterator[Case]:
    """G(n, p) on one machine more than DSATUR needs, with whole speeds from 1 to 20."""
    for density in DENSITIES:
        chance = random.Random(f"{seed} {jobs} {density}")
        graph, needed = random_graph(jobs, density, chance)
        speeds = [chance.randint(1, 20) for _ in range(needed + 1)]
        for objective, batch in MODELS:
            name = f"{jobs} jobs, p={density}, {'batch ' * batch}{objective}, seed {seed}"
            yield Case(name, graph, {"speeds": speeds, "objective": objective, "batch": batch})


def instances_of(cases: Iterable[Case]) -> list[dict[str, Any]]:
    return [{"name": name, "conflicts": graph, **options} for name, graph, options in cases]


def proofs_table(
    title: str, family: Family, sizes: tuple[int, ...], options: Options, rivals: Mapping[str, str]
) -> Table:
    """Solve a family at each size. The check's time is over the solve's, or over 1 s if more."""
    sizes, seconds = ((10,), 1) if options.quick else (sizes, 10)
    columns = ["solver", "jobs", "instances", "proved", "by certificate", "worst gap %"]
    columns += ["gaps above 5%", "slowest proof s", "worst verify / solve", "peak MB"]
    table = Table(f"{title}, {seconds} s each", columns)
    for jobs in sizes:
        solvers = options.beside(rivals if jobs <= RIVALS_UP_TO else {})
        instances = instances_of(family(jobs, options.seed))
        found = compared(family.__name__, instances, options, solvers, time_limit=seconds)
        for solver, runs in found.by_solver().items():
            gaps = list(map(percent_gap, runs))
            table.add(
                *(solver, jobs, len(runs)),
                sum(run.proved for run in runs),
                sum(run.certified for run in runs),
                max(gaps),
                sum(gap > 5 for gap in gaps),
                max((run.seconds for run in runs if run.proved), default=None),
                max((run.verify_seconds or 0.0) / max(1, run.seconds) for run in runs),
                max(run.megabytes or 0 for run in runs),
            )
    return table


def run(options: Options) -> Iterator[Table]:
    oracles = {"cpsat": "cpsat", "milp": "milp"}
    yield proofs_table("Random instances", unit_jobs, SIZES, options, oracles)
    yield _smallest(options)


def _smallest(options: Options) -> Table:
    sizes, seeds = ((8,), 1) if options.quick else ((12, 14, 16, 18, 20), 10)
    draws = itertools.product(sizes, range(options.seed, options.seed + seeds))
    cases = itertools.chain.from_iterable(itertools.starmap(unit_jobs, draws))
    runs = compared("smallest", instances_of(cases), options)
    table = Table(
        f"The same family with {sizes[0]} to {sizes[-1]} jobs",
        ["instances", "by certificate", "median ms", "slowest ms"],
    )
    table.add(len(runs), sum(run.certified for run in runs), *milliseconds(runs))
    return table
