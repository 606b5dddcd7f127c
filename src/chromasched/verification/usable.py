"""Which machines can take an item by itself: it is allowed there, and fits in every dimension."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.workload import Workload

# Beyond so many pairs of an item and a machine, the allowed machines and the dimensions are looked
# at apart. That may take a machine for usable which is not, and so only weakens a bound.
_MOST_PAIRS = 20_000_000


def usable_table(leaders: Ints, workload: Workload, fleet: ScaledFleet) -> Flags:
    """Return a row for each item, with a flag for each machine of the fleet."""
    items = workload.items
    table = items.choices.table(leaders)[:, list(fleet.indices)]
    for needs, rooms in zip(items.needs, fleet.rooms, strict=True):
        table &= needs[leaders, None] <= np.array(rooms, needs.dtype)
    return table


def placeable(leaders: Ints, workload: Workload, fleet: ScaledFleet) -> Flags:
    """Return which of the items some machine can take."""
    if fleet.limits and len(leaders) * len(fleet) <= _MOST_PAIRS:
        return np.asarray(usable_table(leaders, workload, fleet).any(axis=1))
    row_of, rows, machines = _allowed_pairs(leaders, workload, fleet)
    fitting = np.ones(len(leaders), np.bool_)
    for needs, rooms in zip(workload.items.needs, fleet.rooms, strict=True):
        roomiest = np.full(len(leaders), -1, needs.dtype)
        np.maximum.at(roomiest, rows, np.array(rooms, needs.dtype)[machines])
        fitting &= needs[leaders] <= roomiest[row_of]
    homeless = np.flatnonzero(fitting)
    for rooms in sorted(set(zip(*fleet.rooms, strict=True)), reverse=True):
        dimensions = zip(workload.items.needs, rooms, strict=True)
        too_large = [needs[leaders[homeless]] > room for needs, room in dimensions]
        if not len(homeless := homeless[np.any(too_large, axis=0)]):
            break
    fitting[homeless] = False
    return fitting


def usable_machines(leaders: Ints, workload: Workload, fleet: ScaledFleet) -> list[int]:
    """Return the machines that can take one of the items."""
    if fleet.limits and len(leaders) * len(fleet) <= _MOST_PAIRS:
        return list(np.flatnonzero(usable_table(leaders, workload, fleet).any(axis=0)).tolist())
    row_of, rows, machines = _allowed_pairs(leaders, workload, fleet)
    fitting = np.ones(len(rows), np.bool_)
    for needs, rooms in zip(workload.items.needs, fleet.rooms, strict=True):
        smallest = np.full(len(leaders), needs.max(initial=0), needs.dtype)
        np.minimum.at(smallest, row_of, needs[leaders])
        fitting &= smallest[rows] <= np.array(rooms, needs.dtype)[machines]
    return list(np.unique(machines[fitting]).tolist())


def _allowed_pairs(
    leaders: Ints, workload: Workload, fleet: ScaledFleet
) -> tuple[Ints, Ints, Ints]:
    """Number the items' choices, and return those numbers and the pairs (choice, machine)."""
    choices = workload.items.choices
    distinct, row_of = np.unique(choices.row_of[leaders], return_inverse=True)
    rows, indices = choices.pairs(distinct)
    position_of = np.full(workload.machine_count, -1)
    position_of[list(fleet.indices)] = np.arange(len(fleet))
    machines = position_of[indices]
    return row_of, rows[machines >= 0], machines[machines >= 0]
