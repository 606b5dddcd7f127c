"""Groups of jobs that must share a machine."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.job_index import JobIndex

Groups: TypeAlias = Iterable[Iterable[Any]] | None


def checked_groups(jobs: JobIndex, *sources: Groups) -> Ints | None:
    """Number the groups from 0, joining those that overlap. A job in none gets -1."""
    leader: dict[int, int] = {}

    def find(job: int) -> int:
        while leader.setdefault(job, job) != job:
            leader[job] = leader[leader[job]]
            job = leader[job]
        return job

    for source in sources:
        if source is not None and not is_collection(source):
            raise InputError("together must be a list of groups, each a list of jobs")
        for number, group in enumerate(() if source is None else source):
            if not is_collection(group):
                raise InputError(
                    f"together, group {number}: {reprlib.repr(group)} is not a list of jobs; "
                    "write [['a', 'b']] for one group"
                )
            members = [jobs.find(label, f"together, group {number}") for label in group]
            for job in members:
                first = find(members[0])
                leader[find(job)] = first
    members_of: dict[int, list[int]] = {}
    for job in sorted(leader):
        members_of.setdefault(find(job), []).append(job)
    several = jobs.quantities
    binding = [
        members
        for members in members_of.values()
        if len(members) > 1 or (several is not None and several[members[0]] > 1)
    ]
    if not binding:
        return None
    group_of = np.full(len(jobs), -1, np.int32)
    for number, members in enumerate(binding):
        group_of[members] = number
    return group_of


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
