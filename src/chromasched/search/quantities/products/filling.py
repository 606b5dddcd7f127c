"""Place the missing units of one job where they cost least, given all the others."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.problem import Problem
from chromasched.search.quantities.products.estimates import FloatCost
from chromasched.search.quantities.products.packing import Dimensions, Packing

# Among rising prices, a flat one rises by this share of the highest over all the units.
_NEARLY_FLAT = 1e-9


def complete(packing: Packing, guide: FloatCost, order: Iterable[int]) -> bool:
    """Fill in what is missing of each job in turn, and tell whether all that must be placed is."""
    return all(fill_in(packing, guide, job) for job in order if packing.missing[job])


def fill_in(packing: Packing, guide: FloatCost, job: int, paid_for: Collection[int] = ()) -> bool:
    """Leave units out only if they do not fit, and exceed a limit only if they may not be left.

    The machines `paid_for` have no fixed charge. Return whether conflicts let in all that must be.
    """
    if guide.move:
        send_home(packing, job)
    problem, units = packing.problem, int(packing.missing[job])
    machines = np.flatnonzero(packing.open_to(job))
    most = 1 if problem.machines_needed[job] > 1 else units
    amounts = packing.dimensions.fitting(job, packing.spare[machines], most)
    if amounts.sum(dtype=np.float64) > units:
        machines, limits = machines[amounts > 0], amounts[amounts > 0]
        amounts = _cheapest(packing, guide, job, machines, limits, paid_for)
    elif problem.values is None or problem.values.required[job]:
        if len(machines) * most < units:
            return False
        left = packing.spare[machines] - amounts[:, None] * packing.dimensions.demands[job]
        roomiest = np.argsort(
            -(left / np.maximum(packing.dimensions.demands[job], 1)).min(axis=1), kind="stable"
        )
        amounts += _in_order(roomiest, most - amounts, units - int(amounts.sum()))
    for machine, amount in zip(
        machines[amounts > 0].tolist(), amounts[amounts > 0].tolist(), strict=True
    ):
        packing.add(job, machine, amount)
    return True


def send_home(packing: Packing, job: int) -> None:
    """Put missing units back where the previous plan had them, as far as they fit."""
    for machine, before in packing.before.get(job, {}).items():
        wanted = min(before - packing.places[job].get(machine, 0), int(packing.missing[job]))
        if wanted > 0 and packing.admitted(np.array([job]), machine)[0]:
            most = 1 if packing.problem.machines_needed[job] > 1 else wanted
            if units := int(packing.dimensions.fitting(job, packing.spare[[machine]], most)[0]):
                packing.add(job, machine, units)


def hardest_first(problem: Problem) -> Ints:
    """Order the required jobs by their choice of machines and their bulk, and then the others.

    Those go by their value for the room that they take.
    """
    bulk = Dimensions.of(problem).bulk()
    if problem.values is None:
        return np.lexsort((-bulk, problem.usable.choices))
    optional = ~problem.values.required
    density = np.where(optional, problem.values.whole / np.maximum(bulk, 1e-30), 0)
    return np.lexsort((-bulk, np.where(optional, 0, problem.usable.choices), -density, optional))


def _cheapest(
    packing: Packing,
    guide: FloatCost,
    job: int,
    machines: Ints,
    limits: Ints,
    paid_for: Collection[int],
) -> Ints:
    """Share the units among machines with room for more. Fixed charges are spread over units."""
    units, dimensions = int(packing.missing[job]), packing.dimensions
    fixed, opening, first, rise = guide.charges(packing, job, machines)
    extra = fixed / limits
    if opening.any():
        # An empty machine is worth as much of its room as the units still to be placed could use.
        useful = np.minimum(dimensions.limits[machines], packing.missing @ dimensions.demands)
        share = (dimensions.demands[job] / np.maximum(useful, 1)).max(axis=1)
        extra += opening * np.where(share > 0, share, 1 / limits)
    first += extra * ~np.isin(machines, list(paid_for)) if paid_for else extra
    if not rise.any():
        return _in_order(np.argsort(first, kind="stable"), limits, units)
    flat = _NEARLY_FLAT * (first.min() / units + rise[rise > 0].min())
    return _to_one_level(first, np.maximum(rise, flat), limits, units)


def _in_order(order: Ints, limits: Ints, units: int) -> Ints:
    amounts, ranked = np.empty_like(limits), limits[order]
    amounts[order] = np.minimum(np.maximum(units - (np.cumsum(ranked) - ranked), 0), ranked)
    return amounts


def _to_one_level(first: Floats, rise: Floats, limits: Ints, units: int) -> Ints:
    """Take the cheapest units, where the k-th on a machine costs `first + (k - 1) * rise`."""
    corners = np.concatenate((first - rise, first + (limits - 1) * rise))
    order = np.argsort(corners)
    corners, slopes = corners[order], np.cumsum(np.concatenate((1 / rise, -1 / rise))[order])
    taken = np.cumsum(np.append(0, np.diff(corners) * slopes[:-1].clip(0)))
    level = np.interp(units, taken, corners)
    amounts: Ints = np.clip((level - first) / rise + 1, 0, limits).astype(np.int64)
    while missing := units - int(amounts.sum()):
        if missing < 0:
            return amounts - _in_order(np.argsort(-first - amounts * rise), amounts, -missing)
        at_once = np.minimum(limits - amounts, 1 + missing // len(limits))
        amounts += _in_order(np.argsort(first + amounts * rise), at_once, missing)
    return amounts
