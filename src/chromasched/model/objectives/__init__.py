"""What a schedule can be asked to minimise. To add an objective, write its file and list it."""

from __future__ import annotations

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.balance import Balance
from chromasched.model.objectives.base import (
    BottleneckObjective,
    Ceiling,
    Limits,
    LoadObjective,
    Objective,
    SumObjective,
)
from chromasched.model.objectives.batch_makespan import BatchMakespan
from chromasched.model.objectives.batch_total_completion import BatchTotalCompletion
from chromasched.model.objectives.clashes import Clashes
from chromasched.model.objectives.cost import Cost
from chromasched.model.objectives.fewest_machines import FewestMachines
from chromasched.model.objectives.left_out import LeftOut
from chromasched.model.objectives.makespan import Makespan
from chromasched.model.objectives.moves import Moves
from chromasched.model.objectives.set_cost import SetCost
from chromasched.model.objectives.total_completion import TotalCompletion

__all__ = [
    "LOAD_OBJECTIVES",
    "OBJECTIVES",
    "Balance",
    "BatchMakespan",
    "BatchTotalCompletion",
    "BottleneckObjective",
    "Ceiling",
    "Clashes",
    "Cost",
    "FewestMachines",
    "LeftOut",
    "Limits",
    "LoadObjective",
    "Makespan",
    "Moves",
    "Objective",
    "SetCost",
    "SumObjective",
    "TotalCompletion",
    "objective_named",
]

OBJECTIVES: tuple[Objective, ...] = (
    Makespan(),
    TotalCompletion(),
    FewestMachines(),
    Cost(),
    LeftOut(),
    Clashes(),
    Moves(),
    Balance(),
)
# Those that the theorems and the faster ways were written for.
LOAD_OBJECTIVES = (Makespan, BatchMakespan, TotalCompletion, BatchTotalCompletion, FewestMachines)


def objective_named(name: ObjectiveName, batch: bool = False) -> Objective:
    """Return the objective of that name, on standard or on batch machines."""
    objective = next(objective for objective in OBJECTIVES if objective.name == name)
    return objective.on_batch_machines() if batch else objective
