"""`explain` against brute force: its rules cannot all hold, none can be spared, and fixes fix."""

import itertools
import math
import random

import networkx as nx
import pytest

import chromasched as cs

JOBS, MACHINES = range(6), ("M1", "M2", "M3")


def drawn(seed):
    chance = random.Random(seed)
    return nx.gnp_random_graph(len(JOBS), 0.3, seed), {
        "sizes": [chance.randint(0, 5) for _ in JOBS],
        "capacities": [chance.choice([None, 5, 8]) for _ in MACHINES],
        "demands": {"kg": [chance.randint(0, 5) for _ in JOBS]},
        "limits": {"kg": [chance.choice([None, 4, 9]) for _ in MACHINES]},
        "allowed": {
            j: chance.sample(MACHINES, chance.randint(1, 2)) for j in chance.sample(JOBS, 3)
        },
        "together": [chance.sample(JOBS, 2)],
    }


def broken_by(schedule, graph, options):
    """Name the rules that a schedule breaks, as `key` does."""
    broken = {("conflict", (a, b)) for a, b in graph.edges if schedule[a] == schedule[b]}
    broken |= {("pin", (j,)) for j, names in options["allowed"].items() if schedule[j] not in names}
    groups = (tuple(sorted(jobs)) for jobs in options["together"])
    broken |= {("group", jobs) for jobs in groups if len({schedule[j] for j in jobs}) > 1}
    for what, amounts, rooms in (
        ("capacity", options["sizes"], options["capacities"]),
        ("kg", options["demands"]["kg"], options["limits"]["kg"]),
    ):
        for name, room in zip(MACHINES, rooms, strict=True):
            if room is not None and sum(amounts[j] for j in JOBS if schedule[j] == name) > room:
                broken.add((what, (name,)))
    return frozenset(broken)


def key(rule):
    if rule.kind == "limit":
        return "kg" if "kg" in rule.text else "capacity", rule.machines
    return rule.kind, rule.jobs


def test_the_rules_are_irreducible_and_the_fixes_are_all_there_are():
    explained = 0
    for graph, options in map(drawn, range(40)):
        result = cs.solve(graph, len(MACHINES), threads=1, **options)
        if result.status != "infeasible":
            continue
        explanation, explained = cs.explain(result, time_limit=600), explained + 1
        schedules = itertools.product(MACHINES, repeat=len(JOBS))
        faults = {broken_by(schedule, graph, options) for schedule in schedules}
        rules = set(map(key, explanation.rules))
        assert explanation.minimal
        assert explanation.complete
        assert all(broken & rules for broken in faults)
        assert all(any(broken & rules == {rule} for broken in faults) for rule in rules)
        assert set(map(key, explanation.fixes)) == {min(b) for b in faults if len(b) == 1}
    assert explained >= 15


def test_a_clique_is_picked_out_of_a_hundred_jobs():
    graph = nx.gnp_random_graph(100, 0.05, seed=1)
    graph.add_edges_from(itertools.combinations(range(0, 60, 10), 2))
    explanation = cs.explain(cs.solve(graph, 5), time_limit=600)
    assert {rule.jobs for rule in explanation.rules} == set(
        itertools.combinations(range(0, 60, 10), 2)
    )
    assert explanation.fixes == explanation.rules


def test_a_stock_list_names_its_classes():
    stock = cs.Shipment.of(
        [("bomb", "bomb"), ("bomb", "fuel")], [("TNT", "bomb", 2), ("oil", "fuel", 10**6)]
    )
    explanation = cs.explain(cs.solve(stock, 2), time_limit=600)
    assert [rule.text for rule in explanation.rules] == [
        "'bomb' and 'fuel' must be apart",
        "units of 'bomb' must be apart",
    ]


def test_only_the_jobs_that_must_be_placed_are_at_fault():
    values = {0: math.inf, 1: math.inf}
    result = cs.solve(nx.complete_graph(4), 2, "left-out", values=values, allowed={2: 0})
    fixes = [rule.fix for rule in cs.explain(result, time_limit=600).fixes]
    assert fixes[3:] == ["let 2 go anywhere", "let 0 stay behind", "let 1 stay behind"]


def test_without_time_it_says_that_the_set_may_not_be_the_smallest():
    explanation = cs.explain(cs.solve(nx.complete_graph(5), 2), time_limit=0)
    assert (len(explanation.rules), explanation.minimal, explanation.complete) == (10, False, False)
    assert "may not be the smallest" in str(explanation)


def test_a_result_with_a_schedule_has_nothing_to_explain():
    with pytest.raises(cs.InputError, match="this is optimal"):
        cs.explain(cs.solve([(0, 1)], 2))
