"""What to try next, when a result is not a proved optimum."""

from __future__ import annotations

from chromasched.model import certificates as proof
from chromasched.model.numbers import amount_text, counted
from chromasched.model.objective import Objective
from chromasched.model.result import Result, Status
from chromasched.report.text import typed_amount
from chromasched.report.verdict import load_noun


def advice(result: Result) -> str:
    """Return a sentence or two, or nothing."""
    if result.status is Status.OPTIMAL:
        return ""
    if result.status is Status.FEASIBLE:
        return "A longer time limit may find a better one, or prove this one optimal."
    if result.status is Status.UNKNOWN:
        if result.open_fleet:
            return "Try a longer time limit."
        return f"Try a longer time limit, or add a machine. {_how_many(result)}"
    return _change_of_rules(result) or f"{_more_room(result)} {_how_many(result)}"


def _change_of_rules(result: Result) -> str:
    """Say what to change where further machines of the same kind would not help."""
    certificate, rules = result.certificate, result.rules
    if isinstance(certificate, proof.Rules):
        if certificate.cause is proof.Cause.TOGETHER:
            return "Take one of them out of the group, or drop the conflict."
        if rules.allowed and not rules.allowed.table[rules.allowed.row_of[certificate.jobs]].all():
            more = "machines" if set(result.fleet.capacities) == {None} else "machines or capacity"
            return f"Allow more {more} for the jobs named, or leave some of them for later."
        if certificate.cause is proof.Cause.CONFINED:
            return "Raise a capacity, or split up what is too large."
    return "Relax the rules, or leave some of the jobs for later." if result.open_fleet else ""


def _more_room(result: Result) -> str:
    capacities, rules = result.fleet.capacities, result.rules
    if isinstance(result.certificate, proof.Counting):
        room = sum(capacity or 0 for capacity in capacities)
        missing = rules.volume(result.conflicts) * rules.size_unit - room
        if missing > 0 and rules.sized:
            return (
                f"Add a capacity of at least {amount_text(missing)}, or leave that much for later."
            )
        if missing > 0:
            amount = counted(int(missing), load_noun(result))
            return f"Add room for at least {amount}, or leave that much for later."
    if any(capacity is not None for capacity in capacities):
        return "Add machines or capacity, or leave some of the jobs for later."
    return "Add machines, or leave some of the jobs for later."


def _how_many(result: Result) -> str:
    """Say how to ask for the number of machines."""
    fleet, options = result.fleet, f"--objective {Objective.FEWEST_MACHINES}"
    if len(set(fleet.capacities)) > 1 or (result.rules.allowed and not fleet._numbered):
        return f"To learn how many are needed, list spare machines too, and give {options}."
    if fleet.capacities[0] is not None:
        options += f" --capacity {typed_amount(fleet.capacities[0])}"
    return f"To learn how many are needed, give {options} and no machines."
