"""The heaviest set of each load in a sparse graph, by a dynamic programme over its items.

The items are decided one at a time. All that matters of the past is which later items it blocks,
and in a good order few such states arise. They do not depend on the weights, so leaves share them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import kernel
from chromasched.verification.deadline import Deadline
from chromasched.verification.tree.bitsets import among, packed
from chromasched.verification.tree.tuning import TUNING

# An odd number with well mixed bits. Equal states get equal hashes, and so are sorted together.
_MIXER = 0x2545F4914F6CDD1D


@dataclass(frozen=True, eq=False)
class Diagram:
    """The states before item `order[i]` are the rows `moves[starts[i]:starts[i + 1]]`.

    A row has the next state if the item is left out, and the next if it is taken, or -1.
    """

    conflicts: Flags
    order: Ints
    starts: Ints
    moves: Ints

    def is_for(self, conflicts: Flags, items: Ints) -> bool:
        same_items = np.array_equal(np.sort(self.order), items)
        return same_items and np.array_equal(self.conflicts, conflicts)

    def heaviest(self, weights: Ints) -> int:
        return int(self._evaluate(weights, np.zeros(len(weights), np.int64), 0)[0])

    def heaviest_by_load(self, weights: Ints, sizes: Ints, top: int) -> Ints | None:
        """Return the most weight at each load up to `top` or the largest; below 0 if no set has it.

        Return `None` if that takes too much memory.
        """
        sizes = np.minimum(sizes, top + 1).astype(np.int64)
        top = min(top, self.heaviest(sizes))
        fits = self.width * top <= TUNING.most_load_cells
        return self._evaluate(weights, sizes, top) if fits else None

    @property
    def width(self) -> int:
        return int(np.diff(self.starts).max(initial=1))

    def _evaluate(self, weights: Ints, sizes: Ints, top: int) -> Ints:
        best = np.empty((2, self.width, top + 1), np.int64)
        lengths = np.empty((2, self.width), np.int64)
        _fill(self.starts, self.moves, weights[self.order], sizes[self.order], best, lengths)
        return best[0, 0, : lengths[0, 0]]


@kernel
def _fill(starts: Ints, moves: Ints, weights: Ints, sizes: Ints, best: Ints, lengths: Ints) -> None:
    """From the last item back: `best[i % 2, state, k]` is what items from i on add with load k."""
    last = len(weights) & 1
    best[last, 0, 0], lengths[last, 0] = 0, 1
    for item in range(len(weights) - 1, -1, -1):
        now, later, weight, size = item & 1, 1 - (item & 1), weights[item], sizes[item]
        for state in range(starts[item + 1] - starts[item]):
            without, taken = moves[starts[item] + state, 0], moves[starts[item] + state, 1]
            length = lengths[later, without]
            for load in range(length):
                best[now, state, load] = best[later, without, load]
            if taken >= 0:
                reach = min(lengths[later, taken] + size, best.shape[2])
                for load in range(length, reach):
                    best[now, state, load] = -(1 << 62)
                for load in range(size, reach):
                    gain = best[later, taken, load - size] + weight
                    best[now, state, load] = max(best[now, state, load], gain)
                length = max(length, reach)
            lengths[now, state] = length


def diagram_of(
    conflicts: Flags, order: Ints, most_states: int, deadline: Deadline
) -> Diagram | None:
    """Return `None` if the items, in this order, give more than `most_states` states."""
    later = packed(np.triu(among(conflicts, order)))
    states: Ints = np.zeros((1, later.shape[1]), np.int64)
    levels = [np.empty((0, 2), np.int32)]
    for item in range(len(order)):
        deadline.check()
        most_states -= len(states)
        if most_states < 0 or states.size > TUNING.most_load_cells:
            return None
        if item and not item % 64:
            states = states[:, 1:]
        bit = np.int64(1) << np.int64(item % 64)
        free = np.flatnonzero(states[:, 0] & bit == 0)
        successors = np.concatenate((states, states[free] | later[item, item // 64 :]))
        successors[:, 0] &= ~bit
        moves = np.full((len(states), 2), -1, np.int32)
        states, numbers = _merged(successors)
        moves[:, 0], moves[free, 1] = numbers[: len(moves)], numbers[len(moves) :]
        levels.append(moves)
    return Diagram(conflicts, order, np.cumsum(list(map(len, levels))), np.concatenate(levels))


def _merged(states: Ints) -> tuple[Ints, Ints]:
    """Return the states without repeats, and the number of each among those."""
    hashes = states[:, 0]
    for column in states.T[1:]:
        hashes = (hashes ^ (hashes >> 29)) * _MIXER + column
    order = np.argsort(hashes)
    states = states.take(order, 0)
    fresh = np.zeros(len(states), np.bool_)
    fresh[0] = True
    for column in states.T:
        fresh[1:] |= column[1:] != column[:-1]
    numbers = np.empty(len(states), np.int32)
    numbers[order] = np.cumsum(fresh) - 1
    return states.compress(fresh, 0), numbers


def narrow_order(conflicts: Flags, items: Ints) -> Ints:
    """Order `items` so that few later ones conflict with those before them, at any point."""
    conflicts = among(conflicts, items)
    random, attempts = np.random.default_rng(0), TUNING.orders_tried
    tries = [_greedy_order(conflicts, random.random(len(items))) for _ in range(attempts)]
    return items[min(tries)[1]]


def _greedy_order(conflicts: Flags, noise: np.ndarray) -> tuple[float, list[int]]:
    """Return a rough logarithm of the number of states, and the order."""
    links = conflicts.astype(np.float32)
    reached, waiting = np.zeros(len(links), np.bool_), np.ones(len(links), np.bool_)
    growth = links.sum(axis=1) + noise
    order, widths = [], []
    for _ in range(len(links)):
        item = int(growth.argmin())
        order.append(item)
        waiting[item], growth[item] = False, np.inf
        around = conflicts[item].copy()
        around[item] = True
        new = np.flatnonzero(around & ~reached)
        reached[new] = True
        growth -= links[new].sum(axis=0) + TUNING.pull_of_a_decided_neighbour * links[item]
        growth[new] -= 1
        widths.append(np.count_nonzero(reached & waiting))
    return float(np.logaddexp.reduce(0.4 * np.array(widths))), order
