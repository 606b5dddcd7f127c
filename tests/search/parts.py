"""Run chosen parts alone, for a fixed effort, so that a test does not depend on the clock."""

from fractions import Fraction

import pytest

import chromasched as cs
from chromasched.search.engine.loop import solve_with
from chromasched.search.general.bounds.counting import CountingBound

TOTAL = "total-completion"


def harmonic(count):
    return [Fraction(1, rank + 1) for rank in range(count)]


def solve_by(parts, effort, graph, *problem, **options):
    def search(problem, budget, facts, certify):
        return solve_with((), (CountingBound, *parts), problem, budget, facts, effort=effort)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("chromasched.search.search", search)
        result = cs.solve(graph, *problem, time_limit=600, **options)
    assert result.value is None or cs.verify(graph, result)
    return result
