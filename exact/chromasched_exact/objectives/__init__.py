"""The objectives, one in each file. To add one, write its class and list it here."""

from __future__ import annotations

from chromasched_exact.instance import Instance
from chromasched_exact.objectives.balance import Balance
from chromasched_exact.objectives.base import Objective
from chromasched_exact.objectives.batch_makespan import BatchMakespan
from chromasched_exact.objectives.batch_total_completion import BatchTotalCompletion
from chromasched_exact.objectives.clashes import Clashes
from chromasched_exact.objectives.cost import Cost
from chromasched_exact.objectives.fewest_machines import FewestMachines
from chromasched_exact.objectives.left_out import LeftOut
from chromasched_exact.objectives.makespan import Makespan
from chromasched_exact.objectives.moves import Moves
from chromasched_exact.objectives.total_completion import TotalCompletion

OBJECTIVES: dict[str, type[Objective]] = {
    "makespan": Makespan,
    "total-completion": TotalCompletion,
    "fewest-machines": FewestMachines,
    "cost": Cost,
    "left-out": LeftOut,
    "clashes": Clashes,
    "moves": Moves,
    "balance": Balance,
}
# The objectives that mean something else on batch machines.
ON_BATCH_MACHINES: dict[str, type[Objective]] = {
    "makespan": BatchMakespan,
    "total-completion": BatchTotalCompletion,
}


def objective_named(name: str, instance: Instance) -> Objective:
    kinds = OBJECTIVES | ON_BATCH_MACHINES if instance.batch else OBJECTIVES
    if name not in kinds:
        raise ValueError(f"objective {name!r} is not one of {', '.join(kinds)}")
    return kinds[name](instance)
