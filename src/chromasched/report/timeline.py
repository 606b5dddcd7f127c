"""What the Gantt chart shows. Positions are shares of the horizon, so no speed overflows them."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.numbers import counted, decimal_text
from chromasched.model.objective import Objective
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.report.lanes import Lane, last_to_finish
from chromasched.report.text import shortened, width_of

MAX_LANES = 24
# A job shorter than this share of the horizon is merged with its short neighbours.
_SHORTEST = Fraction(1, 40)
_NAMES_IN_A_BATCH = 12


@dataclass(frozen=True)
class Block:
    """A job, or `jobs` of them drawn as one. `amount` is empty where every job is one unit."""

    start: float
    end: float
    name: str
    amount: str
    jobs: int

    def label(self, columns: int) -> str:
        """Return as much of the name as fits, or nothing if too little does."""
        if width_of(self.name) <= columns:
            return self.name
        if self.jobs > 1:
            count = counted(self.jobs, "job")
            return count if len(count) <= columns else ""
        return shortened(self.name, columns - 2) if columns >= 8 else ""  # the ellipsis is wide

    def amount_label(self, columns: int) -> str:
        """Return "40 units", "40" or nothing, whichever fits."""
        forms = (self.amount, self.amount.partition(" ")[0], "")
        return next(form for form in forms if len(form) <= max(columns, 0))


@dataclass(frozen=True)
class Timeline:
    """`bound` is the lower bound's position, if the objective is a point in time."""

    horizon: Fraction
    rows: list[tuple[Lane, list[Block]]]
    bound: float | None
    caption: str

    def share(self, time: Fraction) -> float:
        return float(time / self.horizon)

    def profile(self, lanes: list[Lane]) -> list[tuple[float, float]]:
        """Return steps (finish, share of the machines so far), from the latest finish down."""
        finishes = sorted((round(self.share(lane.finish), 3) for lane in lanes), reverse=True)
        return list({at: (rank + 1) / len(lanes) for rank, at in enumerate(finishes)}.items())

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Round times, with their positions."""
        magnitude = math.log10(self.horizon.numerator) - math.log10(self.horizon.denominator)
        unit = Fraction(10) ** (math.floor(magnitude) - 1)
        step = next(unit * size for size in (1, 2, 5, 10, 20) if 8 * unit * size >= self.horizon)
        times = [step * count for count in range(self.horizon // step + 1)]
        return [(self.share(time), decimal_text(time)) for time in times]


def timeline_of(result: Result, lanes: list[Lane]) -> Timeline:
    horizon = max(lane.finish for lane in lanes) or Fraction(1)
    shown = last_to_finish(lanes, MAX_LANES)
    rows = [(lane, _blocks(result, lane, horizon)) for lane in shown]
    notes = []
    if len(shown) < len(lanes):
        notes.append(f"Of {len(lanes):,} machines, these are the {len(shown)} that finish last.")
    if result.batch:
        notes.append("Each machine runs all its jobs at once.")
    elif any(block.jobs > 1 for _, blocks in rows for block in blocks):
        notes.append("Jobs too short to draw one by one are drawn as one bar.")
    is_time = result.objective is Objective.MAKESPAN
    bound = float(result.lower_bound / horizon) if is_time else None
    return Timeline(horizon, rows, bound, " ".join(notes))


def _blocks(result: Result, lane: Lane, horizon: Fraction) -> list[Block]:
    if not lane.load:
        return []
    if result.batch:
        return [_block(result, lane, slice(0, len(lane.jobs)), 0.0, float(lane.finish / horizon))]
    is_long = lane.units >= min(math.ceil(_SHORTEST * horizon * lane.speed), lane.load + 1)
    cuts = [0, *(np.flatnonzero(is_long[1:] | is_long[:-1]) + 1).tolist(), len(lane.jobs)]
    done = np.concatenate(([0], np.cumsum(lane.units)))
    at = {cut: float(int(done[cut]) / lane.speed / horizon) for cut in cuts}
    return [
        _block(result, lane, slice(first, last), at[first], at[last])
        for first, last in itertools.pairwise(cuts)
    ]


def _block(result: Result, lane: Lane, span: slice, start: float, end: float) -> Block:
    jobs = lane.jobs[span].tolist() if span.stop - span.start <= _NAMES_IN_A_BATCH else []
    if len(jobs) == 1 or (jobs and result.batch):
        name = ", ".join(shortened(result.conflicts.labels[job], 80) for job in jobs)
    else:
        name = counted(span.stop - span.start, "job")
    has_units = isinstance(result.conflicts, Shipment)
    amount = counted(int(lane.units[span].sum()), "unit") if has_units else ""
    return Block(start, end, name, amount, span.stop - span.start)
