"""Counterparts of the paper's Figures 2, 3 and 4."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from chromasched.formats.atomic import atomic_path
from chromasched.harness.trials import Run
from chromasched.model.arrays import Floats
from experiment.analysis import by_size, column

_BLUE, _ORANGE, _PURPLE = "#0072b2", "#e69f00", "#aa3377"


def draw_figures(runs: Sequence[Run], theorem: str, folder: Path) -> None:
    sizes = column(runs, "n")
    solving = 1000 * column(runs, "solve_seconds")
    generation = 1000 * column(runs, "generation_seconds")

    title = f"Running time of each of {len(runs):,} graphs ({theorem})"
    with _chart(folder / "figure2.png", title, sizes, solving) as axes:
        axes.scatter(sizes, solving, color=_BLUE, **_dots(len(runs)))

    distinct, groups = by_size(sizes, solving)
    means = np.array([group.mean() for group in groups])
    title = f"Mean running time at each size ({theorem})"
    with _chart(folder / "figure3.png", title, distinct, means) as axes:
        style: dict[str, Any]
        style = {"marker": "o", "markersize": 4} if len(distinct) <= 60 else {"linewidth": 0.5}
        axes.plot(distinct, means, color=_BLUE, **style)

    restarts = np.minimum(column(runs, "restarts"), 2)
    series = [("no restart", _BLUE), ("one restart", _ORANGE), ("two or more", _PURPLE)]
    title = f"Time to generate each graph ({theorem})"
    with _chart(folder / "figure4.png", title, sizes, generation) as axes:
        for count, (label, colour) in enumerate(series):
            chosen = restarts == count
            if chosen.any():
                label = f"{label} ({chosen.sum():,})"
                dots = _dots(int(chosen.sum()))
                axes.scatter(sizes[chosen], generation[chosen], color=colour, label=label, **dots)
        for handle in filter(None, axes.legend(loc="upper left").legend_handles):
            handle.set(alpha=1, sizes=[30])


def _dots(count: int) -> dict[str, Any]:
    """The more dots there are, the smaller and fainter."""
    size = min(18, max(1.5, 8000 / count))
    return {"s": size, "alpha": 0.3 if count > 5000 else 0.8, "linewidths": 0}


@contextlib.contextmanager
def _chart(path: Path, title: str, sizes: Floats, times: Floats) -> Iterator[Axes]:
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.add_subplot(title=title, xlabel="jobs, n", ylabel="milliseconds")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    yield axes
    if sizes.max() >= 50 * sizes.min():
        axes.set(xscale="log", yscale="log")
    else:
        # A few runs that the system paused would flatten all the others.
        top = min(1.08 * times.max(), 1.6 * np.quantile(times, 0.98))
        axes.set_ylim(0, top)
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        if (times > top).any():
            beyond = f"{(times > top).sum():,} above the chart, up to {times.max():.3g} ms"
            axes.text(0.99, 0.02, beyond, ha="right", color="0.3", transform=axes.transAxes)
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format="png", dpi=150)
