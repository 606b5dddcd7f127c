"""One call, from top to bottom: check the request, apply a theorem or search, check the answer."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from chromasched.assembly.options import DEFAULT_TIME_LIMIT, check_method, checked_budget
from chromasched.assembly.ranks import solve_by_rank
from chromasched.assembly.request import Request
from chromasched.assembly.route import Route
from chromasched.model.allowed import AllowedMachines
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacities, Speeds
from chromasched.model.groups import Groups
from chromasched.model.instance import Instance
from chromasched.model.job_index import Sizes
from chromasched.model.resources import Demands, ResourceLimits
from chromasched.model.result import Progress, Result
from chromasched.report.notebook import summary_html


def solve(
    conflicts: Any,
    speeds: Speeds | None = None,
    objective: str | Sequence[str] = "makespan",
    batch: bool = False,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    *,
    capacities: Capacities = None,
    sizes: Sizes = None,
    allowed: AllowedMachines = None,
    together: Groups = None,
    demands: Demands = None,
    limits: ResourceLimits = None,
    costs: Capacities = None,
    values: Sizes = None,
    soft: Any = None,
    previous: Any = None,
    certify: bool = False,
    gap: float | str | Fraction = 0,
    work_limit: float | None = None,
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
            A whole number is so many equal machines. For the fewest machines, `None` is as many
            equal machines as needed.
        objective: "makespan", "total-completion", "fewest-machines", "cost", "left-out", "clashes",
            "moves" or "balance"; or a list of them, in which each decides only among the schedules
            that are best in those before it.
        batch: whether a machine runs all its jobs at once (p-batch).
        method: "auto"; "polynomial" (a theorem, or `NotPolynomialError`); or one exact model alone,
            "cpsat", "milp" or "enumerate".
        time_limit: seconds for the whole call. At the limit, or on Ctrl-C, the result holds the
            best schedule so far.
        seed: the same input, seed and threads give the same schedule, unless the limit cuts in.
        capacities: the total size that each machine takes, like `speeds`, or one number for all.
            `None` is no limit.
        sizes: a sequence in job order, or a mapping; numbers as for speeds, or 0. The default
            is 1.
        allowed: a mapping of job to the machine or machines that it may use, by name or index.
        together: groups of jobs, each of which shares a machine. Groups that overlap join.
        demands: for each resource, such as "kg", what a unit of each job takes of it, like `sizes`.
            The default is 0.
        limits: for each resource, how much each machine has, like `capacities`.
        costs: for "cost", what using each machine costs, like `capacities`.
        values: for "left-out", what leaving out a unit of each job loses, like `sizes`. A job of
            value `math.inf` must be placed.
        soft: for "clashes", pairs that had better be apart: rows (a, b) or (a, b, weight), a
            mapping of pair to weight, a networkx graph, or `read(path, weights=True)`.
        previous: for "moves", a `Result`, or a schedule as `verify` takes it.
        gap: stop once (value - bound) / value is this small, such as 0.001 or "0.1%".
        work_limit: stop after about so many seconds' worth of counted steps, with the same schedule
            on every run. The time limit then applies only if it is given.
        certify: do not stop at a solver's word, but use the time left to get a certificate.
        threads: how many to search with. The default is one a core, up to 8.
        on_progress: called on this thread with a `Progress` whenever value or bound improves.
        milp_solver: the name of a PuLP solver for `method="milp"`, in place of HiGHS.

    >>> result = solve([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], [3, 2, 1])
    >>> str(result.status), str(result.value), sum(result.loads)
    ('optimal', '1', 4)
    """
    budget = checked_budget(time_limit, seed, threads, on_progress, gap, work_limit)
    check_method(method, milp_solver, certify)
    with budget.running():
        instance = Instance.of(
            *(conflicts, speeds, objective, batch, capacities, sizes, allowed, together),
            demands=demands,
            limits=limits,
            costs=costs,
            values=values,
            soft=soft,
            previous=previous,
        )
        route = Route(method, milp_solver, certify)
        return replace(solve_by_rank(instance, budget, route.solve), _html=summary_html)


def export_milp(
    conflicts: Any,
    speeds: Speeds | None,
    path: str | os.PathLike[str],
    objective: str | Sequence[str] = "makespan",
    batch: bool = False,
    *,
    capacities: Capacities = None,
    sizes: Sizes = None,
    allowed: AllowedMachines = None,
    together: Groups = None,
    demands: Demands = None,
    limits: ResourceLimits = None,
    costs: Capacities = None,
    values: Sizes = None,
    soft: Any = None,
    previous: Any = None,
) -> Fraction:
    """Write the MILP model to an .lp or .mps file, with jobs and machines in the given order.

    A stock list has a job for each unit. Of ranked objectives, the model has the first.

    Return what 1 of its objective is worth: 1, or a power of ten where the speeds are extreme.
    """
    from chromasched.assembly.units import single_units
    from chromasched.formats.atomic import atomic_path
    from chromasched.search.general.cpsat.oracles import write_model

    instance = Instance.of(
        *(conflicts, speeds, objective, batch, capacities, sizes, allowed, together),
        demands=demands,
        limits=limits,
        costs=costs,
        values=values,
        soft=soft,
        previous=previous,
    )
    request = Request.of(instance)
    if not os.fspath(path).lower().endswith((".lp", ".mps")):
        raise InputError(f"{os.fspath(path)}: a model file must end in .lp or .mps")
    with atomic_path(path) as temporary:
        return write_model(single_units(request), request.order, temporary)
