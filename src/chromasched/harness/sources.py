"""Where a cross-check's instances come from: graphs, machines and rules, given or random."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from random import Random
from typing import Any, TypeAlias

import numpy as np

from chromasched.formats import read_all
from chromasched.harness.cases import Case, Rules
from chromasched.harness.instances import random_graph, random_rules, random_speeds, speed_grid
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.limits import check_limit
from chromasched.model.numbers import parse_count
from chromasched.model.objective import Objective
from chromasched.model.open_fleet import named_machines
from chromasched.model.shipment import Shipment

_MAX_RANDOM_JOBS = 100_000

Jobs: TypeAlias = ConflictGraph | Shipment


def random_graphs(family: str | None, count: int, max_jobs: int, seed: int) -> Iterator[Jobs]:
    count = parse_count(count, "crosscheck", "count")
    max_jobs = parse_count(max_jobs, "crosscheck", "number of jobs")
    check_limit(max_jobs, _MAX_RANDOM_JOBS, "jobs in a random graph")
    return (random_graph(Random(f"graph {seed} {n}"), max_jobs, family) for n in range(count))


def given_graphs(graphs: Any) -> Iterator[Jobs]:
    if isinstance(graphs, str | os.PathLike):
        return iter(read_all(graphs))
    if not isinstance(graphs, Iterable) or hasattr(graphs, "edges") or hasattr(graphs, "nnz"):
        return iter([_single_jobs(graphs)])
    return (_numbered_graph(graph, number) for number, graph in enumerate(graphs, 1))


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
    """Each graph on each fleet in each model. `capacity` is for the machines that are not given.

    `opens_fleet` says that the algorithm can choose the number of machines itself.
    """

    fleets: list[Fleet]
    capacity: Any
    models: list[tuple[str, bool]]
    sized: bool
    opens_fleet: bool
    seed: int

    @property
    def per_graph(self) -> int:
        return len(self.models) * max(1, len(self.fleets))

    def cases(self, graphs: Iterable[Jobs]) -> Iterator[Case]:
        counts_only = all(name == Objective.FEWEST_MACHINES for name, _ in self.models)
        as_needed = counts_only and not self.fleets
        for number, jobs in enumerate(graphs, 1):
            graph = jobs.classes if isinstance(jobs, Shipment) else jobs
            # In one fixed order, so that a replay from a file takes the very same steps.
            edges = graph.edges[np.lexsort(graph.edges.T[::-1])]
            for fleet in self.fleets or [self._own_fleet(jobs, number, as_needed)]:
                rules = self._rules(jobs, fleet, number, as_needed)
                case = Case(number, len(graph), edges, fleet.speeds, "", False, rules)
                if as_needed:
                    case = case.with_spare_machines()._replace(open_fleet=self.opens_fleet)
                for objective, batch in self.models:
                    yield case._replace(objective=objective, batch=batch)

    def _own_fleet(self, jobs: Jobs, number: int, as_needed: bool) -> Fleet:
        if as_needed:
            return named_machines(self.capacity, jobs._stated)[1]
        if jobs._stated.allowed:
            raise InputError(f"graph {number} names machines for its jobs, so it needs speeds")
        return Fleet.of(random_speeds(Random(f"speeds {self.seed} {number}")), self.capacity)

    def _rules(self, jobs: Jobs, fleet: Fleet, number: int, as_needed: bool) -> Rules:
        """What is stated stands, and `sized` draws the rest."""
        stated = Rules.of(jobs, fleet)
        if not self.sized:
            return stated
        random = Random(f"rules {self.seed} {number}")
        drawn = random_rules(random, len(jobs), None if as_needed else len(fleet), stated.sizes)
        return drawn._replace(**stated.given())
