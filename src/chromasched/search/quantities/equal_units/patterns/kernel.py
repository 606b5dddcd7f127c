"""Give each machine a pattern, depth first.

A set of classes is one word, and a set of machines is an index with a bit for each.
"""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine

PAUSED, LEAF, EXHAUSTED = 0, 1, 2
# A set's units are looked up this many classes at a time.
CHUNK = 11


class Chart(NamedTuple):
    """The patterns, heaviest first, and tables for sets of classes.

    `units` has a run for each chunk of classes. `colours` counts the machines that a set needs.
    """

    patterns: Ints
    everything: int
    units: Ints
    colours: Ints


class Target(NamedTuple):
    """What a plan must meet to beat the incumbent; `Levels` explains the last three fields.

    On each level, a set M of machines must hold `needs[M]`, or else units are left over. Machine b
    comes no earlier in the patterns than a, if a's pattern is `swaps_from[a, b]` or later.
    """

    allowed: Ints
    swaps_from: Ints
    rooms: Ints
    needs: Ints
    largest_need: Ints
    weights: Ints
    shift: int
    allowance: int


class Path(NamedTuple):
    """Each machine's pattern so far. A set M of them is open to `unions[M]`, of `held[M]` units.

    After k machines, at least `excess[k, level]` units are left over.
    """

    choices: Ints
    unions: Ints
    held: Ints
    excess: Ints


@stepped_kernel
def descend(steps: int, chart: Chart, target: Target, cuts: Ints, path: Path) -> tuple[int, int]:
    """Go on from the path to the next leaf. Return why it stopped, and the steps left."""
    choices, width, machine = path.choices, len(path.choices), 0
    while machine >= 0:
        if steps <= 0:
            return PAUSED, steps
        alive, work = False, 0
        if choices[machine] == len(chart.patterns):
            choices[machine], machine = 0, machine - 1
        else:
            alive, work = _may_beat_target(chart, target, path, machine)
        if alive:
            alive, work = _passes_cuts(cuts, path.held, machine), work + len(cuts) // 2
        steps -= 1 + work
        if alive and machine + 1 == width:
            return LEAF, steps
        if alive:
            machine += 1
        elif machine >= 0:
            choices[machine] += 1
            for later in range(machine + 1, width):
                choices[later] = 0
    return EXHAUSTED, steps


@subroutine
def _may_beat_target(chart: Chart, target: Target, path: Path, machine: int) -> tuple[bool, int]:
    """Test a machine's pattern, the cheapest tests first. Also return the steps taken."""
    choices, width, levels = path.choices, len(path.choices), len(target.weights)
    pattern = chart.patterns[choices[machine]] & target.allowed[machine]
    uncovered = chart.everything & ~(path.unions[(1 << machine) - 1] | pattern)
    if chart.colours[uncovered & len(chart.colours) - 1] >= width - machine:
        return False, 0
    for earlier in range(machine):
        if choices[machine] < choices[earlier] >= target.swaps_from[earlier, machine]:
            return False, 0
    fits, work = _add_machine(chart, target, path, machine, pattern)
    if not fits:
        return False, work
    work += (2 * len(chart.patterns) + levels * (width - machine)) // 4
    return _regret_is_allowed(chart, target, path, machine, uncovered), work


@subroutine
def _add_machine(
    chart: Chart, target: Target, path: Path, machine: int, pattern: int
) -> tuple[bool, int]:
    """Extend the path's tables to the sets with this machine, unless one holds too little."""
    bit, levels, excess = 1 << machine, len(target.weights), path.excess
    work = 3 + (bit + levels) // 4
    for level in range(levels):
        excess[machine + 1, level] = excess[machine, level]
    for others in range(bit - 1, -1, -1):
        group = bit + others
        path.unions[group] = path.unions[others] | pattern
        units = path.held[group] = _units(chart, path.unions[group])
        if units < target.largest_need[group]:
            if units < target.needs[group, 0]:
                return False, work
            work += levels // 8
            for level in range(levels):
                short = target.needs[group, level] - units
                excess[machine + 1, level] = max(excess[machine + 1, level], short)
    return True, work


@subroutine
def _regret_is_allowed(
    chart: Chart, target: Target, path: Path, machine: int, uncovered: int
) -> bool:
    """A later machine holds no more of the uncovered classes than one pattern does."""
    so_far, excess, most, regret = (2 << machine) - 1, path.excess, 0, 0
    for pattern in chart.patterns:
        most = max(most, _units(chart, pattern & uncovered))
    for level in range(len(target.weights)):
        short = target.needs[so_far, level] - path.held[so_far]
        for later in range(machine + 1, len(path.choices)):
            short += max(0, target.rooms[later, level] - most)
        short = excess[machine + 1, level] = max(excess[machine + 1, level], short)
        regret += (short >> target.shift) * target.weights[level]
    allowed: bool = excess[machine + 1, 0] == 0 and regret <= target.allowance
    return allowed


@subroutine
def _passes_cuts(cuts: Ints, held: Ints, machine: int) -> bool:
    """A better plan has more than the units in one set M of each run of rows.

    A row is (M's last machine, M, units, rows left in the run).
    """
    gains = False
    for row in range(len(cuts)):
        gains |= cuts[row, 0] > machine or held[cuts[row, 1]] > cuts[row, 2]
        if not cuts[row, 3]:
            if not gains:
                return False
            gains = False
    return True


@subroutine
def _units(chart: Chart, classes: int) -> int:
    units, offset = 0, 0
    while classes:
        units += chart.units[offset + (classes & (1 << CHUNK) - 1)]
        classes, offset = classes >> CHUNK, offset + (1 << CHUNK)
    return units
