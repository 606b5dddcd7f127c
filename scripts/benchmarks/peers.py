"""chromasched beside other tools on the same instances, each run in a process of its own."""

from __future__ import annotations

import multiprocessing
import os
from functools import partial
from multiprocessing.connection import Connection
from unittest import mock

import networkx as nx

import chromasched as cs
from benchmarks import rivals
from benchmarks.measure import Options, Table, with_peak_memory
from benchmarks.rivals import Attempt, Task

_SOLVERS = {
    "chromasched": rivals.ours,
    "plain CP-SAT": rivals.plain_cpsat,
    "MILP (HiGHS)": partial(rivals.ours, method="milp"),
    "PyJobShop": rivals.pyjobshop,
    "GCol": rivals.gcol,
    "networkx": rivals.networkx,
}
# Some peers have no time limit, or build their model outside it.
_PATIENCE_SECONDS = 60
_ALWAYS_COMPILE = "CHROMASCHED_ALWAYS_COMPILE"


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
        summary="A star marks a value that the solver proved optimal. Memory is at 10n.",
    )
    for name, build, speeds, jobs in _INSTANCES[: 1 if options.quick else None]:
        jobs = 12 if options.quick else jobs
        tasks = [
            Task(build(size, options.seed), speeds, seconds=seconds) for size in (jobs, 10 * jobs)
        ]
        for solver in _SOLVERS:
            small, _ = _isolated(solver, tasks[0])
            if small is not None:
                large, megabytes = _isolated(solver, tasks[1])
                finished = max(small.seconds, large.seconds) < seconds and large.value is not None
                growth = large.seconds / small.seconds if finished else None
                table.add(name, jobs, solver, *_cells(small), *_cells(large), growth, megabytes)
    return [table]


def _cells(attempt: Attempt) -> tuple[str, float]:
    value = "none" if attempt.value is None else f"{attempt.value}{'*' * attempt.proved}"
    return value, attempt.seconds


def _isolated(solver: str, task: Task) -> tuple[Attempt | None, float | None]:
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_attempt, args=(solver, task, sender))
    # Only our own solver should pay, in memory, for the compiler that the benchmark switches on.
    with mock.patch.dict(os.environ, {} if solver == "chromasched" else {_ALWAYS_COMPILE: ""}):
        process.start()
    sender.close()
    try:
        gave_up = Attempt(float(_PATIENCE_SECONDS), None), None
        return receiver.recv() if receiver.poll(_PATIENCE_SECONDS) else gave_up
    finally:
        process.kill()
        process.join()


def _attempt(solver: str, task: Task, sender: Connection) -> None:
    """Load the solver on a small copy of the task first, so that imports are not timed."""
    rehearsal = task.graph if solver == "chromasched" else _bicubic(12, 0)
    _SOLVERS[solver](Task(rehearsal, task.speeds, seconds=2))
    sender.send(with_peak_memory(_SOLVERS[solver], task))
