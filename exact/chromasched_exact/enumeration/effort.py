"""How much the enumeration may do before it stops, or refuses the instance."""

from __future__ import annotations

from chromasched_exact.call import Refusal
from chromasched_exact.run import Run

MAX_DEAD_ENDS = 500_000
# A step looks at one job on one machine.
WORK_PER_STEP = 2e-6


def count_partial_schedule(run: Run, remembered: int, steps: int) -> None:
    """Count the work on one more partial schedule, after so many that are kept in memory."""
    run.spend(steps * WORK_PER_STEP)
    if remembered >= MAX_DEAD_ENDS:
        raise too_large(f"{MAX_DEAD_ENDS:,} partial schedules did not settle it")


def too_large(cause: str) -> Refusal:
    return Refusal(f"the instance is too large for enumeration: {cause}; use cpsat or milp")
