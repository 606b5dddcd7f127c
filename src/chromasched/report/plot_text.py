"""Text in plots: never a formula, and in any script that an installed font has."""

from __future__ import annotations

import functools
import textwrap
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes

from chromasched.report.marks import INK

_WIDE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Hiragino Sans", "Arial Unicode MS")


def plain(size: float, colour: str = INK) -> dict[str, Any]:
    """Return the properties of text in which `$` is a dollar sign."""
    return {
        "fontsize": size,
        "color": colour,
        "family": [*rcParams["font.family"], *_fallback_fonts()],
        "parse_math": False,
        "usetex": False,
    }


def title(ax: Axes, text: str) -> None:
    ax.set_title(text, loc="left", fontweight="bold", **plain(11))


def caption(ax: Axes, text: str) -> None:
    """Put a note under the axes."""
    if text:
        lines = textwrap.fill(text, max(30, int(points_across(ax) / 4.2)))
        drop = (0, -32 if ax.get_xlabel() else -6)
        where: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(lines, (0, 0), drop, va="top", **where, **plain(8, "#566170"))


def points_across(ax: Axes) -> float:
    return float(ax.bbox.width * 72 / ax.figure.dpi)


@functools.cache
def _fallback_fonts() -> list[str]:
    installed = set(font_manager.fontManager.get_font_names())
    return [name for name in _WIDE_FONTS if name in installed]
