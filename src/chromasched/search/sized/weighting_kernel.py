"""The inner loop of the weighting search: moves, swaps and repackings of sized jobs."""

from __future__ import annotations

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below
from chromasched.search.sized.two_machines import best_flips, find_components, overload_cost

STATE, CLOCK, FAULTS, REPACKING_CREDIT = range(4)
# Work is counted in array entries, of which so many make a step.
_WORK_A_STEP = 6
# Repacking gets a third of the work, and so many more turns each time that it ends an overload.
_REWARD = 8


@subroutine
def _file(fault: int, present: bool, faults: Ints, place: Ints, listed: int) -> int:
    """Keep the present faults in the first `listed` places, and return their new number."""
    if present == (place[fault] < listed):
        return listed
    border = listed if present else listed - 1
    other = faults[border]
    faults[place[fault]], place[other] = other, place[fault]
    faults[border], place[fault] = fault, border
    return listed + 1 if present else listed - 1


@subroutine
def _relink(job: int, old: int, new: int, first: Ints, following: Ints, preceding: Ints) -> None:
    after, before = following[job], preceding[job]
    following[before], preceding[after] = after, before
    first[old] = -1 if after == job else after
    after = job if first[new] < 0 else first[new]
    before = job if first[new] < 0 else preceding[after]
    following[job], preceding[job] = after, before
    following[before] = preceding[after] = job
    first[new] = after


@subroutine
def _weigh_conflicts(
    job: int, offsets: Ints, neighbours: Ints, schedule: Ints, conflict_weights: Ints, clash: Ints
) -> int:
    """Raise the weight of the job's present conflicts, in both rows. Return the work."""
    work = 0
    for slot in range(offsets[job], offsets[job + 1]):
        rival = neighbours[slot]
        if schedule[rival] == schedule[job]:
            back = offsets[rival]
            while neighbours[back] != job:
                back += 1
            conflict_weights[slot] = conflict_weights[back] = conflict_weights[slot] + 1
            clash[job] += 1
            clash[rival] += 1
            work += back - offsets[rival]
    return work


@subroutine
def _roomy_machine(active: Ints, overloads: Ints, unlike: int, state: int) -> int:
    """Return the emptiest of three random machines, or `unlike` if no other came up."""
    chosen = unlike
    for _ in range(3):
        state = advance(state)
        machine = active[below(state, len(active))]
        if machine != unlike and (chosen == unlike or overloads[machine] < overloads[chosen]):
            chosen = machine
    return chosen


@stepped_kernel
def descend(
    steps: int,
    offsets: Ints,
    neighbours: Ints,
    sizes: Ints,
    peaks: Ints,
    rows: Ints,
    usable: Flags,
    pins: Ints,
    by_size: Ints,
    size_rank: Ints,
    ceilings: Ints,
    active: Ints,
    schedule: Ints,
    overloads: Ints,
    first: Ints,
    following: Ints,
    preceding: Ints,
    conflict_weights: Ints,
    clash: Ints,
    weights: Floats,
    faults: Ints,
    place: Ints,
    banned_until: Ints,
    banned_from: Ints,
    rivalry: Ints,
    link: Ints,
    seen: Ints,
    movers: Ints,
    ends: Ints,
    shifts: Ints,
    sums: Ints,
    masks: Ints,
    counters: Ints,
    least: float,
    increment: float,
    tolerance: float,
    window: int,
    sample: int,
    tenure: int,
    components: int,
) -> int:
    """Pick a fault at random and make the best change for it, again and again. Return unused steps.

    Fault j is a job with the weight `clash[j]` of conflicts, and n + i an overloaded machine.
    While a job is weighed, `link` and `rivalry` hold its conflicts' weights by job and by machine.
    """
    jobs, width = len(sizes), len(active)
    state, clock, listed = counters[STATE], counters[CLOCK], counters[FAULTS]
    credit = counters[REPACKING_CREDIT]
    while steps > 0 and listed:
        clock, state = clock + 1, advance(state)
        fault = faults[below(state, listed)]
        source = schedule[fault] if fault < jobs else fault - jobs
        overload, pressure = overloads[source], weights[source]
        before = overload_cost(overload, pressure, least)
        state, ties, mover, partner, target, work = advance(state), 0, -1, -1, -1, 40
        gravity = clash[fault] if fault < jobs else pressure * overload
        best = tolerance * gravity * below(state, 1024) / 1024
        job = fault if fault < jobs else first[source]
        for _ in range(1 if fault < jobs else sample):
            if pins[job] < 0:
                for slot in range(offsets[job], offsets[job + 1]):
                    link[neighbours[slot]] = conflict_weights[slot]
                    rivalry[schedule[neighbours[slot]]] += conflict_weights[slot]
                state, size, row, own = advance(state), sizes[job], rows[job], clash[job] + before
                moves, at = min(width, window), below(state, width)
                # Partners are evenly spaced in the order of size. Only smaller ones unload.
                state = advance(state)
                stride = 1 + (jobs // window >> below(state, 8))
                state = advance(state)
                rank = size_rank[job] - (stride * window // 2 if fault < jobs else 0)
                rank = max(0, rank) + below(state, stride)
                swaps = min(window, (jobs - 1 - rank) // stride + 1) if components else 0
                work += 2 * (offsets[job + 1] - offsets[job]) + 3 * (moves + swaps)
                for turn in range(moves + swaps):
                    if turn < moves:
                        at = at + 1 if at + 1 < width else 0
                        other, machine, shift, change = -1, natural(active[at]), size, 0.0
                    else:
                        other, rank = natural(by_size[natural(rank)]), rank + stride
                        machine, shift = natural(schedule[other]), size - sizes[other]
                        change = -float(clash[other] + link[other])
                        if shift <= 0 and fault >= jobs:
                            continue
                    if not usable[natural(row + machine)] or machine == source:
                        continue
                    excess, weight = overloads[machine], weights[machine]
                    change += rivalry[machine] - own
                    change += overload_cost(overload - shift, pressure, least)
                    change += overload_cost(excess + shift, weight, least)
                    change -= overload_cost(excess, weight, least)
                    if change > best or peaks[job] > ceilings[machine]:
                        continue
                    if banned_from[job] == machine and banned_until[job] > clock:
                        continue
                    if other >= 0:
                        if pins[other] >= 0 or peaks[other] > ceilings[source]:
                            continue
                        if not usable[rows[other] + source]:
                            continue
                        if banned_from[other] == source and banned_until[other] > clock:
                            continue
                        slot = offsets[other]
                        while slot < offsets[other + 1] and change <= best:
                            rival = natural(neighbours[natural(slot)])
                            if schedule[rival] == source and rival != job:
                                change += conflict_weights[slot]
                            slot += 1
                        work += 10 + slot - offsets[other]
                        if change > best:
                            continue
                    state, ties = advance(state), ties + 1 if change == best else 1
                    if below(state, ties) == 0:
                        best, mover, partner, target = change, job, other, machine
                for slot in range(offsets[job], offsets[job + 1]):
                    link[neighbours[slot]] = rivalry[schedule[neighbours[slot]]] = 0
            job = following[job]
            if job == first[source]:
                break
        first[source] = job
        credit += work // 2
        movers[0], movers[1] = mover, partner
        moved = 0 if mover < 0 else 1 if partner < 0 else 2
        if best >= 0 and fault >= jobs:
            weights[source] += increment
        elif best >= 0:
            work += _weigh_conflicts(fault, offsets, neighbours, schedule, conflict_weights, clash)
        state = advance(state)
        if best >= 0 and components and credit > 0 and (mover < 0 or below(state, 2)):
            # Repacking machines without a fault moves spare room around.
            state = advance(state)
            if fault < jobs or below(state, 2):
                state = advance(state)
                source = active[below(state, width)]
            moved, target = 0, _roomy_machine(active, overloads, source, state ^ clock)
            if target != source:
                state = advance(state)
                wanted = components - below(state, components // 2)
                count, spent = find_components(
                    offsets,
                    neighbours,
                    sizes,
                    peaks,
                    rows,
                    usable,
                    pins,
                    ceilings,
                    schedule,
                    first,
                    following,
                    seen,
                    movers,
                    ends,
                    shifts,
                    source,
                    target,
                    wanted,
                    clock,
                )
                flips = best_flips(
                    shifts, count, sums, masks, overloads, weights, least, source, target, state
                )
                spent += 40 << (count + 1) // 2
                credit, work, shift = credit - spent, work + spent, 0
                for component in range(count):
                    if flips >> component & 1:
                        shift += shifts[component]
                        for at in range(ends[component], ends[component + 1]):
                            movers[moved], moved = movers[at], moved + 1
                if 0 < overloads[source] <= shift <= -overloads[target]:
                    credit += _REWARD * spent
        for at in range(moved):
            job = movers[at]
            old = schedule[job]
            new = source + target - old
            schedule[job], clash[job] = new, 0
            overloads[old] -= sizes[job]
            overloads[new] += sizes[job]
            _relink(job, old, new, first, following, preceding)
            for slot in range(offsets[job], offsets[job + 1]):
                rival = neighbours[slot]
                if schedule[rival] == old:
                    clash[rival] -= conflict_weights[slot]
                elif schedule[rival] == new:
                    clash[rival] += conflict_weights[slot]
                    clash[job] += conflict_weights[slot]
                else:
                    continue
                listed = _file(rival, clash[rival] > 0, faults, place, listed)
            listed = _file(job, clash[job] > 0, faults, place, listed)
            state = advance(state)
            banned_from[job], banned_until[job] = old, clock + 1 + below(state, tenure)
            work += 20 + offsets[job + 1] - offsets[job]
        if moved:
            listed = _file(jobs + source, overloads[source] > 0, faults, place, listed)
            listed = _file(jobs + target, overloads[target] > 0, faults, place, listed)
        steps -= work // _WORK_A_STEP
    counters[STATE], counters[CLOCK], counters[FAULTS] = state, clock, listed
    counters[REPACKING_CREDIT] = credit
    return steps
