"""What a theorem, a presolver or an algorithm declares that it can take."""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

from chromasched.model.objectives import (
    LOAD_OBJECTIVES,
    BottleneckObjective,
    SumObjective,
)
from chromasched.model.problem import Problem

# What a method needs if it lacks a feature.
_NEEDS = {
    "sizes": "jobs of equal size",
    "zero_sizes": "sizes above zero",
    "allowed": "every job to be allowed on every machine",
    "group_of": "jobs that are not kept together",
    "values": "every job to be placed",
    "resources": "no resources beside the capacities",
    "ceilings": "a single objective",
}


@dataclass(frozen=True)
class Support:
    """The objectives and the features that a method knows. It is skipped for any other.

    A feature is a field of `Problem` that is in use; see `Problem.features`.
    """

    objectives: tuple[type, ...]
    features: Set[str] = frozenset()

    def covers(self, problem: Problem) -> bool:
        return isinstance(problem.objective, self.objectives) and problem.features <= self.features

    def obstacles(self, problem: Problem) -> Iterator[str]:
        """Say what keeps it from the problem."""
        if not isinstance(problem.objective, self.objectives):
            yield f"needs another objective than {problem.objective.name}"
        lacking = problem.features - set(self.features)
        yield from (f"needs {need}" for name, need in _NEEDS.items() if name in lacking)
        yield from (f"needs a problem without {name}" for name in sorted(lacking - set(_NEEDS)))

    def also(self, *features: str) -> Support:
        return replace(self, features={*self.features, *features})

    def only(self, *objectives: type) -> Support:
        return replace(self, objectives=objectives)


# The paper's problem: single jobs of one size, with only conflicts and capacities.
UNIT_JOBS = Support(LOAD_OBJECTIVES)
# Single jobs with sizes, allowed machines and merged groups.
SIZED_JOBS = UNIT_JOBS.also("sizes", "allowed", "members")
QUANTITY_FEATURES = ("quantities", "exclusive", "leader_of")
QUANTITIES = SIZED_JOBS.also(*QUANTITY_FEATURES)
# What a general method takes: any sum or largest of what sets cost, for single jobs.
ANY_SINGLE_JOBS = SIZED_JOBS.only(SumObjective, BottleneckObjective).also(
    "zero_sizes", "resources", "values", "soft", "previous", "ceilings"
)
ANY_QUANTITIES = ANY_SINGLE_JOBS.also(*QUANTITY_FEATURES)
# What a proof that some jobs have no schedule takes: further rules can only make that worse.
EVERY_JOB_PLACED = replace(
    ANY_QUANTITIES, features={*ANY_QUANTITIES.features, "product_of"} - {"values"}
)
