"""Start afresh: a greedy colouring, tabu search until it is valid, then annealing."""

from __future__ import annotations

from functools import partial

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.search.construct.greedy import most_constrained_first
from chromasched.search.improve.annealing import LARGE, MOST_CELLS, anneal
from chromasched.search.improve.tabu import remove_faults
from chromasched.search.improve.targets import quotas_to_beat, span_of
from chromasched.search.part import Part, Round, Task
from chromasched.search.state import Search
from chromasched.search.worker import Worker


class Recolouring(Part):
    @staticmethod
    def applies(search: Search) -> bool:
        return search.problem.plain

    def tasks(self, this_round: Round) -> list[Task]:
        machines, order = self.search.problem.machines, self.search.facts.cores[0]
        if self.search.incumbent.best is None:
            count = this_round.width
        else:
            restarts_help = (machines.batch and not machines.summed) or len(order) <= LARGE
            count = int(this_round.number > 0 and restarts_help)
        return [Task(partial(self._run, order, index == 0)) for index in range(count)]

    def _run(self, order: Ints, reports: bool, worker: Worker) -> None:
        stuck = recolour(worker, order)
        if reports:
            self.search.stuck = stuck


def recolour(worker: Worker, order: Ints) -> Flags | None:
    """Aim at a first schedule, a shorter makespan, or on batch machines at fewer machines.

    Return the jobs that are left in conflict, if no colouring is found.
    """
    graph, quotas = worker.graph, _quotas(worker)
    if len(quotas) < 2 or sum(quotas) < len(graph) or len(quotas) * len(graph) > MOST_CELLS:
        return None
    if worker.round > 1 or worker.index:
        noise = np.random.default_rng(worker.seed).uniform(1, 1.3, len(graph))
        order = np.argsort(-graph.degrees * noise).astype(np.int32)
    colours, proper = most_constrained_first(graph, order, len(quotas))
    unlimited = [len(graph)] * len(quotas)
    stuck = None if proper else remove_faults(worker, colours, unlimited, worker.effort // 2)
    if stuck is not None:
        return stuck
    colours = _largest_first(colours, quotas)
    worker.offer(colours)
    if min(quotas) < len(graph):
        trial = colours.copy()
        if remove_faults(worker, trial, quotas, worker.effort // 4) is None:
            worker.offer(colours := trial)
    anneal(worker, colours, heat=0.15, steps=worker.effort // 4)
    return None


def _quotas(worker: Worker) -> list[int]:
    quotas, start = quotas_to_beat(worker.start, worker.machines), worker.start
    if start is not None and not start.overload and worker.machines.summed:
        if not worker.machines.batch:
            # Every other round, aim straight at the bound.
            quotas = worker.goal if worker.round % 2 else quotas
        else:
            fewer = span_of(start.loads) - 1 - worker.round % 3
            quotas = quotas[: max(span_of(worker.goal), fewer)]
    return quotas[: span_of(quotas)]


def _largest_first(colours: Ints, quotas: list[int]) -> Ints:
    """Rename the colours, so that larger classes get roomier, and then faster, machines."""
    by_size = np.argsort(-np.bincount(colours, minlength=len(quotas)), kind="stable")
    machine = np.empty(len(quotas), np.int32)
    machine[by_size] = np.argsort(-np.array(quotas), kind="stable")
    return machine[colours]
