"""Timing, peak memory and tables, shared by every section."""

from __future__ import annotations

import gc
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    """`quick` shrinks every section to a smoke test. `rivals` adds the other solvers.

    `public` holds the published instances, in a folder for each set. `dimacs` is one of those.
    """

    quick: bool = False
    dimacs: Path | None = None
    seed: int = 0
    public: Path | None = None
    rivals: bool = True


@dataclass
class Table:
    title: str
    columns: list[str]
    rows: list[list[object]] = field(default_factory=list)
    summary: str = ""

    def add(self, *cells: object) -> None:
        self.rows.append(list(cells))

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        body = "\n".join("| " + " | ".join(map(_cell, line)) + " |" for line in lines)
        parts = f"### {self.title}", body if self.rows else "", self.summary
        return "\n\n".join(filter(None, parts)) + "\n"


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
    if isinstance(value, int):
        return f"{value:,}"
    return "-" if value is None else str(value)


def timed(call: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    outcome = call()
    return time.perf_counter() - started, outcome


def best_times(*calls: Callable[[], object], repeats: int = 5) -> list[float]:
    """Return each call's least time. The calls take turns, after an untimed run that compiles."""
    for call in calls:
        call()
    gc.collect()
    rounds = [[timed(call)[0] for call in calls] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def in_fresh_process(function: Callable[..., T], *args: Any) -> tuple[T, float]:
    """Run a module-level function in a new process. Return its result and peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(with_peak_memory, function, *args).result()


def with_peak_memory(function: Callable[..., T], *args: Any) -> tuple[T, float]:
    outcome = function(*args)
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss would include the parent's peak
        return outcome, int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return outcome, peak * (1 if sys.platform == "darwin" else 1024) / 1e6
