"""For each quick bound, an instance on which it alone says more than counting does."""

import networkx as nx
import pytest

from chromasched.search.general.bounds.rules import BrokenRules, ConfinedBounds
from chromasched.search.sized.segments import SegmentBound
from tests.search.parts import TOTAL, solve_by


@pytest.mark.parametrize(
    "rules",
    [
        {"allowed": {0: 0, 2: 1}},
        {"demands": {"kg": [5, 0, 0], "m3": [5, 0, 0]}, "limits": {"kg": [9, 4], "m3": [4, 9]}},
    ],
)
def test_broken_rules_name_the_jobs(rules):
    before, after = (
        solve_by(kinds, 1, nx.path_graph(3), 2, **rules) for kinds in ([], [BrokenRules])
    )
    assert (before.status, after.status, after.certificate.kind) == (
        "unknown",
        "infeasible",
        "rules",
    )


def test_confined_jobs_bound_the_makespan():
    pins = {"allowed": dict.fromkeys(range(4), 1)}
    results = (
        solve_by(kinds, 1, nx.empty_graph(6), [5, 1], **pins) for kinds in ([], [ConfinedBounds])
    )
    assert [result.lower_bound for result in results] == [1, 4]


def test_segments_give_the_batch_total_without_conflicts():
    problem, sizes = (nx.empty_graph(4), 2, TOTAL, True), [1, 2, 9, 10]
    results = (solve_by(kinds, 1, *problem, sizes=sizes) for kinds in ([], [SegmentBound]))
    assert [result.lower_bound for result in results] == [22, 24]
