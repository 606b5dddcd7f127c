"""Where a cross-check's instances come from: graphs, machines and rules, given or random."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any, TypeAlias

import numpy as np

from chromasched.formats import read_all
from chromasched.harness.cases import Case
from chromasched.harness.draws import (
    random_objective,
    random_objective_data,
    random_rules,
    random_speeds,
    speed_grid,
)
from chromasched.harness.families import FAMILIES, random_graph
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.instance import Instance
from chromasched.model.limits import check_limit
from chromasched.model.numbers import parse_count
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import OBJECTIVES
from chromasched.model.shipment import Shipment

_MAX_RANDOM_JOBS = 100_000
# In place of an objective: another one, or a ranked list, for each graph.
RANDOM = "random"

Jobs: TypeAlias = ConflictGraph | Shipment


def random_graphs(family: str | None, count: int, max_jobs: int, seed: int) -> Iterator[Jobs]:
    count = parse_count(count, "crosscheck", "count")
    max_jobs = parse_count(max_jobs, "crosscheck", "number of jobs")
    check_limit(max_jobs, _MAX_RANDOM_JOBS, "jobs in a random graph")
    return (random_graph(Random(f"graph {seed} {n}"), max_jobs, family) for n in range(count))


def given_graphs(graphs: Any, family: str | None) -> Iterator[Jobs]:
    """Refuse a graph outside `family`, since a disagreement will be shrunk within that."""
    if isinstance(graphs, str | os.PathLike):
        graphs = read_all(graphs)
    elif not isinstance(graphs, Iterable) or hasattr(graphs, "edges") or hasattr(graphs, "nnz"):
        graphs = [_single_jobs(graphs)]
    for number, given in enumerate(graphs, 1):
        jobs = _numbered_graph(given, number)
        graph = jobs.classes if isinstance(jobs, Shipment) else jobs
        if family is not None and not FAMILIES[family].holds(graph):
            raise InputError(f"graph {number} is not {family}")
        yield jobs


def _numbered_graph(graph: Any, number: int) -> Jobs:
    try:
        return _single_jobs(graph)
    except InputError as error:
        raise InputError(f"graph {number} of the list: {error}") from None


def _single_jobs(given: Any) -> Jobs:
    if not isinstance(given, Shipment):
        return as_graph(given)
    if given.classified or (given.quantities != 1).any():
        raise InputError(
            "crosscheck takes single jobs, not a stock list with classes or quantities"
        )
    return given


def given_fleets(speeds: Any, grid: tuple[int, int] | None, capacities: Any) -> list[Fleet]:
    def is_list(value: Any) -> bool:
        return isinstance(value, Fleet | Iterable) and not isinstance(value, str)

    lists = [] if speeds is None else [speeds]
    if is_list(speeds) and not isinstance(speeds, Fleet | Mapping):
        entries = list(speeds)
        lists = entries if entries and all(map(is_list, entries)) else [entries]
    if grid is not None:
        if not isinstance(grid, tuple | list) or len(grid) != 2:
            raise InputError(f"grid must be (machines, top speed), not {grid!r}")
        lists += speed_grid(*(parse_count(number, "the grid", "size") for number in grid))
    if not lists and is_list(capacities):
        raise InputError("without speeds, capacities must be one number for all machines")
    return [Fleet.of(each, capacities) for each in lists]


@dataclass(frozen=True)
class CaseMaker:
    """Each graph on each fleet in each model, which is an objective and whether it is batch.

    `given` holds further arguments of `solve`, and `capacity` is for the machines that are not
    given. `opens_fleet` says that the algorithm can choose the number of machines itself.
    """

    fleets: list[Fleet]
    capacity: Any
    given: dict[str, Any]
    models: list[tuple[str, bool]]
    sized: bool
    draws_resources: bool
    opens_fleet: bool
    seed: int

    @property
    def per_graph(self) -> int:
        return len(self.models) * max(1, len(self.fleets))

    def cases(self, graphs: Iterable[Jobs]) -> Iterator[Case]:
        for number, jobs in enumerate(graphs, 1):
            drawn = random_objective(Random(f"objective {self.seed} {number}"))
            models = [(drawn if name == RANDOM else name, batch) for name, batch in self.models]
            fleets: Sequence[Fleet | None] = self.fleets
            for fleet in fleets or [self._own_fleet(jobs, number)]:
                case = self._case(jobs, fleet, number, [name for name, _ in models])
                for objective, batch in models:
                    yield case.for_objective(objective)._replace(batch=batch)

    def _own_fleet(self, jobs: Jobs, number: int) -> Fleet | None:
        """`None` is as many equal machines as needed."""
        if all(name == ObjectiveName.FEWEST_MACHINES for name, _ in self.models):
            return None
        if jobs._stated.allowed:
            raise InputError(f"graph {number} names machines for its jobs, so it needs speeds")
        return Fleet.of(random_speeds(Random(f"speeds {self.seed} {number}")), self.capacity)

    def _case(self, jobs: Jobs, fleet: Fleet | None, number: int, objectives: list[str]) -> Case:
        """What is stated stands. The objectives' data is drawn, and with `sized` all the rest."""
        random = Random(f"rules {self.seed} {number}")
        ranks = list(dict.fromkeys(",".join(objectives).split(",")))
        given = dict(self.given)
        data = random_objective_data(random, ranks, len(jobs), len(fleet or [1])).given()
        # Values have a default, which only `sized` replaces.
        stated = {"costs": fleet and fleet._costs, "values": jobs._stated.values or not self.sized}
        data = {name: x for name, x in data.items() if name not in given and not stated.get(name)}
        # Drawn data is by index, so it joins the rest only after the labels have been looked up.
        waiting = [each.name for each in OBJECTIVES if each.argument in data]
        ranks = [name for name in ranks if name not in waiting]
        capacity = self.capacity if fleet is None else None
        case = Case.of(
            Instance.of(jobs, fleet, ranks or "makespan", False, capacity, **given), number
        )
        rules = case.rules._replace(**data)
        if self.sized:
            machines = None if fleet is None else len(fleet)
            drawn = random_rules(
                random, len(jobs), machines, rules.sizes, with_resources=self.draws_resources
            )
            rules = drawn._replace(**rules.given())
        case = case._replace(rules=rules)
        return case if fleet else _with_spare_machines(case)._replace(open_fleet=self.opens_fleet)


def _with_spare_machines(case: Case) -> Case:
    """Count for the oracle how many equal machines a job at a time could open."""
    rules = case.rules
    count = 1 + max((own[-1] + 1 for own in (rules.allowed or {}).values()), default=0)
    only_conflicts = rules.given().keys() <= {"sizes", "allowed"}
    count += int(np.bincount(case.edges.ravel()).max(initial=0)) if only_conflicts else case.jobs
    rules = rules._replace(
        capacities=rules.capacities and rules.capacities[:1] * count,
        limits=rules.limits and {name: each[:1] * count for name, each in rules.limits.items()},
    )
    return case._replace(speeds=(Fraction(1),) * count, rules=rules)
