"""How many small random instances are proved, and how many of those by a certificate."""

from __future__ import annotations

import itertools
import random
import statistics
from dataclasses import dataclass

import networkx as nx

import chromasched as cs
from benchmarks.measure import Options, Table, in_fresh_process, timed

MODELS = (("makespan", False), ("total-completion", False), ("total-completion", True))
DENSITIES = (0.1, 0.3, 0.5, 0.8)
SIZES = (30, 50, 70, 100)
SEEDS = 3
# The exact models alone get only the smaller sizes, where they have a chance.
RIVAL_SIZES = 2


@dataclass(frozen=True)
class Outcome:
    """`checking` is the time of `verify`, over that of the solve or 1 s, whichever is more."""

    jobs: int
    optimal: bool
    certified: bool
    gap: float
    seconds: float
    checking: float


def family(sizes: tuple[int, ...], seed: int, method: str, seconds: float) -> list[Outcome]:
    """G(n, p) on one machine more than DSATUR needs, with whole speeds from 1 to 20."""
    outcomes = []
    for jobs, density in itertools.product(sizes, DENSITIES):
        chance = random.Random(f"{seed} {jobs} {density}")
        drawn = nx.gnp_random_graph(jobs, density, seed=chance.randrange(2**32))
        machines = max(nx.greedy_color(drawn, "DSATUR").values()) + 2
        speeds = [chance.randint(1, 20) for _ in range(machines)]
        graph = cs.ConflictGraph.from_edges(list(drawn.edges), jobs)
        for model in MODELS:
            result = cs.solve(graph, speeds, *model, method, seconds)
            checking, verdict = timed(lambda g=graph, r=result: cs.verify(g, r))
            assert verdict, verdict.faults
            gap = 100 * float(1 if result.gap is None else result.gap)
            share = checking / max(1.0, result.seconds)
            optimal = result.status == "optimal"
            outcomes.append(Outcome(jobs, optimal, verdict.proved, gap, result.seconds, share))
    return outcomes


def run(options: Options) -> list[Table]:
    sizes, seconds = ((12,), 1) if options.quick else (SIZES, 10)
    seeds = [options.seed + offset for offset in range(1 if options.quick else SEEDS)]
    family((25,), 0, "auto", seconds)  # compiles
    columns = ["method", "seed", "instances", "optimal", "by certificate"]
    columns += [f"optimal at {jobs} jobs" for jobs in sizes]
    columns += ["worst gap %", "gaps above 5%", "worst verify / solve", "peak MB"]
    table = Table(f"Random instances, {seconds} s each", columns)
    runs = [("auto", seed) for seed in seeds]
    runs += [(method, seeds[0]) for method in ("cpsat", "milp") if options.rivals]
    for method, seed in runs:
        tried = sizes if method == "auto" else sizes[:RIVAL_SIZES]
        found, memory = in_fresh_process(family, tried, seed, method, seconds)
        table.add(
            method,
            seed,
            len(found),
            sum(outcome.optimal for outcome in found),
            sum(outcome.certified for outcome in found),
            *(sum(o.optimal for o in found if o.jobs == n) if n in tried else None for n in sizes),
            max(outcome.gap for outcome in found),
            sum(outcome.gap > 5 for outcome in found),
            max(outcome.checking for outcome in found) if method == "auto" else None,
            round(memory),
        )
    return [table, _smallest(options)]


def _smallest(options: Options) -> Table:
    sizes, seeds = ((8,), 1) if options.quick else ((12, 14, 16, 18, 20), 10)
    found = [o for seed in range(seeds) for o in family(sizes, options.seed + seed, "auto", 10)]
    times = [1000 * outcome.seconds for outcome in found]
    table = Table(
        f"The same family with {sizes[0]} to {sizes[-1]} jobs",
        ["instances", "by certificate", "median ms", "slowest ms"],
    )
    table.add(len(found), sum(o.certified for o in found), statistics.median(times), max(times))
    return table
