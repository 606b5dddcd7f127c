"""What a call to an exact solver takes beside the problem, and what it returns."""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal


class Refusal(ValueError):  # noqa: N818
    """The solver cannot take this request. The message is one line for the user."""


@dataclass(frozen=True)
class Limits:
    """`seconds` covers the whole call, and setting `stop` ends it early.

    `work` is a limit on counted steps, so that a run that it cuts off can be repeated exactly. Its
    unit is CP-SAT's deterministic second; the other oracles count to about the same scale.
    `on_progress(value, lower_bound)` is called on the caller's thread. The run also ends once
    the value is above the bound by at most the share `gap` of the value.
    """

    seconds: float
    threads: int = 1
    seed: int = 0
    work: float | None = None
    stop: threading.Event | None = None
    on_progress: Callable[[Fraction | None, Fraction], object] | None = None
    gap: Fraction | float = 0


@dataclass(frozen=True, eq=False)
class Guidance:
    """What the caller already knows. All but the hint is taken on trust.

    `hint` gives each job's machine; if it is a valid schedule, the outcome is no worse. A load cut
    `(coefficients, bound)` says that the weighted sum of the jobs added to the machines (base
    loads aside) is at most `bound`. It counts jobs, whatever their sizes.
    """

    hint: Any = None
    lower_bound: Fraction | int = 0
    cliques: Collection[Any] = ()
    load_cuts: Collection[tuple[Sequence[int], int]] = ()


@dataclass(frozen=True)
class Outcome:
    """`optimal` and `infeasible` are proved. No schedule has a value below `lower_bound`.

    `machine_of` is -1 for a job left out. `work` is what was counted against `Limits.work`.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    machine_of: list[int] | None
    value: Fraction | None
    lower_bound: Fraction
    work: float = field(default=0.0, repr=False, compare=False)
