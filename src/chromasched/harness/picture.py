"""A picture of a disagreement: the algorithm's schedule beside the oracle's."""

from __future__ import annotations

import textwrap
from fractions import Fraction
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from chromasched.formats.atomic import atomic_path
from chromasched.harness.cases import Case
from chromasched.harness.oracle import values_text
from chromasched.harness.referee import Ruling
from chromasched.model.arrays import Floats
from chromasched.model.numbers import decimal_text
from chromasched.report.layout import place
from chromasched.report.marks import ALARM, FAINT, UNPLACED, Mark, mark_of
from chromasched.report.plot_text import plain, title

_SPACING = (70.0, 70.0)


def write_picture(ruling: Ruling, heading: str, path: Path) -> None:
    """Draw each side's schedule twice: as colours on the graph, and as bars over time."""
    case, oracle = ruling.case, ruling.oracle
    assert oracle is not None
    ours = "no valid schedule" if ruling.values is None else values_text(ruling.values)
    sides = [
        (f"{ruling.method}: {ours}", ruling.machine_of),
        (f"oracle: {oracle}", oracle.machine_of),
    ]
    shown = sorted({m for _, machine_of in sides for m in machine_of or () if m >= 0})
    machines = shown if case.open_fleet or len(case.speeds) > 12 else list(range(len(case.speeds)))
    marks = {machine: mark_of(row, len(machines)) for row, machine in enumerate(machines)}
    heights = [min(4.0, 1.4 + 0.2 * case.jobs), 0.6 + 0.36 * len(machines)]
    figure = Figure((10, sum(heights) + 0.9), layout="constrained")
    figure.suptitle(textwrap.fill(heading, 125, max_lines=3), x=0.01, ha="left", **plain(10))
    graphs, bars = figure.subplots(2, 2, sharex="row", sharey="row", height_ratios=heights)
    links = case.edges.tolist() + [pair[:2] for pair in case.rules.soft or ()]
    points = place(case.jobs, links, _SPACING)[0] if case.jobs else np.empty((0, 2))
    for (name, machine_of), above, below in zip(sides, graphs, bars, strict=True):
        title(above, textwrap.shorten(name, 52))
        _draw_graph(above, case, points, machine_of or [-1] * case.jobs, marks)
        _draw_bars(below, case, machine_of, marks)
    with atomic_path(path) as draft:
        figure.savefig(draft, format="png", dpi=110)


def _draw_graph(
    ax: Axes, case: Case, points: Floats, machine_of: list[int], marks: dict[int, Mark]
) -> None:
    """A conflict within one machine is red, and a soft conflict is dashed."""
    soft = [pair[:2] for pair in case.rules.soft or ()]
    for pairs, dashes in ((case.edges.tolist(), "solid"), (soft, "dashed")):
        broken = [machine_of[a] == machine_of[b] >= 0 for a, b in pairs]
        lines = LineCollection([points[list(pair)] for pair in pairs], linestyle=dashes, zorder=1)
        lines.set(
            color=[ALARM if b else FAINT for b in broken], linewidth=[1.2 + b for b in broken]
        )
        ax.add_collection(lines)
    for job, (x, y) in enumerate(points):
        mark = marks.get(machine_of[job], UNPLACED)
        fill = "white" if mark is UNPLACED else mark.tint
        ax.scatter(x, y, 330 if case.jobs <= 40 else 130, color=fill, edgecolors=mark.colour)
        ax.text(x, y, str(job), ha="center", va="center", **plain(8.5 if case.jobs <= 40 else 6))
    ax.margins(0.15)
    ax.set_axis_off()


def _draw_bars(ax: Axes, case: Case, machine_of: list[int] | None, marks: dict[int, Mark]) -> None:
    """Jobs run shortest first, or side by side on a batch machine. Untimed bars show the load."""
    sizes = case.rules.sizes or [1] * case.jobs
    is_timed = not {"makespan", "total-completion"}.isdisjoint(case.ranks)
    for row, (machine, mark) in enumerate(marks.items()):
        jobs = [job for job, own in enumerate(machine_of or ()) if own == machine]
        jobs.sort(key=sizes.__getitem__)
        speed, start = case.speeds[machine] if is_timed else 1, 0.0
        for job in jobs:
            length = _drawable(Fraction(sizes[job]) / speed)
            if case.batch and is_timed:
                length = _drawable(Fraction(sizes[jobs[-1]]) / speed) / len(jobs)
            ax.barh(row, length, 0.75, start, color=mark.tint, edgecolor=mark.colour)
            ax.text(start + length / 2, row, str(job), ha="center", va="center", **plain(8))
            start += length
    names = [f"M{m + 1}, speed {decimal_text(case.speeds[m])}" for m in marks]
    ax.set_yticks(range(len(marks)), names, **plain(9))
    ax.set_ylim(max(1, len(marks)) - 0.4, -0.6)
    axis = "Load" if not is_timed else "Time (each batch ends together)" if case.batch else "Time"
    left_out = [str(job) for job, machine in enumerate(machine_of or ()) if machine < 0]
    ax.set_xlabel(
        axis + f". On no machine: {', '.join(left_out[:12])}" * bool(left_out), **plain(9)
    )
    ax.tick_params(labelsize=9)
    ax.spines[["top", "right"]].set_visible(False)


def _drawable(length: Fraction) -> float:
    return float(min(length, Fraction(10**200)))
