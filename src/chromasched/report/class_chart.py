"""What the class chart shows: which classes conflict, and which machines carry each."""

from __future__ import annotations

import string
from dataclasses import dataclass

from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.model.words import Words
from chromasched.report.machines import MachineView, units_by_machine
from chromasched.report.verdict import witness

_MAX_CLASSES = 24
_MAX_MACHINES = 14


@dataclass(frozen=True)
class ClassRow:
    """A class, whose column is headed by `letter`: hazard classes are often numbers themselves.

    `conflicts` holds row numbers from 0, its own among them for an exclusive class. `amounts` has
    an entry for each of the chart's machines.
    """

    letter: str
    name: str
    units: int
    conflicts: list[int]
    amounts: list[int]
    in_proof: bool


@dataclass(frozen=True)
class ClassChart:
    rows: list[ClassRow]
    machines: list[MachineView]
    caption: str


def class_chart_of(result: Result, machines: list[MachineView]) -> ClassChart | None:
    """Return the chart of a shipment with classes, if it is small enough to read."""
    shipment, used = result.conflicts, [machine for machine in machines if len(machine.sequence)]
    if not isinstance(shipment, Shipment) or not shipment.classified:
        return None
    graph = shipment.classes
    if len(graph) > _MAX_CLASSES or len(used) > _MAX_MACHINES:
        return None
    witnesses, rows = witness(result), []
    for vertex, amount in enumerate(units_by_machine(result, list(range(len(graph))))):
        conflicts = graph.neighbours[graph.offsets[vertex] : graph.offsets[vertex + 1]].tolist()
        rows.append(
            ClassRow(
                letter=string.ascii_uppercase[vertex],
                name=str(graph.labels[vertex]),
                units=int(shipment.class_units[vertex]),
                conflicts=sorted(conflicts + [vertex] * bool(shipment.exclusive[vertex])),
                amounts=[amount.get(machine.index, 0) for machine in used],
                in_proof=vertex in witnesses,
            )
        )
    notes = ["A cross marks two classes that may not share a machine."]
    if shipment.exclusive.any():
        notes.append("A cross on the diagonal means at most one unit a machine.")
    if used:
        notes.append("The coloured boxes hold the units of each class on each machine.")
    if witnesses:
        fact = "cannot all be kept apart" if result.value is None else "rule out fewer machines"
        notes.append(f"The classes in bold {fact}.")
    return ClassChart(rows, used, Words.of(result)(" ".join(notes)))
