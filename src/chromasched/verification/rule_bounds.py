"""The `rules` certificate: what a few jobs' sizes, allowed machines and groups imply."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Cause
from chromasched.model.numbers import counted
from chromasched.verification.counting import counting_bound
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.load_bounds import largest_first
from chromasched.verification.objectives.base import Stage
from chromasched.verification.objectives.makespan import FinishingTime
from chromasched.verification.problem import IMPOSSIBLE, Bound
from chromasched.verification.usable import placeable, usable_machines, usable_table
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Workload, conflict_matrix

_WHAT = "the rules certificate"
_ITEMS_AT_ONCE = 1000


def rule_bound(cause: Cause, jobs: Ints, stage: Stage) -> Bound:
    if not len(jobs):
        raise FaultError(f"{_WHAT} lists no job")
    if cause is not Cause.CONFINED:  # the other causes say nothing of a job that is left out
        stage = stage.required
    workload, fleet = stage.workload, stage.fleet
    leaders = workload.leaders(jobs, _WHAT)
    if cause is Cause.TOGETHER:
        _need_conflict_in_group(np.unique(jobs), workload)
        return IMPOSSIBLE
    if cause is Cause.BLOCKED:
        _need_last_item_blocked(leaders, workload, fleet)
        return IMPOSSIBLE
    distinct = np.unique(leaders)
    if not (placeable(distinct, workload, fleet) | workload.may_stay_behind(distinct)).all():
        return IMPOSSIBLE
    if machines := usable_machines(distinct, workload, fleet):
        stage = replace(stage, fleet=fleet.only(machines))
    if cause is Cause.CONFINED:
        listed = np.isin(workload.items.leader, distinct)
        return counting_bound(replace(stage, workload=workload.only(listed)))
    if len(distinct) < len(leaders):
        repeated = workload.instance.jobs.name(np.bincount(leaders).argmax())
        raise FaultError(f"{_WHAT} lists {repeated}, or its group, twice")
    return _apart(leaders[: len(fleet) + 1], stage)


def _need_conflict_in_group(jobs: Ints, workload: Workload) -> None:
    instance, group_of = workload.instance, workload.group_of
    names = " and ".join(map(instance.jobs.name, jobs[:2]))
    if len(jobs) > 2:
        raise FaultError(f"{_WHAT} lists {len(jobs):,} jobs as kept together, not one or two")
    if group_of is None or group_of[jobs[0]] < 0 or group_of[jobs[0]] != group_of[jobs[-1]]:
        raise FaultError(f"{_WHAT} says that a group holds {names}, but none does")
    two_units = len(jobs) == 2 or workload.quantities[jobs[0]] > 1
    classes = workload.classes(jobs[[0, -1]])
    if not (two_units and conflict_matrix(instance, classes, np.arange(2), 2).any()):
        raise FaultError(f"{_WHAT} finds a conflict within {names}, but there is none")


def _need_last_item_blocked(leaders: Ints, workload: Workload, fleet: ScaledFleet) -> None:
    """Each item in turn has one machine left beside the earlier ones, and the last has none."""
    name = workload.instance.jobs.name
    workload.need_units_for(leaders, _WHAT)
    earlier, later = workload.conflicting_pairs(leaders)
    order = np.argsort(later, kind="stable")
    neighbours = np.split(earlier[order], np.searchsorted(later[order], range(1, len(leaders))))
    machine_of, starts = np.zeros_like(leaders), range(0, len(leaders), _ITEMS_AT_ONCE)
    tables = (usable_table(leaders[at : at + _ITEMS_AT_ONCE], workload, fleet) for at in starts)
    rows = zip(leaders, neighbours, chain.from_iterable(tables), strict=True)
    for position, (item, others, left) in enumerate(rows):
        left[machine_of[others[others < position]]] = False
        if fleet.spare and left[-1]:
            raise FaultError(f"{_WHAT} confines {name(item)}, which may take a further machine")
        if not left.any():
            return
        if left.sum() > 1 or position == len(leaders) - 1:
            count = counted(int(left.sum()), "machine")
            raise FaultError(f"{_WHAT} confines {name(item)}, which still has {count}")
        machine_of[position] = left.argmax()


def _apart(leaders: Ints, stage: Stage) -> Bound:
    """The items need a machine each, and at best the largest take the fastest."""
    workload, fleet, objective = stage.workload, stage.fleet, stage.objective
    instance, items = workload.instance, workload.items
    compatible = ~workload.conflicts(leaders)
    np.fill_diagonal(compatible, False)
    if compatible.any():
        pair = leaders[list(divmod(int(compatible.argmax()), len(leaders)))]
        first, second = map(instance.jobs.name, pair)
        raise FaultError(f"{_WHAT} keeps {first} from {second}, but they do not conflict")
    needs = np.ones(len(leaders), np.int64)
    if instance.shipment is not None:
        alone = instance.shipment.exclusive[workload.classes(leaders)]
        needs = np.where(alone, items.count[leaders], 1)
    if needs.sum() > len(fleet):
        return stage.given_machines(fleet.machines_if_too_few(1))
    if not isinstance(objective, FinishingTime):
        return stage.given_machines(int(needs.sum()))
    sizes = largest_first(objective.item_work(workload, leaders), needs, len(fleet))
    speeds = sorted(fleet.speeds, reverse=True)
    return max(size / speed for size, speed in zip(sizes, speeds, strict=False))
