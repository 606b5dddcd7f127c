"""Join job lists and plans with the conflicts into one shipment."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from chromasched.formats.messages import quoted, warn
from chromasched.formats.names import warn_of_lookalikes
from chromasched.formats.plans.job_table import DEMAND, JobList, NamedColumns, read_job_list
from chromasched.formats.plans.pins import (
    Pins,
    narrowed,
    pinned,
    read_plans,
    without_settled_choices,
)
from chromasched.formats.plans.unlisted import restricted, warn_of_unlisted
from chromasched.model.classes import VertexNames
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.shipment import Shipment
from chromasched.model.spelling import nearest_names
from chromasched.model.stated import StatedRules

_NOUNS = {"together": "group"}
_OPTIONS = {"size": "--size-column", "value": "--value-column"}


def read_jobs(
    paths: Sequence[Any],
    graph: ConflictGraph,
    *,
    encoding: str | None = None,
    asked: NamedColumns,
    only_listed: bool = False,
    are_soft: bool = False,
) -> Shipment:
    """Read job lists and plans, and join them with the graph of their classes or of their jobs.

    If its conflicts `are_soft`, the graph adds no job to a list that has all the others.
    """
    names = VertexNames(graph)
    tables = [
        table
        for at, path in enumerate(paths)
        for table in read_job_list(path, graph, names, encoding, asked, is_first=not at)
    ]
    for field, name in asked.by_field().items():
        is_stated = field == "size" and graph._stated.size_word == name.casefold()
        if not is_stated and not any(field in table.named for table in tables):
            raise InputError(
                f"{tables[0].name}: there is no column {quoted(name)} for "
                f"{_OPTIONS.get(field, '--resource')}; the columns are {tables[0].headings}"
            )
    lists = [table for table in tables if not table.is_plan]
    plans = [table for table in tables if table.is_plan]
    jobs = _joined(lists) if lists else None
    pins: dict[str, Pins] = {}
    if plans:
        planned, pins = read_plans(
            plans, {*map(str, names.vertex_of), *(jobs.jobs if jobs else ())}
        )
        jobs = planned if jobs is None else _with_planned_jobs(jobs, planned, names)
    assert jobs is not None
    if "class" not in jobs.columns:
        only_rules = jobs.is_plan or set() < set(jobs.columns) <= {"allowed", "together"}
        if are_soft and not only_rules:
            graph = build_graph([], labels=[], source=graph.source)
            names = VertexNames(graph)
        shipment, indices = _of_jobs(graph, names, jobs, only_listed)
    else:
        shipment, indices = _of_classes(graph, jobs), list(range(len(jobs.jobs)))
    sources = tuple(dict.fromkeys((table.name, table.source) for table in tables))
    shipment = replace(shipment, _stated=_rules(shipment, jobs, indices), _lists=sources)
    if pins:
        index_of = dict(zip(jobs.jobs, indices, strict=True))
        shipment = pinned(shipment, {index_of[job]: pin for job, pin in pins.items()})
    return replace(shipment, _stated=without_settled_choices(shipment._stated))


def _joined(lists: list[JobList]) -> JobList:
    """Give each job one row, with what any list says about it. Lists must not contradict."""
    first = lists[0]
    if len(lists) == 1 and not _only_allows(first):
        return first
    columns: dict[str, list[Any]] = {name: [] for each in lists for name in each.columns}
    joined = replace(first, jobs=[], places=[], is_bare=all(each.is_bare for each in lists))
    joined.columns, joined.units = columns, {}
    position_of: dict[str, int] = {}
    for each in lists:
        joined.size_word = joined.size_word or each.size_word
        for name, unit in each.units.items():
            if unit and joined.units.setdefault(name, unit) != unit:
                raise InputError(
                    f"{each.name}: each {name} is in {unit} here, and in {joined.units[name]} in "
                    "an earlier list"
                )
        for job, (place, values) in _rows_by_job(each).items():
            position = position_of.setdefault(job, len(position_of))
            if position == len(joined.jobs):
                joined.jobs.append(job)
                joined.places.append(place)
                for column in columns.values():
                    column.append(None)
            for name, value in values.items():
                earlier = columns[name][position]
                if name == "allowed":
                    value = narrowed(earlier, value, place, job)
                    joined.machine_places[job] = place
                elif earlier is not None and (earlier != value or name == "quantity"):
                    raise InputError(
                        f"{place}: job {quoted(job)} already has a {_NOUNS.get(name, name)}, "
                        f"from {joined.places[position]}"
                    )
                columns[name][position] = value
    return joined


def _only_allows(jobs: JobList) -> bool:
    """Whether the list gives nothing but machines, and so may have a row for each of a job's."""
    return list(jobs.columns) == ["allowed"]


def _rows_by_job(jobs: JobList) -> dict[str, tuple[str, dict[str, Any]]]:
    rows: dict[str, tuple[str, dict[str, Any]]] = {}
    for row, (job, place) in enumerate(zip(jobs.jobs, jobs.places, strict=True)):
        values = {
            name: cells[row] for name, cells in jobs.columns.items() if cells[row] is not None
        }
        if job not in rows:
            rows[job] = place, values
        elif _only_allows(jobs) and values and rows[job][1]:
            rows[job][1]["allowed"] += values["allowed"]
            if len(set(rows[job][1]["allowed"])) == 2:
                warn(place, f"job {quoted(job)} is listed again, and may use either machine")
        else:
            raise InputError(f"{place}: job {quoted(job)} is already listed at {rows[job][0]}")
    return rows


def _with_planned_jobs(jobs: JobList, planned: JobList, names: VertexNames) -> JobList:
    """Add the jobs that only the plans and the conflicts name. The lists say all else."""
    known = set(jobs.jobs)
    _warn_of_changes(jobs, planned, names)
    for row, (job, place) in enumerate(zip(planned.jobs, planned.places, strict=True)):
        if job in known:
            continue
        if "class" in jobs.columns or job not in names.vertex_of:
            hint = nearest_names(job, jobs.jobs, "jobs")
            raise InputError(f"{place}: job {quoted(job)} is not in {jobs.name}; {hint}")
        jobs.jobs.append(job)
        jobs.places.append(place)
        for name, column in jobs.columns.items():
            column.append(planned.columns[name][row] if name in planned.columns else None)
    return jobs


def _warn_of_changes(jobs: JobList, planned: JobList, names: VertexNames) -> None:
    """Name the first class, size and group of a plan that the lists overrule."""
    row_of = {job: row for row, job in enumerate(jobs.jobs)}

    def differ(name: str, said: Any, listed: Any) -> bool:
        if name == "class" and listed:
            return set(map(names.job_class, said)) != set(map(names.job_class, listed))
        return bool(said != (1 if name == "size" and listed is None else listed))

    for name in ("class", "size", "together"):
        column = jobs.columns.get(name) or [None] * len(jobs.jobs)
        rows = zip(planned.jobs, planned.places, planned.columns.get(name, ()), strict=False)
        for job, place, said in rows:
            if said is not None and job in row_of and differ(name, said, column[row_of[job]]):
                warn(
                    place,
                    f"the plan gives job {quoted(job)} another {_NOUNS.get(name, name)} than "
                    f"{jobs.name}, which was followed",
                )
                break


def _stock(jobs: JobList) -> list[tuple[str, Any, int]]:
    classes = (each and list(each) for each in jobs.columns.get("class", repeat(None)))
    units = (1 if n is None else n for n in jobs.columns.get("quantity", repeat(1)))
    labels = (jobs.labels.get(job, job) for job in jobs.jobs)
    return list(zip(labels, classes, units, strict=False))


def _of_classes(graph: ConflictGraph, jobs: JobList) -> Shipment:
    warn_of_lookalikes(jobs.name, jobs.jobs)
    if jobs.is_plan:
        warn(
            jobs.name,
            "only the units in this plan are scheduled; to plan the rest around them, give the "
            "stock list too, after another --jobs",
        )
    return Shipment.of(graph, _stock(jobs), places=jobs.places)


def _of_jobs(
    graph: ConflictGraph, names: VertexNames, jobs: JobList, only_listed: bool
) -> tuple[Shipment, list[int]]:
    """Return the shipment, and the index in it of each listed job."""
    vertices = np.array([names.vertex_of.get(job, -1) for job in jobs.jobs], np.int64)
    is_new = vertices < 0
    is_listed = np.zeros(len(graph), np.bool_)
    is_listed[vertices[~is_new]] = True
    added = [jobs.jobs[row] for row in np.flatnonzero(is_new).tolist()]
    unlisted = [str(graph.labels[vertex]) for vertex in np.flatnonzero(~is_listed).tolist()]
    if added:
        warn_of_lookalikes(jobs.name, sorted({*map(str, graph.labels), *added}))
    warn_of_unlisted(jobs, graph, unlisted, added, left_out=only_listed)
    if only_listed and unlisted:
        graph, vertices = restricted(graph, is_listed), (is_listed.cumsum() - 1)[vertices]
    vertices[is_new] = len(graph) + np.arange(len(added))
    return Shipment.of(graph, _stock(jobs), places=jobs.places), vertices.tolist()


def _rules(shipment: Shipment, jobs: JobList, indices: list[int]) -> StatedRules:
    """Add what the list says about its jobs to what the conflict file stated."""
    stated, labels = shipment._stated, shipment.labels
    allowed, places = dict(stated.allowed or {}), dict(stated.places)

    def by_job(field: str, earlier: Any, default: Any) -> Any:
        if field not in jobs.columns:
            return earlier
        cells = list(earlier or [default] * len(shipment))
        for index, cell in zip(indices, jobs.columns[field], strict=True):
            cells[index] = cells[index] if cell is None else cell
        return cells

    resources = [field.removeprefix(DEMAND) for field in jobs.columns if field.startswith(DEMAND)]
    stated = replace(
        stated,
        sizes=by_job("size", stated.sizes, 1),
        values=by_job("value", stated.values, 1),
        classes=by_job("class", (), ()),
        demands={**stated.demands, **{r: by_job(DEMAND + r, None, 0) for r in resources}},
        demand_units={name: jobs.units.get(DEMAND + name, "") for name in resources},
        size_word=jobs.size_word or stated.size_word,
        size_unit=jobs.units.get("size", ""),
    )
    for row, machines in enumerate(jobs.columns.get("allowed", ())):
        if machines is not None:
            label = labels[indices[row]]
            place = jobs.machine_places.get(jobs.jobs[row], jobs.places[row])
            allowed[label] = narrowed(allowed.get(label), machines, place, label)
            places[label] = place
    groups: dict[str, list[Hashable]] = {}
    for index, group in zip(indices, jobs.columns.get("together", ()), strict=False):
        if group is not None:
            groups.setdefault(group, []).append(labels[index])
    _check_groups(jobs, groups)
    together = [*stated.together, *groups.values()]
    stated = replace(stated, also_allowed=stated.allowed or {}, group_labels=list(groups))
    return replace(stated, allowed=allowed or None, together=together, places=places)


def _check_groups(jobs: JobList, groups: dict[str, list[Hashable]]) -> None:
    """A cell that names a partner, where a label belongs, would keep nobody together."""
    warn_of_lookalikes(jobs.name, list(groups), "groups")
    names = set(jobs.jobs) if groups else set()
    for label, members in groups.items():
        parts = [part.strip() for part in re.split("[;,|]", label)]
        if len(parts) > 1 and any(part in groups or part in names for part in parts):
            warn(
                jobs.name,
                f"{quoted(label)} was read as the label of one group; give all jobs that must "
                "share a machine the same label",
            )
            return
        if label in names and not label.isdecimal() and label not in map(str, members):
            warn(
                jobs.name,
                f"{quoted(label)} was read as the label of a group, and the job of that name is "
                "not in it; give all jobs of a group the same label",
            )
            return
