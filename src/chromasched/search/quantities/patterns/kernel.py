"""The depth-first search. A set of classes is one word, and a set of machines an index."""

from __future__ import annotations

from chromasched.model.arrays import Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine

PAUSED, LEAF, EXHAUSTED = 0, 1, 2
# A set's units are looked up this many classes at a time.
CHUNK = 11


@subroutine
def _units(tables: Ints, classes: int) -> int:
    units, offset = 0, 0
    while classes:
        units += tables[offset + (classes & (1 << CHUNK) - 1)]
        classes, offset = classes >> CHUNK, offset + (1 << CHUNK)
    return units


@stepped_kernel
def descend(
    steps: int,
    shift: int,
    allowance: int,
    patterns: Ints,
    allowed: Ints,
    tables: Ints,
    colours: Ints,
    after: Ints,
    rooms: Ints,
    weights: Ints,
    needs: Ints,
    tops: Ints,
    cuts: Ints,
    path: Ints,
    unions: Ints,
    held: Ints,
    excess: Ints,
) -> tuple[int, int]:
    """Go on from `path`, each machine's pattern. Return why it stopped, and the steps left.

    A set M of the machines so far is open to the classes `unions[M]`, of `held[M]` units. On each
    level it must hold `needs[M]`, at most `tops[M]`, or else `excess` more units are left over.
    `colours` counts the machines that a set of classes needs. Machine b comes no earlier in the
    patterns than a, if a's pattern is `after[a, b]` or later. `cuts` has runs of rows (last
    machine, M, units, rows left): a better plan has more than the units in one M of each run.
    """
    width, levels, everything = len(path), len(weights), 0
    for pattern in patterns:
        everything |= pattern
    machine = 0
    while machine >= 0:
        if steps <= 0:
            return PAUSED, steps
        steps -= 1
        first, alive = 1 << machine, path[machine] < len(patterns)
        if not alive:
            path[machine], machine = 0, machine - 1
        else:
            pattern = patterns[path[machine]] & allowed[machine]
            left_out = everything & ~(unions[first - 1] | pattern)
            alive = colours[left_out & len(colours) - 1] < width - machine
        for earlier in range(machine if alive else 0):
            alive &= path[machine] >= path[earlier] or path[earlier] < after[earlier, machine]
        if alive:
            for level in range(levels):
                excess[machine + 1, level] = excess[machine, level]
            steps -= 3 + (first + levels) // 4
            for others in range(first - 1, -1, -1):
                group = first + others
                unions[group] = unions[others] | pattern
                units = held[group] = _units(tables, unions[group])
                if units < tops[group]:
                    if units < needs[group, 0]:
                        alive = False
                        break
                    steps -= levels // 8
                    for level in range(levels):
                        short = needs[group, level] - units
                        excess[machine + 1, level] = max(excess[machine + 1, level], short)
        if alive:
            # A later machine holds no more of the classes left out than one pattern does.
            most, regret = 0, 0
            for pattern in patterns:
                most = max(most, _units(tables, pattern & left_out))
            for level in range(levels):
                short = needs[2 * first - 1, level] - held[2 * first - 1]
                for later in range(machine + 1, width):
                    short += max(0, rooms[later, level] - most)
                short = excess[machine + 1, level] = max(excess[machine + 1, level], short)
                regret += (short >> shift) * weights[level]
            steps -= (2 * len(patterns) + levels * (width - machine)) // 4
            alive = excess[machine + 1, 0] == 0 and regret <= allowance
        gains = False
        for row in range(len(cuts) if alive else 0):
            gains |= cuts[row, 0] > machine or held[cuts[row, 1]] > cuts[row, 2]
            if not cuts[row, 3]:
                alive, gains, steps = alive and gains, False, steps - 1
        if alive and machine + 1 == width:
            return LEAF, steps
        if alive:
            machine += 1
        elif machine >= 0:
            path[machine] += 1
            for later in range(machine + 1, width):
                path[later] = 0
    return EXHAUSTED, steps
