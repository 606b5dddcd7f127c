"""The cooling schedule that every annealing run follows."""

from __future__ import annotations

from collections.abc import Iterator

from chromasched.search.engine.worker import Worker

_LEAST_STAGES = 24
# The share of the stages that accept no worse move, so that the run ends in a local optimum.
_QUENCHED = 0.12
_LONGEST_STAGE = 1_500_000


def cooling(
    worker: Worker, steps: int, hot: float, cold: float, least_stages: int = _LEAST_STAGES
) -> Iterator[tuple[int, float]]:
    """Yield the steps and the temperature of each stage, for as long as the worker may proceed.

    The temperature falls geometrically from `hot` to `cold`, and is then 0.
    """
    # Work between stages may take a pass over the jobs, so a stage takes several.
    stages = max(least_stages, steps // max(_LONGEST_STAGE, 4 * len(worker.problem)))
    for stage in range(stages):
        if not worker.proceed(steps // stages):
            return
        progress = stage / stages / (1 - _QUENCHED)
        yield steps // stages, hot * (cold / hot) ** progress if progress < 1 else 0.0
