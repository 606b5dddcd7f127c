"""What CP-SAT does for the search: a whole small instance, or one neighbourhood of a large one."""

from __future__ import annotations

import itertools
import threading
from dataclasses import replace

import numpy as np

import chromasched_exact as exact
from chromasched.graphs.subgraph import ball, induced, neighbours_of
from chromasched.model.graph import ConflictGraph
from chromasched.model.machines import Machines
from chromasched.search.knowledge import Knowledge
from chromasched.search.lane import Lane
from chromasched.search.oracles import as_problem

# Annealing steps that take about as long as one unit of CP-SAT's deterministic time.
_STEPS_PER_WORK = 150_000_000
# The same for building and presolving one variable or constraint.
_STEPS_PER_MODEL_ENTRY = 200
_NEIGHBOURHOOD_CELLS = 240
_NEIGHBOURHOOD_WORK = 0.05
_MOST_MACHINES_FOR_PAIRS = 12
_LARGEST_COEFFICIENT = 1000


class _Overtaken(threading.Event):
    """Counts as set once the lane has no reason to go on."""

    def __init__(self, lane: Lane):
        super().__init__()
        self._lane = lane

    def is_set(self) -> bool:
        return not self._lane.proceed()


def model_size(graph: ConflictGraph, machines: Machines) -> int:
    """Count the variables and constraints of the graph's model."""
    width = min(len(_needed(graph, machines)), len(graph))
    return width * (2 * len(graph) + graph.conflict_count)


def _needed(graph: ConflictGraph, machines: Machines, at_least: int = 0) -> Machines:
    """On batch machines without capacities, a job of degree d needs only the d + 1 fastest."""
    if not machines.batch or not machines.unlimited_for(len(graph)):
        return machines
    count = max(at_least, int(graph.degrees.max()) + 1)
    return replace(machines, speeds=machines.speeds[:count], capacities=machines.capacities[:count])


def repays_building(size: int, effort: int) -> bool:
    """Whether a round is long enough that the other threads would not just wait for the model."""
    return size * _STEPS_PER_MODEL_ENTRY <= effort


def work_of(lane: Lane) -> float:
    return lane.effort / _STEPS_PER_WORK


def limits_for(lane: Lane, work: float) -> exact.Limits:
    lane.yield_ties()
    return exact.Limits(lane.budget.remaining, 1, lane.seed % 2**31, work, _Overtaken(lane))


def solve_whole(lane: Lane, known: Knowledge, least_work: float) -> None:
    """Solve the instance, with the bounds as cuts and the best schedule as a hint."""
    hint = lane.start.schedule if lane.start else None
    machines = _needed(lane.graph, lane.machines, 0 if hint is None else int(hint.max()) + 1)
    guidance = exact.Guidance(
        hint=hint,
        lower_bound=lane.bound,
        cliques=known.cliques,
        load_cuts=_load_cuts(known, len(machines)),
    )
    limits = limits_for(lane, max(least_work, work_of(lane)))
    limits = replace(limits, on_progress=lambda _, bound: lane.board.prove(bound))
    outcome = exact.solve_cpsat(as_problem(lane.graph, machines), limits, guidance)
    if outcome.machine_of is not None:
        lane.offer(np.array(outcome.machine_of, np.int32))
    lane.board.prove(None if outcome.status == "infeasible" else outcome.lower_bound)


def _load_cuts(known: Knowledge, count: int) -> list[tuple[list[int], int]]:
    """Apply each cut to all machines or none, so that equal machines stay interchangeable."""
    rows = []
    for heavy, light, limit in known.cuts:
        if heavy > _LARGEST_COEFFICIENT or count > (_MOST_MACHINES_FOR_PAIRS if light else 100):
            continue
        for chosen in itertools.permutations(range(count), 2 if light else 1):
            weight_of = dict(zip(chosen, (heavy, light), strict=False))
            rows.append(([weight_of.get(machine, 0) for machine in range(count)], limit))
    return rows


def improve_neighbourhoods(lane: Lane) -> None:
    """Free the jobs around one on a costly machine, fix all others, and solve that exactly."""
    assert lane.start is not None
    graph, machines, random = lane.graph, lane.machines, np.random.default_rng(lane.seed)
    schedule, loads = lane.start.schedule.astype(np.int32), np.array(lane.start.loads)
    size = max(20, _NEIGHBOURHOOD_CELLS // len(machines))
    for _ in range(1 + int(work_of(lane) / _NEIGHBOURHOOD_WORK)):
        limits = limits_for(lane, _NEIGHBOURHOOD_WORK)
        if not lane.proceed():
            return
        above_goal = np.flatnonzero((loads > lane.goal)[schedule])
        centre = random.choice(above_goal) if len(above_goal) else random.integers(len(graph))
        free = ball(graph, int(centre), size)
        hint, schedule[free] = schedule[free], -1
        forbidden = {
            (index, int(machine))
            for index, job in enumerate(free)
            for machine in np.unique(schedule[neighbours_of(graph, job)])
            if machine >= 0
        }
        loads -= np.bincount(hint, minlength=len(machines))
        problem = as_problem(induced(graph, free), machines)
        problem = replace(problem, base_loads=loads.tolist(), forbidden=sorted(forbidden))
        found = exact.solve_cpsat(problem, limits, exact.Guidance(hint)).machine_of
        schedule[free] = hint if found is None else found
        loads += np.bincount(schedule[free], minlength=len(machines))
        lane.offer(schedule.copy())
