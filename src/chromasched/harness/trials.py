"""One timed trial of a theorem: draw a graph, solve it, and check the schedule and its proof.

The experiment script sends these to workers, which have the package but not the script.
"""

from __future__ import annotations

import functools
import time
from fractions import Fraction
from typing import Any, NamedTuple

from chromasched.graphs.generators import random_bounded_bipartite, random_regular_bipartite
from chromasched.solver import solve
from chromasched.verification import verify

# Large enough that every kernel is compiled before the first timing.
_WARM_UP_JOBS = 120_000
# Below this, one pause by the system outweighs the effect of a restart.
_TIMED_TWICE_UP_TO = 100_000


class Workload(NamedTuple):
    """Graphs are connected and regular of `degree`, or else have at most that degree."""

    regular: bool
    degree: int
    speeds: tuple[int, ...]
    objective: str = "makespan"
    batch: bool = False


WORKLOADS = {
    "bicubic": Workload(True, 3, (1, 1, 1)),
    "one-fast-machine": Workload(False, 4, (12, 1, 1, 1)),
    "batch-regular": Workload(True, 4, (4, 3, 2, 1), "total-completion", True),
    "batch-equal-fastest": Workload(False, 6, (2, 2, 1), "total-completion", True),
    "batch-equal-slowest": Workload(False, 6, (3, 1, 1), "total-completion", True),
    "batch-degree-four": Workload(False, 4, (6, 3, 2), "total-completion", True),
    "batch-makespan": Workload(False, 6, (3, 2, 1), "makespan", True),
    "two-machines": Workload(False, 2, (3, 2)),
}


class Trial(NamedTuple):
    theorem: str
    n: int
    seed: int


class Run(NamedTuple):
    """What a trial measured. `value` is that of the theorem's objective."""

    n: int
    seed: int
    generation_seconds: float
    restarts: int
    solve_seconds: float
    makespan: Fraction
    value: Fraction
    build_seconds: float
    verify_seconds: float


class UnprovedError(Exception):
    """A trial's result did not pass the check."""


def run_trial(trial: Trial) -> Run:
    _warm_up(trial.theorem)
    if trial.n > _TIMED_TWICE_UP_TO:
        return _measure(trial)
    # The work is the same both times, so only the times differ and the least is the truer.
    fields: Any = map(min, _measure(trial), _measure(trial))
    return Run(*fields)


@functools.cache
def _warm_up(theorem: str) -> None:
    _measure(Trial(theorem, _WARM_UP_JOBS, 0))


def _measure(trial: Trial) -> Run:
    regular, degree, speeds, objective, batch = WORKLOADS[trial.theorem]
    generate = random_regular_bipartite if regular else random_bounded_bipartite
    started = time.perf_counter()
    drawn = generate(trial.n, degree, trial.seed)
    generated = time.perf_counter()
    graph = drawn.graph()
    built = time.perf_counter()
    result = solve(graph, speeds, objective, batch, "polynomial", float("inf"), threads=1)
    solved = time.perf_counter()
    if result.interrupted:
        raise KeyboardInterrupt
    verdict = verify(graph, result)
    verified = time.perf_counter()
    if not verdict.proved or verdict.value is None:
        raise UnprovedError(f"{trial.theorem}, n = {trial.n}, seed {trial.seed}: {verdict}")
    return Run(
        n=trial.n,
        seed=trial.seed,
        generation_seconds=generated - started,
        restarts=drawn.restarts,
        solve_seconds=solved - built,
        makespan=max(result.finish_times),
        value=verdict.value,
        build_seconds=built - generated,
        verify_seconds=verified - solved,
    )
