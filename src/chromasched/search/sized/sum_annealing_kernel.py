"""The inner loop of simulated annealing for the total completion time of sized jobs."""

from __future__ import annotations

import math

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.randomness import advance, below

STATE, CLOCK = range(2)
COST, TEMPERATURE = range(2)
# How far one uphill proposal moves the temperature.
_ADAPTATION = 0.02


@subroutine
def _add(
    counts: Floats,
    sums: Floats,
    level_sizes: Floats,
    row: int,
    level: int,
    jobs: float,
    batch: bool,
) -> float:
    """Add jobs of one size to a machine, or take them off. Return its change in cost at speed 1.

    `counts` and `sums` are Fenwick trees from `row` on. Their number of levels is a power of two.
    """
    levels, size, change = len(level_sizes) - 1, level_sizes[level], 0.0
    for sign in range(-1, 2, 2):
        held = counts[row + levels]
        if batch:
            top, rest, width = 0, held, levels >> 1
            while width:
                if counts[row + top + width] < rest:
                    top, rest = top + width, rest - counts[row + top + width]
                width >>= 1
            change += sign * held * level_sizes[top + 1]
        if sign > 0:
            break
        if not batch:
            # Of two jobs on one machine, the smaller delays the larger.
            at, delay = level - 1, held * size
            while at:
                delay += sums[row + at] - counts[row + at] * size
                at &= at - 1
            change = jobs * (delay + size * (jobs + 1) / 2)
        at = level
        while at <= levels:
            counts[row + at] += jobs
            sums[row + at] += jobs * size
            at += at & -at
    return change


@stepped_kernel
def anneal_sum(
    steps: int,
    acceptance: float,
    offsets: Ints,
    neighbours: Ints,
    sizes: Ints,
    rows: Ints,
    usable: Flags,
    by_size: Ints,
    size_rank: Ints,
    first_member: Ints,
    member_levels: Ints,
    member_counts: Floats,
    level_sizes: Floats,
    durations: Floats,
    schedule: Ints,
    spare: Ints,
    counts: Floats,
    sums: Floats,
    moved_at: Ints,
    barred: Ints,
    chain: Ints,
    origins: Ints,
    counters: Ints,
    gauges: Floats,
    batch: bool,
) -> None:
    """Move a job, or swap two. The rivals that they meet cross over too, or go where they can.

    The temperature adapts, so that about the share `acceptance` of the uphill changes is made.
    """
    jobs, width, stride = len(sizes), len(durations), len(level_sizes)
    state, clock, temperature = counters[STATE], counters[CLOCK], gauges[TEMPERATURE]
    while steps > 0:
        clock, state, steps = clock + 1, advance(state), steps - 8
        job, style = below(state, jobs), state & 255
        state = advance(state)
        reach = 2 + (jobs >> below(state, 12))
        state = advance(state)
        partner = by_size[(size_rank[job] + 2 * jobs + below(state, 2 * reach) - reach) % jobs]
        state = advance(state)
        source, target = schedule[job], schedule[partner] if style & 3 else below(state, width)
        if source == target:
            continue
        chain[0], origins[0], schedule[job], moved_at[job], length = job, source, target, clock, 1
        if style & 1:
            chain[1], origins[1], length = partner, target, 2
            schedule[partner], moved_at[partner] = source, clock
        longest, done, valid = len(chain) if style < 16 else min(len(chain), 8), 0, True
        while valid and done < length:
            job, done = chain[done], done + 1
            valid = usable[rows[job] + schedule[job]]
            steps -= 1 + (offsets[job + 1] - offsets[job]) // 4
            for slot in range(offsets[job], offsets[job + 1]):
                rival = neighbours[slot]
                if not valid or schedule[rival] != schedule[job]:
                    continue
                if moved_at[rival] == clock or length == longest:
                    valid = False
                    break
                refuge = origins[done - 1]
                if style & 4:
                    mark = clock * len(chain) + length
                    for other in range(offsets[rival], offsets[rival + 1]):
                        barred[schedule[neighbours[other]]] = mark
                    state = advance(state)
                    machine = below(state, width) if style & 8 else 0
                    while machine < width and barred[machine] == mark:
                        machine += 1
                    refuge = machine if machine < width else refuge
                    steps -= 2 + (offsets[rival + 1] - offsets[rival]) // 4
                chain[length], origins[length], length = rival, schedule[rival], length + 1
                schedule[rival], moved_at[rival] = refuge, clock
        for direction in range(1, -2 if valid else 1, -2):
            change = 0.0
            for at in range(2 * length):
                job, sign = chain[at >> 1], direction if at & 1 else -direction
                machine = schedule[job] if at & 1 else origins[at >> 1]
                spare[machine] -= sign * sizes[job]
                for member in range(first_member[job], first_member[job + 1]):
                    level, many = member_levels[member], sign * member_counts[member]
                    added = _add(counts, sums, level_sizes, machine * stride, level, many, batch)
                    change, steps = change + durations[machine] * added, steps - 4
            if direction < 0:
                break
            for at in range(length):
                valid &= spare[schedule[chain[at]]] >= 0
            if valid and change > 0:
                state = advance(state)
                temperature = temperature or change / 100
                valid = change < -temperature * math.log((1 + below(state, 1 << 30)) / (1 << 30))
                temperature *= 1 + _ADAPTATION * (acceptance - valid)
            if valid:
                gauges[COST] += change
                break
        for at in range(0 if valid else length):
            schedule[chain[at]] = origins[at]
    counters[STATE], counters[CLOCK], gauges[TEMPERATURE] = state, clock, temperature
