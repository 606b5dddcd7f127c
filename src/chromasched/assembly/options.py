"""Check how a caller wants the problem solved: the method, the time, the threads."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from chromasched.model.errors import InputError
from chromasched.model.numbers import parse_amount, parse_count
from chromasched.model.result import Progress
from chromasched.runtime.budget import Budget
from chromasched.runtime.steps import STEPS_A_SECOND

METHODS = ("auto", "polynomial", "cpsat", "milp", "enumerate")
_DEFAULT_THREADS = 8
# In seconds: waits and solvers refuse infinity.
_LONGEST_LIMIT = 1e9


class _NotGiven(float):
    """A default that can be told from the same number given on purpose."""


DEFAULT_TIME_LIMIT: float = _NotGiven(60)


def check_method(method: str, milp_solver: str | None, certify: object) -> None:
    if method not in METHODS:
        raise InputError(f"method {method!r} is not one of: {', '.join(METHODS)}")
    if milp_solver is not None and method != "milp":
        raise InputError(f"a MILP solver is named, but the method is {method!r}, not 'milp'")
    if certify not in (True, False):
        raise InputError(f"certify must be True or False, not {certify!r}")
    if certify and method not in ("auto", "polynomial"):
        raise InputError(f"method {method!r} gives only a solver's word; certify needs method auto")


def default_threads() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return min(_DEFAULT_THREADS, len(usable) or os.cpu_count() or 1)


def checked_seconds(seconds: object, what: str) -> float:
    if isinstance(seconds, Decimal) and not seconds.is_nan():
        seconds = float(seconds)
    if not isinstance(seconds, numbers.Real) or seconds != seconds or seconds < 0:
        raise InputError(f"{what} {seconds!r} must be a number of seconds, 0 or more")
    return float(seconds) if seconds < _LONGEST_LIMIT else _LONGEST_LIMIT


def checked_gap(gap: object) -> Fraction:
    """Read a share of the value, such as 0.001 or "0.1%"."""
    is_percent = isinstance(gap, str) and gap.strip().endswith("%")
    share = parse_amount(str(gap).strip()[:-1] if is_percent else gap, "the search", "gap")
    share /= 100 if is_percent else 1
    if share > 1:
        raise InputError(f"gap {gap} must be from 0 to 1, or a percentage such as 0.1%")
    return share


def checked_budget(
    time_limit: object,
    seed: object,
    threads: object,
    on_progress: Callable[[Progress], object] | None,
    gap: object = 0,
    work_limit: object = None,
) -> Budget:
    seconds, work = checked_seconds(time_limit, "time limit"), None
    if work_limit is not None:
        work = int(checked_seconds(work_limit, "work limit") * STEPS_A_SECOND)
        seconds = _LONGEST_LIMIT if time_limit is DEFAULT_TIME_LIMIT else seconds
    if threads is None:
        # One thread and two agree, so under a work limit the number of cores cannot show.
        threads = default_threads() if work is None else min(2, default_threads())
    if isinstance(threads, bool) or not isinstance(threads, numbers.Integral) or int(threads) < 1:
        raise InputError(f"threads {threads!r} must be a whole number, 1 or more")
    if on_progress is not None and not callable(on_progress):
        raise InputError("on_progress must be a function that takes a Progress")
    if isinstance(seed, numbers.Integral) and seed < 0:  # as `hash` gives half the time
        seed = int(seed) % 2**64
    report = None if on_progress is None else lambda *news: on_progress(Progress(*news))
    seed = parse_count(seed, "the search", "seed")
    return Budget(seconds, seed, int(threads), report, gap=checked_gap(gap), work_left=work)
