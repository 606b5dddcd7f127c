"""Take the rules as they were read into the checker's own form and numbering."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Flags, Ints
from chromasched.model.rules import JobRules
from chromasched.model.soft import SoftConflicts
from chromasched.model.values import Values
from chromasched.verification.choices import Choices
from chromasched.verification.problem import Directory
from chromasched.verification.scaling import confirm, infinite
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Amounts, fields_in_use

# The fields of `JobRules` that ask for nothing by themselves.
_NOT_FEATURES = ("size_unit", "sizes_as_given")


@dataclass(frozen=True, eq=False)
class Rules:
    """The rules by the argument that states each, for the instance's jobs and the claim's machines.

    `values` also flags the jobs that must be placed, `soft` has the pairs and their weights, and
    `previous` has rows (job, machine, units). `unknown` names the features that have no place here.
    """

    sizes: Amounts | None = None
    allowed: Choices | None = None
    together: Ints | None = None
    demands: Mapping[str, Amounts] = field(default_factory=dict)
    limits: Mapping[str, Sequence[int | Fraction | None]] = field(default_factory=dict)
    costs: Sequence[Fraction] | None = None
    values: tuple[Amounts, Flags] | None = None
    soft: tuple[Ints, Amounts] | None = None
    previous: Ints | None = None
    unknown: frozenset[str] = frozenset()


class RuleReader:
    """Reads `JobRules` whose job j is our `jobs[j]`, and whose machine `machines[i]` is our i."""

    def __init__(self, names: Directory, jobs: Ints | None, machines: Sequence[int]):
        self._names, self._jobs, self._machines = names, jobs, list(machines)
        self._position_of = np.argsort(machines)

    def read(self, rules: JobRules) -> Rules:
        sizes = None
        if rules.sized or rules.sizes_as_given is not None:
            count = len(self._names if self._jobs is None else self._jobs)
            whole = np.ones(count, np.int64) if rules.sizes is None else rules.sizes
            sizes = self._amounts(whole, rules.size_unit, rules.sizes_as_given, "size", 1)
        previous = None
        if (plan := rules.previous) is not None:
            places = self._ours(plan.jobs), self._position_of[plan.machines]
            previous = np.column_stack((*places, plan.units))[np.lexsort(places[::-1])]
        taken = ("sizes", "allowed", "group_of", "resources", "costs", "values", "soft", "previous")
        return Rules(
            sizes,
            None if rules.allowed is None else self._choices(rules.allowed),
            None if rules.group_of is None else self._by_job(rules.group_of, -1),
            {
                each.name: self._amounts(each.whole, each.unit, each.as_given, "demand", 0)
                for each in rules.resources
            },
            {each.name: self._by_machine(each.limits) for each in rules.resources},
            rules.costs and self._by_machine(rules.costs),
            None if rules.values is None else self._values(rules.values),
            None if rules.soft is None else self._soft(rules.soft),
            previous,
            fields_in_use(rules) - {*taken, *_NOT_FEATURES},
        )

    def _ours(self, jobs: Ints) -> Ints:
        return (jobs if self._jobs is None else self._jobs[jobs]).astype(np.int64)

    def _by_job(self, column: np.ndarray, default: int) -> np.ndarray:
        if self._jobs is None:
            return column
        ours = np.full(len(self._names), default, column.dtype)
        ours[self._jobs] = column
        return ours

    def _by_machine(self, row: Sequence[Any]) -> list[Any]:
        return [row[machine] for machine in self._machines]

    def _name(self, job: int) -> str:
        return self._names.name(job if self._jobs is None else self._jobs[job])

    def _amounts(self, whole: Ints, unit: Fraction, given: Any, what: str, default: int) -> Amounts:
        if given is not None:
            confirm(Amounts(whole, unit), given, lambda job: f"the {what} of job {self._name(job)}")
        return Amounts(self._by_job(whole, default), unit)

    def _choices(self, allowed: Allowed) -> Choices:
        width, lengths = len(self._machines), np.diff(allowed.starts)
        rows = np.repeat(np.arange(len(lengths)), lengths)
        machines = np.sort(rows * width + self._position_of[allowed.machines]) % width
        row_of = allowed.row_of.astype(np.int64) + 1
        if lengths[0] == width:  # the row of the jobs that may go anywhere
            row_of[row_of == 1] = 0
        offsets = np.append(0, width + allowed.starts)
        return Choices(self._by_job(row_of, 0), offsets, np.append(np.arange(width), machines))

    def _values(self, values: Values) -> tuple[Amounts, Flags]:
        given, must = values.as_given, values.required
        if given is not None:
            endless = infinite(given)
            given = np.where(endless, 0, np.asarray(given, getattr(given, "dtype", object)))
            # On a single machine, only the reading can tell a pin from no rule.
            must = endless | (must & (len(self._machines) == 1))
        amounts = self._amounts(values.whole, values.unit, given, "value", 1)
        return amounts, self._by_job(must, False)

    def _soft(self, soft: SoftConflicts) -> tuple[Ints, Amounts]:
        weights = Amounts(soft.whole, soft.unit)
        if soft.as_given is not None:
            ends, rows, single = soft.as_given
            confirm(Amounts(single.whole, soft.unit), single.as_given, "weight {:,}".format)
            if not _adds_up(ends, single.whole[rows], soft):
                raise FaultError("the weights of the soft conflicts were added up wrongly")
        return self._ours(soft.pairs), weights


def _adds_up(ends: Ints, weights: Ints, soft: SoftConflicts) -> bool:
    """Whether each pair's weight is the sum of the rows that name it."""
    pairs = np.sort(np.concatenate((ends, soft.pairs)), axis=1).astype(np.int64)
    _, pair_of = np.unique(pairs[:, 0] * 2**31 + pairs[:, 1], return_inverse=True)
    balance = np.zeros(
        len(pairs), object if object in (weights.dtype, soft.whole.dtype) else np.int64
    )
    np.add.at(balance, pair_of, np.concatenate((weights, -soft.whole)))
    return not balance.any()
