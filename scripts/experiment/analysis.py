"""The growth exponent, and the paper's three observations as tests that can fail."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chromasched.harness.trials import Run
from chromasched.model.arrays import Floats

LINEAR_UP_TO = 1.2  # an exponent; cache misses alone lift it above 1
OFTEN = 0.25  # a share of the graphs
SECOND_LINE_FROM = 1.1  # times the first line
_FEWEST_RESTARTED = 5


class Observation(NamedTuple):
    """`holds` is `None` if the runs cannot tell."""

    claim: str
    holds: bool | None
    evidence: str

    def __str__(self) -> str:
        verdict = {True: "holds", False: "does not hold", None: "not tested"}[self.holds]
        return f"{self.claim}: {verdict}. {self.evidence}"


def column(runs: Sequence[Run], name: str) -> Floats:
    return np.array([getattr(run, name) for run in runs], np.float64)


def by_size(sizes: Floats, values: Floats) -> tuple[Floats, list[Floats]]:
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
        return Observation(claim, None, "A fit needs three sizes that span a factor of 2.")
    # A fixed cost per call hides growth at small sizes, so the large ones are fitted apart too.
    large = sizes >= np.sqrt(sizes.min() * sizes.max())
    upper = growth_exponent(sizes[large], seconds[large])
    evidence = f"The fitted growth exponent is {fit[0]:.2f} (standard error {fit[1]:.2g})"
    if upper is not None:
        evidence += f", and {upper[0]:.2f} from n = {sizes[large].min():,.0f} up"
    holds = max(fit[0], (upper or fit)[0]) <= LINEAR_UP_TO
    return Observation(claim, holds, f"{evidence}; up to {LINEAR_UP_TO} counts as linear.")


def slow_generation(runs: Sequence[Run]) -> Observation:
    generation, solving = column(runs, "generation_seconds"), column(runs, "solve_seconds")
    share = np.mean(generation > solving)
    share_with_build = np.mean(generation > solving + column(runs, "build_seconds"))
    return Observation(
        "Generating a graph often takes longer than colouring it",
        bool(share >= OFTEN),
        f"It does for {share:.1%} of the graphs ({share_with_build:.1%} if building the adjacency "
        f"counts as colouring); the median ratio is {np.median(generation / solving):.2f}. "
        f"From {OFTEN:.0%} up counts as often.",
    )


def first_line(runs: Sequence[Run]) -> Floats:
    """Return for each run the usual generation time, at about its size, without a restart."""
    sizes, seconds = column(runs, "n"), column(runs, "generation_seconds")
    clean = np.flatnonzero(column(runs, "restarts") == 0)
    clean = clean[np.argsort(sizes[clean], kind="stable")]
    few_sizes = len(np.unique(sizes)) <= 50
    bands = (
        by_size(sizes[clean], clean)[1] if few_sizes else np.array_split(clean, min(50, len(clean)))
    )
    centres = [np.median(sizes[band]) for band in bands]
    per_job = [np.median(seconds[band] / sizes[band]) for band in bands]
    return sizes * np.interp(sizes, centres, per_job)


def restarts_form_second_line(runs: Sequence[Run]) -> Observation:
    claim = "The second trend line of generation times is restarts"
    restarts = column(runs, "restarts")
    restarted = restarts > 0
    if min(np.sum(restarts == 1), np.sum(~restarted)) < _FEWEST_RESTARTED:
        return Observation(claim, None, f"{restarted.sum():,} of {len(runs):,} graphs restarted.")
    ratios = column(runs, "generation_seconds") / first_line(runs)
    second = np.median(ratios[restarts == 1])
    above = ratios >= (1 + second) / 2
    explained = np.sum(above & restarted) / max(1, above.sum())
    sizes = column(runs, "n")
    small, large = sizes <= np.quantile(sizes, 0.25), sizes >= np.quantile(sizes, 0.75)
    return Observation(
        claim,
        bool(second >= SECOND_LINE_FROM and explained > 0.5),
        f"One restart takes {second:.2f} times as long as none, and {explained:.1%} of the graphs "
        f"above the midpoint of the two lines restarted. Of all graphs {restarted.mean():.1%} "
        f"restarted: {restarted[small].mean():.1%} in the smallest quarter and "
        f"{restarted[large].mean():.1%} in the largest.",
    )


def observations(runs: Sequence[Run]) -> list[Observation]:
    return [linear_time(runs), slow_generation(runs), restarts_form_second_line(runs)]
