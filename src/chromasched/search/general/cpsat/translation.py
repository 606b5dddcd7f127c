"""State a problem of single jobs in the plain numbers that the oracles take."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import chromasched_exact as exact
from chromasched.model import objectives
from chromasched.model.arrays import Ints, sums_by
from chromasched.model.problem import Problem
from chromasched.model.support import ANY_SINGLE_JOBS

# The oracles have objectives of their own, which go by the same names as these.
ORACLE_SUPPORT = ANY_SINGLE_JOBS.also("group_of", "product_of").only(
    objectives.Makespan,
    objectives.BatchMakespan,
    objectives.TotalCompletion,
    objectives.BatchTotalCompletion,
    objectives.FewestMachines,
    objectives.Cost,
    objectives.LeftOut,
    objectives.Clashes,
    objectives.Moves,
    objectives.Balance,
)


def obstacles_to_oracles(problem: Problem) -> list[str]:
    """Say what keeps the oracles from a problem, if anything does."""
    unknown = (
        each for each, _ in problem.ceilings if not isinstance(each, ORACLE_SUPPORT.objectives)
    )
    return [*ORACLE_SUPPORT.obstacles(problem), *(f"cannot limit {each.name}" for each in unknown)]


class OracleProblem:
    """`problem` is for the oracles. Its job `k` belongs to the original's job `owners[k]`.

    A merged job is split into its members if they matter, and is then a group again. Its first
    member, `firsts[job]`, has its conflicts, demands, value, soft conflicts and previous places.
    """

    def __init__(self, problem: Problem):
        self._original = problem
        machines, members = problem.machines, problem.members
        sizes, group_of = problem.job_sizes, problem.group_of
        self.owners: Ints = np.arange(len(problem))
        if members is not None and problem.members_matter:
            self.owners = group_of = members.owners.repeat(members.counts)
            sizes = members.sizes.repeat(members.counts)
        self.firsts = np.searchsorted(self.owners, np.arange(len(problem)))
        # The balance changes with the unit of size, so sizes go back to the caller's.
        unit = 1 if machines.size_unit == 1 else machines.size_unit
        self.problem = exact.Problem(
            jobs=len(self.owners),
            edges=self.firsts[problem.graph.edges],
            speeds=[speed * unit for speed in machines.speeds],
            objective=str(problem.objective.name),
            batch=all(each == each.on_batch_machines() for each in problem.objectives),
            capacities=[None if r >= problem.volume else r * unit for r in machines.capacities],
            sizes=None if unit == 1 and (sizes == 1).all() else [s * unit for s in sizes.tolist()],
            together=() if group_of is None else _groups(group_of),
            allowed=self._allowed(),
            costs=machines.costs or None,
            values=self._values(),
            ceilings=[(str(each.name), most) for each, most in problem.ceilings],
            **self._resources(),
            **self._soft_and_previous(),
        )

    def schedule(self, outcome: exact.Outcome) -> Ints | None:
        if outcome.machine_of is None:
            return None
        return np.array(outcome.machine_of, np.int32)[self.firsts]

    def _on_first_members(self, by_job: Ints) -> list[Any]:
        spread = np.zeros(len(self.owners), by_job.dtype)
        spread[self.firsts] = by_job
        return list(spread.tolist())

    def _allowed(self) -> dict[int, frozenset[int]]:
        allowed = self._original.allowed
        if allowed is None:
            return {}
        rows = [frozenset(row.tolist()) for row in np.split(allowed.machines, allowed.starts[1:-1])]
        jobs = enumerate(allowed.row_of[self.owners].tolist())
        return {job: rows[row] for job, row in jobs if len(rows[row]) < allowed.width}

    def _resources(self) -> dict[str, Any]:
        resources = self._original.resources
        if resources is None:
            return {}
        return {
            "demands": {str(r): self._on_first_members(d) for r, d in enumerate(resources.demands)},
            "limits": {str(r): limits for r, limits in enumerate(resources.limits.tolist())},
        }

    def _values(self) -> list[Any] | None:
        values = self._original.values
        if values is None:
            return None
        jobs = zip(self._on_first_members(values.whole), values.required[self.owners], strict=True)
        return [math.inf if required else whole * values.unit for whole, required in jobs]

    def _soft_and_previous(self) -> dict[str, Any]:
        original, firsts = self._original, self.firsts
        soft, previous, product_of = original.soft, original.previous, original.product_of
        stated: dict[str, Any] = {}
        copies: Ints = np.ones(len(original), np.int64)
        if product_of is not None:
            products = np.arange(len(self.owners))
            products[firsts] = firsts[product_of]
            stated["product_of"], copies = (
                products.tolist(),
                sums_by(product_of, copies, len(copies)),
            )
        if soft is not None:
            pairs = zip(firsts[soft.pairs].tolist(), soft.whole.tolist(), strict=True)
            stated["soft"] = [(a, b, whole * soft.unit) for (a, b), whole in pairs]
        if previous is not None:
            homeless = previous.at_stake - sums_by(previous.jobs, previous.units, len(original))
            rows = np.column_stack((firsts[previous.jobs], previous.machines, previous.units))
            gone = [(int(firsts[j]), -1, int(homeless[j])) for j in np.flatnonzero(homeless > 0)]
            merged = np.flatnonzero((copies == 1) & (previous.at_stake > 1))
            stated["previous"] = [*rows.tolist(), *gone]
            stated["stands_for"] = {int(firsts[j]): int(previous.at_stake[j]) for j in merged}
        return stated


def _groups(group_of: Ints) -> list[list[int]]:
    grouped = np.flatnonzero(group_of >= 0)
    grouped = grouped[np.argsort(group_of[grouped], kind="stable")]
    runs = np.split(grouped, np.flatnonzero(np.diff(group_of[grouped])) + 1)
    return [run.tolist() for run in runs if len(run) > 1]
