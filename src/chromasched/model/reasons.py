"""Certificates in plain words, with the user's own job names."""

from __future__ import annotations

from typing import assert_never

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted
from chromasched.model.shipment import Shipment

_NAMES_SHOWN = 12
_SOLVER_NAMES = {"cpsat": "CP-SAT", "milp": "the MILP solver", "enumerate": "full enumeration"}


def explain(
    certificate: proof.Certificate,
    conflicts: ConflictGraph | Shipment,
    fleet: Fleet,
    *,
    infeasible: bool,
) -> str:
    """Return a sentence, without its capital and full stop, that can follow "because"."""
    reason = _fact(certificate, conflicts, fleet, infeasible)
    if not infeasible or isinstance(certificate, proof.Counting):
        return reason
    if isinstance(certificate, proof.SolverProof) and certificate.jobs is not None:
        return reason
    machines = f"there {'is' if len(fleet) == 1 else 'are'} {counted(len(fleet), 'machine')}"
    if isinstance(certificate, proof.Clique | proof.OddCycle):
        is_clique = isinstance(certificate, proof.Clique)
        if (_machines_needed(certificate.jobs, conflicts) if is_clique else 3) > len(fleet):
            return f"{reason}, and {machines}"
    if any(capacity is not None for capacity in fleet.capacities):
        rooms = ", ".join(
            f"{name} {'unlimited' if capacity is None else format(capacity, ',')}"
            for name, capacity in zip(fleet.names[:_NAMES_SHOWN], fleet.capacities, strict=False)
        )
        more = ", ..." if len(fleet) > _NAMES_SHOWN else ""
        return f"{reason}; the {_cargo(conflicts)} do not fit the capacities ({rooms}{more})"
    return f"{reason}, and {machines}"


def _fact(
    certificate: proof.Certificate,
    conflicts: ConflictGraph | Shipment,
    fleet: Fleet,
    infeasible: bool,
) -> str:
    jobs = len(conflicts)
    match certificate:
        case proof.Counting() if infeasible:
            room = sum(capacity or 0 for capacity in fleet.capacities)
            return f"the capacities add up to {room:,}, too little for {_cargo(conflicts)}"
        case proof.Counting():
            return f"even without conflicts, these machines do no better on {_cargo(conflicts)}"
        case proof.Regularity(degree):
            graph = conflicts.classes if isinstance(conflicts, Shipment) else conflicts
            half = graph.conflict_count // degree
            subject = "every job" if 2 * half == jobs else "every job with a conflict"
            return (
                f"{subject} has {counted(degree, 'conflict')}, so no machine can hold more than "
                f"half of them ({half:,})"
            )
        case proof.Matching(pairs):
            return (
                f"with {counted(len(pairs), 'disjoint conflicting pair')}, no machine can hold "
                f"more than {counted(jobs - len(pairs), 'job')}"
            )
        case proof.Clique(members):
            return _clique_fact(members, conflicts)
        case proof.CliquePartition(_, offsets):
            return (
                f"a machine takes at most one job from each of {counted(len(offsets) - 1, 'group')}"
                " of jobs that all conflict"
            )
        case proof.OddCycle(cycle):
            return (
                f"these {len(cycle):,} {_vertex_noun(conflicts)} conflict in a ring of odd length, "
                f"which needs 3 machines ({_names(cycle, conflicts)})"
            )
        case proof.Flows():
            return "a flow in the conflict graph limits what any two machines can hold together"
        case proof.Bipartition():
            return (
                "on two machines each connected group of jobs splits in only two ways, and no "
                f"choice among those {'fits' if infeasible else 'does better'}"
            )
        case proof.SolverProof(solver, _, members) if members is not None:
            return (
                f"{_SOLVER_NAMES.get(solver, solver)} proved that these {len(members):,} "
                f"{_vertex_noun(conflicts)} need more than {counted(len(fleet), 'machine')} "
                f"({_names(members, conflicts)})"
            )
        case proof.SolverProof(solver):
            found = "that no schedule exists" if infeasible else "the bound"
            return f"{_SOLVER_NAMES.get(solver, solver)} proved {found}"
        case _:
            assert_never(certificate)


def _clique_fact(members: Ints, conflicts: ConflictGraph | Shipment) -> str:
    names = _names(members, conflicts)
    needed = _machines_needed(members, conflicts)
    if needed > len(members):
        return f"{needed:,} units of {names} need a machine each"
    if len(members) == 1:
        return f"{names} needs a machine"
    verb = "conflict" if len(members) == 2 else "all conflict"
    return f"these {len(members):,} {_vertex_noun(conflicts)} {verb} ({names})"


def _machines_needed(clique: Ints, conflicts: ConflictGraph | Shipment) -> int:
    if isinstance(conflicts, ConflictGraph):
        return len(clique)
    return sum(int(conflicts.class_units[c]) if conflicts.exclusive[c] else 1 for c in clique)


def _cargo(conflicts: ConflictGraph | Shipment) -> str:
    if isinstance(conflicts, Shipment):
        return counted(conflicts.unit_count, "unit")
    return counted(len(conflicts), "job")


def _vertex_noun(conflicts: ConflictGraph | Shipment) -> str:
    return "classes" if isinstance(conflicts, Shipment) and conflicts.classified else "jobs"


def _names(vertices: Ints, conflicts: ConflictGraph | Shipment) -> str:
    labels = (conflicts.classes if isinstance(conflicts, Shipment) else conflicts).labels
    shown = ", ".join(repr(labels[vertex]) for vertex in vertices[:_NAMES_SHOWN])
    hidden = len(vertices) - _NAMES_SHOWN
    return shown + (f" and {hidden:,} more" if hidden > 0 else "")
