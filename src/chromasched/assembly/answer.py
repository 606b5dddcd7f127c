"""Check a solver's schedule, score it exactly, and give the status that its bound supports."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from chromasched.assembly import audit, open_fleet
from chromasched.assembly.request import Request
from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.errors import TooLargeError
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.loads import best_loads
from chromasched.model.numbers import whole_if_possible
from chromasched.model.problem import Solution
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment
from chromasched.model.sized_loads import SizedLoads
from chromasched.model.terms import Terms
from chromasched.model.tree import Parts, Tree
from chromasched.runtime.budget import Budget


def checked_result(request: Request, solution: Solution, budget: Budget) -> Result:
    fleet, rules, bound = request.fleet, request.rules, solution.lower_bound
    machine_of = placements = value = None
    loads = [0] * len(fleet)
    certificate = _in_callers_terms(request, solution.certificate)
    if solution.schedule is None:
        status = Status.INFEASIBLE if bound is None else Status.UNKNOWN
        if bound is None:
            certificate = _too_large(request) or certificate
        if request.named is not None and len(fleet) == MAX_MACHINES and bound is None:
            _refuse_if_machines_ran_out(request, certificate)
    else:
        machine_of, placements, counts = _placed(request, solution.schedule, budget)
        loads, value = _scored(request, machine_of, placements, counts)
        audit.require(bound is not None and bound <= value, "beats its own lower bound")
        status = Status.OPTIMAL if bound == value else Status.FEASIBLE
        if request.named is not None:
            kept = open_fleet.machines_kept(loads, request.named)
            fleet, rules = open_fleet.cut_down(fleet, rules, kept)
            loads = [loads[machine] for machine in kept]
            if machine_of is not None:
                machine_of = np.searchsorted(kept, machine_of).astype(np.int32)
            if placements is not None:
                placements[:, 1] = np.searchsorted(kept, placements[:, 1])
    unit = rules.size_unit
    return Result(
        status=status,
        value=value,
        lower_bound=bound or Fraction(0),
        machine_of=machine_of,
        loads=tuple(loads if unit == 1 else (whole_if_possible(load * unit) for load in loads)),
        method=solution.method,
        certificate=certificate,
        conflicts=request.conflicts,
        fleet=fleet,
        objective=request.problem.machines.objective,
        batch=request.batch,
        seconds=budget.elapsed,
        interrupted=budget.stop.is_set(),
        rules=rules,
        open_fleet=request.named is not None,
        _placements=placements,
        _counting_binds=_counting_binds(request, solution),
    )


def _placed(
    request: Request, schedule: Ints, budget: Budget
) -> tuple[Ints | None, Ints | None, list[int] | None]:
    """Return whichever exist: each job's machine, a shipment's rows, the jobs on each machine."""
    caller_index, shipment = np.array(request.order, np.int32), request.conflicts
    if request.lots is None:
        place = audit.place_jobs_late if budget.spent else audit.place_jobs
        machine_of, counts = place(request.problem.graph, schedule, caller_index)
        return machine_of, None, counts
    assert isinstance(shipment, Shipment)
    rows = request.lots.deal(schedule)
    rows[:, 1] = caller_index[rows[:, 1]]
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    audit.check_units(shipment, rows, len(caller_index))
    unsplit = np.array_equal(rows[:, 0], np.arange(len(shipment)))
    return rows[:, 1].astype(np.int32) if unsplit else None, rows, None


def _scored(
    request: Request, machine_of: Ints | None, rows: Ints | None, counts: list[int] | None
) -> tuple[list[int], Fraction]:
    """Return the loads in the caller's order, and the value, from the caller's own jobs."""
    rules, machines, order = request.rules, request.problem.machines, request.order
    if counts is not None and rules.uniform:
        loads, value = counts, machines.value([counts[machine] for machine in order])
    else:
        if rows is None:
            assert machine_of is not None
            jobs, where, units = np.arange(len(machine_of)), machine_of, None
        else:
            jobs, where, units = rows.T
        audit.check_rules(rules, jobs, where)
        sizes = np.ones(len(jobs), np.int64) if rules.sizes is None else rules.sizes[jobs]
        sized = SizedLoads(sizes, units, where, len(order))
        speeds = [machines.speeds[rank] for rank in np.argsort(order)]
        loads, value = sized.loads, sized.value(speeds, machines.objective, machines.batch)
    audit.require(machines.fit([loads[machine] for machine in order]), "exceeds a capacity")
    return loads, value


def _in_callers_terms(request: Request, certificate: proof.Certificate) -> proof.Certificate:
    if request.lots is not None:
        certificate = request.lots.in_callers_terms(certificate)
    if request.order == list(range(len(request.order))):
        return certificate

    def on_fleet(certificate: proof.Certificate) -> proof.Certificate:
        if isinstance(certificate, Tree | Parts):
            return replace(certificate, machines=tuple(request.order))
        return certificate

    if isinstance(certificate, proof.SolverProof):
        return replace(certificate, checkable=on_fleet(certificate.checkable))
    return on_fleet(certificate)


def _counting_binds(request: Request, solution: Solution) -> bool:
    problem = request.problem
    if isinstance(solution.certificate, proof.Counting) or problem.sizes is not None:
        return False
    loads = best_loads(problem.volume, problem.machines)
    return loads is not None and problem.machines.value(loads) == solution.lower_bound


def _too_large(request: Request) -> proof.Rules | None:
    """Name a job where none fits anywhere. With equal sizes, the solvers see only a count."""
    given, stock = request.rules.sized or request.named is not None, request.conflicts
    if not given or any(request.problem.machines.capacities):
        return None
    first = int(np.argmax(stock.quantities > 0)) if isinstance(stock, Shipment) else 0
    return proof.Rules(proof.Cause.CONFINED, np.array([first]))


def _refuse_if_machines_ran_out(request: Request, certificate: proof.Certificate) -> None:
    """Rules that cannot be met hold for any number of machines, but a count does not."""
    needed = Terms(request.conflicts, request.rules, request.fleet).machines_needed(certificate)
    if not isinstance(certificate, proof.Rules) or needed > MAX_MACHINES:
        raise TooLargeError(f"the jobs need more machines than the limit of {MAX_MACHINES:,}")
