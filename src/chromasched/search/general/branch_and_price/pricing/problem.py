"""What the master asks of a pricer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.search.general.branch_and_price.pricing.arrays import Jobs, Machines

# The limit for a load that no machine can have.
NO_LIMIT = 2**61


@dataclass(eq=False)
class LoadProblem:
    """Look for a set of unit `jobs` that is heavier than the entry of `limits` for its load.

    An exact pricer raises the limits to what it finds, and so leaves them true. Where only the room
    counts, the limits are `monotone` in the load, and a set loses nothing by more jobs.
    """

    machine_class: int
    jobs: Flags
    limits: Ints
    monotone: bool

    @property
    def room(self) -> int:
        return len(self.limits) - 1


class GeneralProblem(NamedTuple):
    """Look for sets on all these machines, each of which is of its entry of `classes`."""

    jobs: Jobs
    machines: Machines
    classes: Ints


class ClassSets(NamedTuple):
    """Sets of a node's leaders, each for machines of its entry of `classes`."""

    sets: Flags
    classes: Ints


def joined(parts: Sequence[ClassSets], jobs: int) -> ClassSets:
    sets, classes = np.zeros((0, jobs), np.bool_), np.zeros(0, np.int64)
    return ClassSets(
        np.vstack([sets, *(part.sets for part in parts)]),
        np.concatenate([classes, *(part.classes for part in parts)]),
    )


def starting_sets(
    used: ClassSets, machine_class: int, gains: Ints, count: int, random: np.random.Generator
) -> Flags:
    """Return sets in use, which have no reduced cost, and single jobs if those are too few."""
    sets = used.sets[random.permutation(np.flatnonzero(used.classes == machine_class))[:count]]
    jobs = np.argsort(-gains * random.random(len(gains)))[: max(2, count // 2 - len(sets))]
    return np.vstack((sets, jobs[:, None] == np.arange(len(gains))))


def bit_rows(matrix: Flags) -> Ints:
    """Return the rows of a matrix as sets of bits, end to end."""
    padded = np.zeros((len(matrix), -(-matrix.shape[1] // 64) * 64), np.bool_)
    padded[:, : matrix.shape[1]] = matrix
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").reshape(-1)
