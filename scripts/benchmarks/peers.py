"""chromasched beside other tools on the same instances, each run in a process of its own."""

from __future__ import annotations

import networkx as nx

import chromasched as cs
from benchmarks.measure import CPSAT, GCOL, PYJOBSHOP, Options, Table, compared, instance
from chromasched.harness.runs import Run

_RIVALS = {
    **CPSAT,
    "MILP (HiGHS)": "milp",
    **PYJOBSHOP,
    **GCOL,
    "networkx": "benchmarks.rivals:networkx",
}


def _bicubic(jobs: int, seed: int) -> cs.ConflictGraph:
    return cs.random_regular_bipartite(jobs, 3, seed).graph()


def _degree_six(jobs: int, seed: int) -> cs.ConflictGraph:
    return cs.random_bounded_bipartite(jobs, 6, seed).graph()


def _cubic(jobs: int, seed: int) -> cs.ConflictGraph:
    return cs.ConflictGraph.from_edges(list(nx.random_regular_graph(3, jobs, seed).edges))


_INSTANCES = (
    ("bicubic; 1,1,1", _bicubic, [1, 1, 1], 1000),
    ("bipartite, degree 6; 5,2,1", _degree_six, [5, 2, 1], 100),
    ("cubic, not bipartite; 1,1,1,1", _cubic, [1] * 4, 1000),
    ("cubic, not bipartite; 5,2,1", _cubic, [5, 2, 1], 60),
)


def run(options: Options) -> list[Table]:
    seconds = 0.2 if options.quick else 10.0
    table = Table(
        f"Peers: makespan at n and 10n jobs, {seconds:g} s limit",
        [
            "graph; speeds",
            "n",
            "solver",
            "value at n",
            "s",
            "value at 10n",
            "s",
            "growth",
            "peak MB",
        ],
        summary="A star marks a value that the solver proved optimal. Memory is at 10n, and "
        "includes the libraries of all solvers.",
    )
    for name, build, speeds, jobs in _INSTANCES[: 1 if options.quick else None]:
        jobs = 12 if options.quick else jobs
        pair = [instance(f"{name}; {n}", build(n, options.seed), speeds) for n in (jobs, 10 * jobs)]
        runs = compared("peers", pair, options, options.beside(_RIVALS), time_limit=seconds)
        for solver, (small, large) in runs.by_solver().items():
            if small.status != "skipped":
                finished = max(small.seconds, large.seconds) < seconds and large.value is not None
                growth = large.seconds / small.seconds if finished else None
                cells = *_cells(small), *_cells(large), growth, large.megabytes
                table.add(name, jobs, solver, *cells)
    return [table]


def _cells(run: Run) -> tuple[str, float]:
    return "none" if run.value is None else f"{run.value}{'*' * run.proved}", run.seconds
