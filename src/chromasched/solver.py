"""Pick the route: a theorem where one applies, and otherwise the search or an exact model."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from chromasched.assembly import Request
from chromasched.graphs.facts import GraphFacts
from chromasched.model.certificates import Counting
from chromasched.model.errors import InputError, NotPolynomialError
from chromasched.model.fleet import Capacities, Speeds
from chromasched.model.graph import ConflictGraph
from chromasched.model.machines import Machines
from chromasched.model.numbers import parse_count
from chromasched.model.problem import Solution
from chromasched.model.result import Progress, Result
from chromasched.model.shipment import Shipment
from chromasched.runtime.budget import Budget, OutOfTime
from chromasched.theorems import THEOREMS

if TYPE_CHECKING:
    from chromasched.theorems.theorem import Theorem

METHODS = ("auto", "polynomial", "cpsat", "milp", "enumerate")
_DEFAULT_THREADS = 8
# Below this many jobs and conflicts a theorem takes milliseconds, and compiles nothing.
_SUPERVISED_SIZE = 1000
# In seconds: waits and solvers refuse infinity.
_LONGEST_LIMIT = 1e9


def solve(
    conflicts: Any,
    speeds: Speeds,
    objective: str = "makespan",
    batch: bool = False,
    method: str = "auto",
    time_limit: float = 60.0,
    seed: int = 0,
    *,
    capacities: Capacities = None,
    threads: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    milp_solver: str | None = None,
) -> Result:
    """Schedule unit jobs so that no two in conflict share a machine, and prove a lower bound.

    Args:
        conflicts: a `ConflictGraph`, a networkx graph, pairs of labels (also as a two-column
            DataFrame), a scipy sparse adjacency matrix, or a `Shipment`.
        speeds: a sequence, a mapping of name to speed, or a `Fleet`, in any order. A speed is an
            int, `Fraction`, `Decimal`, text such as "1/3", or a float read as its shortest decimal.
        objective: "makespan" or "total-completion".
        batch: whether a machine runs all its jobs at once (p-batch).
        method: "auto"; "polynomial" (a theorem, or `NotPolynomialError`); or one exact model alone,
            "cpsat", "milp" or "enumerate".
        time_limit: seconds for the whole call. At the limit, or on Ctrl-C, the result holds the
            best schedule so far.
        seed: the same input, seed and threads give the same schedule, unless the limit cuts in.
        capacities: the most jobs that each machine takes, like `speeds`; `None` is no limit.
        threads: how many to search with. The default is one a core, up to 8.
        on_progress: called on this thread with a `Progress` whenever value or bound improves.
        milp_solver: the name of a PuLP solver for `method="milp"`, in place of HiGHS.

    >>> result = solve([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], [3, 2, 1])
    >>> str(result.status), str(result.value), sum(result.loads)
    ('optimal', '1', 4)
    """
    budget = _checked_budget(time_limit, seed, threads, on_progress)
    if method not in METHODS:
        raise InputError(f"method {method!r} is not one of: {', '.join(METHODS)}")
    if milp_solver is not None and method != "milp":
        raise InputError(f"a MILP solver is named, but the method is {method!r}, not 'milp'")
    request = Request.of(conflicts, speeds, objective, batch, capacities)
    try:
        solution = _route(request.problem, request.machines, budget, method, milp_solver)
    except OutOfTime:
        solution = Solution(None, Fraction(0), Counting(), method)
    return request.result(solution, budget)


def export_milp(
    conflicts: Any,
    speeds: Speeds,
    path: str | os.PathLike[str],
    objective: str = "makespan",
    batch: bool = False,
    *,
    capacities: Capacities = None,
) -> None:
    """Write the MILP model to an .lp or .mps file, with jobs and machines in the given order."""
    from chromasched.formats.atomic import atomic_path
    from chromasched.search.oracles import write_model

    request = Request.of(conflicts, speeds, objective, batch, capacities)
    if isinstance(request.problem, Shipment):
        raise InputError("the MILP is over single jobs: it cannot be exported for a stock list")
    if not os.fspath(path).lower().endswith((".lp", ".mps")):
        raise InputError(f"{os.fspath(path)}: a model file must end in .lp or .mps")
    with atomic_path(path) as temporary:
        write_model(request.problem, request.fleet, request.machines, temporary)


def _route(
    problem: ConflictGraph | Shipment,
    machines: Machines,
    budget: Budget,
    method: str,
    milp_solver: str | None,
) -> Solution:
    # The other routes are imported late, so that a theorem does not pay for loading them.
    if isinstance(problem, Shipment):
        from chromasched.runtime.supervisor import GRACE_SECONDS, supervise
        from chromasched.shipping import solve_shipment

        work = partial(solve_shipment, problem, machines, budget, method, milp_solver)
        return supervise(work, budget, 2 * GRACE_SECONDS)  # it may supervise a search itself
    if method not in ("auto", "polynomial"):
        from chromasched.search.oracles import solve_alone

        return solve_alone(problem, machines, budget, method, milp_solver)

    facts = GraphFacts(problem)
    applicable = (t for t in THEOREMS if not any(t.obstacles(facts, machines)))
    theorem = next(applicable, None)
    if theorem is None and method == "polynomial":
        raise NotPolynomialError(_why_no_theorem(facts, machines))
    solution = None if theorem is None else _apply(theorem, facts, machines, budget)
    if solution is not None and not _fits(solution, machines):
        theorem = next((t for t in applicable if t.keeps_capacities), None)
        if theorem is None and method == "polynomial":
            raise NotPolynomialError(
                f"the schedule of {solution.method} exceeds a machine's capacity"
            )
        solution = None if theorem is None else _apply(theorem, facts, machines, budget)
    if solution is not None:
        return solution
    from chromasched.search import search

    return search(problem, machines, budget, facts)


def _apply(
    theorem: Theorem, facts: GraphFacts, machines: Machines, budget: Budget
) -> Solution | None:
    try:
        if theorem.linear or len(facts.graph) + facts.graph.conflict_count < _SUPERVISED_SIZE:
            found = theorem.solve(facts, machines)
        else:
            from chromasched.runtime.supervisor import GRACE_SECONDS, supervise

            facts.checkpoint = partial(budget.check, GRACE_SECONDS)
            found = supervise(partial(theorem.solve, facts, machines), budget)
    except KeyboardInterrupt:
        budget.stop.set()
        return None
    except OutOfTime:
        return None
    return found and Solution(found.schedule, found.lower_bound, found.certificate, theorem.name)


def _fits(solution: Solution, machines: Machines) -> bool:
    schedule = solution.schedule
    if schedule is None or machines.unlimited_for(len(schedule)):
        return True
    return machines.fit(machines.loads(schedule))


def _why_no_theorem(facts: GraphFacts, machines: Machines) -> str:
    """List what stands in the way of the theorems, nearest miss first."""
    misses = [(t, list(t.obstacles(facts, machines))) for t in THEOREMS]
    misses.sort(key=lambda miss: len(miss[1]))
    relevant = [
        f"{theorem.name} ({theorem.reference}) {' and '.join(obstacles)}"
        for theorem, obstacles in misses
        if theorem.name not in ("no-conflicts", "one-machine")
        and not any("batch" in obstacle for obstacle in obstacles)
    ]
    return f"no theorem covers this instance: {'; '.join(relevant)}"


def _checked_budget(
    time_limit: object,
    seed: object,
    threads: object,
    on_progress: Callable[[Progress], object] | None,
) -> Budget:
    if isinstance(time_limit, Decimal) and not time_limit.is_nan():
        time_limit = float(time_limit)
    if not isinstance(time_limit, numbers.Real) or time_limit != time_limit or time_limit < 0:
        raise InputError(f"time limit {time_limit!r} must be a number of seconds, 0 or more")
    if threads is None:
        usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
        threads = min(_DEFAULT_THREADS, len(usable) or os.cpu_count() or 1)
    if isinstance(threads, bool) or not isinstance(threads, numbers.Integral) or int(threads) < 1:
        raise InputError(f"threads {threads!r} must be a whole number, 1 or more")
    if on_progress is not None and not callable(on_progress):
        raise InputError("on_progress must be a function that takes a Progress")
    if isinstance(seed, numbers.Integral) and seed < 0:  # as `hash` gives half the time
        seed = int(seed) % 2**64
    seconds = float(time_limit) if time_limit < _LONGEST_LIMIT else _LONGEST_LIMIT
    report = None if on_progress is None else lambda *news: on_progress(Progress(*news))
    return Budget(seconds, parse_count(seed, "the search", "seed"), int(threads), report)
