"""The kernel that removes conflicts and overloads, raising the weight of those that persist."""

from __future__ import annotations

from chromasched.model.arrays import Floats, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.search.general.local_search.moves import Reach, Standard, plan_best_move
from chromasched.search.general.local_search.placement import (
    CLOCK,
    FAULTS,
    PLANNED,
    WORK,
    WORK_A_STEP,
    Choices,
    Loads,
    Placement,
    Rivals,
    draw,
    draw_share,
    make_change,
)
from chromasched.search.general.local_search.set_costs import JobCosts, Sets
from chromasched.search.general.local_search.two_machines import Components, plan_repacking

# A change may cost up to this share of the fault that it is made for.
_TOLERANCE = 0.3
# Scores that differ by less than this are ties, and fall at random.
_BLUR = 1e-9
# Repacking gets a third of the work, and so many more turns each time that it ends an overload.
_REWARD = 8
# While roaming, one turn in so many goes to a fault.
_ROAMING = 4


@stepped_kernel
def repair(
    steps: int,
    price: float,
    roaming: bool,
    increments: Floats,
    credit: Ints,
    reach: Reach,
    scratch: Components,
    choices: Choices,
    placement: Placement,
    loads: Loads,
    hard: Rivals,
    soft: Rivals,
    costs: JobCosts,
    sets: Sets,
) -> None:
    """Pick a fault at random and make the best change for it, until none is left.

    Where no change helps, the fault gains weight (Morris, 1993): a conflict 1, and an overload
    its dimension's `increments`. Two machines are then repacked if `credit` has work left for it.
    While `roaming`, most turns go to any job instead, which may cause faults that pay at `price`.
    """
    counters, jobs = placement.counters, len(placement.machine_of)
    end = counters[WORK] + steps * WORK_A_STEP
    while counters[WORK] < end and (counters[FAULTS] or roaming):
        began, fault = counters[WORK], placement.faults[draw(counters, counters[FAULTS])]
        counters[CLOCK] += 1
        counters[WORK] += 20
        gravity = hard.burden[fault] if fault < jobs else _overload(loads, fault - jobs)
        if roaming and (not counters[FAULTS] or counters[CLOCK] % _ROAMING):
            fault, gravity = draw(counters, jobs), 0.0
        standard = Standard(price, _BLUR, _BLUR + _TOLERANCE * gravity * draw_share(counters), -1)
        score = plan_best_move(
            fault, standard, reach, choices, placement, loads, hard, soft, costs, sets
        )
        stuck = gravity > 0 and score >= 0
        credit[0] += (counters[WORK] - began) // 2
        if stuck and fault < jobs:
            _weigh_conflicts(placement, hard, fault)
        elif stuck:
            _weigh_overloads(loads, increments, fault - jobs)
        reward, faults = 0, counters[FAULTS]
        repacking = stuck and credit[0] > 0 and len(scratch.shifts) > 0
        if repacking and (not counters[PLANNED] or draw(counters, 2)):
            began, source = counters[WORK], fault - jobs
            if source < 0 or draw(counters, 2):  # this moves spare room around
                source = choices.open_machines[draw(counters, len(choices.open_machines))]
            target = _roomy_machine(choices, loads, counters, source)
            if target != source:
                plan_repacking(
                    source, target, 0.0, 0.0, scratch, choices, placement, loads, hard, soft
                )
            credit[0] -= counters[WORK] - began
            reward = _REWARD * (counters[WORK] - began)
        make_change(placement, loads, hard, soft, costs, sets)
        if counters[FAULTS] < faults:
            credit[0] += reward


@subroutine
def _overload(loads: Loads, machine: int) -> float:
    overload = 0.0
    for dimension in range(len(loads.surcharges)):
        overload += loads.weights[machine, dimension] * max(0, loads.excess[machine, dimension])
    return overload


@subroutine
def _weigh_overloads(loads: Loads, increments: Floats, machine: int) -> None:
    for dimension in range(len(increments)):
        if loads.excess[machine, dimension] > 0:
            loads.weights[machine, dimension] += increments[dimension]


@subroutine
def _weigh_conflicts(placement: Placement, hard: Rivals, job: int) -> None:
    """Raise the weight of the job's present conflicts, in both their rows."""
    for slot in range(hard.offsets[job], hard.offsets[job + 1]):
        rival = hard.neighbours[slot]
        if placement.machine_of[rival] == placement.machine_of[job]:
            back = hard.offsets[rival]
            while hard.neighbours[back] != job:
                back += 1
            before = hard.weights[slot]
            hard.weights[slot] = hard.weights[back] = before + 1
            # A weight stops growing where its floats end.
            hard.burden[job] += hard.weights[slot] - before
            hard.burden[rival] += hard.weights[slot] - before
            placement.counters[WORK] += back - hard.offsets[rival]


@subroutine
def _roomy_machine(choices: Choices, loads: Loads, counters: Ints, unlike: int) -> int:
    """Return the emptiest of three random machines, or `unlike` if no other came up."""
    chosen, excess, dimension = unlike, loads.excess, draw(counters, len(loads.surcharges))
    for _ in range(3):
        machine = choices.open_machines[draw(counters, len(choices.open_machines))]
        roomier = chosen == unlike or excess[machine, dimension] < excess[chosen, dimension]
        if machine != unlike and roomier:
            chosen = machine
    return chosen
