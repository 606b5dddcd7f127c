"""Start afresh: a greedy colouring, tabu search until it is valid, then annealing."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objective import Objective
from chromasched.search.annealing import MOST_CELLS, anneal
from chromasched.search.greedy import most_constrained_first
from chromasched.search.lane import Lane
from chromasched.search.refutation import refute
from chromasched.search.tabu import remove_faults
from chromasched.search.targets import quotas_to_beat, span_of


def recolour(lane: Lane, order: Ints, *, may_refute: bool) -> None:
    """Aim at a first schedule, a shorter makespan, or on batch machines at fewer machines."""
    graph, quotas = lane.graph, _quotas(lane)
    if len(quotas) < 2 or sum(quotas) < len(graph) or len(quotas) * len(graph) > MOST_CELLS:
        return
    if lane.round > 1 or lane.index:
        noise = np.random.default_rng(lane.seed).uniform(1, 1.3, len(graph))
        order = np.argsort(-graph.degrees * noise).astype(np.int32)
    colours, proper = most_constrained_first(graph, order, len(quotas))
    unlimited = [len(graph)] * len(quotas)
    stuck = None if proper else remove_faults(lane, colours, unlimited, lane.effort // 2)
    if stuck is not None:
        decisive = lane.start is None or (lane.machines.batch and not _summed(lane))
        if may_refute and decisive:
            refute(lane, len(quotas), stuck)
        return
    colours = _largest_first(colours, quotas)
    lane.offer(colours)
    if min(quotas) < len(graph):
        trial = colours.copy()
        if remove_faults(lane, trial, quotas, lane.effort // 4) is None:
            lane.offer(colours := trial)
    anneal(lane, colours, heat=0.15, steps=lane.effort // 4)


def _summed(lane: Lane) -> bool:
    return lane.machines.objective is Objective.TOTAL_COMPLETION


def _quotas(lane: Lane) -> list[int]:
    quotas, start = quotas_to_beat(lane.start, lane.machines), lane.start
    if start is not None and not start.overload and _summed(lane):
        if not lane.machines.batch:
            # Every other round, aim straight at the bound.
            quotas = lane.goal if lane.round % 2 else quotas
        else:
            fewer = span_of(start.loads) - 1 - lane.round % 3
            quotas = quotas[: max(span_of(lane.goal), fewer)]
    return quotas[: span_of(quotas)]


def _largest_first(colours: Ints, quotas: list[int]) -> Ints:
    """Rename the colours, so that larger classes get roomier, and then faster, machines."""
    by_size = np.argsort(-np.bincount(colours, minlength=len(quotas)), kind="stable")
    machine = np.empty(len(quotas), np.int32)
    machine[by_size] = np.argsort(-np.array(quotas), kind="stable")
    return machine[colours]
