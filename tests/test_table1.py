"""Every row of the paper's Table 1, and the cases beside it, against CP-SAT and the enumeration."""

from fractions import Fraction
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

import chromasched as cs
from chromasched_exact import Limits, Problem, solve_cpsat, solve_enumeration
from tests import strategies as some

MAKESPAN, TOTAL = "makespan", "total-completion"


class Row(NamedTuple):
    graphs: st.SearchStrategy
    speeds: st.SearchStrategy
    objective: str
    batch: bool
    method: str = "polynomial"


BICUBIC, BIQUARTIC = some.regular_bipartite(3), some.regular_bipartite(4)
BISUBQUARTIC, BIPARTITE = some.bipartite(4), some.bipartite()

TABLE_1 = {
    "1-theorem-1-np-hard": Row(BIPARTITE, some.one_slow_speeds, MAKESPAN, False, "auto"),
    "2-theorem-2-bicubic": Row(BICUBIC, some.any_speeds(3), MAKESPAN, False),
    "3-theorem-3-bisubquartic": Row(BISUBQUARTIC, some.one_fast_speeds, MAKESPAN, False),
    "4-bicubic-total": Row(BICUBIC, some.any_speeds(3), TOTAL, False),
    "5-theorem-3-total": Row(BISUBQUARTIC, some.one_fast_speeds, TOTAL, False),
    "6-theorem-4-np-hard": Row(BIPARTITE, some.harmonic_speeds(2, 5), TOTAL, True, "auto"),
    "7-theorem-5-bicubic": Row(BICUBIC, some.any_speeds(3), TOTAL, True),
    "8-theorem-5-biquartic": Row(BIQUARTIC, some.any_speeds(4), TOTAL, True),
    "9-theorem-6": Row(BIPARTITE, some.equal_fastest_speeds, TOTAL, True),
    "10-theorem-7": Row(BISUBQUARTIC, some.harmonic_speeds(3), TOTAL, True),
}
BESIDE_THE_TABLE = {
    "conjecture-1": Row(some.bipartite(3), some.any_speeds(3), MAKESPAN, False, "auto"),
    "conjecture-1-total": Row(some.bipartite(3), some.any_speeds(3), TOTAL, False, "auto"),
    "conjecture-2": Row(BISUBQUARTIC, some.any_speeds(3, 4), TOTAL, True),
    "equal-slowest": Row(BIPARTITE, some.equal_slowest_speeds, TOTAL, True),
    "batch-makespan": Row(BIPARTITE, some.any_speeds(2, 4), MAKESPAN, True),
    "two-machines": Row(some.any_graph() | BIPARTITE, some.any_speeds(1, 2), MAKESPAN, False),
    "two-machines-total": Row(BIPARTITE, some.any_speeds(2), TOTAL, False),
    "two-machines-batch": Row(BIPARTITE, some.any_speeds(2), TOTAL, True),
}
ROWS = TABLE_1 | BESIDE_THE_TABLE


def check_against_oracles(graph, speeds, row):
    conflicts = graph.conflicts()
    result = cs.solve(conflicts, speeds, row.objective, row.batch, row.method, threads=1)
    problem = Problem(graph.jobs, graph.edges, speeds, row.objective, row.batch)
    for oracle in (solve_enumeration, solve_cpsat):
        outcome = oracle(problem, Limits(seconds=120))
        assert outcome.status in ("optimal", "infeasible")
        assert (result.status, result.value) == (outcome.status, outcome.value)
    verdict = cs.verify(conflicts, result)
    assert verdict, str(verdict)
    if row.method == "polynomial":
        assert verdict.proved


@pytest.mark.parametrize("name", ROWS)
@given(data=st.data())
def test_row(name, data):
    row = ROWS[name]
    check_against_oracles(data.draw(row.graphs), data.draw(row.speeds), row)


HAIR = Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("name", "graph", "on_the_border", "outside"),
    [
        ("3-theorem-3-bisubquartic", some.adjacent_hubs(3, 3), [12, 1, 1, 1], [12 - HAIR, 1, 1, 1]),
        ("5-theorem-3-total", some.adjacent_hubs(3, 3), [24, 2, 2, 2], [24, 2, 2, 2 - HAIR]),
        ("9-theorem-6", some.adjacent_hubs(5, 5), [3, 3, 2], [3 + HAIR, 3, 2]),
        ("equal-slowest", some.adjacent_hubs(5, 5), [3, 2, 2], [3, 2 + HAIR, 2]),
    ],
)
def test_a_theorem_ends_exactly_at_its_border(name, graph, on_the_border, outside):
    row = ROWS[name]
    check_against_oracles(graph, on_the_border, row)
    with pytest.raises(cs.NotPolynomialError):
        check_against_oracles(graph, outside, row)
    check_against_oracles(graph, outside, row._replace(method="auto"))


@pytest.mark.parametrize(("graphs", "degrees"), [(BICUBIC, {3}), (BISUBQUARTIC, set(range(5)))])
@given(data=st.data())
def test_strategies_stay_in_their_class(graphs, degrees, data):
    graph = data.draw(graphs)
    conflicts = graph.conflicts()
    assert conflicts.conflict_count == len(graph.edges)
    assert set(conflicts.degrees.tolist()) <= degrees
    assert cs.info(conflicts).bipartite
