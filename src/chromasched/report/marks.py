"""How a machine is recognised in a picture: by colour and also by shape or number."""

from __future__ import annotations

import math
from dataclasses import dataclass

Outline = tuple[tuple[float, float], ...]

INK = "#1c2530"
FAINT = "#b9c1ca"
ALARM = "#b3400a"
# Okabe and Ito's palette for colour-blind readers, with grey for its black.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#e0cf1f", "#6b7280")


@dataclass(frozen=True)
class Mark:
    """`outline` has a radius of about 1, with y downwards. `number` is empty if shapes suffice."""

    colour: str
    outline: Outline
    number: str = ""

    @property
    def tint(self) -> str:
        """A pale form of the colour, on which dark text is legible."""
        channels = (int(self.colour[at : at + 2], 16) for at in (1, 3, 5))
        return "#" + "".join(f"{round(255 - 0.3 * (255 - channel)):02x}" for channel in channels)

    @property
    def fill(self) -> str:
        return self.tint if self.number else self.colour


def _ring(radii: list[float], turn: float = 0.0) -> Outline:
    angles = (2 * math.pi * (corner / len(radii) + turn) for corner in range(len(radii)))
    return tuple((r * math.sin(a), -r * math.cos(a)) for r, a in zip(radii, angles, strict=True))


_CIRCLE = _ring([1.0] * 20)
_SHAPES = (
    _CIRCLE,
    _ring([1.25] * 4, 1 / 8),
    _ring([1.3] * 3),
    _ring([1.25] * 4),
    _ring([1.3] * 3, 1 / 2),
    _ring([1.35, 0.65] * 5),
    _ring([1.2, 0.55, 1.2] * 4, 1 / 24),
    _ring([1.3] * 3, 1 / 4),
)
UNPLACED = Mark(FAINT, _CIRCLE)
IN_PROOF = Mark(ALARM, _SHAPES[3])


def mark_of(machine: int, machines: int) -> Mark:
    """Return the mark of one machine in a fleet of the given size."""
    colour = COLOURS[machine % len(COLOURS)]
    if machines <= len(_SHAPES):
        return Mark(colour, _SHAPES[machine])
    return Mark(colour, _CIRCLE, str(machine + 1))
