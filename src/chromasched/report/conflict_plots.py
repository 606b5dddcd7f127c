"""The conflict graph and the class chart, drawn with matplotlib."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from chromasched.report.class_chart import ClassChart
from chromasched.report.marks import ALARM, FAINT, INK, Mark
from chromasched.report.network import Network
from chromasched.report.plot_text import caption, plain, points_across
from chromasched.report.text import shortened

_CENTRED: dict[str, Any] = {"ha": "center", "va": "center"}


def draw_network(ax: Axes, network: Network) -> None:
    size = 2 * network.radius * min(0.75, points_across(ax) / network.width)
    for in_proof, colour, width in ((False, FAINT, 0.7), (True, ALARM, 1.8)):
        ends = [[(a.x, a.y), (b.x, b.y)] for a, b, kind in network.links if kind == in_proof]
        ax.add_collection(LineCollection(ends, colors=colour, linewidths=width, zorder=1))
    for mark in dict.fromkeys(node.mark for node in network.nodes):
        nodes = [node for node in network.nodes if node.mark == mark]
        ax.plot([node.x for node in nodes], [node.y for node in nodes], **_marker(mark, size))
    halo = [withStroke(linewidth=2.5, foreground="white")]
    for node in network.nodes:
        if node.mark.number:
            ax.text(node.x, node.y, node.mark.number, **_CENTRED, **plain(size / 2.1))
        if node.label:
            where: dict[str, Any] = {"textcoords": "offset points", "path_effects": halo}
            ax.annotate(
                node.label, (node.x, node.y), (0, -size / 2 - 8), **where, **_CENTRED, **plain(8)
            )
    ax.set(xlim=(0, network.width), ylim=(network.height, 0))
    ax.set_axis_off()
    _legend(ax, network.legend)
    caption(ax, network.caption)


def draw_class_chart(ax: Axes, chart: ClassChart) -> None:
    count = len(chart.rows)
    column = max(2.2, count / 7)
    across = max(count + 0.7 + column * len(chart.machines), 20)
    digits = max(len(f"{row.units:,}") for row in chart.rows)
    style = plain(min(7.5, 1.5 * points_across(ax) * column / across / digits))
    for y, row in enumerate(chart.rows):
        ax.axhline(y + 1, color="#e6eaee", linewidth=0.7, zorder=0)
        ax.plot([y, y], [0, count], [count, count], [0, count], color="#e6eaee", lw=0.7, zorder=0)
        for x in row.conflicts:
            colour = ALARM if row.in_proof and chart.rows[x].in_proof else "#566170"
            ax.add_patch(Rectangle((x + 0.05, y + 0.05), 0.9, 0.9, color=colour, linewidth=0))
            ax.plot(x + 0.5, y + 0.5, marker="x", markersize=4, color="white")
        for place, (machine, units) in enumerate(zip(chart.machines, row.amounts, strict=True)):
            if units:
                left = count + 0.6 + column * place
                box = Rectangle((left, y + 0.1), column - 0.12, 0.8, linewidth=0.7)
                box.set(facecolor=machine.mark.tint, edgecolor=machine.mark.colour)
                ax.add_patch(box)
                ax.text(left + column / 2 - 0.06, y + 0.5, f"{units:,}", **_CENTRED, **style)
    _label_chart(ax, chart, column)
    ax.set(xlim=(0, across), ylim=(count + 0.05, 0))
    caption(ax, chart.caption)


def _label_chart(ax: Axes, chart: ClassChart, column: float) -> None:
    count = len(chart.rows)
    middles = [place + 0.5 for place in range(count)]
    names = [f"{shortened(row.name, 30)}  ({row.letter})" for row in chart.rows]
    ax.set_yticks(middles, names, **plain(8))
    for label, row in zip(ax.get_yticklabels(), chart.rows, strict=True):
        label.set(color=ALARM if row.in_proof else INK, weight=700 if row.in_proof else 400)
    ax.xaxis.tick_top()
    ax.set_xticks(
        middles + [count + 0.54 + column * (place + 0.5) for place in range(len(chart.machines))],
        [row.letter for row in chart.rows]
        + [shortened(machine.name, 18) for machine in chart.machines],
        **plain(8),
    )
    for label in ax.get_xticklabels()[count:]:
        label.set(rotation=40, ha="left", rotation_mode="anchor")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def _marker(mark: Mark, size: float) -> dict[str, Any]:
    corners = [(x, -y) for x, y in (*mark.outline, mark.outline[0])]
    return {
        "linestyle": "none",
        "marker": corners,
        "markersize": size * max(abs(value) for corner in corners for value in corner),
        "markerfacecolor": mark.fill,
        "markeredgecolor": mark.colour,
        "markeredgewidth": 0.6,
    }


def _legend(ax: Axes, entries: list[tuple[Mark, str]]) -> None:
    if not entries:
        return
    handles = [Line2D([], [], **_marker(mark, 7)) for mark, _ in entries]
    # The names come afterwards: a legend would drop one that starts with an underscore.
    blanks = ["-"] * len(entries)
    legend = ax.legend(handles, blanks, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text, (mark, name) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=f"{mark.number}: {name}" if mark.number else name, **plain(8))
