"""What kind of instance this is, and which theorems cover it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from chromasched.assembly.request import Request
from chromasched.graphs.facts import GraphFacts
from chromasched.model.fleet import Speeds
from chromasched.model.shipment import Shipment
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


def info(
    conflicts: Any, speeds: Speeds | None = None, objective: str = "makespan", batch: bool = False
) -> Overview:
    """Describe an instance in O(n + e). Without speeds, only the graph's conditions are checked.

    >>> info([(0, 1), (1, 2), (2, 3), (3, 0)]).graph_class
    'regular bipartite'
    """
    request = Request.of(conflicts, [1] if speeds is None else speeds, objective, batch, None)
    stocked, given = request.lots is not None, request.conflicts
    graph = given.classes if isinstance(given, Shipment) else given
    facts, machines = GraphFacts(graph), None if speeds is None else request.problem.machines
    single_jobs = ("needs single jobs, not classes or quantities",) if stocked else ()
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
                t.name, t.reference, t.scope, (*single_jobs, *t.obstacles(facts, machines))
            )
            for t in THEOREMS
        ),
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
