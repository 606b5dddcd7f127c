"""Rules that cannot be met are reported at once, by name and with a certificate."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chromasched as cs
from chromasched.search.sized.large_jobs import machines_needed
from tests.search.sized import solved


def among_others(*edges):
    """A larger clique elsewhere must not hide the cause."""
    graph = nx.Graph(edges)
    graph.add_edges_from(itertools.combinations(range(5), 2))
    return graph


TRIANGLE = ("a", "b"), ("b", "c"), ("a", "c")
FOUR = tuple(itertools.combinations("abcd", 2))
IMPOSSIBLE = {
    "pinned rivals": ([("a", "b")], {"allowed": {"a": 1, "b": 1}}, "apart", "ab"),
    "rivals in a group": ([("a", "b")], {"together": [["a", 0], [0, "b"]]}, "together", "ab"),
    "too large": ([("a", "b")], {"sizes": {"a": 11}, "capacities": 10}, "confined", "a"),
    "a group too large": (
        [("a", 0), ("b", 0)],
        {"sizes": {"a": 6, "b": 6}, "capacities": 10, "together": [["a", "b"]]},
        "confined",
        "ab",
    ),
    "a group pinned apart": (
        [("a", 0), ("b", 0)],
        {"allowed": {"a": 0, "b": 1}, "together": [["a", "b"]]},
        "confined",
        "ab",
    ),
    "too much pinned": (
        [("a", 0), ("b", 0)],
        {"sizes": {"a": 6, "b": 6}, "capacities": 10, "allowed": {"a": 2, "b": 2}},
        "confined",
        "ab",
    ),
    "a clique on too few": (TRIANGLE, {"allowed": {job: [0, 1] for job in "abc"}}, "apart", "abc"),
    "lists that overlap": (
        FOUR,
        {"allowed": {"a": [0, 1], "b": [1, 2], "c": [0, 2], "d": [0, 1]}},
        "apart",
        "abcd",
    ),
    "every machine taken": (
        [("a", "c"), ("b", "c")],
        {"allowed": {"a": 0, "b": 1, "c": [0, 1]}},
        "blocked",
        "abc",
    ),
    "a chain of pins": (
        [("a", "b"), ("b", "c"), ("c", "d")],
        {"allowed": {"a": 0, "b": [0, 1], "c": [1, 2], "d": 2}},
        "blocked",
        "abcd",
    ),
}


@pytest.mark.parametrize("objective", ["makespan", "total-completion", "fewest-machines"])
@pytest.mark.parametrize(("edges", "rules", "cause", "named"), IMPOSSIBLE.values(), ids=IMPOSSIBLE)
def test_the_jobs_at_fault_are_named(objective, edges, rules, cause, named):
    instance = {"conflicts": among_others(*edges), "speeds": [1] * 6, "objective": objective}
    result = solved(instance | rules)
    assert (result.status, result.certificate.kind) == ("infeasible", "rules")
    assert result.certificate.cause == cause
    assert all(repr(job) in result.reason for job in named), result.reason


def test_a_pin_beyond_the_first_word_of_machines_propagates():
    allowed = {"a": 70, "b": [70, 130], "c": 130}
    result = solved({"conflicts": nx.path_graph("abc"), "speeds": [1] * 131, "allowed": allowed})
    assert result.certificate.cause == "blocked"


def test_the_largest_jobs_in_conflict_bound_a_batch_makespan():
    sizes = {"a": 90, "b": 80, "c": 70}
    instance = {"conflicts": among_others(*TRIANGLE), "speeds": [9, 8, 2, 1, 1], "batch": True}
    result = solved(instance | {"sizes": sizes})
    assert (result.value, result.certificate.kind) == (35, "rules")


def test_one_overfull_machine_is_found_among_many_with_pins():
    allowed = {job: job for job in range(600)} | {600: 599}
    instance = {"conflicts": nx.empty_graph(601), "speeds": [1] * 610, "capacities": 1}
    result = solved(instance | {"allowed": allowed})
    assert result.certificate.cause == "confined"
    assert "599, 600" in result.reason


def test_large_jobs_bound_the_machines_beyond_branch_and_price():
    instance = {"conflicts": nx.empty_graph(1500), "speeds": None, "objective": "fewest-machines"}
    result = solved(instance | {"sizes": [7, 7, 5] * 500, "capacities": 10})
    assert (result.status, result.value) == ("optimal", 1250)


@given(st.lists(st.integers(1, 12), min_size=1, max_size=8))
def test_the_bound_by_large_jobs_holds(sizes):
    graph, rules = nx.empty_graph(len(sizes)), {"sizes": sizes, "capacities": 12}
    truth = cs.solve(graph, None, "fewest-machines", method="enumerate", **rules).value
    assert sum(sizes) / 12 <= machines_needed(np.array(sizes), 12) <= truth
