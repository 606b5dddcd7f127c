"""Conjecture 1's class: random bisubcubic graphs on three standard machines."""

from __future__ import annotations

import random

import numpy as np

import chromasched as cs
from benchmarks.measure import TOTAL, Options, Table, compared, instance, percent_gap, rivals_on


def _forest(jobs: int, chance: random.Random, keep: float = 1.0) -> cs.ConflictGraph:
    """Hang each job on a random free point of the earlier ones."""
    points, edges = [0, 0, 0], []
    for job in range(1, jobs):
        index = chance.randrange(len(points))
        if chance.random() < keep:
            edges.append((points[index], job))
        points[index] = job
        points.append(job)
    return cs.ConflictGraph.from_edges(edges, jobs)


def _matchings(jobs: int, chance: random.Random) -> cs.ConflictGraph:
    keep = chance.uniform(0.5, 1)
    return cs.random_bounded_bipartite(jobs, 3, chance.getrandbits(32), keep=keep).graph()


def _lopsided(jobs: int, chance: random.Random) -> cs.ConflictGraph:
    """Join the three points of each job in the smaller side to random points of the larger."""
    smaller, draw = (
        int(jobs * chance.uniform(0.3, 0.5)),
        np.random.default_rng(chance.getrandbits(32)),
    )
    points = np.repeat(np.arange(jobs), 3)
    partners = draw.permutation(points[3 * smaller :])[: 3 * smaller]
    return cs.ConflictGraph.from_edges(np.column_stack((points[: 3 * smaller], partners)), jobs)


_FAMILIES = (_forest, lambda jobs, chance: _forest(jobs, chance, 0.95), _matchings, _lopsided)
# A plain model is tried on the first few graphs of each size, because it mostly uses all its time.
_RIVAL_SAMPLE = 4


def run(options: Options) -> list[Table]:
    sizes, count, seconds = (
        ([100], 4, 0.2) if options.quick else ([10**p for p in (2, 3, 4, 5)], 100, 10.0)
    )
    table = Table(
        f"Bisubcubic graphs, 3 machines with random speeds from 1 to 100, {seconds:g} s",
        ["jobs", "graphs", "proved optimal", "by certificate", "worst gap %",
         f"plain CP-SAT proves, of the first {_RIVAL_SAMPLE}"],
    )  # fmt: skip
    for jobs in sizes:
        chance, instances = random.Random(f"{options.seed}/{jobs}"), []
        for index in range(count):
            graph = _FAMILIES[index % len(_FAMILIES)](jobs, chance)
            speeds = [chance.randint(1, 100) for _ in range(3)]
            problem = graph, speeds, chance.choice(["makespan", TOTAL])
            instances.append(instance(f"{jobs} jobs, {index}", *problem, time_limit=seconds))
        runs = compared("conjecture", instances, options)
        plain = rivals_on("conjecture", instances[:_RIVAL_SAMPLE], options)
        table.add(
            jobs,
            count,
            sum(run.proved for run in runs),
            sum(run.certified for run in runs),
            max(map(percent_gap, runs)),
            sum(run.proved for run in plain) if plain else None,
        )
    return [table]
