"""The options that describe the machines."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from chromasched.cli.options import OptionGroup, looks_like_speeds
from chromasched.model.errors import InputError, InputWarning
from chromasched.model.objective import ObjectiveName

if TYPE_CHECKING:
    from chromasched.model.fleet import Fleet


@dataclass(frozen=True)
class FleetOptions(OptionGroup):
    speeds: Annotated[
        str | None,
        Option("--speeds", metavar="LIST", help="Machine speeds: 5,5,3 or rail=4,road=2,ship=1/2."),
    ] = None
    machines: Annotated[
        str | None,
        Option(
            "--machines",
            metavar="N|FLEET",
            help="That many equal machines, or a table with name, speed, capacity, cost, count.",
        ),
    ] = None
    capacity: Annotated[
        str | None,
        Option(
            "--capacity", metavar="N", help="The jobs, total size or time that a machine takes."
        ),
    ] = None

    def arguments(
        self,
        encoding: str | None,
        needed_for: ObjectiveName | None = None,
        limits: Mapping[str, str] | None = None,
    ) -> dict[str, Any]:
        """Return `speeds` and `capacities` as `solve` takes them.

        No machines are an error if they are `needed_for` an objective that cannot do without.
        `limits` names the fleet's column for each resource that has its limits there.
        """
        fleet, capacity = self._fleet(encoding, limits or {}), self._capacity()
        for name, column in (limits or {}).items():
            if fleet is None or name not in fleet._limits:
                raise InputError(
                    f"the resource {name!r} has no limit; write --resource {name}=NUMBER, or give "
                    f"--machines a table with the column {column!r}"
                )
        if fleet is None and needed_for not in (None, ObjectiveName.FEWEST_MACHINES):
            raise InputError(
                "no machines: give --speeds, such as --speeds 5,5,3, or --machines with a number "
                "or a file; or ask how many are needed, with --objective fewest-machines"
            )
        if fleet is not None and capacity is not None and set(fleet.capacities) != {None}:
            replaced = f"{self.machines}: its capacities were replaced by --capacity"
            warnings.warn(replaced, InputWarning, stacklevel=2)
            fleet = replace(fleet, _warnings=(*fleet._warnings, replaced))
        return {"speeds": fleet, "capacities": capacity}

    def _fleet(self, encoding: str | None, limits: Mapping[str, str]) -> Fleet | None:
        from chromasched.formats.plans.fleets import parse_speeds, read_fleet_with_limits

        speeds, machines = self.speeds, self.machines
        if speeds is not None and machines is not None:
            raise InputError("give --speeds or --machines, not both")
        if speeds is not None:
            if "=" not in speeds and speeds.lower().endswith((".csv", ".tsv", ".xlsx")):
                raise InputError(f"--speeds takes numbers; for a file, write --machines {speeds}")
            return parse_speeds(speeds)
        if machines is None:
            return None
        if re.fullmatch(r"[-+]?\d{1,99}", machines, re.ASCII) and not _is_file(machines):
            return _equal_machines(int(machines))
        if looks_like_speeds(machines):
            raise InputError(
                f"{machines}: no such file; --machines takes a whole number or a table, "
                "or write --speeds 5,5,3"
            )
        return read_fleet_with_limits(machines, limits, encoding=encoding)

    def _capacity(self) -> int | Fraction | str | None:
        """Text with a unit is kept until the unit of the jobs is known."""
        from chromasched.model.numbers import parse_capacity

        if self.capacity is None or re.fullmatch(r"\d.*(:\d\d|[^\W\d])", self.capacity):
            return self.capacity
        return parse_capacity(self.capacity, "--capacity")


def _is_file(path: str) -> bool:
    return Path(path).exists() and not Path(path).is_dir()


def _equal_machines(count: int) -> Fleet:
    from chromasched.model.fleet import Fleet
    from chromasched.model.limits import MAX_MACHINES, check_limit

    if count < 1:
        raise InputError(f"--machines {count}: there must be at least one machine")
    check_limit(count, MAX_MACHINES, "machines")
    return Fleet.of([1] * count)
