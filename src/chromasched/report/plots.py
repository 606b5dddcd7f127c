"""Plots of a result. Each draws on `ax`, or on a figure of its own that pyplot does not know."""

from __future__ import annotations

import os
import textwrap
import warnings
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from chromasched.formats.atomic import atomic_path
from chromasched.model.errors import InputWarning
from chromasched.model.numbers import amount_text, counted, decimal_text
from chromasched.model.result import Result
from chromasched.model.words import is_finish_time, is_sum_of_times, is_timed
from chromasched.report import verdict
from chromasched.report.class_chart import class_chart_of
from chromasched.report.conflict_plots import draw_class_chart, draw_network
from chromasched.report.machines import MachineView, machine_views
from chromasched.report.marks import FAINT, INK, Mark
from chromasched.report.network import network_of
from chromasched.report.plot_text import caption, plain, points_across, title
from chromasched.report.suffixes import check_plot_path
from chromasched.report.text import shortened
from chromasched.report.timeline import MAX_ROWS, Block, timeline_of

_INCHES_ACROSS = 10.0
_POINTS_A_COLUMN = 4.9


def plot_gantt(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw each machine's jobs over time. Jobs too short to see are merged into one bar."""
    result = verdict.as_shown(result)
    machines = machine_views(result)
    ax = _axes(ax, _inches_down(len(machines)))
    timeline = timeline_of(result, machines)
    title(ax, timeline.title)
    if not any(result.loads):
        return _say_instead(ax, result)
    scale = _time_axis(ax, timeline.horizon, timeline.axis)
    _machine_axis(ax, [machine for machine, _ in timeline.rows])
    for row, (machine, blocks) in enumerate(timeline.rows):
        _draw_blocks(ax, row, machine.mark, blocks, scale)
        for block in blocks:
            label = _block_label(block, points_across(ax), two_lines=len(machines) <= 10)
            if label:
                middle = scale * (block.start + block.end) / 2
                ax.text(middle, row, label, ha="center", va="center", **plain(7.5))
        if (room := timeline.capacities[row]) is not None:
            ax.vlines(scale * room, row - 0.46, row + 0.46, color=INK, linewidth=1.4)
    if timeline.bound is not None:
        _bound_line(ax, result, scale * timeline.bound)
    caption(ax, timeline.caption)
    return ax


def plot_loads(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw each machine's finish time, labelled with its load, against the bound."""
    result = verdict.as_shown(result)
    machines = machine_views(result)
    ax = _axes(ax, _inches_down(len(machines)))
    timed = is_timed(result)
    title(ax, "Load and finish time" if timed else "Load")
    if not any(result.loads):
        return _say_instead(ax, result)
    horizon = max(machine.finish for machine in machines)
    scale = _time_axis(ax, horizon, "Time" if timed else "Load")
    finishes = [scale * float(machine.finish / horizon) for machine in machines]
    if len(machines) <= MAX_ROWS:
        _load_bars(ax, result, machines, finishes)
    else:
        edges = [rank + 0.5 for rank in range(len(machines) + 1)]
        latest_first = sorted(finishes, reverse=True)
        ax.stairs(
            latest_first, edges, orientation="horizontal", fill=True, color=machines[0].mark.tint
        )
        ax.set_ylim(edges[-1], edges[0])
        ax.set_ylabel(f"Machines, {'latest' if timed else 'fullest'} first", **plain(9))
    if is_finish_time(result):
        _bound_line(ax, result, scale * float(result.lower_bound / horizon))
    elif is_sum_of_times(result) and result.value:
        value, bound = decimal_text(result.value), decimal_text(result.lower_bound)
        caption(ax, f"The completion times add up to {value}, against a proved bound of {bound}.")
    return ax


def plot_conflicts(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw a shipment's class chart, or the conflict graph (a part, if large), by machine."""
    chart = class_chart_of(result, machine_views(result))
    ax = _axes(ax, _conflict_inches(result))
    title(ax, "What must stay apart" if chart else "Conflicts")
    if chart:
        draw_class_chart(ax, chart)
    elif len(result.conflicts):
        draw_network(ax, network_of(result))
    else:
        _say_instead(ax, result)
    return ax


def write_plot(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the verdict and the plots as PNG, SVG or PDF, by extension and atomically."""
    check_plot_path(path)
    with warnings.catch_warnings(record=True) as caught, atomic_path(path) as draft:
        warnings.simplefilter("always")
        _overview(result).savefig(draft, format=Path(path).suffix[1:].lower(), dpi=130)
    others = [each for each in caught if "missing from" not in str(each.message)]
    if len(others) < len(caught):  # matplotlib warns once for every character
        message = f"{path}: no installed font has every character of the names; some show as boxes"
        warnings.warn(message, InputWarning, stacklevel=2)
    for each in others:
        warnings.warn(each.message, stacklevel=2)


def _overview(result: Result) -> Figure:
    panels = []
    if verdict.has_conflicts(result) or not any(result.loads):
        panels.append((plot_conflicts, _conflict_inches(result)))
    if any(result.loads):
        machines = len(result.fleet)
        loads_inches = 1.4 + 0.24 * machines if machines <= MAX_ROWS else 3.0
        if is_timed(result) or machines > MAX_ROWS:  # or else the first plot shows the loads
            panels.insert(0, (plot_loads, loads_inches))
        panels.insert(0, (plot_gantt, _inches_down(machines)))
    sentences = [verdict.verdict(result), verdict.justification(result)]
    if verdict.has_classes(result):
        sentences.append(verdict.COMPLIANCE_NOTICE)
    lines = [line for each in sentences for line in textwrap.wrap(each, 115, max_lines=4)]
    heights = [inches for _, inches in panels]
    figure = _figure(sum(heights) + 0.25 * len(lines))
    figure.suptitle("\n".join(lines), x=0.012, ha="left", linespacing=1.4, **plain(11))
    # A subfigure each, so that one panel's long names do not narrow the others.
    parts = figure.subfigures(len(panels), squeeze=False, height_ratios=heights)[:, 0]
    for (plot, _), part in zip(panels, parts, strict=True):
        plot(result, ax=part.add_subplot())
    return figure


def _axes(ax: Axes | None, inches_down: float) -> Axes:
    return _figure(inches_down).add_subplot() if ax is None else ax


def _figure(inches_down: float) -> Figure:
    layout = ConstrainedLayoutEngine(h_pad=0.12, w_pad=0.12)
    return Figure((_INCHES_ACROSS, inches_down), layout=layout)


def _inches_down(machines: int) -> float:
    return 1.3 + (0.42 * machines if machines <= 10 else 0.22 * min(machines, MAX_ROWS))


def _conflict_inches(result: Result) -> float:
    vertices = len(verdict.graph_of(result.conflicts))
    if verdict.has_classes(result):
        return min(7.0, 1.9 + 0.26 * vertices)
    return min(5.8, 2.6 + 0.14 * vertices)


def _say_instead(ax: Axes, result: Result) -> Axes:
    message = verdict.verdict(result) if result.value is None else "There is nothing to schedule."
    ax.text(0.5, 0.5, message, ha="center", va="center", transform=ax.transAxes, **plain(10))
    ax.set_axis_off()
    return ax


def _time_axis(ax: Axes, horizon: Fraction, name: str) -> float:
    """Set up the axis, and return where the horizon is on it."""
    fits_a_float = Fraction(1, 10**100) < horizon < 10**100
    scale = float(horizon) if fits_a_float else 1.0
    ax.set_xlim(0, 1.02 * scale)
    ax.set_xlabel(name if fits_a_float else f"{name} / {decimal_text(horizon)}", **plain(9))
    ax.tick_params(labelsize=9, color=FAINT)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(FAINT)
    ax.grid(axis="x", color="#e6eaee")
    ax.set_axisbelow(True)
    return scale


def _machine_axis(ax: Axes, machines: list[MachineView]) -> None:
    ax.set_yticks(
        range(len(machines)), [shortened(machine.name, 22) for machine in machines], **plain(9)
    )
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(len(machines) - 0.5, -0.5)


def _draw_blocks(ax: Axes, row: int, mark: Mark, blocks: list[Block], scale: float) -> None:
    def spans(chosen: Iterable[Block]) -> list[tuple[float, float]]:
        return [(scale * block.start, scale * (block.end - block.start)) for block in chosen]

    bar = (row - 0.4, 0.8)
    ax.broken_barh(spans(blocks), bar, fc=mark.tint, ec=mark.colour, lw=0.7)
    if grouped := spans(block for block in blocks if block.grouped):
        ax.broken_barh(grouped, bar, fc="none", ec="white", lw=0, hatch="////")
        ax.broken_barh(grouped, bar, fc="none", ec=mark.colour, lw=0.7)
    if pinned := spans(block for block in blocks if block.pinned):
        ax.broken_barh(pinned, (row + 0.33, 0.09), fc=INK, lw=0)


def _block_label(block: Block, points: float, *, two_lines: bool) -> str:
    columns = int((block.end - block.start) * points / _POINTS_A_COLUMN)
    lines = [line for line in (block.label(columns), block.note_label(columns)) if line]
    return "\n".join(lines if two_lines else lines[:1])


def _load_bars(
    ax: Axes, result: Result, machines: list[MachineView], finishes: list[float]
) -> None:
    _machine_axis(ax, machines)
    tints, colours = (
        [machine.mark.tint for machine in machines],
        [machine.mark.colour for machine in machines],
    )
    ax.barh(
        range(len(machines)), finishes, height=0.74, color=tints, edgecolor=colours, linewidth=0.7
    )
    for row, (machine, finish) in enumerate(zip(machines, finishes, strict=True)):
        room = "" if machine.capacity is None else f" (capacity {amount_text(machine.capacity)})"
        load = counted(int(machine.sequence.units.sum()), verdict.load_noun(result))
        size = f" of size {amount_text(machine.load)} in all" if result.rules.sized else ""
        done = f", done at {decimal_text(machine.finish)}" if is_timed(result) else ""
        label = f"{load}{size}{room}{done}" if len(machine.sequence) else "idle"
        is_inside = finish > max(finishes) / 2
        side: Literal["right", "left"] = "right" if is_inside else "left"
        shift = (-6 if is_inside else 6, 0)
        ax.annotate(
            label,
            (finish, row),
            shift,
            textcoords="offset points",
            ha=side,
            va="center",
            **plain(8),
        )


def _bound_line(ax: Axes, result: Result, at: float) -> None:
    ax.axvline(at, color=INK, linestyle="--", linewidth=1)
    ax.annotate(
        f"Proved bound, {decimal_text(result.lower_bound)}",
        (at, 1),
        (0, 3),
        xycoords=ax.get_xaxis_transform(),
        textcoords="offset points",
        ha="right" if at > ax.get_xlim()[1] / 2 else "left",
        **plain(8),
    )
