"""Sizes, allowed machines and groups, as they are shown beside a job."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.result import Result
from chromasched.report.text import shortened

_MACHINES_NAMED = 4


def are_pinned(result: Result, jobs: Ints) -> Flags:
    allowed = result.rules.allowed
    if allowed is None or len(result.fleet) == 1:
        return np.zeros(len(jobs), np.bool_)
    pinned: Flags = allowed.choices[jobs] == 1
    return pinned


def group_numbers(result: Result, jobs: Ints) -> Ints:
    """Number the groups from 1. A job in none has 0."""
    group_of = result.rules.group_of
    return np.zeros(len(jobs), np.int32) if group_of is None else group_of[jobs] + 1


def group_text(result: Result, number: int) -> str:
    """Write "group dads" for one of `group_numbers`, or "group 2" where no file names it."""
    return f"group {shortened(result._terms.group_labels.get(number - 1, number), 60)}"


def has_placement_rules(result: Result) -> bool:
    return result.rules.allowed is not None or result.rules.group_of is not None


def rule_texts(result: Result, jobs: Ints) -> list[str]:
    """Write "pinned to M1, group 2" or "only M1 or M3" for each job, or nothing."""
    allowed, places = result.rules.allowed, [""] * len(jobs)
    if allowed is not None:
        _, samples, row_of = np.unique(allowed.row_of[jobs], return_index=True, return_inverse=True)
        texts = [_choice_text(result, allowed.of_job(job)) for job in jobs[samples].tolist()]
        places = [texts[row] for row in row_of.tolist()]
    return [
        f"{place}, {group_text(result, group)}".removeprefix(", ") if group else place
        for place, group in zip(places, group_numbers(result, jobs).tolist(), strict=True)
    ]


def _choice_text(result: Result, machines: Ints) -> str:
    if len(machines) == len(result.fleet):
        return ""
    if len(machines) > _MACHINES_NAMED:
        return f"only {len(machines):,} of the machines"
    names = " or ".join(shortened(result.fleet.names[machine], 40) for machine in machines.tolist())
    return f"pinned to {names}" if len(machines) == 1 else f"only {names}" if names else "nowhere"
