"""Other tools, each set up as its own manual suggests. Each returns an `Attempt`."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

import chromasched as cs
from benchmarks.measure import timed
from chromasched.model.numbers import integer_ratios
from chromasched.model.objective import Objective, schedule_value

TOTAL = "total-completion"


@dataclass(frozen=True)
class Task:
    graph: cs.ConflictGraph
    speeds: Sequence[Fraction | int | str]
    objective: str = "makespan"
    batch: bool = False
    seconds: float = 10.0

    @property
    def durations(self) -> list[int]:
        return integer_ratios([1 / Fraction(speed) for speed in self.speeds])

    def score(self, machine_of: Any) -> Fraction:
        ends = np.asarray(machine_of)[self.graph.edges]
        assert not (ends[:, 0] == ends[:, 1]).any()
        loads = np.bincount(np.asarray(machine_of, int), minlength=len(self.speeds)).tolist()
        speeds = [Fraction(speed) for speed in self.speeds]
        return schedule_value(loads, speeds, Objective(self.objective), self.batch)


class Attempt(NamedTuple):
    """`proved` covers optimal and infeasible."""

    seconds: float
    value: Fraction | None
    proved: bool = False


def solve(task: Task, method: str = "auto", **options: Any) -> cs.Result:
    problem = task.graph, task.speeds, task.objective, task.batch
    return cs.solve(*problem, method, task.seconds, **options)


def ours(task: Task, method: str = "auto") -> Attempt:
    seconds, result = timed(lambda: solve(task, method))
    return Attempt(seconds, result.value, result.status in ("optimal", "infeasible"))


def warm_up() -> None:
    """Load every kernel and library that a search may use."""
    import networkx as nx

    for graph in (cs.random_bounded_bipartite(3000, 3).graph(), nx.mycielski_graph(6)):
        for problem in ([[55, 43, 1]], [[1] * 6], [[9, 8, 7, 3, 2, 1], TOTAL, True]):
            while cs.solve(graph, *problem, time_limit=0.5).seconds > 0.8:
                time.sleep(1)  # it was still compiling
    plain_cpsat(Task(cs.random_regular_bipartite(8).graph(), [1, 1]))


def plain_cpsat(task: Task) -> Attempt:
    """The textbook model, with all cores. Building it does not count against its time limit."""
    from ortools.sat.python import cp_model

    started, jobs, durations = time.perf_counter(), len(task.graph), task.durations
    if max(durations) * jobs * jobs >= 2**60:
        return Attempt(0.0, None)
    model = cp_model.CpModel()
    on = [[model.new_bool_var("") for _ in range(jobs)] for _ in durations]
    for choices in zip(*on, strict=True):
        model.add_exactly_one(choices)
    costs = []
    for row, duration in zip(on, durations, strict=True):
        for first, second in task.graph.edges.tolist():
            model.add_at_most_one(row[first], row[second])
        load, cost = model.new_int_var(0, jobs, ""), model.new_int_var(0, jobs * (jobs + 1), "")
        model.add(cp_model.LinearExpr.sum(row) == load)
        if task.batch and task.objective != TOTAL:
            model.add_min_equality(cost, [load, 1])
        elif not task.batch and task.objective == TOTAL:
            model.add_multiplication_equality(cost, [load, load + 1])
        else:
            cost = load
        costs.append(duration * cost)
    if task.objective == TOTAL:
        model.minimize(sum(costs))
    else:
        makespan = model.new_int_var(0, jobs * max(durations), "")
        for cost in costs:
            model.add(makespan >= cost)
        model.minimize(makespan)
    return run_cpsat(model, on, task, started)


def run_cpsat(model: Any, on: list[list[Any]], task: Any, started: float) -> Attempt:
    """Solve a model where `on[machine][job]` places a job. `task` has `seconds` and `score`."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = task.seconds
    solver.parameters.num_workers = os.cpu_count() or 1
    status = solver.solve(model)
    seconds = time.perf_counter() - started
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Attempt(seconds, None, status == cp_model.INFEASIBLE)
    chosen = np.argmax([[solver.value(choice) for choice in row] for row in on], axis=0)
    return Attempt(seconds, task.score(chosen), status == cp_model.OPTIMAL)


def pyjobshop(task: Task) -> Attempt | None:
    if task.batch or task.objective == TOTAL:
        return None
    from pyjobshop import Model, SolveStatus

    started, model = time.perf_counter(), Model()
    machines = [model.add_machine() for _ in task.speeds]
    horizon = len(task.graph) * max(task.durations)
    jobs = [model.add_task(latest_start=horizon, latest_end=horizon) for _ in task.graph.labels]
    for machine, duration in zip(machines, task.durations, strict=True):
        for job in jobs:
            model.add_mode(job, machine, duration)
    for first, second in task.graph.edges.tolist():
        model.add_different_resources(jobs[first], jobs[second])
    result = model.solve(time_limit=task.seconds, display=False, num_workers=os.cpu_count())
    seconds = time.perf_counter() - started
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return Attempt(seconds, None)
    value = task.score([placed.resources[0] for placed in result.best.tasks])
    return Attempt(seconds, value, result.status == SolveStatus.OPTIMAL)


def _colouring(task: Task, colour: Any, refusal: type[Exception]) -> Attempt | None:
    """Time an equitable colouring alone, on a networkx graph that is already built."""
    import networkx as nx

    if task.batch or len(set(task.speeds)) > 1:
        return None
    graph = nx.empty_graph(len(task.graph))
    graph.add_edges_from(task.graph.edges.tolist())
    started = time.perf_counter()
    try:
        colours = colour(graph, len(task.speeds))
    except refusal:
        return Attempt(time.perf_counter() - started, None)
    seconds = time.perf_counter() - started
    return Attempt(seconds, task.score([colours[job] for job in graph]))


def gcol(task: Task) -> Attempt | None:
    from gcol import equitable_node_k_coloring

    def colour(graph: Any, count: int) -> Any:
        return equitable_node_k_coloring(graph, count, opt_alg=2, it_limit=100_000)

    return _colouring(task, colour, ValueError)


def networkx(task: Task) -> Attempt | None:
    from networkx import NetworkXAlgorithmError, equitable_color

    if task.graph.degrees.max() >= len(task.speeds):
        return None
    return _colouring(task, equitable_color, NetworkXAlgorithmError)
