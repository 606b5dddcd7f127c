"""A written plan, given back so that what it has placed stays where it is."""

from __future__ import annotations

import re
from collections.abc import Container, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from chromasched.formats.messages import quoted
from chromasched.formats.plans.job_table import JobList
from chromasched.model.errors import InputError
from chromasched.model.graph import build_graph
from chromasched.model.numbers import counted
from chromasched.model.pairs import inherited_pairs
from chromasched.model.shipment import Shipment
from chromasched.model.stated import StatedRules


@dataclass
class Pins:
    """The units of one job on each machine. `None` stands for all of its units."""

    place: str
    units: dict[str, int | None] = field(default_factory=dict)


def lot_name(job: Hashable, machine: str) -> str:
    return f"{job} ({machine})"


def read_plans(plans: list[JobList], known: Container[str]) -> tuple[JobList, dict[str, Pins]]:
    """Return the jobs of the plans, each once with all its units, and the pins of each."""
    first = plans[0]
    listing = JobList(first.name, first.source, [], [], is_plan=True)
    columns = listing.columns = {n: [] for plan in plans for n in plan.columns if n != "allowed"}
    listing.size_word, listing.units = first.size_word, first.units
    position_of: dict[str, int] = {}
    pins: dict[str, Pins] = {}
    for plan in plans:
        for row, (job, place) in enumerate(zip(plan.jobs, plan.places, strict=True)):
            machine = (plan.columns["allowed"][row] or ("",))[0]
            units = plan.columns["quantity"][row] if "quantity" in plan.columns else None
            if job not in known and units is not None:
                job = job.removesuffix(lot_name("", machine)) or job
            if job not in position_of:
                position_of[job] = len(position_of)
                listing.jobs.append(job)
                listing.places.append(place)
                for name, column in columns.items():
                    cells = None if name == "quantity" else plan.columns.get(name)
                    column.append(cells and cells[row])
            if units is not None:
                so_far = columns["quantity"][position_of[job]]
                columns["quantity"][position_of[job]] = units + (so_far or 0)
            if machine and units != 0:
                _add_pin(pins.setdefault(job, Pins(place)), job, machine, units, place)
    return listing, pins


def _add_pin(pins: Pins, job: str, machine: str, units: int | None, place: str) -> None:
    if pins.units and None in (units, *pins.units.values()):
        raise InputError(f"{place}: job {quoted(job)} is already placed at {pins.place}")
    pins.units[machine] = units and units + (pins.units.get(machine) or 0)


def pinned(shipment: Shipment, pins: dict[int, Pins]) -> Shipment:
    """Pin jobs, by index. A job that is pinned only in part gives up a lot for each machine."""
    stated = shipment._stated
    labels, quantities = list(shipment.labels), shipment.quantities.tolist()
    parents = list(range(len(labels)))
    allowed, places = dict(stated.allowed or {}), dict(stated.places)
    lots_of: dict[Hashable, list[Hashable]] = {}
    for job, pin in pins.items():
        label, choice = labels[job], allowed.get(labels[job])
        placed = {m: quantities[job] if n is None else n for m, n in pin.units.items()}
        left = quantities[job] - sum(placed.values())
        if left < 0:
            raise InputError(
                f"{pin.place}: the plan places {counted(quantities[job] - left, 'unit')} of job "
                f"{quoted(label)}, which has only {quantities[job]:,}"
            )
        quantities[job] = left
        for machine, units in placed.items():
            lot = label
            if quantities[job] == 0 and not left:  # the first lot takes the place of the job
                quantities[job] = units
            else:
                lot = lot_name(label, machine)
                labels.append(lot)
                quantities.append(units)
                parents.append(job)
                lots_of.setdefault(label, []).append(lot)
            allowed[lot] = narrowed(choice, (machine,), pin.place, label)
            places[lot] = pin.place
    stated = replace(stated, allowed=allowed, places=places)
    if not lots_of:
        return replace(shipment, _stated=stated)
    _refuse_taken_names(labels, places)
    stated = replace(
        stated.of_jobs(parents),
        origins=[labels[job] for job in parents],
        also_allowed={
            lot: choice
            for job, choice in stated.also_allowed.items()
            for lot in (job, *lots_of.get(job, ()))
        },
        together=[
            [lot for job in group for lot in (job, *lots_of.get(job, ()))]
            for group in stated.together
        ],
    )
    split = replace(shipment, labels=labels, quantities=np.array(quantities), _stated=stated)
    return _with_inherited_conflicts(split, np.array(parents))


def narrowed(
    choice: tuple[Any, ...] | None, machines: tuple[str, ...], place: str, job: Hashable
) -> tuple[str, ...]:
    """Return those of `machines` that an earlier `choice` allows, by name or by index.

    Only the fleet can match indices with other names than M1, M2, ...: see `also_allowed`.
    """
    if choice is None or _needs_fleet(choice, machines):
        return machines
    names = [f"M{each + 1}" if isinstance(each, int) else each for each in choice]
    common = tuple(machine for machine in machines if machine in names)
    if not common:
        raise InputError(
            f"{place}: job {quoted(job)} is put on {', '.join(map(quoted, machines))}, but "
            f"elsewhere it is allowed only on {', '.join(map(quoted, names))}"
        )
    return common


def without_settled_choices(stated: StatedRules) -> StatedRules:
    """Keep in `also_allowed` only what `narrowed` had to leave to the fleet."""
    allowed, earlier = stated.allowed or {}, stated.also_allowed
    left = {job: choice for job, choice in earlier.items() if _needs_fleet(choice, allowed[job])}
    return replace(stated, also_allowed=left)


def _needs_fleet(choice: tuple[Any, ...], machines: tuple[Any, ...]) -> bool:
    named = any(isinstance(each, str) and not re.fullmatch(r"M\d+", each) for each in machines)
    return named and any(isinstance(each, int) for each in choice)


def _refuse_taken_names(labels: list[Hashable], places: dict[Hashable, str]) -> None:
    seen = set()
    for label in labels:
        if label in seen:
            raise InputError(f"{places[label]}: the pinned lot {quoted(label)} has a job's name")
        seen.add(label)


def _with_inherited_conflicts(shipment: Shipment, parents: np.ndarray) -> Shipment:
    if shipment.classified:
        return replace(shipment, class_of=shipment.class_of[parents])
    jobs, before = np.arange(len(parents)), shipment.classes
    edges = inherited_pairs(before.edges, parents, jobs, len(before))
    graph = build_graph(edges, labels=shipment.labels, source=before.source)
    graph._cliques = before._cliques
    return replace(shipment, class_of=jobs, classes=graph, exclusive=np.zeros(len(jobs), np.bool_))
