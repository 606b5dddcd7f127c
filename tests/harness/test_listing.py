"""`optima` and `load_vectors` against listing every assignment."""

import itertools
from collections import defaultdict

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chromasched as cs
from chromasched import strategies
from chromasched.harness import loads
from chromasched.harness.runs import ranked_values


def listed(*arguments, **options):
    return [tuple(each.tolist()) for each in cs.optima(*arguments, threads=1, **options)]


def best_by_the_checker(conflicts, **problem):
    places = range(-("left-out" in problem["objective"]), len(problem["speeds"]))
    by_values = defaultdict(set)
    for schedule in itertools.product(places, repeat=len(conflicts)):
        if verdict := cs.verify(conflicts, list(schedule), **problem):
            by_values[ranked_values(verdict)].add(schedule)
    return by_values[min(by_values, default=None)]


@given(strategies.instances(max_jobs=4))
def test_optima_are_the_assignments_that_the_checker_scores_best(instance):
    found = listed(**instance)
    assert len(found) == len(set(found))
    assert set(found) == best_by_the_checker(**instance)


@pytest.mark.parametrize("objective", ["makespan", "total-completion", "balance"])
def test_distinct_optima_are_one_of_each_class_of_swaps(objective):
    def sets_by_speed(schedule):
        held = [tuple(job for job, own in enumerate(schedule) if own == m) for m in range(5)]
        return tuple(sorted(zip(speeds, held, strict=True)))

    graph, speeds = nx.cycle_graph(7), [1, 2, 1, 2, 1]
    every, few = (listed(graph, speeds, objective, distinct=flag) for flag in (False, True))
    assert sorted(map(sets_by_speed, few)) == sorted(set(map(sets_by_speed, every)))
    assert len(every) == len(set(every)) > len(few) > 1


@pytest.mark.parametrize(
    "rules",
    [
        {"capacities": [1, 2]},
        {"demands": {"kg": [1, 1]}, "limits": {"kg": [1, 2]}},
        {"objective": ["makespan", "cost"], "costs": [1, 2]},
    ],
)
def test_machines_that_differ_in_any_way_are_not_alike(rules):
    assert listed([(0, 1)], [1, 1], distinct=True) in ([(0, 1)], [(1, 0)])
    assert sorted(listed([(0, 1)], [1, 1], distinct=True, **rules)) == [(0, 1), (1, 0)]


def test_the_petersen_graph_has_120_colourings_with_three_colours():
    assert len(listed(nx.petersen_graph(), objective="fewest-machines")) == 120
    assert len(listed(nx.petersen_graph(), objective="fewest-machines", distinct=True)) == 20


def test_products_of_one_unit_conflict_as_their_classes_do():
    stock = [("x", "base", 1), ("y", "acid", 1), ("z", "base", 1)]
    assert sorted(listed(cs.Shipment.of([("acid", "base")], stock), 2)) == [(0, 1, 0), (1, 0, 1)]
    with pytest.raises(cs.InputError, match="quantities"):
        cs.optima(cs.Shipment.of([], [("salt", None, 2)]), 2)


def test_a_list_that_time_cuts_short_is_an_error():
    with pytest.raises(TimeoutError, match="time ran out"):
        listed(nx.empty_graph(60), [1, 1], time_limit=0.2)
    with pytest.raises(cs.ChromaschedError, match="time ran out"):
        cs.load_vectors(nx.petersen_graph(), 4, time_limit=0)


@pytest.mark.parametrize("switched_off", [None, "_MOST_SETS", "_MOST_STEPS", "_MOST_MACHINES"])
@given(graph=strategies.graphs(max_jobs=7), machines=st.integers(1, 4))
def test_load_vectors_are_those_of_all_valid_assignments(switched_off, graph, machines):
    edges, expected = graph.edges.tolist(), set()
    for schedule in itertools.product(range(machines), repeat=len(graph)):
        if all(schedule[a] != schedule[b] for a, b in edges):
            expected.add(tuple(sorted(map(schedule.count, range(machines)), reverse=True)))
    with pytest.MonkeyPatch.context() as patch:
        if switched_off:
            patch.setattr(loads, switched_off, 0)
        if switched_off != "_MOST_STEPS":  # the walk would leave little to decide
            patch.setattr(loads, "_PATIENCE", 1)
        assert cs.load_vectors(graph, machines) == expected


def test_a_complete_bipartite_graph_reaches_just_the_splits_of_its_sides():
    def splits(parts):
        return (
            c for c in itertools.combinations_with_replacement(range(16), parts) if sum(c) == 15
        )

    sides = (itertools.product(splits(left), splits(4 - left)) for left in (1, 2))
    expected = {tuple(sorted(a + b, reverse=True)) for a, b in itertools.chain(*sides)}
    assert cs.load_vectors(nx.complete_bipartite_graph(15, 15), 4) == expected
