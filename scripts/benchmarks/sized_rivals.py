"""Other tools on jobs with whole sizes and equal machines. `None` means that a tool cannot."""

from __future__ import annotations

import contextlib
import os
import signal
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

import chromasched as cs
from benchmarks.measure import timed
from benchmarks.rivals import Attempt, run_cpsat

# GCol has no time limit, so its tabu search gets ever more iterations until the time is up.
_GCOL_ITERATIONS = 1000, 10_000, 100_000
# Conflicts times machines, beyond which building a model takes longer than the time limit.
_MOST_FOR_CPSAT, _MOST_FOR_PYJOBSHOP = 2_000_000, 500_000


@dataclass(frozen=True)
class SizedTask:
    """The makespan on so many `machines`, or without them the fewest machines."""

    graph: cs.ConflictGraph
    machines: int | None = None
    sizes: Sequence[int] | None = None
    capacity: int | None = None
    allowed: Mapping[int, Sequence[int]] = field(default_factory=dict)
    seconds: float = 10.0

    @property
    def job_sizes(self) -> list[int]:
        return [1] * len(self.graph) if self.sizes is None else list(map(int, self.sizes))

    def score(self, machine_of: Any) -> Fraction:
        machine_of = np.asarray(machine_of, int)
        ends, loads = machine_of[self.graph.edges], np.bincount(machine_of, self.job_sizes)
        assert not (ends[:, 0] == ends[:, 1]).any()
        assert self.capacity is None or loads.max() <= self.capacity
        assert all(machine_of[job] in machines for job, machines in self.allowed.items())
        return Fraction(int(loads.max() if self.machines else np.count_nonzero(loads)))

    def first_fit(self) -> int:
        """Count the machines that first fit decreasing opens, which a model then needs at most."""
        sizes, machine_of, loads = self.job_sizes, np.full(len(self.graph), -1), [0]
        offsets, room = self.graph.offsets, self.capacity or sum(sizes)
        for job in np.lexsort((-self.graph.degrees, np.negative(sizes))):
            taken = set(machine_of[self.graph.neighbours[offsets[job] : offsets[job + 1]]])
            fits = (
                m for m, load in enumerate(loads) if m not in taken and load + sizes[job] <= room
            )
            machine_of[job] = next(fits)
            loads[machine_of[job]] += sizes[job]
            loads += [0] * bool(loads[-1])
        return len(loads) - 1


def ours(task: SizedTask) -> Attempt:
    """The checker's time is not counted."""
    speeds = task.machines and [1] * task.machines
    objective = "makespan" if task.machines else "fewest-machines"
    rules: dict[str, Any] = {
        "capacities": task.capacity,
        "sizes": task.sizes,
        "allowed": task.allowed,
    }
    seconds, result = timed(
        lambda: cs.solve(task.graph, speeds or None, objective, time_limit=task.seconds, **rules)
    )
    if result.value is not None:
        assert task.score([result.assignment[job] for job in task.graph.labels]) == result.value
    return Attempt(seconds, result.value, result.status in ("optimal", "infeasible"))


def plain_cpsat(task: SizedTask) -> Attempt | None:
    """The textbook model, with all cores. Building it does not count against its time limit."""
    from ortools.sat.python import cp_model

    started, sizes, width = time.perf_counter(), task.job_sizes, task.machines or task.first_fit()
    if width * task.graph.conflict_count > _MOST_FOR_CPSAT:
        return None
    model, edges = cp_model.CpModel(), task.graph.edges.tolist()
    on = [[model.new_bool_var("") for _ in sizes] for _ in range(width)]
    for job, choices in enumerate(zip(*on, strict=True)):
        model.add_exactly_one(choices)
        if job in task.allowed:
            model.add_exactly_one(choices[machine] for machine in task.allowed[job])
    makespan, used = model.new_int_var(0, sum(sizes), ""), [model.new_bool_var("") for _ in on]
    for row, is_used in zip(on, used, strict=True):
        for first, second in edges:
            model.add_at_most_one(row[first], row[second])
        room = makespan if task.machines else (task.capacity or sum(sizes)) * is_used
        model.add(cp_model.LinearExpr.weighted_sum(row, sizes) <= room)
    model.minimize(makespan if task.machines else sum(used))
    return run_cpsat(model, on, task, started)


def pyjobshop(task: SizedTask) -> Attempt | None:
    """It has no objective that counts machines."""
    if task.machines is None or task.machines * task.graph.conflict_count > _MOST_FOR_PYJOBSHOP:
        return None
    from pyjobshop import Model, SolveStatus

    started, model, sizes = time.perf_counter(), Model(), task.job_sizes
    machines = [model.add_machine() for _ in range(task.machines)]
    jobs = [model.add_task(latest_start=sum(sizes), latest_end=sum(sizes)) for _ in sizes]
    for job, size in enumerate(sizes):
        for machine in task.allowed.get(job, range(task.machines)):
            model.add_mode(jobs[job], machines[machine], size)
    for first, second in task.graph.edges.tolist():
        model.add_different_resources(jobs[first], jobs[second])
    result = model.solve(time_limit=task.seconds, display=False, num_workers=os.cpu_count())
    seconds = time.perf_counter() - started
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return Attempt(seconds, None, result.status == SolveStatus.INFEASIBLE)
    value = task.score([placed.resources[0] for placed in result.best.tasks])
    return Attempt(seconds, value, result.status == SolveStatus.OPTIMAL)


def gcol(task: SizedTask) -> Attempt | None:
    """It colours, from lists or with even weights, but knows no capacity and proves nothing."""
    if task.capacity is not None:
        return None
    import gcol as library
    import networkx as nx

    graph = nx.empty_graph(len(task.graph))
    graph.add_edges_from(task.graph.edges.tolist())
    nx.set_node_attributes(graph, dict(enumerate(task.job_sizes)), "size")
    lists = {job: list(task.allowed.get(job, range(task.machines or 0))) for job in graph}

    def colour(**search: int) -> Any:
        if task.machines is None:
            return library.node_coloring(graph, **search)
        if task.allowed:
            return library.node_list_coloring(graph, lists, **search)
        return library.equitable_node_k_coloring(graph, task.machines, "size", **search)

    started, found = time.perf_counter(), []
    with _time_limit(task.seconds):
        for iterations in _GCOL_ITERATIONS:
            with contextlib.suppress(ValueError):  # it found no colouring
                colours = colour(opt_alg=2, it_limit=iterations)
                found.append(task.score([colours[job] for job in graph]))
            if found and task.machines:
                break
    return Attempt(time.perf_counter() - started, min(found, default=None))


@contextlib.contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Leave a block of plain Python when the time is up."""

    def interrupt(*_: object) -> None:
        raise TimeoutError

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        with contextlib.suppress(TimeoutError):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


RIVALS = {"plain CP-SAT": plain_cpsat, "PyJobShop": pyjobshop, "GCol": gcol}
