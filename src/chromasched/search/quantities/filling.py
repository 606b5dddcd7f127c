"""Place the units of one job where they cost least, given all the others. Floats only steer."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.search.quantities.packing import Packing


def fill_in(packing: Packing, job: int, units: int) -> bool:
    """Exceed a capacity only if that must be. Return whether conflicts let all units in."""
    problem = packing.problem
    machines, size = problem.machines, packing.sizes[job]
    open_to = np.flatnonzero(packing.open_to(job))
    most = 1 if problem.machines_needed[job] > 1 else units
    if len(open_to) * most < units:
        return False
    spare = packing.capacities[open_to] - packing.loads[open_to]
    limits = np.clip(spare // size, 0, most)
    if limits.sum(dtype=np.float64) <= units:
        amounts = limits + _in_order(
            np.argsort(limits * size - spare, kind="stable"),
            most - limits,
            units - int(limits.sum()),
        )
    elif machines.load_objective.counts_machines:
        amounts = _in_order(np.argsort(packing.loads[open_to] == 0, kind="stable"), limits, units)
    elif machines.load_objective.batch:
        prices = (
            _batch_prices(packing, job, open_to, limits)
            if machines.load_objective.sums_over_jobs
            else open_to
        )
        amounts = _in_order(np.argsort(prices, kind="stable"), limits, units)
    else:
        first, rise = (packing.loads[open_to] + size).astype(np.float64), float(size)
        if machines.load_objective.sums_over_jobs:
            # Of two units on one machine, the smaller delays the other by its own size.
            profile = packing.profile(job)
            own = np.flatnonzero(profile)
            delays = np.minimum.outer(packing.bands, packing.bands[own]) @ profile[own]
            rise = float(profile @ delays)
            first = (delays @ packing.counts)[open_to] + (rise + size) / 2
        slowness = packing.slowness[open_to]
        amounts = _to_one_level(first * slowness, rise * slowness, limits, units)
    for machine, amount in zip(
        open_to[amounts > 0].tolist(), amounts[amounts > 0].tolist(), strict=True
    ):
        packing.add(job, machine, amount)
    return True


def complete(packing: Packing, order: Iterable[int]) -> bool:
    """Fill in what is missing of each job in turn, and tell whether that was possible."""
    quantities = packing.problem.job_units.tolist()
    missing = ((job, quantities[job] - sum(packing.places[job].values())) for job in order)
    return all(fill_in(packing, job, units) for job, units in missing if units)


def estimated_sum(packing: Packing) -> float:
    """Return the total completion time up to a factor, and roughly if the sizes are many."""
    at_least = np.cumsum(packing.counts[::-1], axis=0)[::-1]
    layers = np.diff(packing.bands, prepend=0)
    if packing.problem.machines.load_objective.batch:
        return float(layers @ (at_least > 0) * at_least[0] @ packing.slowness)
    return float(layers @ (at_least * (at_least + 1) / 2) @ packing.slowness)


def _batch_prices(packing: Packing, job: int, machines: Ints, limits: Ints) -> Floats:
    """Return the mean cost of a unit, with its share of the delay to those already there."""
    profile, counts = packing.profile(job), packing.counts[:, machines]
    peak = packing.bands[np.flatnonzero(profile)[-1]]
    peaks = ((counts > 0) * packing.bands[:, None]).max(axis=0)
    delay = counts.sum(axis=0) * np.maximum(peak - peaks, 0) / np.maximum(limits, 1)
    prices: Floats = (profile.sum() * np.maximum(peaks, peak) + delay) * packing.slowness[machines]
    return prices


def _in_order(order: Ints, limits: Ints, units: int) -> Ints:
    amounts, ranked = np.empty_like(limits), limits[order]
    amounts[order] = np.clip(units - (np.cumsum(ranked) - ranked), 0, ranked)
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
