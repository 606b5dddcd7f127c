"""Large graphs that are not bipartite, at two sizes, beside one greedy pass."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

import chromasched as cs
from benchmarks import rivals
from benchmarks.measure import Options, Table, in_fresh_process
from benchmarks.rivals import TOTAL, Task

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
    for index, (family, degree, fleet, _, objective, _) in enumerate(_CASES):
        base = _solve(index, sizes[0], seconds, options.seed)[0]
        problem = index, sizes[1], seconds, options.seed
        (value, gap), memory = (
            (_solve(*problem), None) if options.quick else in_fresh_process(_solve, *problem)
        )
        change = 100 * (value * sizes[0] / (base * sizes[1]) - 1) if value and base else None
        greedy = _greedy_pass(_task(*problem))
        table.add(f"{family}, degree {degree}", fleet, objective, base, value, change, gap, greedy,
                  memory)  # fmt: skip
    table.summary = (
        f"The last three columns are for {large}. The greedy pass takes the lowest degree first, "
        "and the fast machines where possible, or else the least loaded; - means that it got stuck."
    )
    return [table]


def _task(index: int, jobs: int, seconds: float, seed: int) -> Task:
    family, degree, _, speeds, objective, batch = _CASES[index]
    random = np.random.default_rng(seed)
    if family == "geometric":
        from scipy.spatial import KDTree

        radius = (degree / jobs / np.pi) ** 0.5
        edges = KDTree(random.random((jobs, 2))).query_pairs(radius, output_type="ndarray")
    else:
        weights = np.arange(1.0, jobs + 1) ** (-0.7 if family == "power law" else 0)
        edges = random.choice(jobs, (degree * jobs // 2, 2), p=weights / weights.sum())
    graph = cs.ConflictGraph.from_edges(edges[edges[:, 0] != edges[:, 1]], jobs)
    return Task(graph, speeds, objective, batch, seconds)


def _solve(index: int, jobs: int, seconds: float, seed: int) -> tuple[float | None, float | None]:
    """Return the value, and the gap in per cent."""
    task = _task(index, jobs, seconds, seed)
    result = rivals.solve(task, seed=seed)
    if result.value is None or result.gap is None:
        return None, None
    assert cs.verify(task.graph, result)
    return float(result.value), 100 * float(result.gap)


def _greedy_pass(task: Task) -> float | None:
    graph, slowest = task.graph, min(map(Fraction, task.speeds))
    fast = [machine for machine, speed in enumerate(task.speeds) if Fraction(speed) > slowest]
    slow: Sequence[int] = range(len(fast), len(task.speeds))
    machine_of, loads = [-1] * len(graph), [0] * len(task.speeds)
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
    return float(task.score(machine_of))
