"""Limits on the loads that steer a local search towards a better schedule."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.machines import Machines
from chromasched.search.engine.incumbent import Candidate

# Floats only steer the search, so speeds beyond this ratio may be treated as equal.
_SLOWEST = 1e-100


def relative_speeds(machines: Machines) -> Floats:
    """Return the speeds as parts of the fastest."""
    fastest = machines.rates[0]
    return np.maximum([rate / fastest for rate in machines.rates], _SLOWEST)


def quotas_to_beat(start: Candidate | None, machines: Machines) -> list[int]:
    """Return the loads within which a schedule would beat `start`; for sums, the capacities."""
    if start is None or start.overload or machines.load_objective.sums_over_jobs:
        return list(machines.capacities)
    return machines.rooms(start.value, strictly=True)


def span_of(loads: list[int]) -> int:
    """Count the machines up to the last one that has a load."""
    return max((index + 1 for index, load in enumerate(loads) if load), default=0)


def machines_in_play(jobs: int, loads: list[int], machines: Machines) -> int:
    """Return how many of the fastest machines a local search from `loads` needs to consider."""
    if not machines.unlimited_for(jobs):
        return len(machines)
    return min(len(machines), max(span_of(loads) + 1, 0 if machines.load_objective.batch else jobs))


def only_colours_count(machines: Machines, jobs: int) -> bool:
    """Whether the value follows from the number of machines in use, whatever their loads."""
    return (
        machines.load_objective.batch
        and not machines.load_objective.sums_over_jobs
        and machines.unlimited_for(jobs)
    )


def largest_first(colours: Ints, quotas: Sequence[int]) -> Ints:
    """Rename the colours, so that larger classes get roomier, and then faster, machines.

    Jobs without a colour, and the smallest classes if there are too many, get -1.
    """
    sizes = np.bincount(colours + 1, minlength=len(quotas) + 1)[1:]
    machine = np.full(len(sizes) + 1, -1, np.int32)
    by_size = np.argsort(-sizes, kind="stable")[: len(quotas)]
    machine[by_size] = np.argsort(-np.array(quotas), kind="stable")
    return machine[colours]
