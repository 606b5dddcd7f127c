"""One call, from top to bottom: check the request, apply a theorem or search, check the answer."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from chromasched.assembly.answer import checked_result
from chromasched.assembly.options import check_method, checked_budget
from chromasched.assembly.request import Request
from chromasched.graphs.facts import GraphFacts
from chromasched.model.certificates import Counting, Rules, SolverProof
from chromasched.model.errors import InputError, NotPolynomialError
from chromasched.model.fleet import Capacities, Speeds
from chromasched.model.problem import Problem, Solution
from chromasched.model.result import Progress, Result
from chromasched.model.rules import AllowedMachines, Groups, Sizes
from chromasched.report.notebook import summary_html
from chromasched.runtime.budget import Budget, OutOfTime
from chromasched.theorems.route import by_theorem


def solve(
    conflicts: Any,
    speeds: Speeds | None = None,
    objective: str = "makespan",
    batch: bool = False,
    method: str = "auto",
    time_limit: float = 60.0,
    seed: int = 0,
    *,
    capacities: Capacities = None,
    sizes: Sizes = None,
    allowed: AllowedMachines = None,
    together: Groups = None,
    certify: bool = False,
    threads: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    milp_solver: str | None = None,
) -> Result:
    """Schedule jobs so that no two in conflict share a machine, and prove a lower bound.

    Args:
        conflicts: a `ConflictGraph`, a networkx graph, pairs of labels (also as a two-column
            DataFrame), a scipy sparse adjacency matrix, or a `Shipment`.
        speeds: a sequence, a mapping of name to speed, or a `Fleet`, in any order. A speed is an
            int, `Fraction`, `Decimal`, text such as "1/3", or a float read as its shortest decimal.
            For the fewest machines, `None` is as many equal machines as needed.
        objective: "makespan", "total-completion" or "fewest-machines".
        batch: whether a machine runs all its jobs at once (p-batch).
        method: "auto"; "polynomial" (a theorem, or `NotPolynomialError`); or one exact model alone,
            "cpsat", "milp" or "enumerate".
        time_limit: seconds for the whole call. At the limit, or on Ctrl-C, the result holds the
            best schedule so far.
        seed: the same input, seed and threads give the same schedule, unless the limit cuts in.
        capacities: the total size that each machine takes, like `speeds`, or one number for all.
            `None` is no limit.
        sizes: a sequence in job order, or a mapping; numbers as for speeds. The default is 1.
        allowed: a mapping of job to the machine or machines that it may use, by name or index.
        together: groups of jobs, each of which shares a machine. Groups that overlap join.
        certify: do not stop at a solver's word, but use the time left to get a certificate.
        threads: how many to search with. The default is one a core, up to 8.
        on_progress: called on this thread with a `Progress` whenever value or bound improves.
        milp_solver: the name of a PuLP solver for `method="milp"`, in place of HiGHS.

    >>> result = solve([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], [3, 2, 1])
    >>> str(result.status), str(result.value), sum(result.loads)
    ('optimal', '1', 4)
    """
    budget = checked_budget(time_limit, seed, threads, on_progress)
    check_method(method, milp_solver, certify)
    with budget.running():
        request = Request.of(
            conflicts, speeds, objective, batch, capacities, sizes, allowed, together
        )
        try:
            solution = _solution(request, budget, method, milp_solver, certify)
        except OutOfTime:
            solution = Solution(None, Fraction(0), Counting(), method)
        return replace(checked_result(request, solution, budget), _html=summary_html)


def _solution(
    request: Request, budget: Budget, method: str, milp_solver: str | None, certify: bool
) -> Solution:
    # The other routes are imported late, so that a theorem does not pay for loading them.
    problem, facts = request.problem, GraphFacts(request.problem.graph)
    if method not in ("auto", "polynomial"):
        from chromasched.search.general.cpsat.oracles import solve_alone

        found = solve_alone(problem, budget, method, milp_solver)
        return found if found.lower_bound is not None else _with_broken_rule(found, problem, budget)
    proved = None
    if request.lots is None:
        proved = by_theorem(problem, facts, budget, insist=method == "polynomial")
        if proved and not isinstance(proved.certificate, SolverProof):
            return proved
    elif method == "polynomial":
        raise NotPolynomialError(
            "no theorem covers a stock list with classes or quantities; use method auto"
        )
    from chromasched.search import search

    solution = search(problem, budget, facts, certify=certify)
    if proved:  # K3,3, whose theorem has the answer but no witness
        witnessed = solution.lower_bound == proved.lower_bound
        return replace(proved, certificate=solution.certificate) if witnessed else proved
    return solution if request.lots is None else replace(solution, method="classes")


def _with_broken_rule(refuted: Solution, problem: Problem, budget: Budget) -> Solution:
    """Name the jobs at fault, where that is quick. The verdict stays the exact model's own."""
    if problem.uniform:
        return refuted
    from chromasched.search.engine.loop import solve_with
    from chromasched.search.general.bounds.rules import BrokenRules, ConfinedBounds
    from chromasched.search.portfolio import PRESOLVERS

    checked = solve_with(
        PRESOLVERS, (BrokenRules, ConfinedBounds), problem, budget.aside(0), effort=1
    )
    if checked.lower_bound is not None or not isinstance(checked.certificate, Rules):
        return refuted
    return replace(refuted, certificate=checked.certificate)


def export_milp(
    conflicts: Any,
    speeds: Speeds | None,
    path: str | os.PathLike[str],
    objective: str = "makespan",
    batch: bool = False,
    *,
    capacities: Capacities = None,
    sizes: Sizes = None,
    allowed: AllowedMachines = None,
    together: Groups = None,
) -> Fraction:
    """Write the MILP model to an .lp or .mps file, with jobs and machines in the given order.

    A stock list has a job for each unit.

    Return what 1 of its objective is worth: 1, or a power of ten where the speeds are extreme.
    """
    from chromasched.assembly.units import single_units
    from chromasched.formats.atomic import atomic_path
    from chromasched.search.general.cpsat.oracles import write_model

    request = Request.of(conflicts, speeds, objective, batch, capacities, sizes, allowed, together)
    if not os.fspath(path).lower().endswith((".lp", ".mps")):
        raise InputError(f"{os.fspath(path)}: a model file must end in .lp or .mps")
    with atomic_path(path) as temporary:
        return write_model(single_units(request), request.order, temporary)
