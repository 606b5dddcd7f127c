"""Rules that cannot be met are reported at once, by name and with a certificate."""

import itertools

import networkx as nx
import pytest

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
