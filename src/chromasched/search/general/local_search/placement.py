"""A schedule that may have faults, and the one way in which kernels change it.

A fault is a job that shares its machine with a rival, or an overloaded machine. Jobs that are left
out are on one more machine, the last, where nothing conflicts and everything fits.
Work is counted in array entries, of which `WORK_A_STEP` make a step.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.runtime.kernels import kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below
from chromasched.search.general.local_search.set_costs import CLASH, JobCosts, Sets, count_in

# Single precision halves the memory for each conflict.
Weights: TypeAlias = NDArray[np.float32]
WORK_A_STEP = 6
# The entries of `Placement.counters`.
RANDOM, CLOCK, WORK, FAULTS, PLANNED, MOVED = range(6)
# A job may not go back for up to so many iterations.
_TENURE = 6


class Choices(NamedTuple):
    """Where each job may go. Those marked `optional` may also be left out.

    List k holds `listed[list_starts[k] : list_starts[k + 1]]` in rising order, and a job may use
    the machines of list `list_of[job]` whose `peak_limits` reach its peak. No list holds more than
    the `open_machines`.
    """

    list_of: Ints
    list_starts: Ints
    listed: Ints
    open_machines: Ints
    optional: Flags
    peaks: Ints
    peak_limits: Ints


class Rivals(NamedTuple):
    """A graph of hard or of soft conflicts, with `weights` beside its `neighbours`.

    A job's `burden` is the weight of its conflicts on its machine. While a job is weighed,
    `by_job` and `by_machine` hold the weights of all its conflicts; otherwise they are 0.
    """

    offsets: Ints
    neighbours: Ints
    weights: Weights
    burden: Floats
    by_job: Weights
    by_machine: Floats


class Loads(NamedTuple):
    """`demands` are by job and dimension, and dimension 0 is the size. The last job is nobody.

    `excess` is by machine and dimension: the load less the limit. An overload costs its `weights`
    for each unit, and for `surcharges` more units, so that it pays to remove the last bit.
    """

    demands: Ints
    excess: Ints
    weights: Floats
    surcharges: Floats


class Placement(NamedTuple):
    """Each machine's jobs form a ring, entered at `first`, which is -1 for an empty machine.

    Fault j is job j, and fault n + i is machine i. Those that are present come first in `faults`,
    and `fault_places` is its inverse. A planned change sends the first of `movers` to their
    `targets`. The first of `moved` have left their `origins`, which are -1 for all other jobs.
    """

    machine_of: Ints
    first: Ints
    following: Ints
    preceding: Ints
    faults: Ints
    fault_places: Ints
    banned_from: Ints
    banned_until: Ints
    movers: Ints
    targets: Ints
    moved: Ints
    origins: Ints
    counters: Ints


@subroutine
def draw(counters: Ints, count: int) -> int:
    """Return a random number in `range(count)`."""
    counters[RANDOM] = advance(counters[RANDOM])
    return below(counters[RANDOM], count)


@subroutine
def draw_share(counters: Ints) -> float:
    """Return a random number above 0 and up to 1."""
    return (1 + draw(counters, 1 << 30)) / (1 << 30)


@subroutine
def allows(choices: Choices, job: int, machine: int) -> bool:
    """Whether a job may go on an open machine, or be left out."""
    if machine == len(choices.peak_limits) - 1:
        return bool(choices.optional[job])
    if choices.peaks[job] > choices.peak_limits[machine]:
        return False
    low = choices.list_starts[choices.list_of[job]]
    high = choices.list_starts[choices.list_of[job] + 1]
    if high - low == len(choices.open_machines):
        return True
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if choices.listed[middle] <= machine else (low, middle)
    return bool(low < high and choices.listed[low] == machine)


@subroutine
def overload_change(loads: Loads, machine: int, entering: int, leaving: int) -> float:
    """Return the change in a machine's penalty if it takes one job and loses another."""
    change = 0.0
    for dimension in range(len(loads.surcharges)):
        before, surcharge = loads.excess[machine, dimension], loads.surcharges[dimension]
        after = before + loads.demands[entering, dimension] - loads.demands[leaving, dimension]
        units = (surcharge + after if after > 0 else 0.0) - (
            surcharge + before if before > 0 else 0.0
        )
        change += loads.weights[machine, dimension] * units
    return change


@subroutine
def plan_move(placement: Placement, job: int, target: int) -> None:
    """Add a move to the planned change."""
    planned = placement.counters[PLANNED]
    placement.movers[planned], placement.targets[planned] = job, target
    placement.counters[PLANNED] = planned + 1


@kernel
def make_change(
    placement: Placement, loads: Loads, hard: Rivals, soft: Rivals, costs: JobCosts, sets: Sets
) -> None:
    """Make the planned moves, and bring the faults and the sums up to date."""
    counters, jobs = placement.counters, len(placement.machine_of)
    for at in range(counters[PLANNED]):
        job, new = natural(placement.movers[at]), placement.targets[at]
        old = placement.machine_of[job]
        if old == new:
            continue
        _relink(placement, job, old, new)
        _shift_burden(placement, hard, job, old, new, True)
        clashes = _shift_burden(placement, soft, job, old, new, False)
        for row in range(len(sets.totals)):
            sets.totals[row] += sets.rates[row, 0, CLASH] * clashes
        for sign in range(-1, 2, 2):
            machine, overloaded = natural(new if sign > 0 else old), False
            for dimension in range(len(loads.surcharges)):
                loads.excess[machine, dimension] += sign * loads.demands[job, dimension]
                overloaded |= loads.excess[machine, dimension] > 0
            _file_fault(placement, jobs + machine, overloaded)
            if len(sets.totals):
                counters[WORK] += count_in(costs, sets, machine, job, sign)
    counters[PLANNED] = 0


@subroutine
def _relink(placement: Placement, job: int, old: int, new: int) -> None:
    """Move a job to the end of another ring, and remember where it came from."""
    first, following, preceding = placement.first, placement.following, placement.preceding
    after, before = following[job], preceding[job]
    following[before], preceding[after] = after, before
    first[old] = -1 if after == job else after
    after = job if first[new] < 0 else first[new]
    before = job if first[new] < 0 else preceding[after]
    following[job], preceding[job] = after, before
    following[before] = preceding[after] = job
    first[new], placement.machine_of[job] = after, new
    counters = placement.counters
    placement.banned_from[job] = old
    placement.banned_until[job] = counters[CLOCK] + 1 + draw(counters, _TENURE)
    if placement.origins[job] < 0:
        placement.origins[job], placement.moved[counters[MOVED]] = old, job
        counters[MOVED] += 1
    counters[WORK] += 24


@subroutine
def _shift_burden(
    placement: Placement, rivals: Rivals, job: int, old: int, new: int, faulty: bool
) -> float:
    """Update the burdens after a job has moved. Return the change in its own."""
    outside, burden, own = len(placement.first) - 1, rivals.burden, 0.0
    old, new = -1 if old == outside else old, -1 if new == outside else new
    for slot in range(rivals.offsets[job], rivals.offsets[job + 1]):
        rival = natural(rivals.neighbours[slot])
        if placement.machine_of[rival] == old:
            burden[rival] -= rivals.weights[slot]
        elif placement.machine_of[rival] == new:
            burden[rival] += rivals.weights[slot]
            own += rivals.weights[slot]
        else:
            continue
        if faulty:
            _file_fault(placement, rival, burden[rival] > 0)
    if faulty:
        _file_fault(placement, job, own > 0)
    placement.counters[WORK] += rivals.offsets[job + 1] - rivals.offsets[job]
    change, burden[job] = own - burden[job], own
    return float(change)


@subroutine
def _file_fault(placement: Placement, fault: int, present: bool) -> None:
    faults, places, count = placement.faults, placement.fault_places, placement.counters[FAULTS]
    if present != (places[fault] < count):
        border = count if present else count - 1
        other = faults[border]
        faults[places[fault]], places[other] = other, places[fault]
        faults[border], places[fault] = fault, border
        placement.counters[FAULTS] = count + 1 if present else count - 1
