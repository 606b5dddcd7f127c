"""What an oracle can solve. It refuses the rest, and so never ignores a part of a problem."""

from __future__ import annotations

from dataclasses import dataclass

from chromasched_exact.call import Refusal
from chromasched_exact.objectives.base import Objective
from chromasched_exact.problem import Problem, features_of, rules_of

# These fields are read by the objectives alone, so an oracle supports them with the objective.
OBJECTIVE_DATA = frozenset({"costs", "values", "soft", "previous", "product_of", "stands_for"})


@dataclass(frozen=True)
class Support:
    """The kinds of objective that an oracle minimises or holds under a ceiling, and its fields."""

    oracle: str
    objectives: tuple[type[Objective], ...]
    ceilings: tuple[type[Objective], ...]
    features: tuple[str, ...]

    def check(self, problem: Problem) -> None:
        rules = rules_of(problem)
        lacking = sorted(features_of(problem) - {*self.features, *OBJECTIVE_DATA})
        if not isinstance(rules.objective, self.objectives):
            lacking.append(f"the objective {problem.objective}")
        for (name, _), ceiling in zip(problem.ceilings, rules.ceilings, strict=True):
            if not isinstance(ceiling.objective, self.ceilings):
                lacking.append(f"a ceiling on {name}")
        if lacking:
            raise Refusal(f"{self.oracle} does not support {', '.join(lacking)}")
