"""What to try next, when a result is not a proved optimum."""

from __future__ import annotations

from chromasched.model import certificates as proof
from chromasched.model.numbers import counted, exact_text
from chromasched.model.objective import ObjectiveName
from chromasched.model.result import Result, Status
from chromasched.model.shipment import has_units
from chromasched.model.terms import Terms, room_in_all
from chromasched.model.words import Words
from chromasched.report.text import typed_amount
from chromasched.report.verdict import load_noun, plan_noun


def advice(result: Result) -> str:
    """Return a few sentences, or nothing."""
    return Words.of(result)(_advice(result))


def _advice(result: Result) -> str:
    if result.status is Status.OPTIMAL:
        return ""
    if result.status is Status.FEASIBLE:
        return "A longer time limit may find a better one, or prove this one optimal."
    if result.status is Status.UNKNOWN:
        if result.open_fleet:
            return "Try a longer time limit."
        return f"Try a longer time limit, or add a machine. {_how_many(result)}"
    terms = result._terms
    if result.rules.values is not None:
        return "Even the jobs that must be placed do not fit."
    change = _change_of_rules(result, terms) or f"{_more_room(result, terms)} {_how_many(result)}"
    return f"{change} {_best_anyway(result, terms)}"


def _best_anyway(result: Result, terms: Terms) -> str:
    """Say which option gives the best plan although not every rule can hold."""
    ranked = ",".join([ObjectiveName.LEFT_OUT, *result.objective_values])
    ways = f"give {'machines and ' * result.open_fleet}--objective {ranked}"
    lacks_room = isinstance(result.certificate, proof.Counting)
    if terms.graph.conflict_count and not (lacks_room or has_units(result.conflicts)):
        ways += f", or give the conflicts as --soft with --objective {ObjectiveName.CLASHES}"
    return f"For the best {plan_noun(result)} anyway, {ways}."


def _change_of_rules(result: Result, terms: Terms) -> str:
    """Say what to change where further machines of the same kind would not help."""
    certificate = result.certificate
    if isinstance(certificate, proof.Rules):
        if certificate.cause is proof.Cause.TOGETHER:
            return "Take one of them out of the group, or drop the conflict."
        too_few = terms.machines_needed(certificate) > len(result.fleet) and not result.open_fleet
        if not too_few and not terms.usable(certificate.jobs).all():
            more = "machines or capacity" if terms.capacities_bind else "machines"
            return f"Allow more {more} for the jobs named, or leave some of them for later."
        if certificate.cause is proof.Cause.CONFINED and terms.fits_nowhere(certificate.jobs[0]):
            return "Raise a capacity, or split up what is too large."
    return "Relax the rules, or leave some of the jobs for later." if result.open_fleet else ""


def _more_room(result: Result, terms: Terms) -> str:
    if isinstance(result.certificate, proof.Counting) and None not in result.fleet.capacities:
        missing = terms.volume - (room_in_all(terms.fleet.capacities, terms.rules.size_unit) or 0)
        if missing > 0 and result.rules.sized:
            size = exact_text(missing)
            return f"Add room for jobs of total size {size} or more, or leave that much for later."
        if missing > 0:
            amount = counted(int(missing), load_noun(result))
            return f"Add room for at least {amount}, or leave that much for later."
    more = "machines or capacity" if terms.capacities_bind or result.rules.resources else "machines"
    rules = "" if result.rules.allowed is None else ", allow the jobs on more machines"
    return f"Add {more}{rules}, or leave some of the jobs for later."


def _how_many(result: Result) -> str:
    """Say how to ask for the number of machines."""
    fleet, options = result.fleet, f"--objective {ObjectiveName.FEWEST_MACHINES}"
    if (
        len(set(fleet.capacities)) > 1
        or result.rules.resources
        or (result.rules.allowed and not fleet._numbered)
    ):
        return f"To learn how many are needed, list spare machines too, and give {options}."
    if fleet.capacities[0] is not None:
        options += f" --capacity {typed_amount(fleet.capacities[0])}"
    return f"To learn how many are needed, give {options} and no machines."
