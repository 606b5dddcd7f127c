"""The `unit-prices` certificate: a total on batch machines, from a price on each unit.

All units are paid their prices. Each machine then gives back the most that it could gain by
itself, over every time that it could run for, so what is left is a floor under any schedule.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.certificates import UnitPrices
from chromasched.verification.capacity_prices import machine_prices, rising_levels, units_of
from chromasched.verification.deadline import Deadline
from chromasched.verification.objectives.base import Stage
from chromasched.verification.objectives.total_completion import BatchTotalCompletion
from chromasched.verification.problem import check_range, integers
from chromasched.verification.verdict import FaultError, UncheckedError
from chromasched.verification.workload import Workload, conflict_matrix

_MOST_SETS = 4096
_MOST_RIVALS = 2000
_MOST_CELLS = 20_000_000


class Lots(NamedTuple):
    """Units that are alike in all that counts here, in order of `family`.

    A family is a class that is a rival or `exclusive`. Family 0 is all other classes together.
    """

    job: Ints
    family: Ints
    exclusive: Flags
    size: Ints
    level: Ints
    price: Ints
    units: Ints


def unit_prices_bound(
    stated: UnitPrices, jobs: Ints, rivals: Ints, stage: Stage, deadline: Deadline
) -> Fraction:
    workload, fleet = stage.workload, stage.fleet
    time_unit, size_unit = units_of(stated.time_unit, stated.size_unit)
    size_prices, levels = machine_prices(stated.size_prices, fleet), rising_levels(stated.levels)
    step = size_unit / fleet.size_unit  # the certificate's unit of size, in ours
    classes = np.unique(workload.classes(rivals))
    lots = _lots(jobs, _prices(stated, jobs, workload), classes, levels, step, workload)
    sets = _maximal_sets(classes, workload, deadline)
    if len(levels) * max(len(lots.job), len(sets)) > _MOST_CELLS:
        raise UncheckedError("its unit prices have too many levels to go through")
    total = int((lots.price.astype(object) * lots.units).sum())
    kind = np.int64 if total < 2**62 else object
    rows, row_of = np.unique(workload.choices.row_of[lots.job], return_inverse=True)
    allowed = np.zeros((workload.machine_count, len(rows)), np.bool_)
    allowed[workload.choices.pairs(rows)[::-1]] = True
    gain_of: dict[tuple[object, ...], int] = {}
    for index, speed, capacity, price in zip(
        fleet.indices, fleet.speeds, fleet.capacities, size_prices, strict=True
    ):
        room = capacity // step
        if (key := (speed, room, price, allowed[index].tobytes())) not in gain_of:
            deadline.check()
            margins = np.maximum(lots.price - lots.size * price, 0).astype(np.int64)
            margins *= allowed[index, row_of] & (lots.size <= room)
            rate = step / speed / time_unit
            costs = [min(level * rate.numerator // rate.denominator, 2**62) for level in levels]
            gain_of[key] = room * price + _best_gain(lots, margins, costs, sets.astype(kind))
        total -= gain_of[key]
    return BatchTotalCompletion().rounded_up(total * time_unit, fleet)


def _prices(stated: UnitPrices, jobs: Ints, workload: Workload) -> Ints:
    prices = integers(stated.prices, "the list of prices")
    if len(prices) != len(jobs):
        raise FaultError(f"there are {len(prices):,} prices for {len(jobs):,} jobs")
    if len(np.unique(jobs)) < len(jobs):
        raise FaultError(
            f"{workload.instance.jobs.name(np.bincount(jobs).argmax())} has two prices"
        )
    check_range(prices, 2**62, "a price")
    return prices.astype(np.int64)


def _lots(
    jobs: Ints, prices: Ints, rivals: Ints, levels: list[int], step: Fraction, workload: Workload
) -> Lots:
    """Number the `rivals` from 1 as families, and the other exclusive classes after them."""
    kept = (workload.quantities[jobs] > 0) & (prices > 0)
    jobs, prices, shipment = jobs[kept], prices[kept], workload.instance.shipment
    classes = workload.classes(jobs).astype(np.int64)
    exclusive = np.zeros(len(jobs), np.bool_) if shipment is None else shipment.exclusive[classes]
    families = np.where(exclusive, 1 + len(rivals) + classes, 0)
    families = np.where(np.isin(classes, rivals), 1 + np.searchsorted(rivals, classes), families)
    size_of = np.unique(workload.sizes[jobs], return_inverse=True)[1]
    keys = np.column_stack((families, size_of, prices, workload.choices.row_of[jobs]))
    _, first, lot_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    units = np.zeros(len(first), np.int64)
    np.add.at(units, lot_of.reshape(-1), workload.quantities[jobs])
    stretched = workload.sizes[jobs[first]].astype(object) * step.denominator
    sizes = stretched // step.numerator
    level_of = np.searchsorted(np.array(levels, object), sizes, "right") - 1
    if (wrong := (stretched % step.numerator != 0) | (level_of < 0)).any():
        name = workload.instance.jobs.name(jobs[first][wrong][0])
        raise FaultError(f"the size of {name} has no level, or is no multiple of the size unit")
    return Lots(
        jobs[first], families[first], exclusive[first], sizes, level_of, prices[first], units
    )


def _maximal_sets(classes: Ints, workload: Workload, deadline: Deadline) -> Flags:
    """Return a row for each maximal set of the classes that has no conflict."""
    if not len(classes):
        return np.zeros((1, 0), np.bool_)
    if len(classes) > _MOST_RIVALS:
        raise UncheckedError(f"its unit prices have over {_MOST_RIVALS:,} classes of rivals")
    import networkx as nx

    positions = np.arange(len(classes))
    compatible = ~conflict_matrix(workload.instance, classes, positions, len(classes))
    np.fill_diagonal(compatible, False)
    rows = []
    for members in islice(nx.find_cliques(nx.from_numpy_array(compatible)), _MOST_SETS + 1):
        deadline.check()
        rows.append(np.isin(positions, members))
    if len(rows) > _MOST_SETS:
        raise FaultError(
            f"the rivals have more than {_MOST_SETS:,} maximal sets without a conflict"
        )
    return np.array(rows)


def _best_gain(lots: Lots, margins: Ints, costs: list[int], sets: Ints) -> int:
    """Return the most that a machine gains, if a unit costs `costs[k]` in a run for level k."""
    if not margins.any():
        return 0
    gains = np.maximum(margins - np.array(costs, np.int64)[:, None], 0)
    gains = (gains * (lots.level <= np.arange(len(costs))[:, None])).astype(sets.dtype)
    families, starts = np.unique(lots.family, return_index=True)
    by_family = np.where(
        lots.exclusive[starts],
        np.maximum.reduceat(gains, starts, axis=1),
        np.add.reduceat(gains * lots.units, starts, axis=1),
    )
    is_rival = (families > 0) & (families <= sets.shape[1])
    of_rivals = by_family[:, is_rival] @ sets[:, families[is_rival] - 1].T
    return int((by_family[:, ~is_rival].sum(axis=1) + of_rivals.max(axis=1)).max())
