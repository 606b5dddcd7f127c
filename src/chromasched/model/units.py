"""Express capacities and limits that name a unit, as "3h" does, in the unit of the jobs."""

from __future__ import annotations

import warnings
from dataclasses import replace
from fractions import Fraction
from typing import Any

from chromasched.model.durations import seconds_in, time_terms, time_unit, total_seconds
from chromasched.model.errors import InputError, InputWarning
from chromasched.model.fleet import Fleet
from chromasched.model.foreign import is_instance_of
from chromasched.model.numbers import parse_capacity, whole_if_possible
from chromasched.model.stated import StatedRules, Unit


def in_units_of(stated: StatedRules, speeds: Any, capacities: Any) -> tuple[Any, Any]:
    """Return `solve`'s arguments of these names, with bare numbers for all capacities."""
    fleet = Fleet.of(speeds) if is_instance_of(speeds, "pandas", "DataFrame") else speeds
    if isinstance(fleet, Fleet) and fleet._units:
        columns = {"": fleet.capacities, **fleet._limits}
        for name, unit in fleet._units.items():
            if name or capacities is None:
                rate = _rate(unit, stated.demand_units.get(name, "") if name else stated.size_unit)
                columns[name] = tuple(n and whole_if_possible(n * rate) for n in columns[name])
        fleet = replace(fleet, capacities=columns.pop(""), _limits=columns, _units={})
    return fleet, in_unit(capacities, stated.size_unit)


def in_unit(limit: Any, unit: str) -> Any:
    """Convert text such as "3h" or "40 kg", and leave all else as it is."""
    if not isinstance(limit, str):
        return limit
    if unit and limit.casefold().endswith(unit.casefold()) and not time_unit(unit):
        return parse_capacity(limit[: -len(unit)], f"the limit in {unit}")
    if terms := time_terms(limit.strip()):
        return whole_if_possible(total_seconds(terms) * _rate(Unit("seconds", True), unit))
    return limit


def _rate(own: Unit, wanted: str) -> Fraction:
    """Return how many of the jobs' unit make one of the machines'."""
    ours, theirs = time_unit(own.name), time_unit(wanted)
    if ours and theirs:
        return seconds_in(ours) / seconds_in(theirs)
    if ours and own.is_in_cells and own.name != "m":
        amounts = f"are in {wanted}" if wanted else "name no unit"
        raise InputError(
            f"a capacity or a limit is a time, but the jobs' amounts {amounts}; write a bare "
            "number, or head their column like 'duration (min)'"
        )
    if wanted and own.name.casefold() != wanted.casefold():
        note = f"the machines' {own.name} were read as {wanted}, which is the jobs' unit"
        warnings.warn(note, InputWarning, stacklevel=2)
    return Fraction(1)
