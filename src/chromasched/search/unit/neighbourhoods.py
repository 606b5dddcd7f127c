"""Large neighbourhood search with CP-SAT, for graphs too large for one model."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

import chromasched_exact as exact
from chromasched.graphs.subgraph import ball, induced, neighbours_of
from chromasched.model.problem import Problem
from chromasched.model.support import (
    UNIT_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.oracles import ExactModel
from chromasched.search.general.cpsat.whole_model import fits_one_model, limits_for, work_of
from chromasched.search.unit.colouring.targets import only_colours_count


@dataclass(frozen=True)
class NeighbourhoodTuning:
    # Free jobs times machines.
    cells: int = 240
    # CP-SAT's deterministic time for one neighbourhood.
    work: float = 0.05


TUNING = NeighbourhoodTuning()


class Neighbourhoods(Algorithm):
    supports = UNIT_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        # A small part of a schedule can rarely free a whole machine.
        loads_count = not only_colours_count(problem.machines, len(problem))
        return not problem.features and loads_count and not fits_one_model(problem)

    def tasks(self, this_round: Round) -> list[Task]:
        due = this_round.long and this_round.stalled and self.search.incumbent.best is not None
        return [Task(_improve)] if due else []


def _improve(worker: Worker) -> None:
    """Free the jobs around one on a costly machine, fix all others, and solve that exactly."""
    assert worker.start is not None
    graph, machines, random = worker.graph, worker.machines, np.random.default_rng(worker.seed)
    schedule, loads = worker.start.schedule.astype(np.int32), np.array(worker.start.loads)
    size = max(20, TUNING.cells // len(machines))
    for _ in range(1 + int(work_of(worker) / TUNING.work)):
        limits = limits_for(worker, TUNING.work)
        if not worker.proceed():
            return
        above_goal = np.flatnonzero((loads > worker.goal)[schedule])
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
        problem = ExactModel(Problem(induced(graph, free), machines)).problem
        problem = replace(problem, base_loads=loads.tolist(), forbidden=sorted(forbidden))
        found = exact.solve_cpsat(problem, limits, exact.Guidance(hint)).machine_of
        schedule[free] = hint if found is None else found
        loads += np.bincount(schedule[free], minlength=len(machines))
        worker.offer(schedule.copy())
