"""Move an exact total size off a machine or onto it, by units that go both ways."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.search.quantities.packing import Packing


@dataclass(frozen=True)
class ExchangeTuning:
    # So many of a machine's jobs are looked at.
    most_jobs: int = 24
    # The chances of trying a machine with room to spare, and only jobs that are on both already.
    to_spare_room: float = 0.75
    familiar: float = 0.5
    # A machine that is being filled draws on so many others.
    most_partners: int = 8


TUNING = ExchangeTuning()


class Move(NamedTuple):
    job: int
    source: int
    sink: int
    units: int


def relieve(packing: Packing, rooms: Ints, bundles: int, chance: random.Random) -> None:
    """Pass one machine's excess to another. The excess of all machines together never grows."""
    spare = rooms - packing.loads
    source = chance.choice(np.flatnonzero(spare < 0).tolist())
    takers = packing.open_to(chance.choice(list(packing.held[source]))) & (rooms > 0)
    takers[source] = False
    if chance.random() < TUNING.to_spare_room and (takers & (spare > 0)).any():
        takers &= spare > 0
    if takers.any():
        sink = chance.choice(np.flatnonzero(takers).tolist())
        window = int(-spare[source]), int(spare[sink])
        _exchange(packing, source, [sink], window, bundles, chance)


def fill_in_turn(
    packing: Packing, rooms: Ints, bundles: int, chance: random.Random
) -> Iterator[None]:
    """Bring one machine after another to its room, at the expense of those that come later.

    This finds exchanges around a cycle of machines, which no pair can make. It yields after each.
    """
    order = _best_linked_last(packing, rooms, chance)
    slack = sum(rooms.tolist()) - packing.problem.volume
    for done, machine in enumerate(order[:-1]):
        spare, later = rooms - packing.loads, order[done + 1 :]
        share = max(0, slack) // len(later)
        if not 0 <= spare[machine] <= share:
            noise = [chance.random() for _ in later]
            opposed = np.argsort(spare[later] * np.sign(spare[machine]) * noise, kind="stable")
            partners = [later[index] for index in opposed if rooms[later[index]]]
            window = int(-spare[machine]), int(share - spare[machine])
            _exchange(packing, machine, partners, window, bundles, chance, one_sided=True)
            yield
        slack -= int(rooms[machine] - packing.loads[machine])


def _best_linked_last(packing: Packing, rooms: Ints, chance: random.Random) -> list[int]:
    """Order the machines so that each can exchange many jobs with the later ones."""
    used = np.flatnonzero((rooms > 0) | (packing.loads > 0))
    aboard = np.zeros((len(packing.places), len(used)), np.bool_)
    for column, machine in enumerate(used.tolist()):
        aboard[list(packing.held[machine]), column] = True
    welcome = np.array([packing.open_to(job)[used] for job in range(len(aboard))])
    links: Flags = np.zeros_like(aboard)
    merit = np.array([chance.random() for _ in used]) - (rooms[used] == 0) * 2.0 * len(aboard)
    order = []
    for _ in used:
        order.append(int((links.sum(axis=0) + merit).argmax()))
        links |= aboard & welcome[:, order[-1:]] | welcome & aboard[:, order[-1:]]
        merit[order[-1]] = -np.inf
    machines: list[int] = used[order[::-1]].tolist()
    return machines


def _exchange(
    packing: Packing,
    machine: int,
    partners: list[int],
    window: tuple[int, int],
    bundles: int,
    chance: random.Random,
    *,
    one_sided: bool = False,
) -> None:
    """Take a net size within the window off a machine, or else one near it.

    Whole runs of units go first, and then the best of all sets of `bundles` bundles. An exchange
    that is `one_sided` would rather take off too much than too little.
    """
    familiar, before = chance.random() < TUNING.familiar, int(packing.loads[machine])
    least, most = window
    for move in _offers(packing, machine, partners, familiar, chance):
        taken = before - int(packing.loads[machine])
        wanted = least - taken if move.source == machine else taken - max(most, least)
        _make(packing, move._replace(units=min(move.units, wanted // packing.sizes[move.job])))
    taken = before - int(packing.loads[machine])
    if least <= taken <= max(most, least):
        return
    moves = _bundles(_offers(packing, machine, partners, familiar, chance), bundles)
    sizes = [packing.sizes[m.job] * (m.units if m.source == machine else -m.units) for m in moves]
    chosen = _nearest_subset(sizes, least - taken, most - taken, one_sided)
    for index, move in enumerate(moves):
        if chosen >> index & 1:
            _make(packing, move)


def _offers(
    packing: Packing, machine: int, partners: list[int], familiar: bool, chance: random.Random
) -> list[Move]:
    """Return moves to and from the machine, any number of which can be made together."""
    offers: dict[tuple[int, bool], Move] = {}
    newcomers: list[int] = []
    linked = 0
    for partner in partners:
        count = len(offers)
        for source, sink in ((machine, partner), (partner, machine)):
            for job in _movable(packing, source, sink, familiar, chance):
                if sink == machine and job not in packing.held[machine]:
                    if len(partners) > 1 and packing.clashes(job, newcomers):
                        continue
                    newcomers.append(job)
                move = Move(job, source, sink, packing.held[source][job])
                offers.setdefault((job, sink == machine), move)
        linked += len(offers) > count
        if linked == TUNING.most_partners or len(offers) > 2 * TUNING.most_jobs:
            break
    return chance.sample(list(offers.values()), len(offers))


def _movable(
    packing: Packing, source: int, sink: int, familiar: bool, chance: random.Random
) -> list[int]:
    jobs = np.fromiter(packing.held[source], np.int64)
    movable: list[int] = jobs[packing.admitted(jobs, sink)].tolist()
    if familiar:
        movable = [job for job in movable if job in packing.held[sink]] or movable
    return movable if len(movable) <= TUNING.most_jobs else chance.sample(movable, TUNING.most_jobs)


def _make(packing: Packing, move: Move) -> None:
    if move.units > 0:
        packing.add(move.job, move.source, -move.units)
        packing.add(move.job, move.sink, move.units)


def _bundles(offers: list[Move], count: int) -> list[Move]:
    """Cut moves into 1, 2, 4, ... units, whose sets give every number up to a limit."""
    moves: list[Move] = []
    for power in range(count):
        if len(moves) < count:
            rests = ((offer, offer.units + 1 - (1 << power)) for offer in offers)
            moves += [offer._replace(units=min(1 << power, n)) for offer, n in rests if n > 0]
    return moves[:count]


def _nearest_subset(sizes: list[int], least: int, most: int, one_sided: bool) -> int:
    """Meet in the middle. Choose a sum that misses the window least, and then is near `least`."""
    half = len(sizes) // 2
    low = subset_sums(np.array(sizes[:half], np.int64))
    high, high_sets = np.unique(subset_sums(np.array(sizes[half:], np.int64)), return_index=True)
    above = np.searchsorted(high, least - low)
    partners = np.concatenate((np.minimum(above, len(high) - 1), np.maximum(above - 1, 0)))
    sums = np.tile(low, 2) + high[partners]
    misses = np.maximum(least - sums, 0) + np.maximum(sums - most, 0) * (not one_sided)
    nearest = np.flatnonzero(misses == misses.min())
    best = int(nearest[np.abs(sums[nearest] - least).argmin()])
    return best % len(low) | int(high_sets[partners[best]]) << half


def subset_sums(rows: Ints) -> Ints:
    """Entry k adds up the rows whose bits are set in k."""
    sums = np.zeros((1 << len(rows), *rows.shape[1:]), np.int64)
    for bit, row in enumerate(rows):
        np.add(sums[: 1 << bit], row, out=sums[1 << bit : 2 << bit])
    return sums
