"""The clashes: the weights of the soft conflicts whose two jobs share a machine."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.choices import matches
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.objectives.base import Stage, SumObjective
from chromasched.verification.objectives.set_cost import Entries, Meeting, SetCost, Work
from chromasched.verification.placed import Placed
from chromasched.verification.problem import Bound
from chromasched.verification.workload import Amounts, Workload


class Clashes(SumObjective):
    name = "clashes"
    argument = "soft"
    needs_argument = True

    @property
    def measure(self) -> str:
        return "weight of clashes"

    def describe(self, value: str) -> str:
        return f"with clashes of weight {value}"

    def value(self, placed: Placed, workload: Workload, fleet: ScaledFleet) -> Fraction:
        _, weights = _soft(workload)
        return sum(weights.whole[clashing(placed, workload)[0]].tolist()) * weights.unit

    def set_cost(self, entries: Entries, fleet: ScaledFleet) -> SetCost:
        pairs, weights = _soft(entries.workload)
        among = np.isin(pairs, entries.jobs).all(axis=1)
        divisor = int(np.gcd.reduce(weights.whole[among]))
        grid = divisor * weights.unit or Fraction(1)
        make_work = partial(_work, entries, pairs[among], weights.whole[among] // (divisor or 1))
        return SetCost(grid, rates=[grid] * len(fleet), make_work=make_work)

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        """Two required jobs clash if they are in one group, or can only go on the same machine."""
        workload = stage.required.workload
        pairs, weights = _soft(workload)
        leaders = workload.items.leader[pairs]
        pins = workload.items.choices.pins(leaders) if len(stage.fleet) > 1 else 0 * leaders
        sure = (leaders[:, 0] == leaders[:, 1]) | ((pins[:, 0] == pins[:, 1]) & (pins[:, 0] >= 0))
        sure &= (workload.quantities[pairs] > 0).all(axis=1)
        return int(weights.whole[sure].sum()) * weights.unit


def clashing(placed: Placed, workload: Workload) -> tuple[Ints, Ints]:
    """Return each soft conflict, by its row, with each machine that holds units of both jobs."""
    pairs, width = _soft(workload)[0].astype(np.int64), workload.machine_count
    places = np.unique(placed.jobs * width + placed.machines)
    rows, at = matches(pairs[:, 0], places // width)
    machines = places[at] % width
    shared = np.isin(pairs[rows, 1] * width + machines, places)
    return rows[shared], machines[shared]


def _soft(workload: Workload) -> tuple[Ints, Amounts]:
    assert workload.soft_pairs is not None
    assert workload.soft_weights is not None
    return workload.soft_pairs, workload.soft_weights


def _work(entries: Entries, soft: Ints, weights: Ints) -> Work:
    """Where a job is in several items, its clash counts once however many of them meet."""
    items_of: dict[int, tuple[int, ...]] = {}
    for job, owner in zip(entries.jobs.tolist(), entries.owners.tolist(), strict=True):
        items_of[job] = (*items_of.get(job, ()), owner)
    alone = np.zeros(entries.count, weights.dtype)
    pairs, meetings = np.zeros((entries.count, entries.count), weights.dtype), []
    for (one, other), weight in zip(soft.tolist(), weights.tolist(), strict=True):
        first, second = items_of[one], items_of[other]
        if len(first) + len(second) > 2:
            meetings.append(Meeting(first, second, weight))
        elif first == second:
            alone[first] += weight
        else:
            pairs[first + second] += weight
            pairs[second + first] += weight
    return Work(alone, pairs, meetings=meetings)
