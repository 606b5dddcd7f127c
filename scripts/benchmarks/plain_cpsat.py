"""The textbook CP-SAT model: a Boolean for each job and machine, with no tuning or hints."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

import chromasched as cs
from chromasched.harness.cases import Rules

# Conflicts times machines, beyond which building the model takes longer than the time limit.
_LARGEST_MODEL = 2_000_000
_LARGEST_NUMBER = 2**60
# Building the model is free up to this share of the limit.
_FREE_SHARE = 0.2
_sum = cp_model.LinearExpr.weighted_sum


def plain_cpsat(
    graph: cs.ConflictGraph,
    speeds: list[Fraction],
    objective: str | list[str],
    batch: bool,
    time_limit: float,
    threads: int,
    **given: Any,
) -> dict[str, Any]:
    """Solve ranked objectives in turn, each with an equal share of the time that is left."""
    started, rules = time.perf_counter(), Rules(**given)
    ranks = [objective] if isinstance(objective, str) else objective
    if ranks == ["fewest-machines"] and _has_equal_rooms(rules):
        speeds = speeds[: _first_fit(graph, rules)]
    if len(speeds) * graph.conflict_count > _LARGEST_MODEL:
        raise cs.NotPolynomialError("the model would take too long to build")
    model = _Model(graph, speeds, batch, rules, may_omit="left-out" in ranks)
    goals = [getattr(model, name.replace("-", "_"))() for name in ranks]
    deadline = min(started + _FREE_SHARE * time_limit, time.perf_counter()) + time_limit
    solver, schedule, proved = cp_model.CpSolver(), None, True
    solver.parameters.num_workers = threads
    for rank, goal in enumerate(goals):
        seconds = max(0.0, deadline - time.perf_counter())
        solver.parameters.max_time_in_seconds = seconds / (len(goals) - rank)
        model.cp.minimize(goal)
        status = solver.solve(model.cp)
        if status == cp_model.MODEL_INVALID:
            raise cs.NotPolynomialError("the numbers are too large for CP-SAT")
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return {"schedule": schedule, "proved": status == cp_model.INFEASIBLE}
        chosen = np.array([[solver.value(choice) for choice in row] for row in model.on])
        schedule = np.where(chosen.any(axis=0), chosen.argmax(axis=0), -1)
        proved &= status == cp_model.OPTIMAL
        model.cp.add(goal <= solver.value(goal))
    return {"schedule": schedule, "proved": proved}


class _Model:
    """`on[machine][job]` places a job. Each objective is the method of its name."""

    def __init__(
        self,
        graph: cs.ConflictGraph,
        speeds: list[Fraction],
        batch: bool,
        rules: Rules,
        may_omit: bool,
    ):
        self.cp, self.batch, self.rules = cp_model.CpModel(), batch, rules
        self.sizes = _whole(rules.sizes or [1] * len(graph))
        self.durations = _whole(1 / speed for speed in speeds)
        self.values = rules.values or [1] * len(graph)
        self.on = [[self.cp.new_bool_var("") for _ in self.sizes] for _ in speeds]
        self._place_jobs(may_omit)
        edges = graph.edges.tolist()
        for row in self.on:
            for first, second in edges:
                self.cp.add_at_most_one(row[first], row[second])
            for first, *others in rules.together or ():
                for other in others:
                    self.cp.add(row[first] == row[other])
        for amounts, rooms in _dimensions(len(graph), rules):
            for row, room in zip(self.on, rooms, strict=False):
                if room is not None:
                    *whole, whole_room = _whole([*amounts, room])
                    self.cp.add(_sum(row, whole) <= whole_room)

    def _place_jobs(self, may_omit: bool) -> None:
        for job, choices in enumerate(zip(*self.on, strict=True)):
            own = (self.rules.allowed or {}).get(job)
            if may_omit and self.values[job] != math.inf and (own is None or len(own) != 1):
                self.cp.add_at_most_one(choices)
            else:
                self.cp.add_exactly_one(choices)
            for machine in () if own is None else set(range(len(choices))) - set(own):
                self.cp.add(choices[machine] == 0)

    def _number(self, most: int, equal_to: Any = None) -> Any:
        if most >= _LARGEST_NUMBER:
            raise cs.NotPolynomialError("the numbers are too large for CP-SAT")
        number = self.cp.new_int_var(0, most, "")
        if equal_to is not None:
            self.cp.add(number == equal_to)
        return number

    def _product(self, most: int, *factors: Any) -> Any:
        self.cp.add_multiplication_equality(product := self._number(most), factors)
        return product

    def _load(self, row: list[Any]) -> Any:
        return self._number(sum(self.sizes), _sum(row, self.sizes))

    def _largest(self, row: list[Any]) -> Any:
        largest = self._number(max(self.sizes, default=0))
        for choice, size in zip(row, self.sizes, strict=True):
            self.cp.add(largest >= size * choice)
        return largest

    def _completions(self, row: list[Any]) -> Any:
        jobs, total = len(row), sum(self.sizes)
        count = self._number(jobs, sum(row))
        if self.batch:
            return self._product(jobs * total, count, self._largest(row))
        if len(set(self.sizes)) <= 1:
            return self._product(jobs * (jobs + 1), count, count + 1)
        elapsed, ends = 0, []
        for size, job in sorted(zip(self.sizes, range(jobs), strict=True)):
            elapsed = self._number(total, elapsed + size * row[job])
            ends.append(self._number(total))
            self.cp.add(ends[-1] >= elapsed).only_enforce_if(row[job])
        return sum(ends)

    def _used(self) -> list[Any]:
        used = [self.cp.new_bool_var("") for _ in self.on]
        for machine, (row, is_used) in enumerate(zip(self.on, used, strict=True)):
            self.cp.add(sum(row) <= len(row) * is_used)
            for amounts, rooms in _dimensions(len(row), self.rules):
                if rooms[machine] is not None:
                    *whole, whole_room = _whole([*amounts, rooms[machine]])
                    self.cp.add(_sum(row, whole) <= whole_room * is_used)
        return used

    def makespan(self) -> Any:
        makespan = self._number(sum(self.sizes) * max(self.durations))
        for row, duration in zip(self.on, self.durations, strict=True):
            self.cp.add(makespan >= duration * (self._largest if self.batch else self._load)(row))
        return makespan

    def total_completion(self) -> Any:
        return _sum([self._completions(row) for row in self.on], self.durations)

    def fewest_machines(self) -> Any:
        return sum(self._used())

    def cost(self) -> Any:
        return _sum(self._used(), _whole(self.rules.costs))

    def left_out(self) -> Any:
        values = _whole(0 if value == math.inf else value for value in self.values)
        return sum(values) - sum(_sum(row, values) for row in self.on)

    def clashes(self) -> Any:
        pairs = self.rules.soft or []
        shared = [self.cp.new_bool_var("") for _ in pairs]
        for row in self.on:
            for (first, second, _), clash in zip(pairs, shared, strict=True):
                self.cp.add_bool_or(~row[first], ~row[second], clash)
        return _sum(shared, _whole(weight for _, _, weight in pairs))

    def moves(self) -> Any:
        stays = [self.on[machine][job] for job, machine in (self.rules.previous or {}).items()]
        return len(stays) - cp_model.LinearExpr.sum(stays)

    def balance(self) -> Any:
        loads = map(self._load, self.on)
        squares = [self._product(sum(self.sizes) ** 2, load, load) for load in loads]
        return _sum(squares, self.durations)


def _whole(numbers: Iterable[int | Fraction]) -> list[int]:
    numbers = list(numbers)
    scale = math.lcm(*(number.denominator for number in numbers))
    whole = [int(number * scale) for number in numbers]
    if max(whole, default=0) >= _LARGEST_NUMBER:
        raise cs.NotPolynomialError("the numbers are too large for CP-SAT")
    return whole


def _dimensions(jobs: int, rules: Rules) -> list[tuple[list[Any], list[Any]]]:
    """Return the jobs' amounts and the machines' rooms, for the sizes and for each resource."""
    sizes = [(rules.sizes or [1] * jobs, rules.capacities)] if rules.capacities else []
    return sizes + [(each, rules.limits[name]) for name, each in (rules.demands or {}).items()]


def _has_equal_rooms(rules: Rules) -> bool:
    columns = [rooms for _, rooms in _dimensions(0, rules)]
    return not (rules.allowed or rules.together) and all(len(set(c)) == 1 for c in columns)


def _first_fit(graph: cs.ConflictGraph, rules: Rules) -> int:
    """Count the machines that first fit decreasing opens, which the model then needs at most."""
    jobs, offsets = len(graph), graph.offsets
    limited = [(each, rooms[0]) for each, rooms in _dimensions(jobs, rules) if rooms[0] is not None]
    amounts = np.array([each for each, _ in limited], object).reshape(-1, jobs).T
    free = np.tile(np.array([room for _, room in limited], object), (jobs, 1))
    machine_of = np.full(jobs, -1)
    for job in np.lexsort((-graph.degrees, -amounts.sum(axis=1).astype(float))):
        fits = (free[: machine_of.max() + 2] >= amounts[job]).all(axis=1)
        taken = machine_of[graph.neighbours[offsets[job] : offsets[job + 1]]]
        fits[taken[taken >= 0]] = False
        machine_of[job] = fits.argmax()
        free[machine_of[job]] -= amounts[job]
    return int(machine_of.max()) + 1
