"""Run chosen parts alone, for a fixed effort, so that a test does not depend on the clock."""

from fractions import Fraction

import pytest

import chromasched as cs
from chromasched.search.engine.loop import solve_with
from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.portfolio import ALGORITHMS

TOTAL = "total-completion"
_PROVERS = (".branch_and_price.", ".cpsat.", ".refutation", ".components")
WITHOUT_PROVERS = [kind for kind in ALGORITHMS if not any(p in kind.__module__ for p in _PROVERS)]


def harmonic(count):
    return [Fraction(1, rank + 1) for rank in range(count)]


def solve_by(parts, effort, graph, *problem, **options):
    def search(problem, budget, facts, certify, start):
        return solve_with(
            (), (CountingBound, *parts), problem, budget, facts, effort=effort, start=start
        )

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("chromasched.search.search", search)
        result = cs.solve(graph, *problem, time_limit=600, **options)
    assert result.value is None or cs.verify(graph, result)
    return result
