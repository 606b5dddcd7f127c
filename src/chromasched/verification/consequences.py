"""Check a stored result's lists of what stays behind, clashes, moves or is used."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.numbers import exact_text
from chromasched.verification.fields import field, fraction, list_of, named_jobs
from chromasched.verification.objectives.clashes import clashing
from chromasched.verification.objectives.moves import moved
from chromasched.verification.placed import Placed
from chromasched.verification.problem import quoted
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Workload

KEYS = ("left_out", "moves", "clashes", "usage")
# An amount for each of some things, which are named as a message names them.
Tally = Mapping[Any, int | Fraction]


def misstated_consequences(
    stated: Mapping[str, Any], placed: Placed, workload: Workload, machines: tuple[str, ...]
) -> Iterator[str]:
    name = workload.instance.jobs.name
    checks: dict[str, tuple[Callable[[], tuple[Tally, Tally]], Callable[[Any], str]]] = {
        "left_out": (
            lambda: (_units(stated, "left_out", workload), _left_out(placed, workload)),
            lambda job: f"job {name(job)}",
        ),
        "moves": (
            lambda: (_units(stated, "moves", workload), _moves(placed, workload)),
            lambda job: f"job {name(job)}",
        ),
        "clashes": (
            lambda: (_stated_clashes(stated, workload), _clashes(placed, workload, machines)),
            lambda key: f"jobs {name(key[0])} and {name(key[1])} on machine {quoted(key[2])}",
        ),
        "usage": (
            lambda: (_stated_usage(stated), _usage(stated["usage"], placed, workload, machines)),
            lambda key: f"{quoted(key[0])} on machine {quoted(key[1])}",
        ),
    }
    for key in stated:
        tallies, subject = checks[key]
        said, found = tallies()
        for thing in {**said, **found}:
            if (wrong := said.get(thing, 0)) != (right := found.get(thing, 0)):
                yield f"{key} has {exact_text(wrong)} for {subject(thing)}, not {exact_text(right)}"
                break


def _by_job(units: Ints) -> Tally:
    jobs = np.flatnonzero(units)
    return dict(zip(jobs.tolist(), units[jobs].tolist(), strict=True))


def _left_out(placed: Placed, workload: Workload) -> Tally:
    left = workload.quantities.copy()
    np.subtract.at(left, placed.jobs, placed.units)
    return _by_job(left)


def _moves(placed: Placed, workload: Workload) -> Tally:
    return {} if workload.previous is None else _by_job(moved(placed, workload))


def _clashes(placed: Placed, workload: Workload, machines: tuple[str, ...]) -> Tally:
    pairs, weights = workload.soft_pairs, workload.soft_weights
    if pairs is None or weights is None:
        return {}
    rows, where = clashing(placed, workload)
    found = zip(pairs[rows].tolist(), where.tolist(), weights.whole[rows].tolist(), strict=True)
    return {(*sorted(pair), machines[at]): weight * weights.unit for pair, at, weight in found}


def _usage(
    listed: Container[str], placed: Placed, workload: Workload, machines: tuple[str, ...]
) -> Tally:
    return {
        (resource, machine): total * unit
        for resource, (whole, unit) in workload.demands.items()
        if resource in listed
        for machine, total in zip(
            machines, placed.totals(whole[placed.jobs] * placed.units), strict=True
        )
    }


def _units(stated: Mapping[str, Any], key: str, workload: Workload) -> Tally:
    rows, place = list_of(stated, key, "the result", dict), f"an entry of {key}"
    names = {"job": [row.get("job") for row in rows]}
    tally: Counter[int] = Counter()
    for job, row in zip(named_jobs(names, "job", place, workload.instance.jobs), rows, strict=True):
        tally[int(job)] += field(row, "units", place, int)
    return tally


def _stated_clashes(stated: Mapping[str, Any], workload: Workload) -> Tally:
    tally: dict[Hashable, Fraction] = {}
    for row in list_of(stated, "clashes", "the result", dict):
        jobs = named_jobs(row, "jobs", "a clash", workload.instance.jobs).tolist()
        if len(jobs) != 2:
            raise FaultError("a clash does not have two jobs")
        key = (*sorted(jobs), field(row, "machine", "a clash", str))
        tally[key] = tally.get(key, 0) + (fraction(row, "weight") or Fraction(0))
    return tally


def _stated_usage(stated: Mapping[str, Any]) -> Tally:
    usage = field(stated, "usage", "the result", dict)
    return {
        (resource, machine): fraction(usage[resource], machine) or 0
        for resource in usage
        for machine in field(usage, resource, "usage", dict)
    }
