"""The optimum on two machines, worked out again from the graph."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.load_bounds import Spread, fill_fastest
from chromasched.verification.problem import Bound


def two_machine_loads(graph: ConflictGraph, fleet: ScaledFleet, spread: Spread) -> list[list[int]]:
    """Return load vectors that include the best. There are none if no schedule exists.

    The cost only grows as the first load leaves its ideal, so take the nearest on each side.
    """
    jobs, rooms = len(graph), fleet.capacities
    if sum(rooms) < jobs:
        return []
    reachable, ideal = _reachable_loads(graph), spread(jobs, fleet.speeds, rooms)[0]
    below, above = reachable & ((2 << ideal) - 1), reachable >> ideal
    nearest = [below.bit_length() - 1] if below else []
    nearest += [ideal + (above & -above).bit_length() - 1] if above else []
    return [[load, jobs - load] for load in nearest if jobs - rooms[1] <= load <= rooms[0]]


def machines_needed(graph: ConflictGraph, fleet: ScaledFleet) -> Bound:
    """Return the fewest machines if that is at most two, and otherwise three."""
    roomiest = sorted(range(len(fleet)), key=lambda machine: -fleet.capacities[machine])
    if not graph.conflict_count and fleet.capacities[roomiest[0]] >= len(graph):
        return Fraction(min(len(graph), 1))
    if len(fleet) > 1 and two_machine_loads(graph, fleet.only(roomiest[:2]), fill_fastest):
        return Fraction(2)
    return Fraction(3) if len(fleet) > 2 else fleet.machines_if_too_few(fleet.capacities[0])


def _reachable_loads(graph: ConflictGraph) -> int:
    """Return the sizes of one side over all 2-colourings, as the set bits of an integer."""
    jobs = len(graph)
    side, queue = np.zeros(jobs, np.int8), np.empty(jobs, np.int32)
    components_by_surplus = np.zeros(jobs + 1, np.int32)
    if not _two_colour(graph.offsets, graph.neighbours, side, queue, components_by_surplus):
        return 0
    reachable, all_surplus = 1, 0
    for surplus in np.flatnonzero(components_by_surplus).tolist():
        left, bundle = int(components_by_surplus[surplus]), 1
        all_surplus += left * surplus
        while left:  # bundles of 1, 2, 4, ... and a remainder make up every count
            bundle = min(bundle, left)
            reachable |= reachable << (bundle * surplus)
            left, bundle = left - bundle, 2 * bundle
    return reachable << ((jobs - all_surplus) // 2)


@kernel
def _two_colour(
    offsets: Ints, neighbours: Ints, side: Ints, queue: Ints, components_by_surplus: Ints
) -> bool:
    for root in range(len(side)):
        if side[root]:
            continue
        side[root], queue[0] = 1, root
        head, tail, surplus = 0, 1, 0
        while head < tail:
            job = queue[head]
            head += 1
            surplus += side[job]
            for slot in range(offsets[job], offsets[job + 1]):
                other = neighbours[slot]
                if side[other] == side[job]:
                    return False
                if not side[other]:
                    side[other], queue[tail] = -side[job], other
                    tail += 1
        components_by_surplus[abs(surplus)] += 1
    return True
