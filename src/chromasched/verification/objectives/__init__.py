"""The checker's own objectives. To add one, write its file and list it here."""

from __future__ import annotations

from chromasched.verification.objectives.balance import Balance
from chromasched.verification.objectives.base import Objective
from chromasched.verification.objectives.clashes import Clashes
from chromasched.verification.objectives.cost import Cost
from chromasched.verification.objectives.fewest_machines import FewestMachines
from chromasched.verification.objectives.left_out import LeftOut
from chromasched.verification.objectives.makespan import Makespan
from chromasched.verification.objectives.moves import Moves
from chromasched.verification.objectives.total_completion import TotalCompletion

OBJECTIVES: dict[str, Objective] = {
    objective.name: objective
    for objective in (
        Makespan(),
        TotalCompletion(),
        FewestMachines(),
        Cost(),
        LeftOut(),
        Clashes(),
        Moves(),
        Balance(),
    )
}
