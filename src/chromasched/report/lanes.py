"""A result machine by machine."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objective import schedule_value
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.report.marks import Mark, mark_of


@dataclass(frozen=True, eq=False)
class Lane:
    """One machine. It runs `units[i]` units of job `jobs[i]`, in that order.

    `cost` is the objective's value for this machine alone.
    """

    machine: int
    name: str
    mark: Mark
    speed: Fraction
    capacity: int | None
    load: int
    finish: Fraction
    cost: Fraction
    jobs: Ints
    units: Ints


def lanes_of(result: Result) -> list[Lane]:
    """Return a lane for each machine, in the caller's order. Without a schedule they are empty."""
    fleet, lanes = result.fleet, []
    scheduled = result.value is not None
    finishes = result.finish_times if scheduled else [Fraction(0)] * len(fleet)
    for machine, (jobs, units) in enumerate(_contents(result)):
        speed, load = fleet.speeds[machine], result.loads[machine] if scheduled else 0
        lanes.append(
            Lane(
                machine=machine,
                name=fleet.names[machine],
                mark=mark_of(machine, len(fleet)),
                speed=speed,
                capacity=fleet.capacities[machine],
                load=load,
                finish=finishes[machine],
                cost=schedule_value([load], [speed], result.objective, result.batch),
                jobs=jobs,
                units=units,
            )
        )
    return lanes


def last_to_finish(lanes: list[Lane], count: int) -> list[Lane]:
    """Keep the `count` lanes that finish last, in their original order."""
    kept = sorted(lanes, key=lambda lane: -lane.finish)[:count]
    return sorted(kept, key=lambda lane: lane.machine)


def units_by_machine(result: Result, vertices: list[int]) -> list[dict[int, int]]:
    """For some jobs (for a shipment: classes), return the units on each machine that has any."""
    if not isinstance(result.conflicts, Shipment):
        machine_of = result.machine_of
        return [{} if machine_of is None else {int(machine_of[job]): 1} for job in vertices]
    rows = result.placements
    classes = result.conflicts.class_of[rows[:, 0]]
    wanted = np.isin(classes, vertices)
    totals: dict[int, dict[int, int]] = {vertex: {} for vertex in vertices}
    for vertex, (_, machine, units) in zip(
        classes[wanted].tolist(), rows[wanted].tolist(), strict=True
    ):
        totals[vertex][machine] = totals[vertex].get(machine, 0) + units
    return list(totals.values())


def _contents(result: Result) -> list[tuple[Ints, Ints]]:
    # A plain graph's `placements` would take six times the memory of its `machine_of`.
    plain = None if isinstance(result.conflicts, Shipment) else result.machine_of
    machines = result.placements[:, 1] if plain is None else plain
    order = np.argsort(machines.astype(np.uint16), kind="stable")  # a radix sort at this width
    ends = np.cumsum(np.bincount(machines, minlength=len(result.fleet)))
    groups = np.split(order, ends[:-1])
    if plain is None:
        return [(result.placements[rows, 0], result.placements[rows, 2]) for rows in groups]
    return [(jobs, np.broadcast_to(1, len(jobs))) for jobs in groups]
