"""The options that state resources, values, soft conflicts and a previous plan."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from chromasched.cli.fleet_options import FleetOptions
from chromasched.cli.options import Reading, check_inputs
from chromasched.model.errors import InputError
from chromasched.model.objective import ObjectiveName

if TYPE_CHECKING:
    from chromasched.model.graph import ConflictGraph
    from chromasched.model.shipment import Shipment

_UNITS = "units"


@dataclass(frozen=True)
class ProblemOptions(Reading):
    """All that files say about a problem, for every command that takes one.

    A command reads the `machines` once, and then passes on the `arguments` for each of the
    `instances`.
    """

    resources: Annotated[
        list[str] | None,
        Option(
            "--resource",
            metavar="NAME[=LIMIT]",
            help="A further capacity; repeat it. NAME is a column of --jobs, or units. LIMIT is a "
            "number or a column of the fleet, by default NAME.",
        ),
    ] = None
    value_column: Annotated[
        str | None,
        Option(
            "--value-column",
            metavar="NAME",
            help="The column of --jobs with what leaving out one unit loses, or must.",
        ),
    ] = None
    soft: Annotated[
        str | None,
        Option("--soft", metavar="FILE", help="Pairs that had better be apart, with weights."),
    ] = None
    previous: Annotated[
        str | None,
        Option("--previous", metavar="PLAN", help="The result or schedule to stay close to."),
    ] = None

    def check(self, files: list[str], fleet: FleetOptions, stock: list[str] | None) -> list[Any]:
        """Refuse a call that has no jobs or reads standard input twice. Return all its files."""
        others = [fleet.machines, self.soft, self.previous]
        check_inputs(files, stock, *others, has_jobs=self.soft is not None)
        return [*files, *(stock or []), *others]

    def machines(
        self, fleet: FleetOptions, objective: str | None, *, needed: bool = False
    ) -> dict[str, Any]:
        """Read `speeds` and `capacities`, and check that the objectives have their options."""
        ranked = () if objective is None else ObjectiveName.parse_ranked(objective)
        columns = {name: limit for name, limit in self._limits.items() if not _is_amount(limit)}
        first = ranked[0] if needed else None
        machines = fleet.arguments(self.encoding, first, columns)
        given_fleet = machines["speeds"]
        has_costs = given_fleet is not None and (given_fleet._costs or given_fleet._cost_fault)
        if ObjectiveName.COST in ranked and not has_costs:
            raise InputError(
                "the objective cost needs --machines with a table that has the column 'cost'"
            )
        for name, flag, given, is_needed in (
            (ObjectiveName.LEFT_OUT, "--value-column", self.value_column, False),
            (ObjectiveName.CLASHES, "--soft", self.soft, True),
            (ObjectiveName.MOVES, "--previous", self.previous, True),
        ):
            if ranked and given is not None and name not in ranked:
                raise InputError(f"{flag} needs the objective {name}; add it to --objective")
            if given is None and is_needed and name in ranked:
                raise InputError(f"the objective {name} needs {flag}")
        return machines

    def arguments(
        self, conflicts: ConflictGraph | Shipment, machines: dict[str, Any]
    ) -> dict[str, Any]:
        """Return the keyword arguments of `solve` that the options state for these jobs."""
        from chromasched.formats.plans.soft import soft_for
        from chromasched.model.numbers import parse_capacity
        from chromasched.model.units import in_unit, in_units_of

        stated = conflicts._stated
        speeds, capacities = in_units_of(stated, machines["speeds"], machines["capacities"])
        if isinstance(capacities, str):  # its unit is not that of the jobs
            parse_capacity(capacities, "--capacity")
        given: dict[str, Any] = {
            "demands": {_UNITS: [1] * len(conflicts)} if _UNITS in self._limits else {},
            "limits": {
                name: parse_capacity(
                    in_unit(limit, stated.demand_units.get(name, "")), f"--resource {name}", "limit"
                )
                for name, limit in self._limits.items()
                if _is_amount(limit)
            },
        }
        given = {name: amounts for name, amounts in given.items() if amounts}
        if self.soft is not None:
            soft = self._soft(is_alone=stated.are_only_soft)
            given["soft"] = soft_for(conflicts, soft, self.soft, only_listed=self.only_listed)
        if self.previous is not None:
            given["previous"] = self._previous
        return {"speeds": speeds, "capacities": capacities, **given}

    def instances(
        self, path: str | None, stock: list[str] | None = None
    ) -> Iterator[ConflictGraph | Shipment]:
        """Read each graph of a file, or its one graph joined with the job lists."""
        if stock or path is None:
            yield self.one(path, stock)
        else:
            yield from (self._completed(graph, path) for graph in self.graphs(path))

    def one(self, path: str | None, stock: list[str] | None = None) -> ConflictGraph | Shipment:
        """Read a file of one graph, or without it the jobs of the soft conflicts, and the lists."""
        from chromasched.formats.plans.job_table import NamedColumns
        from chromasched.formats.plans.soft import without_conflicts
        from chromasched.formats.reading import read_one, read_with_lists

        source: Any = path
        if path is None and self.soft is not None:
            source = without_conflicts(self._soft(is_alone=True))
        if stock:
            resources = tuple(name for name in self._limits if name != _UNITS)
            named = NamedColumns(self.read_options.size_column, self.value_column, resources)
            jobs = read_with_lists(source, stock, self.read_options, named, self.only_listed)
            return self._completed(jobs, path)
        return self._completed(source if path is None else read_one(path, self.read_options), path)

    def _completed(
        self, jobs: ConflictGraph | Shipment, path: str | None
    ) -> ConflictGraph | Shipment:
        """Refuse the options that lack their job list, and note how the soft file was read."""
        from chromasched.model.graph import ConflictGraph

        if isinstance(jobs, ConflictGraph):
            self.check_without_lists(jobs, path or self.soft or "")
            lacking = [name for name in self._limits if name not in (_UNITS, *jobs._stated.demands)]
            if lacking or self.value_column is not None:
                flag = f"--resource {lacking[0]}" if lacking else "--value-column"
                raise InputError(f"{flag} needs a job list with that column, after --jobs")
        if self.soft is None:
            return jobs
        soft = self._soft(is_alone=path is None)
        source = f"{soft.source}, {soft.conflict_count:,} soft conflicts"
        stated = replace(jobs._stated, soft_source=(self.soft, source), are_only_soft=path is None)
        warned = tuple(dict.fromkeys((*jobs._warnings, *soft._warnings)))
        if not isinstance(jobs, ConflictGraph):
            return replace(jobs, _stated=stated, _warnings=warned)
        jobs._stated, jobs._warnings = stated, warned
        return jobs

    @cached_property
    def _limits(self) -> dict[str, str]:
        limits: dict[str, str] = {}
        for text in self.resources or ():
            name, has_limit, limit = (part.strip() for part in text.partition("="))
            if not name or (has_limit and not limit):
                raise InputError(f"--resource {text!r} is not NAME or NAME=LIMIT")
            if name in limits:
                raise InputError(f"--resource {name} is given twice")
            limits[name] = limit or name
        return limits

    @cached_property
    def _soft_graphs(self) -> dict[bool, ConflictGraph]:
        return {}

    def _soft(self, *, is_alone: bool) -> ConflictGraph:
        """The reading options describe the file of hard conflicts, if there is one."""
        from chromasched.formats.options import ReadOptions
        from chromasched.formats.reading import read_one

        if is_alone not in self._soft_graphs:
            plain = ReadOptions(encoding=self.encoding, takes_options=False)
            options = replace(self.read_options if is_alone else plain, weights=True)
            self._soft_graphs[is_alone] = read_one(str(self.soft), options)
        return self._soft_graphs[is_alone]

    @cached_property
    def _previous(self) -> Any:
        from chromasched.formats.plans.answers import read_answer

        return read_answer(str(self.previous), may_leave_out=True)


def _is_amount(limit: str) -> bool:
    return re.match(r"[-+]?\.?\d", limit) is not None
