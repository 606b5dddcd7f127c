"""What kind of instance this is, and which theorems cover it."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.assembly.request import Request
from chromasched.graphs.facts import GraphFacts
from chromasched.model.allowed import AllowedMachines, machine_choice
from chromasched.model.fleet import Capacities, Fleet, Speeds
from chromasched.model.groups import Groups
from chromasched.model.instance import Instance
from chromasched.model.job_index import Sizes, by_job
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.numbers import whole_if_possible
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import objective_named
from chromasched.model.resources import Demands, ResourceLimits
from chromasched.model.shipment import Shipment
from chromasched.model.soft import with_jobs_of_soft
from chromasched.theorems import THEOREMS


@dataclass(frozen=True)
class TheoremCheck:
    """`name` is the `method` of its results. `obstacles` are the conditions that fail."""

    name: str
    reference: str
    scope: str
    obstacles: tuple[str, ...]

    @property
    def applies(self) -> bool:
        return not self.obstacles


@dataclass(frozen=True)
class RuleSummary:
    """`restricted` jobs may not use every machine, and the `pinned` among them only one.

    `grouped` jobs are kept together, in `groups`. The total size counts every unit. `required` jobs
    may not be left out, and `previously_placed` units are in the previous plan.
    """

    smallest_size: int | Fraction = 1
    largest_size: int | Fraction = 1
    total_size: int | Fraction = 0
    restricted: int = 0
    pinned: int = 0
    grouped: int = 0
    groups: int = 0
    resources: tuple[str, ...] = ()
    required: int = 0
    soft_conflicts: int = 0
    previously_placed: int = 0

    @property
    def sized(self) -> bool:
        return (self.smallest_size, self.largest_size) != (1, 1)


@dataclass(frozen=True)
class Overview:
    """Sizes and class of a graph. `solve` uses the first of `theorems` that applies."""

    jobs: int
    conflicts: int
    components: int
    isolated: int
    min_degree: int
    max_degree: int
    bipartite: bool
    graph_class: str
    theorems: tuple[TheoremCheck, ...]
    rules: RuleSummary = RuleSummary()


def info(
    conflicts: Any,
    speeds: Speeds | None = None,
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
) -> Overview:
    """Describe an instance in O(n + e). Without speeds, only the graph's conditions are checked.

    The arguments are those of `solve`.

    >>> info([(0, 1), (1, 2), (2, 3), (3, 0)]).graph_class
    'regular bipartite'
    """
    given, soft = with_jobs_of_soft(conflicts, soft)
    first = objective_named(ObjectiveName.parse_ranked(objective)[0])
    has_machines = speeds is not None or first.takes_open_fleet
    if not has_machines:
        speeds, capacities = _stand_in(given._stated.allowed, allowed), None
        limits = dict.fromkeys(demands or (), 0)
        costs, previous = (0 if costs is not None else None), ([] if previous is not None else None)
        if isinstance(given, Shipment):  # only real machines have both a name and an index
            given = replace(given, _stated=replace(given._stated, also_allowed={}))
    instance = Instance.of(
        *(given, speeds, objective, batch, capacities, sizes, allowed, together),
        demands=demands,
        limits=limits,
        costs=costs,
        values=values,
        soft=soft,
        previous=previous,
    )
    request = Request.of(instance)
    graph = given.classes if isinstance(given, Shipment) else given
    facts, problem = GraphFacts(graph), request.problem
    stock = ["needs single jobs, not classes or quantities"] * (request.lots is not None)
    problem = replace(problem, quantities=None, exclusive=None, leader_of=None)
    return Overview(
        jobs=len(graph),
        conflicts=graph.conflict_count,
        components=facts.traversal.component_count,
        isolated=facts.lone_count,
        min_degree=int(graph.degrees.min(initial=facts.max_degree)),
        max_degree=facts.max_degree,
        bipartite=facts.traversal.bipartite,
        graph_class=_graph_class(facts),
        theorems=tuple(
            TheoremCheck(
                t.name,
                t.reference,
                t.scope,
                (*stock, *t.obstacles(facts, problem, any_machines=not has_machines)),
            )
            for t in THEOREMS
        ),
        rules=_rule_summary(instance),
    )


def _stand_in(*choices: AllowedMachines) -> Fleet:
    """Return machines for every name and index that is allowed to a job, and one to spare."""
    entries = [each.values() for each in map(by_job, choices) if isinstance(each, Mapping)]
    named = [machine for each in entries for choice in each for machine in machine_choice(choice)]
    indices = [int(n) for n in named if isinstance(n, numbers.Integral | float) and n % 1 == 0]
    count = min(max([0, *indices]) + 1, MAX_MACHINES - 1)
    names = [f"M{index + 1}" for index in range(count)]
    names += [str(each) for each in named if not isinstance(each, numbers.Real | None)]
    return Fleet.of(dict.fromkeys([*names, "any other"], 1))


def _rule_summary(instance: Instance) -> RuleSummary:
    rules = instance.rules
    ends = (0, 0) if rules.sizes is None else (int(rules.sizes.argmin()), int(rules.sizes.argmax()))
    choices = np.empty(0) if rules.allowed is None else rules.allowed.choices
    groups = np.empty(0) if rules.group_of is None else rules.group_of[rules.group_of >= 0]
    return RuleSummary(
        smallest_size=rules.size_of(ends[0]),
        largest_size=rules.size_of(ends[1]),
        total_size=whole_if_possible(rules.volume(instance.conflicts) * rules.size_unit),
        restricted=int((choices < len(instance.fleet)).sum()),
        pinned=int((choices == 1).sum()),
        grouped=len(groups),
        groups=len(np.unique(groups)),
        resources=tuple(resource.name for resource in rules.resources),
        required=0 if rules.values is None else int(rules.values.required.sum()),
        soft_conflicts=0 if rules.soft is None else len(rules.soft.pairs),
        previously_placed=0 if rules.previous is None else int(rules.previous.at_stake.sum()),
    )


def _graph_class(facts: GraphFacts) -> str:
    degree, regular = facts.max_degree, facts.regular and not facts.lone_count
    if degree == 0:
        return "no conflicts"
    if not facts.traversal.bipartite:
        return "regular, not bipartite" if regular else "not bipartite"
    if regular:
        return {3: "bicubic", 4: "biquartic"}.get(degree, "regular bipartite")
    return "bisubcubic" if degree <= 3 else "bisubquartic" if degree == 4 else "bipartite"
