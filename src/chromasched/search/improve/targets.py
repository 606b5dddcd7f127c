"""Limits on the loads that steer a local search towards a better schedule."""

from __future__ import annotations

from chromasched.model.machines import Machines
from chromasched.search.incumbent import Candidate


def quotas_to_beat(start: Candidate | None, machines: Machines) -> list[int]:
    """Return the loads within which a schedule would beat `start`; for sums, the capacities."""
    if start is None or start.overload or machines.summed:
        return list(machines.capacities)
    return machines.rooms(start.value, strictly=True)


def span_of(loads: list[int]) -> int:
    """Count the machines up to the last one that has a load."""
    return max((index + 1 for index, load in enumerate(loads) if load), default=0)


def machines_in_play(jobs: int, loads: list[int], machines: Machines) -> int:
    """Return how many of the fastest machines a local search from `loads` needs to consider."""
    if not machines.unlimited_for(jobs):
        return len(machines)
    return min(len(machines), max(span_of(loads) + 1, 0 if machines.batch else jobs))
