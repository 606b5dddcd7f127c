"""The `rules` certificate: what a few jobs' sizes, allowed machines and groups imply."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Cause
from chromasched.model.numbers import counted
from chromasched.verification.counting import counting_bound, largest_first
from chromasched.verification.problem import IMPOSSIBLE, Bound, Plant
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Workload, conflict_matrix

_WHAT = "the rules certificate"


def rule_bound(cause: Cause, jobs: Ints, workload: Workload, plant: Plant) -> Bound:
    if not len(jobs):
        raise FaultError(f"{_WHAT} lists no job")
    leaders = workload.leaders(jobs, _WHAT)
    if cause is Cause.TOGETHER:
        _need_conflict_in_group(np.unique(jobs), workload)
        return IMPOSSIBLE
    if cause is Cause.BLOCKED:
        _need_last_item_blocked(leaders, workload, plant)
        return IMPOSSIBLE
    distinct = np.unique(leaders)
    machines = _usable_machines(distinct, workload, plant)
    if machines is None:
        return IMPOSSIBLE
    if cause is Cause.CONFINED:
        return counting_bound(workload, plant.only(machines), distinct)
    if len(distinct) < len(leaders):
        repeated = workload.instance.jobs.name(np.bincount(leaders).argmax())
        raise FaultError(f"{_WHAT} lists {repeated}, or its group, twice")
    return _apart(leaders[: len(plant) + 1], workload, plant.only(machines))


def _need_conflict_in_group(jobs: Ints, workload: Workload) -> None:
    instance, group_of = workload.instance, workload.rules.group_of
    names = " and ".join(map(instance.jobs.name, jobs[:2]))
    if len(jobs) > 2:
        raise FaultError(f"{_WHAT} lists {len(jobs):,} jobs as kept together, not one or two")
    if group_of is None or group_of[jobs[0]] < 0 or group_of[jobs[0]] != group_of[jobs[-1]]:
        raise FaultError(f"{_WHAT} says that a group holds {names}, but none does")
    two_units = len(jobs) == 2 or workload.quantities[jobs[0]] > 1
    classes = workload.classes(jobs[[0, -1]])
    if not (two_units and conflict_matrix(instance, classes, np.arange(2), 2).any()):
        raise FaultError(f"{_WHAT} finds a conflict within {names}, but there is none")


def _need_last_item_blocked(leaders: Ints, workload: Workload, plant: Plant) -> None:
    """Each item in turn has one machine left beside the earlier ones, and the last has none."""
    items, name = workload.items, workload.instance.jobs.name
    workload.need_units_for(leaders, _WHAT)
    earlier, later = workload.conflicting_pairs(leaders)
    order = np.argsort(later, kind="stable")
    neighbours = np.split(earlier[order], np.searchsorted(later[order], range(1, len(leaders))))
    rooms, machine_of = np.array(plant.capacities, items.size.dtype), np.zeros_like(leaders)
    for position, (item, others) in enumerate(zip(leaders, neighbours, strict=True)):
        left = items.table[items.row[item]] & (rooms >= items.size[item])
        left[machine_of[others[others < position]]] = False
        if plant.spare and left[-1]:
            raise FaultError(f"{_WHAT} confines {name(item)}, which may take a further machine")
        if not left.any():
            return
        if left.sum() > 1 or position == len(leaders) - 1:
            count = counted(int(left.sum()), "machine")
            raise FaultError(f"{_WHAT} confines {name(item)}, which still has {count}")
        machine_of[position] = left.argmax()


def _usable_machines(leaders: Ints, workload: Workload, plant: Plant) -> list[int] | None:
    """Return the machines that can take one of the items, or `None` if some item has none."""
    items = workload.items
    order = leaders[np.argsort(items.size[leaders])]
    rooms = np.array(plant.capacities, items.size.dtype)

    def usable_for_first_of_each_row(order: Ints) -> np.ndarray:
        rows, first = np.unique(items.row[order], return_index=True)
        return np.asarray(items.table[rows] & (rooms >= items.size[order[first], None]))

    if not usable_for_first_of_each_row(order[::-1]).any(axis=1).all():
        return None
    return list(np.flatnonzero(usable_for_first_of_each_row(order).any(axis=0)).tolist())


def _apart(leaders: Ints, workload: Workload, plant: Plant) -> Bound:
    """The items need a machine each, and at best the largest take the fastest."""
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
    if needs.sum() > len(plant):
        return plant.bound_if_too_few()
    if not plant.makespan:
        return Fraction(int(needs.sum()) if plant.fewest else 0)
    sizes = largest_first((items.peak if plant.batch else items.size)[leaders], needs, len(plant))
    speeds = sorted(plant.speeds, reverse=True)
    return max(size / speed for size, speed in zip(sizes, speeds, strict=False))
