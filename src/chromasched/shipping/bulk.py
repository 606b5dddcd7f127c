"""Very many classes: colour them with the general search, then even out the loads in bulk."""

from __future__ import annotations

import dataclasses

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.budget import Budget
from chromasched.model.instance import Solution
from chromasched.shipping.cargo import Cargo

_MOST_PASSES = 12


def colour_classes(cargo: Cargo, budget: Budget, share: float) -> Solution:
    """Schedule the classes as single jobs without capacities, in a share of the time left."""
    from chromasched.search import search

    machines = dataclasses.replace(cargo.machines, capacities=(len(cargo),) * len(cargo.machines))
    part = Budget(share * budget.remaining, budget.seed, budget.threads, stop=budget.stop)
    return search(cargo.graph, machines, part)


def even_out(cargo: Cargo, machine_of: Ints, budget: Budget) -> Ints | None:
    """Move units toward the ideal loads. Return rows (class, machine, units) if they all fit.

    The classes on one machine do not conflict, so any of them may join another machine together.
    """
    count = len(cargo.machines)
    order = np.argsort(machine_of, kind="stable")
    held = np.split(order, np.cumsum(np.bincount(machine_of, minlength=count))[:-1])
    amounts = [cargo.units[classes] for classes in held]
    loads = [int(units.sum()) for units in amounts]

    def shift(source: int, machine: int, closed: Ints) -> bool:
        wanted = _worth_moving(cargo, loads, source, machine)
        if not wanted:
            return False
        closed[_neighbours(cargo, held[machine])] = 1
        movable = np.where(closed[held[source]], 0, amounts[source])
        moved = np.clip(wanted - (np.cumsum(movable) - movable), 0, movable)
        joined = np.concatenate((held[machine], held[source][moved > 0]))
        units = np.concatenate((amounts[machine], moved[moved > 0]))
        held[machine], position = np.unique(joined, return_inverse=True)
        amounts[machine] = np.bincount(position, units).astype(np.int64)
        left = amounts[source] - moved
        held[source], amounts[source] = held[source][left > 0], left[left > 0]
        loads[source] -= int(moved.sum())
        loads[machine] += int(moved.sum())
        return bool(moved.any())

    for _ in range(_MOST_PASSES):
        pairs = ((source, machine) for machine in range(count) for source in range(count))
        gains = 0
        for source, machine in pairs:
            if budget.spent:
                break
            gains += shift(source, machine, cargo.exclusive.astype(np.int8))
        if not gains:
            break
    if not cargo.machines.fit(loads):
        return None
    machines = np.arange(count).repeat([len(classes) for classes in held])
    return np.column_stack((np.concatenate(held), machines, np.concatenate(amounts)))


def _worth_moving(cargo: Cargo, loads: list[int], source: int, machine: int) -> int:
    """Straight from above the ideal to below it, or else what two machines gain by sharing."""
    direct = min(loads[source] - cargo.ideal[source], cargo.ideal[machine] - loads[machine])
    if direct > 0 or source == machine or loads == cargo.ideal:
        return max(direct, 0)
    pair = sorted((source, machine))
    units = min(loads[source] + loads[machine], sum(cargo.capacities[m] for m in pair))
    return max(0, cargo.share(units, pair)[pair.index(machine)] - loads[machine])


def _neighbours(cargo: Cargo, classes: Ints) -> Ints:
    offsets, degrees = cargo.graph.offsets[classes], cargo.graph.degrees[classes]
    before = np.cumsum(degrees) - degrees
    slots: Ints = np.arange(degrees.sum()) + (offsets - before).repeat(degrees)
    return cargo.graph.neighbours[slots]
