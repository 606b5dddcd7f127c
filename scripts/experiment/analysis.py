"""The growth exponent, and the paper's three observations as tests that can fail."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromasched.harness.trials import Run
from chromasched.model.arrays import Flags, Floats

LINEAR_UP_TO = 1.2  # an exponent; cache misses alone lift it above 1
OFTEN = 0.25  # a share of the graphs
SECOND_LINE_FROM = 1.1  # times the first line
_FEWEST_RESTARTED = 5
_BANDS = 50


class Answer(StrEnum):
    YES = "holds"
    PARTLY = "holds in part"
    NO = "does not hold"
    UNTESTED = "not tested"


class Observation(NamedTuple):
    claim: str
    answer: Answer
    evidence: str

    def __str__(self) -> str:
        return f"{self.claim}: {self.answer}. {self.evidence}"


def column(runs: Sequence[Run], name: str) -> Floats:
    return np.array([getattr(run, name) for run in runs], np.float64)


def by_size(sizes: Floats, values: NDArray[Any]) -> tuple[Floats, list[NDArray[Any]]]:
    """Return the distinct sizes, and the values of each."""
    order = np.argsort(sizes, kind="stable")
    distinct, starts = np.unique(sizes[order], return_index=True)
    return distinct, np.split(values[order], starts[1:])


def growth_exponent(sizes: Floats, seconds: Floats) -> tuple[float, float] | None:
    """Fit median time = c * n^k. Return k and its standard error, or `None` on too few sizes."""
    distinct, groups = by_size(sizes, seconds)
    if len(distinct) < 3 or distinct[-1] < 2 * distinct[0]:
        return None
    medians = [np.median(group) for group in groups]
    (slope, _), covariance = np.polyfit(np.log(distinct), np.log(medians), 1, cov=True)
    return float(slope), float(np.sqrt(covariance[0, 0]))


def linear_time(runs: Sequence[Run]) -> Observation:
    claim = "Solving takes linear time in practice"
    sizes, seconds = column(runs, "n"), column(runs, "solve_seconds")
    fit = growth_exponent(sizes, seconds)
    if fit is None:
        return Observation(
            claim, Answer.UNTESTED, "A fit needs three sizes that span a factor of 2."
        )
    # A fixed cost per call hides growth at small sizes, so the large ones are fitted apart too.
    large = sizes >= np.sqrt(sizes.min() * sizes.max())
    upper = growth_exponent(sizes[large], seconds[large])
    evidence = f"The fitted growth exponent is {fit[0]:.2f} (standard error {fit[1]:.2g})"
    if upper is not None:
        evidence += f", and {upper[0]:.2f} from n = {sizes[large].min():,.0f} up"
    holds = max(fit[0], (upper or fit)[0]) <= LINEAR_UP_TO
    distinct, groups = by_size(sizes, seconds)
    medians = np.array([np.median(group) for group in groups])
    per_job, per_call = np.polyfit(distinct, medians, 1, w=1 / medians)
    return Observation(
        claim,
        Answer.YES if holds else Answer.NO,
        f"{evidence}; up to {LINEAR_UP_TO} counts as linear. The best straight line is "
        f"{1e3 * per_call:.2f} ms a call plus {1e9 * per_job:,.0f} ns a job.",
    )


def slow_generation(runs: Sequence[Run]) -> Observation:
    generation, solving = column(runs, "generation_seconds"), column(runs, "solve_seconds")
    share = np.mean(generation > solving)
    share_with_build = np.mean(generation > solving + column(runs, "build_seconds"))
    return Observation(
        "Generating a graph often takes longer than colouring it",
        Answer.YES if share >= OFTEN else Answer.NO,
        f"It does for {share:.1%} of the graphs ({share_with_build:.1%} if building the adjacency "
        f"counts as colouring); the median ratio is {np.median(generation / solving):.2f}. "
        f"From {OFTEN:.0%} up counts as often.",
    )


def times_usual(sizes: Floats, seconds: Floats, clean: Flags) -> Floats:
    """Divide each time by the median of the `clean` runs of about its size."""
    chosen = np.flatnonzero(clean)
    chosen = chosen[np.argsort(sizes[chosen], kind="stable")]
    bands = by_size(sizes[chosen], chosen)[1]
    if len(bands) > _BANDS:
        bands = np.array_split(chosen, _BANDS)
    centres = [np.median(sizes[band]) for band in bands]
    per_job = [np.median(seconds[band] / sizes[band]) for band in bands]
    usual: Floats = sizes * np.interp(sizes, centres, per_job)
    return seconds / usual


def restarts_form_second_line(runs: Sequence[Run]) -> Observation:
    claim = "The second trend line of generation times is restarts"
    sizes, restarts = column(runs, "n"), column(runs, "restarts")
    restarted = restarts > 0
    if min(np.sum(restarts == 1), np.sum(~restarted)) < _FEWEST_RESTARTED:
        return Observation(
            claim, Answer.UNTESTED, f"{restarted.sum():,} of {len(runs):,} graphs restarted."
        )
    # A busy core draws a second line too, but it slows the same graph's other steps as much.
    others = column(runs, "build_seconds") + column(runs, "solve_seconds")
    measured = times_usual(sizes, column(runs, "generation_seconds"), ~restarted)
    ratios = measured / times_usual(sizes, others, ~restarted)
    second = np.median(ratios[restarts == 1])
    above = ratios >= (1 + second) / 2
    mostly_restarts = np.sum(above & restarted) > np.sum(above & ~restarted)
    small, large = sizes <= np.quantile(sizes, 0.25), sizes >= np.quantile(sizes, 0.75)
    return Observation(
        claim,
        Answer.NO
        if second < SECOND_LINE_FROM
        else Answer.YES
        if mostly_restarts
        else Answer.PARTLY,
        f"Allowing for the core's speed, one restart takes {second:.2f} times as long as none. "
        f"Above the midpoint of the two lines lie {np.sum(above & restarted):,} of the "
        f"{restarted.sum():,} graphs that restarted, and {np.sum(above & ~restarted):,} of the "
        f"{np.sum(~restarted):,} that did not. The share that restarts is "
        f"{restarted[small].mean():.2%} in the smallest quarter of the graphs and "
        f"{restarted[large].mean():.2%} in the largest.",
    )


def observations(runs: Sequence[Run]) -> list[Observation]:
    return [linear_time(runs), slow_generation(runs), restarts_form_second_line(runs)]
