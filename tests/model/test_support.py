"""What a method does not declare, it never sees: tried with made-up features and objectives."""

import itertools
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import chromasched as cs
from chromasched.assembly.request import Request
from chromasched.assembly.route import Route
from chromasched.model.instance import Instance
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import OBJECTIVES, Objective, SetCost, SumObjective
from chromasched.model.problem import Problem
from chromasched.model.rules import JobRules
from chromasched.runtime.budget import Budget
from chromasched.search import portfolio
from chromasched.theorems import THEOREMS

METHODS = ["auto", "polynomial", "cpsat", "milp", "enumerate"]


@dataclass(frozen=True, eq=False)
class WithDeadlines(Problem):
    deadlines: np.ndarray | None = None


class Spread(Objective):
    """The largest load less the smallest, which is neither a sum nor a bottleneck."""

    name = "spread"

    def value(self, problem, sets):
        return Fraction(max(sets.loads) - min(sets.loads))

    def value_above(self, problem, value):
        return value + 1

    def value_below(self, problem, value):
        return value - 1


class RentAndWaiting(SumObjective):
    """Five for each machine in use, plus the total completion time."""

    name = StrEnum("Name", {"NEW": "rent-and-waiting"}).NEW
    sees_members = True

    def set_cost(self, problem):
        speeds = problem.machines.speeds
        return SetCost(
            opening=(Fraction(5),) * len(speeds), completion=tuple(1 / s for s in speeds)
        )


def request_for(graph, speeds, objective=None, **options):
    instance = Instance.of(graph, speeds, **options)
    return Request.of(replace(instance, objectives=(objective,)) if objective else instance)


def with_deadlines(**options):
    request = request_for(nx.cycle_graph(6), [2, 1], **options)
    fields = dict(request.problem.job_fields())
    problem = WithDeadlines(request.problem.graph, request.problem.machines, **fields)
    return replace(request, problem=replace(problem, deadlines=np.arange(6)))


def test_a_new_field_is_a_feature_and_survives_a_copy():
    problem = with_deadlines(sizes=[1, 2, 3, 4, 5, 0]).problem
    assert problem.features == {"deadlines", "sizes", "zero_sizes"}
    some = problem.of_jobs(np.array([4, 1]), cs.ConflictGraph.from_edges([], 2))
    assert (some.deadlines.tolist(), some.sizes.tolist()) == ([4, 1], [5, 2])


def test_nothing_supports_a_new_feature_or_objective():
    methods = (*THEOREMS, *portfolio.PRESOLVERS, *portfolio.ALGORITHMS)
    for request in (with_deadlines(), request_for(nx.cycle_graph(6), [2, 1], Spread())):
        assert [each for each in methods if each.supports.covers(request.problem)] == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{}, {"together": [[0, 2]]}])
def test_a_new_feature_is_refused(method, options):
    with pytest.raises(cs.InputError, match="deadlines"):
        Route(method).solve(with_deadlines(**options), Budget(60))


@pytest.mark.parametrize("method", METHODS)
def test_a_new_objective_is_refused(method):
    with pytest.raises(cs.InputError, match="spread"):
        Route(method).solve(request_for(nx.cycle_graph(6), [2, 1], Spread()), Budget(60))


def test_a_new_rule_cannot_be_dropped_on_the_way_to_the_problem():
    @dataclass(frozen=True, eq=False)
    class RulesWithDeadlines(JobRules):
        deadlines: tuple = (1, 2)

    instance = replace(Instance.of([(0, 1)], [1, 1]), rules=RulesWithDeadlines())
    with pytest.raises(TypeError, match="deadlines"):
        Request.of(instance)


@pytest.mark.parametrize("seed", range(4))
def test_a_new_sum_of_known_terms_is_solved_with_no_further_code(seed):
    graph, sizes = nx.gnp_random_graph(7, 0.2, seed), [3, 1, 4, 1, 5, 9, 2]
    request = request_for(graph, [3, 2, 2, 1], RentAndWaiting(), sizes=sizes)
    schedules = map(np.array, itertools.product(range(4), repeat=7))
    valid = (each for each in schedules if all(each[a] != each[b] for a, b in graph.edges))

    def value(schedule):
        held = [
            sorted((s for s, m in zip(sizes, schedule, strict=True) if m == i), reverse=True)
            for i in range(4)
        ]
        waits = (sum(k * size for k, size in enumerate(jobs, 1)) for jobs in held)
        return 5 * len(set(schedule)) + sum(map(Fraction, waits, [3, 2, 2, 1]))

    found = Route().solve(request, Budget(600))
    assert found.lower_bound == value(found.schedule) == min(map(value, valid))


def test_every_name_has_its_objective():
    assert [objective.name for objective in OBJECTIVES] == list(ObjectiveName)


def test_an_algorithm_is_listed_after_those_that_it_needs():
    for place, kind in enumerate(portfolio.ALGORITHMS):
        assert set(kind.needs) <= set(portfolio.ALGORITHMS[:place]), kind
