"""What each check declares that it can take. It is skipped for anything else."""

from __future__ import annotations

from dataclasses import dataclass

from chromasched.verification.objectives.base import Objective, Stage


@dataclass(frozen=True)
class Support:
    """The objectives that a check can bound, and the features under which it is still right.

    A feature is a field of `Workload` that is in use, or `ceilings`. A check `reads` some, and
    `relaxes` others: it ignores them, which only lets in more schedules.
    """

    objectives: tuple[type[Objective], ...]
    reads: tuple[str, ...] = ()
    relaxes: tuple[str, ...] = ()

    def obstacle(self, stage: Stage) -> str | None:
        """Say what keeps the check from the stage, if anything does."""
        if not isinstance(stage.objective, self.objectives):
            return f"the objective {stage.objective.name}"
        features = stage.workload.features | ({"ceilings"} if stage.ceilings else set())
        lacking = sorted(features - {*self.reads, *self.relaxes})
        return " and ".join(name.replace("_", " ") for name in lacking) or None


# What decides where a job may go, and what only objectives read.
PLACING = ("unequal_sizes", "allowed", "group_of", "demands", "optional")
SCORING = ("values", "soft_pairs", "soft_weights", "previous")
