"""The three places where the paper's text gives a wrong result, each with its witness."""

import math
from fractions import Fraction

import chromasched as cs
from tests.cases import ROOT

CUBE = cs.read(ROOT / "instances/cube.csv")


def makespan(loads, speeds):
    return max(map(Fraction, loads, speeds))


def test_algorithm_2_rounds_past_the_optimum():
    speeds, share = [5, 5, 3], Fraction(8 * 5, 13)
    down, up = math.floor(share), math.ceil(share)
    tried = [(a, b, 8 - a - b) for a, b in [(down, up), (up, down), (up, up)]]
    assert min(makespan(loads, speeds) for loads in tried) == Fraction(4, 5)
    result = cs.solve(CUBE, speeds)
    assert (result.value, result.loads) == (Fraction(2, 3), (3, 3, 2))


def test_a_best_makespan_need_not_have_the_best_total():
    speeds = [2, 2, 1]
    sides = cs.solve(CUBE, speeds[:2], "total-completion")
    assert (sides.loads, sides.value) == ((4, 4), 10)
    assert makespan([4, 4, 0], speeds) == cs.solve(CUBE, speeds).value == 2
    best = cs.solve(CUBE, speeds, "total-completion")
    assert (best.loads, best.value) == ((4, 3, 1), 9)


def test_algorithm_1_needs_a_connected_graph():
    speeds = [12, 1, 1, 1]
    graph = cs.read(ROOT / "instances/fifteen-lone-jobs.csv")
    assert makespan([len(graph), 0, 0, 0], speeds) == Fraction(5, 4)
    result = cs.solve(graph, speeds)
    assert (result.method, result.value, result.loads) == ("one-fast-machine", 1, (12, 1, 1, 1))
