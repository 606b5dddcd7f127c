"""The bound that needs no certificate: it ignores the conflicts."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

from chromasched.verification.objectives.base import Stage
from chromasched.verification.problem import Bound


def counting_bound(stage: Stage) -> Bound:
    """Count the roomiest machines that hold the required jobs, and ask the objective for more."""
    workload, fleet = stage.required.workload, stage.fleet
    needed: Bound = min(workload.instance.units, 1)
    for total, rooms in zip(workload.totals, fleet.rooms, strict=True):
        held = accumulate(sorted(rooms, reverse=True), initial=0)
        enough = (count for count, room in enumerate(held) if room >= total)
        needed = max(needed, next(enough, fleet.machines_if_too_few(max(rooms))))
    if needed > len(fleet):
        return stage.given_machines(needed)
    return stage.objective.counting_bound(replace(stage, fleet=fleet.fastest_first()), int(needed))
