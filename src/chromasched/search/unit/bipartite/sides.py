"""Construct schedules of a bipartite graph that aim at given loads."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from chromasched.graphs.colouring import split_off
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.independent_sets import with_few_neighbours
from chromasched.graphs.subgraph import induced
from chromasched.graphs.subset_sum import SubsetSums
from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.loads import best_loads
from chromasched.model.machines import Machines

# How many machines are tried as the one that takes jobs of both sides.
_MIXED_MACHINES_TRIED = 8


def by_sides(facts: GraphFacts, goal: Sequence[int]) -> Ints:
    """Aim at the `goal` loads of two machines or more, with all but one machine within a side.

    That mixed machine takes jobs of one side that have few neighbours, and free jobs of the other.
    Jobs that it cannot take overload the other machines.
    """
    graph, traversal, loads = facts.graph, facts.traversal, np.array(goal)
    differences = np.abs(traversal.surplus)
    least, flips = (len(graph) - int(differences.sum())) // 2, SubsetSums(differences)
    mixed, near, near_size = _plan(loads, least, flips)
    smaller_first = ~flips.subset(near_size - least)
    side = traversal.larger_side_first() ^ smaller_first[traversal.component_of]
    far = ~near
    near[mixed] = far[mixed] = False
    counts = [near_size - int(loads[near].sum()), len(graph) - near_size - int(loads[far].sum())]
    counts = [min(max(0, count), goal[mixed]) for count in counts]
    if not far.any():  # the mixed machine must then hold the whole far side
        near, far, side, counts = far, near, 1 - side, counts[::-1]
    if near.any() and counts[0] > counts[1]:
        near, far, side, counts = far, near, 1 - side, counts[::-1]
    if not near.any():
        counts[0] = int(np.count_nonzero(side == 0))
    picked = with_few_neighbours(graph, np.flatnonzero(side == 0), counts[0])
    classes, _ = split_off(graph, side, picked, (counts[0], counts[1]))
    schedule = np.full(len(graph), mixed, np.int32)
    for index, group in enumerate((near, far)):
        jobs = np.flatnonzero(classes == index)
        schedule[jobs] = np.repeat(np.flatnonzero(group), _shares(len(jobs), loads[group]))
    return schedule


def _plan(loads: Ints, least: int, flips: SubsetSums) -> tuple[int, Flags, int]:
    """Choose the mixed machine, the machines of the near side, and that side's size.

    The fewer jobs the mixed machine needs from its minor side, the likelier it is to find them.
    """
    sizes = least + flips.reachable
    plans = []
    for mixed in _candidates(loads):
        others = SubsetSums(np.where(np.arange(len(loads)) == mixed, 0, loads))
        held = others.reachable
        above = np.searchsorted(sizes, held)
        for size in (sizes[np.minimum(above, len(sizes) - 1)], sizes[np.maximum(above - 1, 0)]):
            near_share = (size - held).astype(np.float64)
            far_share = loads[mixed] - near_share
            minor, major = np.minimum(near_share, far_share), np.maximum(near_share, far_share)
            # A side that is too small is a certain miss, which counts as worse than any other.
            difficulty = np.where(minor < 0, -minor * float(sizes[-1]) ** 2, minor * major)
            best = int(np.argmin(difficulty))
            plans.append((difficulty[best], mixed, others.subset(int(held[best])), int(size[best])))
    return min(plans, key=lambda plan: plan[0])[1:]


def _candidates(loads: Ints) -> list[int]:
    """Return machines of distinct loads, spread from the smallest to the largest."""
    distinct = np.unique(loads, return_index=True)[1]
    picks = np.linspace(0, len(distinct) - 1, min(len(distinct), _MIXED_MACHINES_TRIED)).astype(int)
    return [int(machine) for machine in distinct[picks]]


def _shares(jobs: int, loads: Ints) -> Ints:
    """Scale `loads` to add up to `jobs`."""
    weights = np.cumsum(loads if loads.any() else np.arange(len(loads)) == 0)
    shares: Ints = np.diff(weights * jobs // weights[-1:], prepend=0)
    return shares


def around_fastest(
    graph: ConflictGraph, classes: Ints, quotas: Sequence[int], machines: Machines
) -> Ints | None:
    """Put up to `quotas[i]` jobs of the independent class i on machine i, and the rest by sides.

    Two machines or more must be left for the rest.
    """
    schedule, fixed = np.full(len(graph), -1, np.int32), len(quotas)
    for machine, quota in enumerate(quotas):
        members = np.flatnonzero(classes == machine)
        # Jobs with few conflicts are the easiest to place elsewhere.
        schedule[members[np.argsort(-graph.degrees[members], kind="stable")[:quota]]] = machine
    rest = np.flatnonzero(schedule < 0)
    others = machines.only(range(fixed, len(machines)))
    facts = GraphFacts(induced(graph, rest))
    larger_sides = int(np.count_nonzero(facts.traversal.larger_side_first() == 0))
    goal = best_loads(len(rest), others, [larger_sides])
    if goal is None:
        return None
    schedule[rest] = fixed + by_sides(facts, goal)
    return schedule
