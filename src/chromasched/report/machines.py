"""A result machine by machine."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.machine_sets import MachineSets
from chromasched.model.numbers import amount_text
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.model.timetable import JobSequence, job_sequences
from chromasched.model.words import is_sum_of_times
from chromasched.report.marks import Mark, mark_of


@dataclass(frozen=True, eq=False)
class MachineView:
    """One machine, with its jobs in the order that it runs them.

    `total` is the sum of their completion times, where that is the objective. `usage` has each
    resource's amount and limit.
    """

    index: int
    name: str
    mark: Mark
    speed: Fraction
    capacity: int | Fraction | None
    load: int | Fraction
    finish: Fraction
    total: Fraction
    sequence: JobSequence
    usage: list[tuple[int | Fraction, int | Fraction | None]]
    cost: Fraction | None

    @property
    def usage_texts(self) -> list[str]:
        """Write "26 of 30" for each resource."""
        return [
            amount_text(used) + ("" if limit is None else f" of {amount_text(limit)}")
            for used, limit in self.usage
        ]


def machine_views(result: Result) -> list[MachineView]:
    """Return the machines in the caller's order. Without a schedule they are empty."""
    fleet, scheduled = result.fleet, result.value is not None
    has_parts = is_sum_of_times(result)
    resources, costs = result.rules.resources, result.rules.costs
    finishes = result.finish_times if scheduled else [Fraction(0)] * len(fleet)
    return [
        MachineView(
            index=index,
            name=fleet.names[index],
            mark=mark_of(index, len(fleet)),
            speed=fleet.speeds[index],
            capacity=fleet.capacities[index],
            load=result.loads[index] if scheduled else 0,
            finish=finishes[index],
            total=_total_completion(result, sequence) if has_parts else Fraction(0),
            sequence=sequence,
            usage=[(result.usage[r.name][fleet.keys[index]], r.limits[index]) for r in resources],
            cost=None if costs is None else costs[index],
        )
        for index, sequence in enumerate(job_sequences(result))
    ]


def last_to_finish(machines: list[MachineView], count: int) -> list[MachineView]:
    """Keep the `count` machines that finish last, in their original order."""
    kept = sorted(machines, key=lambda machine: -machine.finish)[:count]
    return sorted(kept, key=lambda machine: machine.index)


def units_by_machine(result: Result, vertices: list[int]) -> list[dict[int, int]]:
    """For some jobs (for a shipment: classes), return the units on each machine that has any."""
    if not isinstance(result.conflicts, Shipment):
        machine_of = result.machine_of
        return [
            {} if machine_of is None or machine_of[job] < 0 else {int(machine_of[job]): 1}
            for job in vertices
        ]
    rows = result.placements
    classes = result.conflicts.class_of[rows[:, 0]]
    wanted = np.isin(classes, vertices)
    totals: dict[int, dict[int, int]] = {vertex: {} for vertex in vertices}
    for vertex, (_, machine, units) in zip(
        classes[wanted].tolist(), rows[wanted].tolist(), strict=True
    ):
        totals[vertex][machine] = totals[vertex].get(machine, 0) + units
    return list(totals.values())


def _total_completion(result: Result, sequence: JobSequence) -> Fraction:
    if not len(sequence):
        return Fraction(0)
    alone = MachineSets(sequence.sizes, sequence.units, np.zeros(len(sequence), np.int64), 1)
    return (
        alone.counts[0] * alone.largest[0] if result.batch else alone.completions[0]
    ) / sequence.rate
