"""Solve a stock list as single jobs if few of its products have more than one unit."""

from __future__ import annotations

from dataclasses import dataclass, replace

from chromasched.model.problem import Problem, Solution
from chromasched.model.support import ANY_QUANTITIES, QUANTITIES
from chromasched.runtime.budget import Budget
from chromasched.search.engine.algorithm import Presolver, Reduction
from chromasched.search.quantities.pieces import Pieces
from chromasched.search.quantities.products.packing import packings_apply
from chromasched.search.reductions.units import MAX_EXPANDED_SIZE, expanded_size


@dataclass(frozen=True)
class RepeatTuning:
    most_units_a_job: float = 1.5
    # With fewer jobs, the model of whole amounts is quick.
    fewest_jobs: int = 20


TUNING = RepeatTuning()


def copy_few_repeats(problem: Problem, budget: Budget) -> Reduction | None:
    """The general methods then get every thread, and keep what they learn from round to round.

    Where only sizes and allowed machines count, flows do better than they do.
    """
    if (
        not packings_apply(problem)
        or QUANTITIES.covers(problem)
        or len(problem) < TUNING.fewest_jobs
    ):
        return None
    if problem.job_units.sum() > TUNING.most_units_a_job * len(problem):
        return None
    if expanded_size(problem) > MAX_EXPANDED_SIZE:
        return None
    units = Pieces(problem, problem.job_units)

    def restore(solution: Solution) -> Solution:
        rows = None if solution.schedule is None else units.rows(solution.schedule)
        return replace(solution, schedule=rows, certificate=units.translated(solution.certificate))

    return Reduction(units.sample, restore, units.schedule_near)


COPY_FEW_REPEATS = Presolver(copy_few_repeats, ANY_QUANTITIES)
