"""What a theorem is: conditions on the graph and the machines, and a solver."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from chromasched.graphs.facts import GraphFacts
from chromasched.model.machines import Machines
from chromasched.model.problem import Problem, Solution
from chromasched.model.support import UNIT_JOBS, Support

# A condition returns what is wrong, or None if it holds.
GraphCondition: TypeAlias = Callable[[GraphFacts], str | None]
MachineCondition: TypeAlias = Callable[[Machines], str | None]


@dataclass(frozen=True)
class Theorem:
    """A case that can be solved exactly in polynomial time.

    `solve` returns `None` if it leaves the last step to the search. It may exceed a capacity
    unless it `keeps_capacities`. A `linear` solver is never cut short by the time limit.
    """

    name: str
    reference: str
    scope: str
    machine_conditions: tuple[MachineCondition, ...]
    graph_conditions: tuple[GraphCondition, ...]
    solve: Callable[[GraphFacts, Machines], Solution | None]
    linear: bool = True
    keeps_capacities: bool = False
    supports: Support = UNIT_JOBS

    def obstacles(
        self, facts: GraphFacts, problem: Problem, *, any_machines: bool = False
    ) -> Iterator[str]:
        """Yield the conditions that fail, the cheap ones first."""
        if not self.supports.covers(problem):
            yield from self.supports.obstacles(problem)
        if not any_machines and isinstance(problem.objective, self.supports.objectives):
            machines = problem.machines
            yield from filter(None, (check(machines) for check in self.machine_conditions))
        yield from filter(None, (check(facts) for check in self.graph_conditions))
