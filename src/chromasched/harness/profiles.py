"""Performance profiles, after Dolan and Moré (2002).

A solver's curve gives the share of the instances on which it is within a factor of the best solver.
"""

from __future__ import annotations

import itertools
import math
import os
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from chromasched.formats.atomic import atomic_path
from chromasched.harness.runs import Runs, ratio
from chromasched.report.plot_text import plain, title

# Shorter times differ by chance alone.
_LEAST_SECONDS = 0.01
_DASHES = ("-", "--", "-.", ":")


def value_ratios(runs: Runs) -> dict[str, list[float]]:
    """For each solver, its value over the best, on the instances that any solver scheduled."""
    best = runs.best_values()
    return {
        solver: [
            float(ratio(run.ranked_values, best[run.instance])) if run.ranked_values else math.inf
            for run in own
            if run.instance in best
        ]
        for solver, own in runs.by_solver().items()
    }


def time_ratios(runs: Runs) -> dict[str, list[float]]:
    """For each solver, its time to a proof over the shortest. No proof counts as infinite."""
    ratios: dict[str, list[float]] = {solver: [] for solver in runs.by_solver()}
    for own in runs.by_instance().values():
        times = {run.solver: max(run.seconds, _LEAST_SECONDS) for run in own if run.proved}
        for solver, found in ratios.items():
            found.append(times[solver] / min(times.values()) if solver in times else math.inf)
    return ratios


def write_profiles(runs: Runs, path: str | os.PathLike[str]) -> None:
    figure = Figure((10, 4.4), layout="constrained")
    quality, speed = figure.subplots(1, 2, sharey=True)
    lines = _draw(quality, value_ratios(runs), "Quality", "Value over the best value found")
    speed.set_xscale("log")
    speed.xaxis.set_major_locator(LogLocator(2, numticks=8))
    speed.xaxis.set_major_formatter(FuncFormatter(lambda factor, _: f"{factor:,.0f}"))
    speed.xaxis.set_minor_formatter(NullFormatter())
    _draw(speed, time_ratios(runs), "Time to a proof", "Time over the shortest time")
    quality.set_ylabel("Instances within that factor", **plain(9))
    names = list(runs.by_solver())
    legend = figure.legend(lines, names, loc="outside lower center", ncols=4, frameon=False)
    for text in legend.get_texts():
        text.set(**plain(9))
    with atomic_path(path) as draft:
        figure.savefig(draft, format=Path(path).suffix[1:].lower(), dpi=130)


def _draw(ax: Axes, ratios: dict[str, list[float]], heading: str, axis: str) -> list[Line2D]:
    top = max([1.0, *filter(math.isfinite, itertools.chain(*ratios.values()))])
    end = max(2.0, top**1.08) if ax.get_xscale() == "log" else 1 + max(1.08 * (top - 1), 0.01)
    lines = []
    for own, dashes in zip(ratios.values(), itertools.cycle(_DASHES)):
        steps = sorted(filter(math.isfinite, own))
        shares = [count / max(1, len(own)) for count in range(len(steps) + 1)]
        start = steps.count(1)  # the curve begins at the share on which the solver is the best
        points = [1, *steps[start:], end], [*shares[start:], shares[-1]]
        lines += ax.step(*points, where="post", linestyle=dashes, linewidth=1.8)
    title(ax, heading)
    ax.set(xlim=(1, end), ylim=(-0.02, 1.02))
    ax.set_xlabel(axis, **plain(9))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.tick_params(labelsize=9)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e6eaee")
    return lines
