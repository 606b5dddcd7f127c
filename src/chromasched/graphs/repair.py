"""Make the third class of a colouring independent, without changing the size of any class."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel
from chromasched.runtime.randomness import advance, below, random_state

_SWAPS_PER_VERTEX = 50
_SPARE_SWAPS = 5000


def repair_third_class(graph: ConflictGraph, classes: Ints) -> bool:
    """Swap vertices out of class 2 in place, and return whether it became independent.

    Classes 0 and 1 stay independent. A vertex with a neighbour in class 2 changes places with its
    only neighbour in class 0 or 1, chosen at random. The walk is cut off after O(n) swaps.
    """
    third = np.flatnonzero(classes == 2).astype(np.int32)
    swaps = _SWAPS_PER_VERTEX * len(third) + _SPARE_SWAPS
    return _walk(graph.offsets, graph.neighbours, classes, third, swaps, random_state())


@kernel
def _walk(
    offsets: Ints, neighbours: Ints, classes: Ints, third: Ints, swaps: int, state: int
) -> bool:
    # A swap makes new conflicts only at the vertex that enters the class, so one pass is enough
    # if each token walks on until it has none.
    stuck = False
    for token in range(len(third)):
        vertex = third[token]
        while True:
            clashes = in_first = in_second = first = second = 0
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbours[slot]
                if classes[other] == 0:
                    in_first, first = in_first + 1, other
                elif classes[other] == 1:
                    in_second, second = in_second + 1, other
                else:
                    clashes += 1
            if clashes == 0:
                break
            if swaps == 0 or (in_first != 1 and in_second != 1):
                stuck = True
                break
            state, swaps = advance(state), swaps - 1
            use_first = in_first == 1 and (in_second != 1 or below(state, 2) == 0)
            other = first if use_first else second
            classes[vertex], classes[other] = classes[other], 2
            vertex = other
    return not stuck
