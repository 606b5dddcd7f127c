"""Make a failing instance as small as it can be while it fails in the same way."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.harness.cases import Case, Rules
from chromasched.harness.families import FAMILIES
from chromasched.harness.referee import HUNG, Referee, Ruling
from chromasched.model.numbers import whole_if_possible
from chromasched.runtime import clock

# For all the findings of one campaign. Each hang costs a whole time limit.
_MOST_SECONDS, _MOST_HANGS = 60, 10
_BY_JOB, _BY_MACHINE = ("sizes", "values", "demands"), ("capacities", "costs", "limits")


class Shrinker:
    """Keeps the graph within `family`, and the instance among those that are not skipped."""

    def __init__(self, referee: Referee, family: str | None):
        self._referee, self._family = referee, FAMILIES[family or "any"]
        self._deadline, self._hangs = clock.now() + _MOST_SECONDS, 0

    def steps(self, ruling: Ruling) -> Iterator[Ruling]:
        """Yield ever smaller failures, until no single step is left or the allowance is used up."""
        tried, has_shrunk = {ruling.case.identity()}, True
        while has_shrunk:
            has_shrunk = False
            for smaller_cases in _STEPS:
                while smaller := self._first_failure(smaller_cases(ruling.case), ruling, tried):
                    ruling, has_shrunk = smaller, True
                    yield ruling

    def _first_failure(self, cases: Iterator[Case], like: Ruling, tried: set[str]) -> Ruling | None:
        for case in map(_tidied, cases):
            if clock.now() > self._deadline or (like.fault == HUNG and self._hangs >= _MOST_HANGS):
                return None
            if (key := case.identity()) in tried:
                continue
            tried.add(key)
            if self._family.holds(case.graph()) and case.is_well_formed():
                ruling = self._referee(case, asks_oracle=like.oracle is not None)
                self._hangs += ruling.fault == HUNG
                if ruling.fault == like.fault:
                    return ruling
        return None


def _tidied(case: Case) -> Case:
    """Drop the rules that no longer say anything, and sort the conflicts as a file would."""
    rules, edges = case.rules, np.unique(np.sort(case.edges, axis=1), axis=0)
    rooms, width = rules.capacities, len(case.speeds)
    allowed = {job: own for job, own in (rules.allowed or {}).items() if len(own) < width}
    rules = rules._replace(
        sizes=None if set(rules.sizes or ()) <= {1} else rules.sizes,
        capacities=None if set(rooms or ()) <= {None} else rooms,
        allowed=allowed or None,
        together=[group for group in rules.together or () if len(group) > 1] or None,
        demands=rules.demands or None,
        limits=rules.limits or None,
    )
    return case._replace(edges=edges, rules=rules)


def _without_runs(count: int) -> Iterator[list[int]]:
    """Yield the indices that remain without all of them, a half, a quarter, and at last one."""
    length = count
    while length:
        for start in range(0, count, length):
            yield [*range(start), *range(start + length, count)]
        length //= 2


def _picked(rules: Rules, names: Sequence[str], kept: list[int]) -> Rules:
    def pick(column: Any) -> Any:
        if isinstance(column, dict):
            return {name: pick(each) for name, each in column.items()}
        return column and [column[index] for index in kept]

    return rules._replace(**{name: pick(getattr(rules, name)) for name in names})


def _with_jobs(case: Case, kept: list[int]) -> Case:
    new, rules = {job: place for place, job in enumerate(kept)}, _picked(case.rules, _BY_JOB, kept)
    edges = [(new[a], new[b]) for a, b in case.edges.tolist() if a in new and b in new]

    def by_job(entries: dict[int, Any] | None) -> Any:
        return entries and {new[job]: entry for job, entry in entries.items() if job in new}

    rules = rules._replace(
        allowed=by_job(rules.allowed),
        previous=by_job(rules.previous),
        together=[[new[job] for job in group if job in new] for group in rules.together or ()],
        soft=rules.soft and [(new[a], new[b], w) for a, b, w in rules.soft if {a, b} <= new.keys()],
    )
    return case._replace(jobs=len(kept), edges=np.array(edges, int).reshape(-1, 2), rules=rules)


def _fewer_jobs(case: Case) -> Iterator[Case]:
    return (_with_jobs(case, kept) for kept in _without_runs(case.jobs))


def _without_short_runs(case: Case) -> Iterator[Case]:
    """Drop two or three jobs in a row. A greedy that deals jobs round may fail only without all."""
    for length in (2, 3):
        for start in range(case.jobs - length + 1):
            yield _with_jobs(case, [*range(start), *range(start + length, case.jobs)])


def _fewer_components(case: Case) -> Iterator[Case]:
    import networkx as nx

    graph = nx.empty_graph(case.jobs)
    graph.add_edges_from(case.edges.tolist())
    for part in nx.connected_components(graph):
        yield _with_jobs(case, sorted(graph.nodes - part))


def _spliced(case: Case) -> Iterator[Case]:
    """Drop two jobs in conflict and join their neighbours, which keeps a graph regular."""
    edges = case.edges.tolist()
    for pair in edges:
        left, right = ([sum(e) - end for e in edges if end in e and e != pair] for end in pair)
        if len(left) == len(right) <= 3:
            kept = [job for job in range(case.jobs) if job not in pair]
            for partners in itertools.permutations(right):
                joins = [(a, b) for a, b in zip(left, partners, strict=True) if a != b]
                yield _with_jobs(case._replace(edges=np.array([*edges, *joins])), kept)


def _fewer_conflicts(case: Case) -> Iterator[Case]:
    return (case._replace(edges=case.edges[kept]) for kept in _without_runs(len(case.edges)))


def _fewer_ranks(case: Case) -> Iterator[Case]:
    for dropped in case.ranks if len(case.ranks) > 1 else ():
        yield case.for_objective(",".join(name for name in case.ranks if name != dropped))


def _fewer_rules(case: Case) -> Iterator[Case]:
    rules = case.rules
    for name in ("sizes", "capacities", "values"):
        yield case._replace(rules=rules.with_rule(name, None))
    for resource in rules.demands or ():
        demands, limits = dict(rules.demands or {}), dict(rules.limits or {})
        del demands[resource], limits[resource]
        yield case._replace(rules=rules._replace(demands=demands, limits=limits))
    for name in ("allowed", "together", "soft", "previous"):
        rule = getattr(rules, name) or []
        entries = list(rule.items() if isinstance(rule, dict) else rule)
        for kept in _without_runs(len(entries)):
            fewer = type(rule)(entries[index] for index in kept)
            yield case._replace(rules=rules.with_rule(name, fewer))


def _fewer_machines(case: Case) -> Iterator[Case]:
    for kept in () if case.open_fleet else filter(None, _without_runs(len(case.speeds))):
        new = {machine: place for place, machine in enumerate(kept)}
        rules = _picked(case.rules, _BY_MACHINE, kept)
        choices, places = (rules.allowed or {}).items(), (rules.previous or {}).items()
        rules = rules._replace(
            allowed={
                job: left for job, own in choices if (left := [new[m] for m in own if m in new])
            },
            previous=rules.previous and {job: new[m] for job, m in places if m in new},
        )
        yield case._replace(speeds=tuple(case.speeds[machine] for machine in kept), rules=rules)


def _simpler(number: Any) -> list[Any]:
    """Return numbers that are whole where this one is not, and otherwise smaller, down to 1."""
    if number is None or number == math.inf:
        return []
    if number % 1:
        return sorted({1, math.floor(number), math.ceil(number)} - {0})
    return sorted(
        int(x) for x in {1, 2, math.isqrt(int(number)), number // 2, number - 1} if 0 < x < number
    )


def _simpler_lists(numbers: Sequence[Any], *, alike: bool = False) -> Iterator[list[Any]]:
    """Lower all the entries that have one value, and then each entry, unless they stay `alike`."""
    for old in dict.fromkeys(numbers):
        for new in _simpler(old):
            yield [new if number == old else number for number in numbers]
    for place, old in enumerate(() if alike else numbers):
        for new in _simpler(old):
            yield [*numbers[:place], new, *numbers[place + 1 :]]


def _lower_speeds(case: Case) -> Iterator[Case]:
    lists = _simpler_lists(case.speeds)
    if (slowest := min(case.speeds)) > 1:
        lists = itertools.chain([[round(speed / slowest) for speed in case.speeds]], lists)
    return (case._replace(speeds=tuple(map(Fraction, speeds))) for speeds in lists)


def _ranked_sizes(case: Case) -> Iterator[Case]:
    """Keep only the order of the sizes, or only their differences from the least."""
    if sizes := case.rules.sizes:
        order = sorted(set(sizes))
        ranks = [order.index(size) + bool(order[0]) for size in sizes]
        shifted = [whole_if_possible(Fraction(size - order[0] + 1)) for size in sizes]
        for simpler in (ranks, shifted):
            if sum(simpler) < sum(sizes):
                yield case._replace(rules=case.rules.with_rule("sizes", simpler))


def _lower_numbers(case: Case) -> Iterator[Case]:
    rules = case.rules
    for name in (*_BY_JOB, *_BY_MACHINE):
        rule, alike = getattr(rules, name), case.open_fleet and name in _BY_MACHINE
        for key, column in rule.items() if isinstance(rule, dict) else [(None, rule or [])]:
            for numbers in _simpler_lists(column, alike=alike):
                lowered = numbers if key is None else rule | {key: numbers}
                yield case._replace(rules=rules.with_rule(name, lowered))
    for weights in _simpler_lists([weight for _, _, weight in rules.soft or ()]):
        soft = [(a, b, weight) for (a, b, _), weight in zip(rules.soft or (), weights, strict=True)]
        yield case._replace(rules=rules._replace(soft=soft))


_STEPS: tuple[Callable[[Case], Iterator[Case]], ...] = (
    _fewer_components, _fewer_jobs, _spliced, _fewer_ranks, _fewer_rules, _fewer_conflicts,
    _fewer_machines, _lower_speeds, _ranked_sizes, _lower_numbers, _without_short_runs,
)  # fmt: skip
