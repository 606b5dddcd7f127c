"""What a comparison found: a row for each instance and solver, and their summary."""

from __future__ import annotations

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from chromasched.model.numbers import counted, fraction_text
from chromasched.model.result import relative_gap
from chromasched.verification import Verdict

PROVED = ("optimal", "infeasible")
FAULTS = ("timeout", "error", "invalid")


@dataclass(frozen=True)
class Run(Mapping[str, Any]):
    """One solver on one instance. It is a mapping too, of column to cell.

    `status` is one of `solve`'s, or "timeout", "error", "invalid" or "skipped", and `note` then
    says more. `value` is the checker's own. `later_values` are those of further ranked objectives.
    `certified` says that the checker proved the status, and took nobody's word.
    """

    instance: str
    solver: str
    status: str
    value: Fraction | None
    lower_bound: Fraction | None
    seconds: float
    later_values: tuple[Fraction, ...] = ()
    certified: bool = False
    jobs: int = 0
    reached_seconds: float | None = None
    verify_seconds: float | None = None
    megabytes: int | None = None
    note: str = ""
    setup: str = ""

    @property
    def proved(self) -> bool:
        return self.status in PROVED

    @property
    def gap(self) -> Fraction | None:
        return None if self.lower_bound is None else relative_gap(self.value, self.lower_bound)

    @property
    def ranked_values(self) -> tuple[Fraction, ...] | None:
        """The values in rank order, which compare as the schedules do."""
        return None if self.value is None else (self.value, *self.later_values)

    def __getitem__(self, column: str) -> Any:
        return vars(self)[column]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


class Runs(list[Run]):
    """The rows of a comparison, by instance and then by solver. Print it for the summary."""

    def by_solver(self) -> dict[str, list[Run]]:
        return self._grouped("solver")

    def by_instance(self) -> dict[str, list[Run]]:
        return self._grouped("instance")

    def best_values(self) -> dict[str, tuple[Fraction, ...]]:
        """The best that any solver found, for each instance that got a schedule."""
        found = {
            name: [run.ranked_values for run in runs if run.ranked_values is not None]
            for name, runs in self.by_instance().items()
        }
        return {name: min(values) for name, values in found.items() if values}

    def contradictions(self) -> list[str]:
        """Name each claim that another solver's checked schedule refutes."""
        best, lines = self.best_values(), []
        for run in self:
            if (values := best.get(run.instance)) is None:
                continue
            is_beaten = run.proved and run.ranked_values != values
            if is_beaten or (run.lower_bound or 0) > values[0]:
                claim = run.status if is_beaten else f"the bound {run.lower_bound}"
                shown = ", ".join(map(fraction_text, values))
                lines.append(
                    f"{run.instance}: {run.solver} claims {claim}, but {shown} was reached"
                )
        return lines

    def summary(self) -> list[list[str]]:
        """Return a header and a line for each solver."""
        best = self.best_values()
        header = "solver,runs,proved,certified,best,worst ratio,failed,median s,total s"
        lines = [header.split(",")]
        for solver, runs in self.by_solver().items():
            runs = [run for run in runs if run.status != "skipped"]
            ratios = [ratio(r.ranked_values, best[r.instance]) for r in runs if r.ranked_values]
            counts = (
                len(runs),
                sum(run.proved for run in runs),
                sum(run.certified for run in runs),
                ratios.count(1),
            )
            times = [run.seconds for run in runs] or [0.0]
            worst = f"{float(max(ratios)):.4g}" if ratios else "-"
            failed = sum(run.status in FAULTS for run in runs)
            seconds = f"{statistics.median(times):.3f}", f"{sum(times):.2f}"
            lines.append(
                [solver, *(f"{count:,}" for count in counts), worst, f"{failed:,}", *seconds]
            )
        return lines

    def __str__(self) -> str:
        lines = self.summary()
        first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
        table = [
            "  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in lines
        ]
        tally = Counter(run.status for run in self).most_common()
        total = (
            f"{counted(len(self), 'run')} on {counted(len(self.by_instance()), 'instance')}: "
            f"{', '.join(f'{count:,} {status}' for status, count in tally)}."
        )
        return "\n".join([*table, "", total, *self.contradictions()])

    def _grouped(self, column: str) -> dict[str, list[Run]]:
        groups = defaultdict(list)
        for run in self:
            groups[run[column]].append(run)
        return dict(groups)


def ranked_values(verdict: Verdict) -> tuple[Fraction, ...] | None:
    """Return the values that the checker gave a valid schedule, in rank order."""
    return None if verdict.value is None else tuple(verdict._objective_values.values())


def deciding_rank(values: tuple[Fraction, ...], best: tuple[Fraction, ...]) -> int:
    """Return the first rank at which two schedules differ, or 0 if they do not."""
    return next((rank for rank, value in enumerate(values) if value != best[rank]), 0)


def ratio(values: tuple[Fraction, ...], best: tuple[Fraction, ...]) -> Fraction | float:
    """Return value / best at the deciding rank: 1 for 0 / 0, and infinite for more than 0."""
    rank = deciding_rank(values, best)
    if not best[rank]:
        return float("inf") if values[rank] else Fraction(1)
    return values[rank] / best[rank]
