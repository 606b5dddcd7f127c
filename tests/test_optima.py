"""Every stored case reaches its known optimum, with a result that verifies."""

import pytest

import chromasched as cs
from tests.cases import CASES, WIDE_CASES, wide_arguments


@pytest.mark.parametrize("family", sorted({case["family"] for case in CASES}))
def test_every_case_is_proved(family):
    for case in (case for case in CASES if case["family"] == family):
        graph = cs.ConflictGraph.from_edges(case["conflicts"], jobs=case["jobs"])
        method = "polynomial" if case["polynomial"] else "auto"
        result = cs.solve(graph, case["speeds"], case["objective"], case["batch"], method)
        assert result.status == ("infeasible" if case["optimum"] is None else "optimal"), case
        assert result.value == case["optimum"], case
        assert cs.verify(graph, result), case


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "enumerate"])
@pytest.mark.parametrize("quarter", range(4))
def test_every_case_with_resources_and_ranks_is_proved(method, quarter):
    for case in WIDE_CASES[quarter::4]:
        graph, options = wide_arguments(case)
        result = cs.solve(graph, method=method, threads=1, **options)
        assert result.status == ("infeasible" if case["optimum"] is None else "optimal"), case
        assert result.value is None or list(result.objective_values.values()) == case["optimum"]
        verdict = cs.verify(graph, result)
        assert verdict.proved if method == "auto" else verdict, (case, verdict)
