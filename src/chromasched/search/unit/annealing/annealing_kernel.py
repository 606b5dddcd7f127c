"""The annealing loop: moves that keep a colouring free of conflicts.

A move is a single job, a job that ejects its one rival, or a Kempe chain. Each shifts a net number
of jobs from one machine to another, so its cost follows from the loads alone.

A job's cell for a machine has the number of its neighbours there in its high half, and the XOR of
their names in its low half, which names a lone rival without a search. Cells are kept in
`table[job * m + machine]`, or worked out from the edges where the table is empty.
"""

from __future__ import annotations

import math

from chromasched.model.arrays import Floats, Ints
from chromasched.runtime.kernels import kernel, prefetch, stepped_kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below

_ONE = 1 << 32
# Entries of `counters`.
STATE, CURSOR, OVERLOAD, BEST_OVERLOAD, CHANGED, SAVES, STAMP = range(7)
# Entries of `dials`. COST is relative to the best colouring so far.
TEMPERATURE, PENALTY, TOLERANCE, COST = range(4)


@kernel
def fill_table(offsets: Ints, neighbours: Ints, colours: Ints, table: Ints, count: int) -> None:
    for vertex in range(len(colours)):
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            cell = vertex * count + colours[neighbours[slot]]
            table[cell] = (table[cell] + _ONE) ^ neighbours[slot]


@subroutine
def _cell(
    offsets: Ints,
    neighbours: Ints,
    colours: Ints,
    table: Ints,
    count: int,
    vertex: int,
    colour: int,
) -> int:
    if len(table):
        return int(table[natural(vertex * count + colour)])
    cell = 0
    for slot in range(offsets[vertex], offsets[vertex + 1]):
        other = natural(neighbours[natural(slot)])
        prefetch(colours, neighbours[natural(min(slot + 48, len(neighbours) - 1))])
        there = colours[other] == colour
        cell = (cell + _ONE * there) ^ (other * there)
    return cell


@subroutine
def _extra_overload(loads: Ints, quota: Ints, source: int, target: int, jobs: int) -> int:
    there, here = loads[target] - quota[target], loads[source] - quota[source]
    return int(max(0, there + jobs) - max(0, there) + max(0, here - jobs) - max(0, here))


@subroutine
def _extra_cost(price: Floats, slope: Floats, source: int, target: int, jobs: int) -> float:
    """`price` is the cost of a machine's next job, and rises by `slope` with each.

    A price below 0 counts as 0.
    """
    added = price[target] + slope[target] * (jobs - 1) / 2
    saved = price[source] - slope[source] * (jobs + 1) / 2
    return float(jobs * (max(added, 0.0) - max(saved, 0.0)))


@subroutine
def _tighten(loads: Ints, quota: Ints, floor: Ints, speed: Floats) -> int:
    """Ask every machine to finish before the makespan, but no sooner than `floor` allows."""
    makespan, overload = 0.0, 0
    for machine in range(len(loads)):
        if loads[machine] > floor[machine]:
            makespan = max(makespan, loads[machine] / speed[machine])
    for machine in range(len(loads)):
        fits = math.ceil(min(makespan * speed[machine] * (1 - 1e-12), 1e15)) - 1
        quota[machine] = max(floor[machine], min(quota[machine], fits))
        overload += max(0, loads[machine] - quota[machine])
    return overload


@stepped_kernel
def anneal(
    steps: int,
    offsets: Ints,
    neighbours: Ints,
    colours: Ints,
    table: Ints,
    loads: Ints,
    quota: Ints,
    floor: Ints,
    speed: Floats,
    price: Floats,
    slope: Floats,
    proposals: Ints,
    barred: Ints,
    best: Ints,
    changed: Ints,
    flags: Ints,
    chain: Ints,
    counters: Ints,
    dials: Floats,
) -> None:
    """Minimise the cost of the loads, plus a penalty for each job above a machine's quota.

    Whenever no machine is above its quota, the quotas drop towards `floor`. `best` is brought up to
    date from the list of `changed` jobs. In `flags`, 1 marks those, and 2 the jobs in `chain`.
    A job's new machine is drawn from `proposals`.
    """
    count, state, vertex = len(loads), counters[STATE], counters[CURSOR]
    overload, listed, cost = counters[OVERLOAD], counters[CHANGED], dials[COST]
    temperature, penalty, stamp = dials[TEMPERATURE], dials[PENALTY], counters[STAMP]
    # Chains cost more without the table, and so are tried an eighth as often.
    scarce = 0 if len(table) else 7 << 5
    while steps > 0:
        steps -= 1
        vertex = natural(vertex + 1 if vertex + 1 < len(colours) else 0)
        state = advance(state)
        source = natural(colours[vertex])
        target = natural(proposals[natural(below(state, len(proposals)))])
        state = advance(state)
        other = below(state, count - 1)
        target = natural(other + (other >= source) if target == source else target)
        cell = _cell(offsets, neighbours, colours, table, count, vertex, target)
        steps -= 0 if len(table) else 2 + (offsets[vertex + 1] - offsets[vertex]) // 12
        chain[0], length, jobs, final = vertex, 1, 1, target
        if cell >= _ONE:
            jobs = 0
            if cell < 2 * _ONE and state & 7:
                # The lone rival moves on to a free machine, the first from a random start.
                rival = natural(cell - _ONE)
                state, stamp = advance(state), stamp + 1
                if not len(table):
                    for slot in range(offsets[rival], offsets[rival + 1]):
                        other = natural(neighbours[natural(slot)])
                        barred[natural(target if other == vertex else colours[other])] = stamp
                    steps -= 4 + (offsets[rival + 1] - offsets[rival]) // 8
                final = below(state, count)
                for _ in range(count):
                    final = natural(final + 1 if final + 1 < count else 0)
                    if final != target and (
                        table[natural(rival * count + final)] >> 32 == (final == source)
                        if len(table)
                        else barred[final] != stamp
                    ):
                        jobs = 1
                        break
                if not jobs:
                    continue
                chain[1], length = rival, 2
            elif state & 7 or (cell >= 3 * _ONE and state & 24) or state & scarce:
                continue
            else:
                # Most chains that are not short span the graph, so long ones are tried rarely.
                state = advance(state)
                reach = min(len(chain), 6 + 2048 // (1 + below(state, 2048)) * 2)
                head, flags[vertex] = 0, flags[vertex] | 2
                while head < length < reach:
                    member = chain[head]
                    head += 1
                    jobs += 1 if colours[member] == source else -1
                    wanted = source + target - colours[member]
                    missing = table[member * count + wanted] >> 32 if len(table) else -1
                    slot = offsets[member]
                    if missing == 1 and head > 1:
                        continue
                    while missing and length < reach and slot < offsets[member + 1]:
                        other = neighbours[slot]
                        slot += 1
                        if colours[other] == wanted:
                            missing -= 1
                            if flags[other] < 2:
                                chain[length], flags[other] = other, flags[other] | 2
                                length += 1
                    steps -= (2 if len(table) else 6) + (slot - offsets[member]) // 8
                for index in range(length):
                    flags[chain[index]] &= 1
                if head < length or length == reach:
                    continue
        if final == source:
            jobs = 0
        extra = _extra_cost(price, slope, source, final, jobs)
        extra_overload = _extra_overload(loads, quota, source, final, jobs)
        rise = extra + penalty * extra_overload
        if rise > 0:
            state = advance(state)
            if rise > 16 * temperature or state & 0xFFFFFFFF >= _ONE * math.exp(
                -rise / temperature
            ):
                continue

        for index in range(length):
            member = natural(chain[index])
            old = natural(colours[member])
            new = natural(target if old == source else source if final == target else final)
            colours[member] = new
            stop = offsets[member + 1] if len(table) else offsets[member]
            for slot in range(offsets[member], stop):
                row = natural(neighbours[natural(slot)] * count)
                table[row + old] = (table[row + old] - _ONE) ^ member
                table[row + new] = (table[row + new] + _ONE) ^ member
            steps -= 1 + (stop - offsets[member]) // 4
            changed[listed] = member
            listed += 1 - flags[member]
            flags[member] = 1
        loads[source], loads[final] = loads[source] - jobs, loads[final] + jobs * (final != source)
        price[source] -= jobs * slope[source]
        price[final] += jobs * slope[final]
        cost, overload = cost + extra, overload + extra_overload

        if overload < counters[BEST_OVERLOAD] or (overload == 0 and cost < -dials[TOLERANCE]):
            for index in range(listed):
                best[changed[index]], flags[changed[index]] = colours[changed[index]], 0
            listed, cost = 0, 0.0
            counters[SAVES] += 1
            counters[BEST_OVERLOAD] = overload
            if overload == 0 and len(floor):
                overload = _tighten(loads, quota, floor, speed)
                counters[BEST_OVERLOAD] = min(overload, 1)
                steps = steps - count // 4 if overload else 0
    counters[STATE], counters[CURSOR], counters[STAMP] = state, vertex, stamp
    counters[OVERLOAD], counters[CHANGED], dials[COST] = overload, listed, cost
