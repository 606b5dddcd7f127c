"""The moves: how many units of a previous plan are not where they were."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.objectives.base import Stage, SumObjective
from chromasched.verification.objectives.set_cost import Entries, Quota, SetCost, Work
from chromasched.verification.placed import Placed
from chromasched.verification.problem import Bound
from chromasched.verification.workload import Workload


class Moves(SumObjective):
    name = "moves"
    argument = "previous"
    needs_argument = True

    @property
    def measure(self) -> str:
        return "number of moves"

    def describe(self, value: str) -> str:
        return f"with {int(value):,} move" + "s" * (value != "1")

    def value(self, placed: Placed, workload: Workload, fleet: ScaledFleet) -> Fraction:
        return Fraction(int(moved(placed, workload).sum()))

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        """A unit cannot stay on a machine that it may no longer use, or beyond the room there."""
        workload, fleet = stage.workload, stage.fleet
        jobs, machines, before = _previous(workload).T
        items, stay = workload.items, np.minimum(before, workload.quantities[jobs])
        stay = stay * items.choices.permits(items.leader[jobs], machines)
        by_job = np.minimum(_by_job(jobs, stay, workload), workload.quantities)
        staying = int(by_job.sum())
        needs = [workload.sizes, *(demand.whole for demand in workload.demands.values())]
        for by_unit, rooms in zip(needs, fleet.rooms, strict=True):
            left, fitting = dict(zip(fleet.indices, rooms, strict=True)), 0
            rows = zip(by_unit[jobs].tolist(), machines.tolist(), stay.tolist(), strict=True)
            for need, machine, units in sorted(row for row in rows if row[1] in left):
                taken = min(units, left[machine] // need) if need else units
                left[machine], fitting = left[machine] - taken * need, fitting + taken
            staying = min(staying, fitting)
        return Fraction(int(_at_stake(workload).sum()) - staying)

    def set_cost(self, entries: Entries, fleet: ScaledFleet) -> SetCost:
        work = _work(entries, {index: machine for machine, index in enumerate(fleet.indices)})
        assert work.alone is not None
        omission = list(map(Fraction, work.alone.tolist()))
        rates = [Fraction(1)] * len(fleet)
        return SetCost(Fraction(1), omission=omission, rates=rates, make_work=lambda: work)


def moved(placed: Placed, workload: Workload) -> Ints:
    """Count each job's units that a schedule does not leave where they were."""
    jobs, machines, before = _previous(workload).T
    known = np.append(jobs * workload.machine_count + machines, -1)
    places = placed.jobs * workload.machine_count + placed.machines
    rows = np.searchsorted(known[:-1], places)
    now = np.zeros(len(known), np.int64)
    np.add.at(now, rows, placed.units * (known[rows] == places))
    return _at_stake(workload) - _by_job(jobs, np.minimum(before, now[:-1]), workload)


def _previous(workload: Workload) -> Ints:
    assert workload.previous is not None
    return workload.previous


def _by_job(jobs: Ints, units: Ints, workload: Workload) -> Ints:
    totals = np.zeros(len(workload.quantities), np.int64)
    np.add.at(totals, jobs, units)
    return totals


def _at_stake(workload: Workload) -> Ints:
    """Return how many units of each job move if none stays."""
    jobs, _, before = _previous(workload).T
    return np.minimum(_by_job(jobs, before, workload), workload.quantities)


def _work(entries: Entries, position_of: dict[int, int]) -> Work:
    """Charge each item what it has at stake, and relieve it on the machines where it can stay."""
    workload, previous = entries.workload, _previous(entries.workload)
    items_of, homes_of = defaultdict(list), defaultdict(list)
    for job, owner in zip(entries.jobs.tolist(), entries.owners.tolist(), strict=True):
        items_of[job].append(owner)
    for job, index, before in previous[np.isin(previous[:, 0], entries.jobs)].tolist():
        homes_of[job].append((position_of.get(index, workload.machine_count), before))
    alone = np.zeros(entries.count, np.int64)
    relief: dict[int, Ints] = defaultdict(lambda: np.zeros_like(alone))
    quotas = defaultdict(list)
    for job, homes in homes_of.items():
        items, quantity = items_of[job], int(workload.quantities[job])
        planned = sum(before for _, before in homes)
        if workload.group_of is not None and workload.group_of[job] >= 0:
            alone[items] += min(quantity, planned)
            for machine, before in homes:
                relief[machine][items] += min(quantity, before)
        elif quantity >= planned:  # the units are alike, so any of them may stand for the old ones
            alone[items[:planned]] = 1
            for machine, before in sorted(homes):
                relief[machine][items[:before]], items = 1, items[before:]
        else:
            alone[items] = 1
            for machine, before in homes:
                relief[machine][items] = 1
                if before < len(items):
                    quotas[machine].append(Quota(np.array(items), before))
    return Work(alone, relief=dict(relief), quotas=dict(quotas))
