"""Large graphs that are not bipartite, at two sizes, beside one greedy pass."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

import chromasched as cs
from benchmarks.measure import TOTAL, Options, Table, compared, instance, percent_gap, rivals_on

_GREEDY = {"greedy pass": "benchmarks.scale:greedy_pass"}
# The family, its mean degree, the fleet's name, the speeds, the objective and whether it is batch.
_CASES = (
    ("geometric", 10, "40, 30 and 98 ones", [40, 30, *[1] * 98], "makespan", False),
    ("random", 4, "5,2,1,1", [5, 2, 1, 1], "makespan", False),
    ("random", 8, "9,5,3,2,1", [9, 5, 3, 2, 1], "makespan", False),
    (
        "geometric",
        10,
        "batch 1, 1/2, ... 1/40",
        [Fraction(1, k + 1) for k in range(40)],
        TOTAL,
        True,
    ),
    ("power law", 8, "5 of 200 and 300 ones", [*[200] * 5, *[1] * 300], "makespan", False),
)


def run(options: Options) -> list[Table]:
    sizes, seconds = ((100, 300), 0.05) if options.quick else ((100_000, 1_000_000), 10.0)
    small, large = (f"{size:,} jobs" for size in sizes)
    table = Table(
        f"Large graphs, {seconds:g} s each",
        ["graph", "machines", "objective", small, large, "change per job %", "gap %",
         "greedy pass", "peak MB"],
    )  # fmt: skip
    for family, degree, fleet, speeds, *model in _CASES:
        graphs = [_graph(family, degree, jobs, options.seed) for jobs in sizes]
        pair = [instance(f"{family} {len(g)}, {fleet}", g, speeds, *model) for g in graphs]
        runs = compared("scale", pair, options, time_limit=seconds)
        base, value = (run.value and float(run.value) for run in runs)
        change = 100 * (value * sizes[0] / (base * sizes[1]) - 1) if value and base else None
        # The greedy pass is plain Python, and gets the time that it needs.
        greedy = rivals_on("scale", pair[1:], options, _GREEDY, time_limit=600)
        table.add(
            *(f"{family}, degree {degree}", fleet, model[0], base, value, change),
            percent_gap(runs[1]),
            greedy[0].value and float(greedy[0].value) if greedy else None,
            runs[1].megabytes,
        )
    table.summary = (
        f"The last three columns are for {large}. The greedy pass takes the lowest degree first, "
        "and the fast machines where possible, or else the least loaded; - means that it got stuck."
    )
    return [table]


def _graph(family: str, degree: int, jobs: int, seed: int) -> cs.ConflictGraph:
    random = np.random.default_rng(seed)
    if family == "geometric":
        from scipy.spatial import KDTree

        radius = (degree / jobs / np.pi) ** 0.5
        edges = KDTree(random.random((jobs, 2))).query_pairs(radius, output_type="ndarray")
    else:
        weights = np.arange(1.0, jobs + 1) ** (-0.7 if family == "power law" else 0)
        edges = random.choice(jobs, (degree * jobs // 2, 2), p=weights / weights.sum())
    return cs.ConflictGraph.from_edges(edges[edges[:, 0] != edges[:, 1]], jobs)


def greedy_pass(graph: cs.ConflictGraph, speeds: list[Fraction]) -> list[int] | None:
    slowest = min(speeds)
    fast = [machine for machine, speed in enumerate(speeds) if speed > slowest]
    slow = range(len(fast), len(speeds))
    machine_of, loads = [-1] * len(graph), [0] * len(speeds)
    offsets, neighbours = graph.offsets.tolist(), graph.neighbours.tolist()
    for job in np.argsort(graph.degrees, kind="stable").tolist():
        barred = {machine_of[other] for other in neighbours[offsets[job] : offsets[job + 1]]}
        choice = next((machine for machine in fast if machine not in barred), None)
        if choice is None:
            free = (machine for machine in slow if machine not in barred)
            choice = min(free, key=loads.__getitem__, default=None)
        if choice is None:
            return None
        machine_of[job] = choice
        loads[choice] += 1
    return machine_of
