"""Bring machines to exact loads, by exchanges of units that a subset sum chooses."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chromasched.graphs.subset_sum import nearest_subsets
from chromasched.model.arrays import Flags, Ints
from chromasched.search.quantities.products.packing import Packing


@dataclass(frozen=True)
class ExchangeTuning:
    # So many of a machine's jobs are looked at.
    most_jobs: int = 24
    # The chances of trying a machine with room to spare, and only jobs that are on both already.
    to_spare_room: float = 0.75
    familiar: float = 0.5
    # A machine that is being filled draws on so many others.
    most_partners: int = 8
    # An exchange looks at all sets of so many bundles, and one more for each bit of the sizes.
    fewest_bundles: int = 10
    most_bundles: int = 28
    # Pairs are given up after so many exchanges without progress, and cycles after these passes.
    patience: int = 6
    passes: int = 6
    steps_an_exchange: int = 25_000
    steps_a_job: int = 500


TUNING = ExchangeTuning()


class Move(NamedTuple):
    job: int
    source: int
    sink: int
    units: int


class Exchanger:
    """Moves units until no load exceeds its room, and never takes more of a resource than there is.

    It stops once `spend` says that no steps are left.
    """

    def __init__(
        self, packing: Packing, rooms: Ints, chance: random.Random, spend: Callable[[int], bool]
    ):
        self._packing, self._rooms, self._chance, self._spend = packing, rooms, chance, spend
        bits = int(np.median(packing.problem.job_sizes)).bit_length() + 1
        self._bundles = min(TUNING.fewest_bundles + bits, TUNING.most_bundles)

    def between_pairs(self) -> bool:
        """Exchange between two machines while that helps, and tell whether all loads fit."""
        least, idle, patience = None, 0, TUNING.patience + len(self._rooms) // 4
        while excess := self._excess():
            least, idle = (excess, 0) if least is None or excess < least else (least, idle + 1)
            if idle > patience or not self._affords_exchange():
                return False
            self._relieve_one()
        return True

    def around_cycles(self) -> None:
        """Bring one machine after another to its room, at the expense of those that come later.

        This finds exchanges around a cycle of machines, which no pair can make.
        """
        packing, rooms = self._packing, self._rooms
        ordering = len(packing.places) * (np.count_nonzero(rooms) ** 2 // 4 + TUNING.steps_a_job)
        for _ in range(TUNING.passes):
            if not self._spend(int(ordering)):
                return
            order = _best_linked_last(packing, rooms, self._chance)
            slack = sum(rooms.tolist()) - int(packing.loads.sum())
            for done, machine in enumerate(order[:-1], 1):
                exchanged = self._fill(machine, order[done:], max(0, slack) // len(order[done:]))
                if exchanged and not (self._excess() and self._affords_exchange()):
                    return
                slack -= int(rooms[machine] - packing.loads[machine])
            if self.between_pairs():
                return

    def _excess(self) -> int:
        return int(np.maximum(self._packing.loads - self._rooms, 0).sum())

    def _affords_exchange(self) -> bool:
        return self._spend(TUNING.steps_an_exchange + (16 << self._bundles // 2))

    def _relieve_one(self) -> None:
        """Pass one machine's excess to another. The excess of all together never grows."""
        packing, chance = self._packing, self._chance
        spare = self._rooms - packing.loads
        source = chance.choice(np.flatnonzero(spare < 0).tolist())
        takers = packing.open_to(chance.choice(list(packing.held[source]))) & (self._rooms > 0)
        takers[source] = False
        if chance.random() < TUNING.to_spare_room and (takers & (spare > 0)).any():
            takers &= spare > 0
        if takers.any():
            sink = chance.choice(np.flatnonzero(takers).tolist())
            self._exchange(source, [sink], int(-spare[source]), int(spare[sink]))

    def _fill(self, machine: int, later: list[int], slack: int) -> bool:
        """Leave a machine at most `slack` of spare room. Tell whether it took an exchange."""
        spare = self._rooms - self._packing.loads
        if 0 <= spare[machine] <= slack:
            return False
        noise = [self._chance.random() for _ in later]
        opposed = np.argsort(spare[later] * np.sign(spare[machine]) * noise, kind="stable")
        partners = [later[index] for index in opposed if self._rooms[later[index]]]
        least = int(-spare[machine])
        self._exchange(machine, partners, least, least + slack, one_sided=True)
        return True

    def _exchange(
        self, machine: int, partners: list[int], least: int, most: int, *, one_sided: bool = False
    ) -> None:
        """Take a net size from `least` to `most` off a machine, or else one near that.

        Whole runs of units go first, and then the best of all sets of a few bundles. An exchange
        that is `one_sided` would rather take off too much than too little.
        """
        packing, chance = self._packing, self._chance
        packing.journal.clear()
        familiar, taken = chance.random() < TUNING.familiar, 0
        for move in _offers(packing, machine, partners, familiar, chance):
            size = packing.sizes[move.job] * (1 if move.source == machine else -1)
            wanted = ((least if size > 0 else max(most, least)) - taken) // size
            units = _allowed_by_resources(packing, move, min(move.units, wanted))
            if units > 0:
                _make(packing, move._replace(units=units))
                taken += units * size
        if least <= taken <= max(most, least):
            return
        moves = _bundles(_offers(packing, machine, partners, familiar, chance), self._bundles)
        sizes = [
            packing.sizes[m.job] * (m.units if m.source == machine else -m.units) for m in moves
        ]
        least, most = least - taken, most - taken
        chosen = min(
            nearest_subsets(np.array(sizes, np.int64), least),
            key=lambda s: max(least - s.total, 0) + max(s.total - most, 0) * (not one_sided),
        )
        length, overrun = len(packing.journal), np.maximum(-packing.spare[:, 1:], 0)
        for index, move in enumerate(moves):
            if chosen.members >> index & 1:
                _make(packing, move)
        if (-packing.spare[:, 1:] > overrun).any():
            packing.undo(length)


def _allowed_by_resources(packing: Packing, move: Move, units: int) -> int:
    if packing.problem.resources is None:
        return units
    demands, spare = packing.dimensions.demands[move.job, 1:], packing.spare[move.sink, 1:]
    pairs = zip(spare.tolist(), demands.tolist(), strict=True)
    return min([units, *(room // demand for room, demand in pairs if demand)])


def _best_linked_last(packing: Packing, rooms: Ints, chance: random.Random) -> list[int]:
    """Order the machines so that each can exchange many jobs with the later ones."""
    used = np.flatnonzero((rooms > 0) | (packing.unit_counts > 0))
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
                    if len(partners) > 1 and packing.conflicts_with(job, newcomers):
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
    movable: list[int] = jobs[
        packing.admitted(jobs, sink) & (packing.problem.job_sizes[jobs] > 0)
    ].tolist()
    if familiar:
        movable = [job for job in movable if job in packing.held[sink]] or movable
    return movable if len(movable) <= TUNING.most_jobs else chance.sample(movable, TUNING.most_jobs)


def _make(packing: Packing, move: Move) -> None:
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
