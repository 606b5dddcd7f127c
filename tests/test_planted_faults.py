"""The harness can fail: each fault is planted in a solver, and seen caught."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import Phase, given, settings

import chromasched as cs
from chromasched.graphs import facts
from chromasched.graphs.matching import MaximumMatching, maximum_matching
from chromasched.theorems import batch_degree_four, bicubic
from tests import strategies as some
from tests.cases import ROOT
from tests.test_table1 import ROWS, check_against_oracles

CUBE = cs.read(ROOT / "instances/cube.csv")


def paper_rounding(jobs, speeds, caps):
    """Steps 1 to 6 of Algorithm 2, which never round the two fastest machines both down."""
    if speeds[0] >= speeds[1] + speeds[2]:
        second = math.ceil(Fraction(jobs * speeds[1], 2 * (speeds[1] + speeds[2])))
        heads = [(jobs // 2, second), (jobs // 2, second - 1)]
    else:
        first, second = (Fraction(jobs * speed, sum(speeds)) for speed in speeds[:2])
        down, up = math.floor, math.ceil
        heads = [(down(first), up(second)), (up(first), down(second)), (up(first), up(second))]
    tried = [[*head, jobs - sum(head)] for head in heads if sum(head) <= jobs]
    best = min(tried, key=lambda loads: max(map(Fraction, loads, speeds)))
    return sorted(best, reverse=True)


def matching_one_short(*arguments):
    """Drop a pair, which leaves a cover one too large: the set is independent, but not maximum."""
    found = maximum_matching(*arguments)
    mate, independent = found.mate.copy(), found.independent.copy()
    pair = found.pairs()[:1].ravel()
    mate[pair], independent[pair] = -1, False

    class Short(MaximumMatching):
        def pairs(self):
            return found.pairs()[1:]

    return Short(mate, independent)


FAULTS = {
    "rounding": (bicubic, "ideal_loads", paper_rounding),
    "matching": (facts, "maximum_matching", matching_one_short),
    "repair": (batch_degree_four, "repair_third_class", lambda graph, classes: True),
}


def campaign(*arguments, **options):
    return cs.crosscheck(*arguments, algorithm="polynomial", workers=1, **options)


def test_the_papers_rounding_is_caught_by_the_certificate(monkeypatch):
    assert cs.verify(CUBE, cs.solve(CUBE, [5, 5, 3])).proved
    monkeypatch.setattr(*FAULTS["rounding"])
    assert cs.verify(CUBE, cs.solve(CUBE, [5, 5, 3])).faults == (
        "the status is optimal, but the makespan is 4/5 and the regularity certificate only gives "
        "the lower bound 2/3",
    )


def test_the_papers_rounding_is_caught_by_the_oracle_alone(monkeypatch):
    def bare_schedule(graph, speeds):
        return cs.solve(graph, speeds).assignment

    options = {"algorithm": bare_schedule, "grid": (3, 5), "workers": 1}
    assert cs.crosscheck(CUBE, **options)
    monkeypatch.setattr(*FAULTS["rounding"])
    found = cs.crosscheck(CUBE, **options).disagreements
    problems = {each.speeds: each.problem for each in (d.original or d for d in found)}
    assert problems[5, 5, 3] == "gives 4/5, but the oracle (enumerate) gives 2/3"


@pytest.mark.parametrize(
    ("fault", "row"), [("rounding", "4-bicubic-total"), ("matching", "equal-slowest")]
)
def test_the_hypothesis_cross_check_catches(monkeypatch, fault, row):
    @settings(
        max_examples=1000, derandomize=True, phases=[Phase.generate], report_multiple_bugs=False
    )
    @given(ROWS[row].graphs, ROWS[row].speeds)
    def cross_check(graph, speeds):
        check_against_oracles(graph, speeds, ROWS[row])

    monkeypatch.setattr(*FAULTS[fault])
    with pytest.raises(AssertionError, match="optimal"):
        cross_check()


def test_a_matching_one_short_is_caught(monkeypatch):
    graph = some.adjacent_hubs(3, 3).conflicts()
    assert campaign(graph, [3, 1, 1], "total-completion", True)
    monkeypatch.setattr(*FAULTS["matching"])
    report = campaign(graph, [3, 1, 1], "total-completion", True)
    assert report.by_method["batch-equal-slowest"].disagreed == 1
    assert report.disagreements[0].original.problem == (
        "a theorem must settle its case, but gives between 10/3 and 14/3"
    )


def test_a_certificate_with_a_pair_too_few_is_caught(monkeypatch):
    graph = some.adjacent_hubs(3, 3).conflicts()
    assert cs.verify(graph, cs.solve(graph, [12, 1, 1, 1], "total-completion")).proved
    pairs = MaximumMatching.pairs
    monkeypatch.setattr(MaximumMatching, "pairs", lambda matching: pairs(matching)[1:])
    report = campaign(graph, [12, 1, 1, 1], "total-completion", False)
    assert "the matching certificate only gives" in report.disagreements[0].problem


def test_a_skipped_repair_is_caught(monkeypatch):
    # Repairs are rare, but this tree needs one under about two labellings in five.
    parents = [0, 0, 0, 0, 1, 1, 2, 3, 4, 4, 4, 7, 8, 8, 10, 10, 12, 12]
    tree = np.array([*zip(parents, range(1, 19), strict=True)])
    labellings = (np.random.default_rng(seed).permutation(19) for seed in range(12))
    graphs = [cs.ConflictGraph.from_edges(names[tree]) for names in labellings]
    model = [100, 21, 20], "total-completion", True
    assert campaign(graphs, *model).total.proved == 12
    monkeypatch.setattr(*FAULTS["repair"])
    assert "has a conflict" in campaign(graphs, *model).disagreements[0].problem
    # With the solver's own last check gone too, the verifier still sees it.
    monkeypatch.setattr("chromasched.assembly.audit.require", lambda holds, fault: None)
    assert "conflict, and both are on" in campaign(graphs, *model).disagreements[0].problem
