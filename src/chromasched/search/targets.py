"""Limits on the loads that steer a local search towards a better schedule."""

from __future__ import annotations

import math
from fractions import Fraction

from chromasched.model.machines import Machines
from chromasched.model.objective import Objective
from chromasched.search.board import Entry


def loads_by(time: Fraction, machines: Machines, *, strictly: bool = False) -> list[int]:
    """Return the most jobs that each machine can finish by `time`, or strictly before it."""
    slots = [math.ceil(time * s) - 1 if strictly else math.floor(time * s) for s in machines.speeds]
    return [
        (room if count > 0 else 0) if machines.batch else min(room, count)
        for count, room in zip(slots, machines.capacities, strict=True)
    ]


def quotas_to_beat(start: Entry | None, machines: Machines) -> list[int]:
    """Return the loads within which a schedule would beat `start`; for sums, the capacities."""
    if start is None or start.overload or machines.objective is not Objective.MAKESPAN:
        return list(machines.capacities)
    return loads_by(start.value, machines, strictly=True)


def span_of(loads: list[int]) -> int:
    """Count the machines up to the last one that has a load."""
    return max((index + 1 for index, load in enumerate(loads) if load), default=0)


def machines_in_play(jobs: int, loads: list[int], machines: Machines) -> int:
    """Return how many of the fastest machines a local search from `loads` needs to consider."""
    if not machines.unlimited_for(jobs):
        return len(machines)
    return min(len(machines), max(span_of(loads) + 1, 0 if machines.batch else jobs))
