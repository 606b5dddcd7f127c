"""Check how a caller wants the problem solved: the method, the time, the threads."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable
from decimal import Decimal

from chromasched.model.errors import InputError
from chromasched.model.numbers import parse_count
from chromasched.model.result import Progress
from chromasched.runtime.budget import Budget

METHODS = ("auto", "polynomial", "cpsat", "milp", "enumerate")
_DEFAULT_THREADS = 8
# In seconds: waits and solvers refuse infinity.
_LONGEST_LIMIT = 1e9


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


def checked_budget(
    time_limit: object,
    seed: object,
    threads: object,
    on_progress: Callable[[Progress], object] | None,
) -> Budget:
    if isinstance(time_limit, Decimal) and not time_limit.is_nan():
        time_limit = float(time_limit)
    if not isinstance(time_limit, numbers.Real) or time_limit != time_limit or time_limit < 0:
        raise InputError(f"time limit {time_limit!r} must be a number of seconds, 0 or more")
    threads = default_threads() if threads is None else threads
    if isinstance(threads, bool) or not isinstance(threads, numbers.Integral) or int(threads) < 1:
        raise InputError(f"threads {threads!r} must be a whole number, 1 or more")
    if on_progress is not None and not callable(on_progress):
        raise InputError("on_progress must be a function that takes a Progress")
    if isinstance(seed, numbers.Integral) and seed < 0:  # as `hash` gives half the time
        seed = int(seed) % 2**64
    seconds = float(time_limit) if time_limit < _LONGEST_LIMIT else _LONGEST_LIMIT
    report = None if on_progress is None else lambda *news: on_progress(Progress(*news))
    return Budget(seconds, parse_count(seed, "the search", "seed"), int(threads), report)
