"""What the Gantt chart shows. Positions are shares of the horizon, so no speed overflows them."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.numbers import amount_text, counted, decimal_text
from chromasched.model.result import Result
from chromasched.model.shipment import has_units
from chromasched.model.timetable import JobSequence
from chromasched.model.words import Words, is_finish_time, is_timed
from chromasched.report.machines import MachineView, last_to_finish
from chromasched.report.rules import are_pinned, group_numbers, group_text
from chromasched.report.text import shortened, width_of

MAX_ROWS = 40
# A job shorter than this share of the horizon is merged with its short neighbours.
_SHORTEST = Fraction(1, 40)
_NAMES_IN_A_BATCH = 12
# Short jobs under different rules stay apart, while a machine has no more bars than this.
_MOST_BARS = 100


@dataclass(frozen=True)
class Block:
    """A job, or `jobs` of them drawn as one.

    `notes` are its units, size and rules, as far as it has any. `pinned` and `grouped` hold for
    all of its jobs.
    """

    start: float
    end: float
    name: str
    notes: tuple[str, ...]
    jobs: int
    pinned: bool
    grouped: bool

    def label(self, columns: int) -> str:
        """Return as much of the name as fits, or nothing if too little does."""
        if width_of(self.name) <= columns:
            return self.name
        if self.jobs > 1:
            count = counted(self.jobs, "job")
            return count if len(count) <= columns else ""
        return shortened(self.name, columns - 2) if columns >= 8 else ""  # the ellipsis is wide

    def note_label(self, columns: int) -> str:
        """Return as many of the notes as fit, the last ones first, or else a bare number."""
        forms = [", ".join(self.notes[first:]) for first in range(len(self.notes))]
        numbers = [note.split()[0] for note in self.notes if note.endswith(("unit", "units"))]
        return next((form for form in (*forms, *numbers) if len(form) <= columns), "")


@dataclass(frozen=True)
class Timeline:
    """`bound` is the lower bound's position, if the objective is a point in time.

    Where times mean nothing, the axis is the load, and `capacities` has each row's position.
    """

    horizon: Fraction
    rows: list[tuple[MachineView, list[Block]]]
    bound: float | None
    caption: str
    axis: str
    capacities: list[float | None]
    title: str

    def share(self, time: Fraction) -> float:
        return float(time / self.horizon)

    def profile(self, machines: list[MachineView]) -> list[tuple[float, float]]:
        """Return steps (finish, share of the machines so far), from the latest finish down."""
        finishes = sorted(
            (round(self.share(machine.finish), 3) for machine in machines), reverse=True
        )
        return list({at: (rank + 1) / len(machines) for rank, at in enumerate(finishes)}.items())

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Round times, with their positions."""
        magnitude = math.log10(self.horizon.numerator) - math.log10(self.horizon.denominator)
        unit = Fraction(10) ** (math.floor(magnitude) - 1)
        step = next(unit * size for size in (1, 2, 5, 10, 20) if 8 * unit * size >= self.horizon)
        times = [step * count for count in range(self.horizon // step + 1)]
        return [(self.share(time), decimal_text(time)) for time in times]


def timeline_of(result: Result, machines: list[MachineView]) -> Timeline:
    horizon, timed = max(machine.finish for machine in machines) or Fraction(1), is_timed(result)
    shown = last_to_finish(machines, MAX_ROWS)
    # A capacity far beyond every load would squeeze the jobs out of sight.
    rooms = [
        None if timed or each.capacity is None or each.capacity > 2 * horizon else each.capacity
        for each in shown
    ]
    horizon = Fraction(max([horizon, *filter(None, rooms)]))
    rows = [(machine, _blocks(result, machine, horizon)) for machine in shown]
    blocks = [block for _, row in rows for block in row]
    notes = []
    if len(shown) < len(machines):
        which = "finish last" if timed else "hold most"
        notes.append(f"Of {len(machines):,} machines, these are the {len(shown)} that {which}.")
    if result.batch:
        longest = ", for as long as the largest takes" * (result.rules.sizes is not None)
        notes.append(f"Each machine runs all its jobs at once{longest}.")
    elif any(block.jobs > 1 for block in blocks):
        notes.append(
            f"Jobs too {'short' if timed else 'small'} to draw one by one are drawn as one bar."
        )
    if any(block.pinned for block in blocks):
        notes.append("A dark line under a job means that it is pinned to its machine.")
    if any(block.grouped for block in blocks):
        notes.append("A hatched job is kept together with the rest of its group.")
    if any(room is not None for room in rooms):
        notes.append("The upright line is the machine's capacity.")
    is_time = is_finish_time(result)
    bound = float(result.lower_bound / horizon) if is_time else None
    capacities = [None if room is None else float(room / horizon) for room in rooms]
    words = Words.of(result)
    axis, title = ("Time", "Timeline") if timed else ("Load", words("What each machine holds"))
    return Timeline(horizon, rows, bound, words(" ".join(notes)), axis, capacities, title)


def _blocks(result: Result, machine: MachineView, horizon: Fraction) -> list[Block]:
    sequence = machine.sequence
    if not len(sequence):
        return []
    pinned, groups = are_pinned(result, sequence.jobs), group_numbers(result, sequence.jobs)

    def block(span: slice, start: Fraction, end: Fraction) -> Block:
        notes = _amounts(result, sequence, span) + _rules(result, pinned[span], groups[span])
        name, jobs = _name(result, sequence.jobs[span]), span.stop - span.start
        marks = bool(pinned[span].all()), bool(groups[span].all())
        return Block(float(start / horizon), float(end / horizon), name, notes, jobs, *marks)

    if result.batch:
        return [block(slice(0, len(sequence)), Fraction(0), machine.finish)]
    done = sequence.work_done()
    is_long = np.diff(done) >= min(
        math.ceil(_SHORTEST * horizon * sequence.rate), int(done[-1]) + 1
    )
    is_cut = is_long[1:] | is_long[:-1]
    by_rules = is_cut | (pinned[1:] != pinned[:-1]) | (groups[1:] != groups[:-1])
    is_cut = by_rules if by_rules.sum() < _MOST_BARS else is_cut
    cuts = [0, *(np.flatnonzero(is_cut) + 1).tolist(), len(sequence)]
    return [
        block(slice(first, last), int(done[first]) / sequence.rate, int(done[last]) / sequence.rate)
        for first, last in itertools.pairwise(cuts)
    ]


def _name(result: Result, jobs: Ints) -> str:
    if len(jobs) > (_NAMES_IN_A_BATCH if result.batch else 1):
        return counted(len(jobs), "job")
    return ", ".join(shortened(result.conflicts.labels[job], 80) for job in jobs.tolist())


def _amounts(result: Result, sequence: JobSequence, span: slice) -> tuple[str, ...]:
    units, notes = sequence.units[span], []
    if result.rules.sized:
        size = int((units * sequence.sizes[span]).sum()) * result.rules.size_unit
        notes.append(Words.of(result)(f"size {amount_text(size)}"))
    if has_units(result.conflicts):
        notes.append(counted(int(units.sum()), "unit"))
    return tuple(notes)


def _rules(result: Result, pinned: Flags, groups: Ints) -> tuple[str, ...]:
    notes = []
    if pinned.any():
        notes.append("pinned" if pinned.all() else f"{int(pinned.sum()):,} pinned")
    if groups.any():
        alike = groups.min() == groups.max()
        notes.append(
            group_text(result, groups[0]) if alike else f"{np.count_nonzero(groups):,} in groups"
        )
    return tuple(notes)
