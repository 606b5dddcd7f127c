"""The promises under pressure: tight capacities, short limits on large inputs, and explanations."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

import chromasched as cs
from benchmarks.measure import TOTAL, Options, Table, compared, instance, percent_gap, timed


def run(options: Options) -> Iterator[Table]:
    yield _tight_totals(options)
    yield _short_limits(options)
    yield _explanations(options)


def tight_totals(
    sizes: tuple[int, ...] = (3000, 5000, 8000), seed: int = 0
) -> Iterator[dict[str, Any]]:
    """A machine for every three jobs, with 20% of room to spare and speeds from 1 to 1,000."""
    for jobs, batch in itertools.product(sizes, (False, True)):
        random = np.random.default_rng([seed, jobs])
        work, shares = random.integers(1, 101, jobs), random.random(jobs // 3)
        rooms = (1.2 * work.sum() * shares / shares.sum()).astype(int).tolist()
        speeds = (1000 ** random.random(len(rooms))).astype(int).tolist()
        ends = random.integers(0, jobs, (jobs // 2, 2))
        graph = cs.ConflictGraph.from_edges(ends[ends[:, 0] != ends[:, 1]], jobs)
        name = f"{jobs:,} jobs{', batch' * batch}"
        yield instance(name, graph, speeds, TOTAL, batch, sizes=work.tolist(), capacities=rooms)


def greedy_pass(
    graph: cs.ConflictGraph, speeds: list[int], batch: bool, sizes: list[int], capacities: list[int]
) -> np.ndarray | None:
    """Place the largest job first, on the machine with room where it adds least to the total."""
    pace, left = np.array(speeds, float), np.array(capacities)
    held, peak = np.zeros(len(pace)), np.zeros(len(pace))
    machine_of = np.full(len(graph), -1)
    for job in np.argsort(sizes)[::-1]:
        added = (np.maximum(peak, sizes[job]) if batch else (held + 1) * sizes[job]) / pace
        added[left < sizes[job]] = np.inf
        rivals = machine_of[graph.neighbours[graph.offsets[job] : graph.offsets[job + 1]]]
        added[rivals[rivals >= 0]] = np.inf
        machine = machine_of[job] = added.argmin()
        if added[machine] == np.inf:
            return None
        left[machine] -= sizes[job]
        held[machine] += 1
        peak[machine] = max(peak[machine], sizes[job])
    return machine_of


def _tight_totals(options: Options) -> Table:
    table = Table(
        "Total completion time on tight machines, 10 s each",
        ["instance", "value", "bound", "gap %", "value / one greedy pass", "peak MB"],
    )
    cases = list(tight_totals((60,) if options.quick else (3000, 5000, 8000), options.seed))
    runs = compared("tight-totals", cases, options, time_limit=0.2 if options.quick else 10)
    for case, found in zip(cases, runs, strict=True):
        rules = {key: case[key] for key in ("batch", "sizes", "capacities")}
        greedy = greedy_pass(case["conflicts"], case["speeds"], **rules)
        ratio = None
        if greedy is not None and found.value is not None:
            scored = cs.verify(case["conflicts"], greedy, case["speeds"], TOTAL, **rules)
            ratio = float(found.value / scored.value)
        value, bound = float(found.value or 0), float(found.lower_bound or 0)
        table.add(case["name"], value, bound, percent_gap(found), ratio, found.megabytes)
    return table


def _short_limits(options: Options) -> Table:
    table = Table(
        "Short limits on large inputs", ["instance", "limit s", "seconds", "status", "peak MB"]
    )
    scale, random = 100 if options.quick else 1, np.random.default_rng(options.seed)
    jobs, width = 20_000 // scale, 10_000 // scale
    later = (job + 1 + np.flatnonzero(random.random(jobs - job - 1) < 0.5) for job in range(jobs))
    edges = np.vstack(
        [np.column_stack((np.full_like(r, j), r)).astype(np.int32) for j, r in enumerate(later)]
    )
    dense = cs.ConflictGraph.from_edges(edges, jobs)
    ends = random.integers(0, 5 * width, (5 * width, 2))
    sparse = cs.ConflictGraph.from_edges(ends[ends[:, 0] != ends[:, 1]], 5 * width)
    allowed = {job: random.choice(width, 2, replace=False).tolist() for job in range(5 * width)}
    for limit, name, graph, speeds, objective, rules in (
        (5, f"G({jobs:,}, 0.5), fewest machines", dense, None, "fewest-machines", {}),
        (
            2,
            f"{len(sparse):,} jobs on two of {width:,} machines",
            sparse,
            width,
            "makespan",
            {"allowed": allowed},
        ),
    ):
        case = instance(name, graph, speeds, objective, **rules)
        (found,) = compared(f"limit-{limit}", [case], options, time_limit=limit / scale)
        table.add(name, limit / scale, found.seconds, found.status, found.megabytes)
    return table


def _explanations(options: Options) -> Table:
    table = Table(
        "Explaining 100 impossible jobs",
        ["cause", "rules", "fixes", "smallest", "all fixes", "seconds"],
    )
    jobs, random = 20 if options.quick else 100, np.random.default_rng(options.seed)
    sparse = nx.gnp_random_graph(jobs, 0.04, options.seed)
    clique = nx.compose(sparse, nx.complete_graph(range(0, 18, 2)))
    sizes = random.integers(1, 7, jobs).tolist()
    pins = {job: random.choice(12, 2, replace=False).tolist() for job in range(jobs // 2)}
    crowded = pins | dict.fromkeys(range(jobs - 8, jobs), (0, 1))
    room = {"sizes": [*sizes[:-8], *[10] * 8], "capacities": 38}
    for cause, graph, machines, rules in (
        ("a clique of 9 on 8 machines", clique, 8, {}),
        ("pins that overfill two of 12 machines", sparse, 12, {"allowed": crowded, **room}),
        ("too little room in all", sparse, 12, {"sizes": sizes, "capacities": sum(sizes) // 13}),
        (
            "G(100, 0.3) on 6 machines",
            nx.gnp_random_graph(jobs, 0.3, options.seed),
            2 if options.quick else 6,
            {},
        ),
    ):
        result = cs.solve(graph, machines, time_limit=10, **rules)
        seconds, found = timed(lambda result=result: cs.explain(result))
        table.add(cause, len(found.rules), len(found.fixes), found.minimal, found.complete, seconds)
    return table
