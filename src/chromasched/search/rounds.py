"""Rounds of local search and CP-SAT, each longer than the last, on several threads."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from typing import TypeAlias

from chromasched.graphs.facts import GraphFacts
from chromasched.model.objective import Objective
from chromasched.runtime.budget import Budget
from chromasched.search.annealing import anneal
from chromasched.search.board import Board
from chromasched.search.clique_bounds import bound_by_partitions
from chromasched.search.components import Components
from chromasched.search.exact_tasks import (
    improve_neighbourhoods,
    model_size,
    repays_building,
    solve_whole,
)
from chromasched.search.knowledge import Knowledge
from chromasched.search.lane import Lane
from chromasched.search.recolouring import recolour

Task: TypeAlias = Callable[[Lane], None]

# Up to this many jobs CP-SAT usually finishes sooner than numba starts.
_TINY = 48
_TINY_WORK = 0.3
# In variables and constraints.
_LARGEST_MODEL = 400_000
_FIRST_EFFORT = 2000
_STEPS_PER_JOB = 30
# Below this effort a round takes milliseconds: too short for CP-SAT, and it may grow fast.
_SHORT_ROUND = 3_000_000
# Years of work: only rounds whose every task is too large to start grow this long.
_IDLE_EFFORT = 10**16
# Hot runs escape deep traps, and cool ones keep what a construction got right.
_HOT, _WARM, _COOL = (0.2, 0.4, 0.33, 0.5, 0.4), (0.14, 0.2, 0.24), (0.06, 0.25, 0.12)
# Above this many jobs there is no time to recover from a restart, or from a hot run.
_LARGE = 5000


class Rounds:
    """Plans each round from the board alone, never from the clock, except to fit the last one."""

    def __init__(self, facts: GraphFacts, board: Board, budget: Budget, known: Knowledge):
        self._facts, self._board, self._budget, self._known = facts, board, budget, known
        self._graph, self._machines = facts.graph, board.machines
        self._stalled = False

    def run(self) -> None:
        budget, board = self._budget, self._board
        effort = max(_FIRST_EFFORT, _STEPS_PER_JOB * len(self._graph))
        with ThreadPoolExecutor(budget.threads, "chromasched") as pool:
            for number in itertools.count():
                if number == 1 and not self._facts.traversal.bipartite and not board.closed:
                    bound_by_partitions(self._facts, board, self._known)
                if board.closed or budget.spent or effort > _IDLE_EFFORT:
                    return
                began, before = budget.elapsed, board.best
                tasks = self._plan(number, effort)
                lanes = [
                    Lane(self._graph, board, budget, (number + 1, index), effort)
                    for index in range(len(tasks))
                ]
                list(pool.map(lambda task, lane: task(lane), tasks, lanes))
                self._stalled = board.best is before
                effort = self._next_effort(effort, budget.elapsed - began)

    def _next_effort(self, effort: int, seconds: float) -> int:
        if effort < _SHORT_ROUND:
            return 4 * effort
        # An annealing run that is cut off while hot is wasted, so the last one is made to fit.
        affordable = 0.9 * self._budget.remaining / max(seconds, 1e-3)
        return int(effort * (2 if affordable > 5 else max(0.25, affordable)))

    def _plan(self, number: int, effort: int) -> list[Task]:
        tiny, long_round = len(self._graph) <= _TINY, effort >= _SHORT_ROUND
        afresh = partial(recolour, order=self._facts.cores[0], may_refute=tiny or long_round)
        whole = partial(solve_whole, known=self._known, least_work=_TINY_WORK if tiny else 0.0)
        if tiny and number == 1:
            return [whole]
        size = model_size(self._graph, self._machines)
        one_model = size <= _LARGEST_MODEL and repays_building(size, effort)
        lanes = 1 if tiny and number == 0 else max(2, self._budget.threads)
        if self._board.best is None:
            exact: list[Task] = [whole] if long_round and one_model else []
            return exact + [afresh] * (lanes - len(exact))
        tasks = [
            self._annealing_task(number + index // 2, index % 2 == 0) for index in range(lanes)
        ]
        if number and self._restarts_help:
            tasks.append(afresh)
        if long_round and self._stalled:
            # Listed first, because it takes longest; the others then share the remaining threads.
            if self._components is not None:
                tasks.insert(0, self._components.improve)
            elif one_model or size > _LARGEST_MODEL:
                tasks.insert(0, whole if one_model else improve_neighbourhoods)
        return tasks

    def _annealing_task(self, turn: int, hot: bool) -> Task:
        large = len(self._graph) > _LARGE
        heats = (_WARM if large else _HOT) if hot else _COOL
        smooth = hot and (large or turn % 2 == 1)
        return partial(_anneal_best, heat=heats[turn % len(heats)], smooth=smooth)

    @property
    def _restarts_help(self) -> bool:
        fewest_machines = self._machines.batch and self._machines.objective is Objective.MAKESPAN
        return fewest_machines or len(self._graph) <= _LARGE

    @cached_property
    def _components(self) -> Components | None:
        machines, relaxed = self._machines, self._known.relaxed
        summed = machines.batch and machines.objective is Objective.TOTAL_COMPLETION
        if not summed or relaxed is None or not machines.unlimited_for(len(self._graph)):
            return None
        sizes = self._facts.traversal.sizes
        return Components(self._facts, machines, relaxed) if (sizes > 1).sum() > 1 else None


def _anneal_best(lane: Lane, heat: float, smooth: bool) -> None:
    assert lane.start is not None
    anneal(lane, lane.start.schedule, heat, lane.effort, smooth=smooth)
