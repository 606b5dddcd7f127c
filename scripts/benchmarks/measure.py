"""Timing, peak memory and tables, shared by every section."""

from __future__ import annotations

import gc
import math
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import chromasched as cs
from chromasched.harness.comparison import peak_megabytes
from chromasched.harness.progress import shown_progress
from chromasched.harness.runs import Run, Runs
from chromasched.harness.sandbox import Sandbox

T = TypeVar("T")
US = "chromasched"
OURS = {US: "auto"}
PLAIN = "plain CP-SAT"
CPSAT = {PLAIN: "benchmarks.plain_cpsat:plain_cpsat"}
GCOL = {"GCol": "benchmarks.rivals:gcol"}
PYJOBSHOP = {"PyJobShop": "benchmarks.rivals:pyjobshop"}
TOTAL = "total-completion"


@dataclass(frozen=True)
class Options:
    """`quick` shrinks every section to a smoke test. `rivals` adds the other solvers.

    `public` holds the published instances, in a folder for each set. `dimacs` is one of those.
    `rows` is the folder that keeps each comparison's rows, and `faults` collects what went wrong.
    """

    quick: bool = False
    dimacs: Path | None = None
    seed: int = 0
    public: Path | None = None
    rivals: bool = True
    rows: Path | None = None
    faults: list[str] = field(default_factory=list)

    def beside(self, rivals: Mapping[str, str]) -> dict[str, str]:
        """Return chromasched, and these solvers too unless the rivals are skipped."""
        return {**OURS, **rivals} if self.rivals else OURS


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
    with closing(Sandbox(lambda: (function(*args), peak_megabytes()))) as sandbox:
        return sandbox.call(math.inf)


def compared(
    name: str,
    instances: Iterable[dict[str, Any]],
    options: Options,
    solvers: Mapping[str, str] = OURS,
    **settings: Any,
) -> Runs:
    """Run `compare` on mappings of `solve`'s arguments, one run at a time and on all cores.

    `solvers` maps names to methods or to "module:function". The rows are kept as `name`.csv.
    A false schedule or claim, or a failure of chromasched, is printed and fails the script.
    """
    output = None
    if options.rows is not None:
        output = options.rows / f"{name}{'-quick' * options.quick}-seed{options.seed}.csv"
    settings = {"threads": None, "workers": 1, "seed": options.seed, **settings}
    with shown_progress() as update:
        runs = cs.compare(
            instances,
            solvers,
            output=output,
            on_progress=lambda done, total: update(len(done), f"{len(done)} of {total}", total),
            **settings,
        )
    faults = runs.contradictions() + [
        f"{run.instance}, {run.solver}: {run.status}: {run.note}"
        for run in runs
        if run.status in ("invalid", "error") or (run.status, run.solver) == ("timeout", US)
    ]
    for fault in faults:
        print(f"fault in {name}: {fault}", file=sys.stderr)
    options.faults.extend(faults)
    return runs


def rivals_on(
    name: str,
    instances: Iterable[dict[str, Any]],
    options: Options,
    rivals: Mapping[str, str] = CPSAT,
    **settings: Any,
) -> Runs:
    """Like `compared`, for rivals that get only some instances. It is empty without rivals."""
    return compared(name, instances, options, rivals, **settings) if options.rivals else Runs()


def instance(
    name: object, conflicts: Any, speeds: Any, *model: Any, **rules: Any
) -> dict[str, Any]:
    """Return an instance for `compared`. `model` is the objective, and then `batch`."""
    stated = dict(zip(("objective", "batch"), model, strict=False))
    return {"name": str(name), "conflicts": conflicts, "speeds": speeds, **stated, **rules}


def outcome(run: Run) -> str | None:
    """Say in one cell what a run reached, or nothing if it was skipped."""
    if run.status == "skipped":
        return None
    value = "none" if run.ranked_values is None else ", ".join(map(str, run.ranked_values))
    return f"{value}{' proved' * run.proved}, {run.seconds:.2g} s"


def percent_gap(run: Run) -> float:
    """Return 0 for a proof of either kind, and 100 where there is no schedule."""
    return 0.0 if run.proved else 100 * float(1 if run.gap is None else run.gap)


def milliseconds(runs: Iterable[Run]) -> tuple[float, float]:
    """Return the median and the longest time."""
    times = [1000 * run.seconds for run in runs]
    return statistics.median(times), max(times)
