"""Quotas: limits on the loads that steer a construction or a local search to a good schedule."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.machines import Machines
from chromasched.model.problem import Problem
from chromasched.search.engine.incumbent import Candidate

# In jobs. A small graph leaves time for a population, and a large one none for a fresh start.
SMALL_GRAPH, LARGE_GRAPH = 2000, 5000
# Floats only steer the search, so speeds beyond this ratio may be treated as equal.
_SLOWEST = 1e-100


def relative_speeds(machines: Machines) -> Floats:
    """Return the speeds as parts of the fastest."""
    fastest = machines.rates[0]
    return np.maximum([rate / fastest for rate in machines.rates], _SLOWEST)


def quotas_for(loads: Sequence[int], machines: Machines) -> Sequence[int]:
    """Return the quotas for a greedy pass that aims at `loads`.

    Where jobs do not delay each other, a fast machine may as well take all that it can.
    """
    return loads if machines.load_objective.delay else machines.capacities


def quotas_to_beat(start: Candidate | None, machines: Machines) -> list[int]:
    """Return the loads within which a schedule would beat `start`; for sums, the capacities."""
    if start is None or start.overload:
        return list(machines.capacities)
    return machines.rooms(start.value, strictly=True)


def span_of(loads: list[int]) -> int:
    """Count the machines up to the last one that has a load."""
    return max((index + 1 for index, load in enumerate(loads) if load), default=0)


def only_colours_count(problem: Problem) -> bool:
    """Whether the value follows from the number of machines in use, whatever their loads."""
    machines = problem.machines
    return not machines.load_objective.reads_loads and machines.unlimited_for(len(problem))


def largest_first(colours: Ints, quotas: Sequence[int]) -> Ints:
    """Rename the colours, so that larger classes get roomier, and then faster, machines.

    Jobs without a colour, and the smallest classes if there are too many, get -1.
    """
    sizes = np.bincount(colours + 1, minlength=len(quotas) + 1)[1:]
    machine = np.full(len(sizes) + 1, -1, np.int32)
    by_size = np.argsort(-sizes, kind="stable")[: len(quotas)]
    machine[by_size] = np.argsort(-np.array(quotas), kind="stable")
    return machine[colours]
