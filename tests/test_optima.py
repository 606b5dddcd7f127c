"""Every stored case reaches its known optimum, with a result that verifies."""

import pytest

import chromasched as cs
from tests.cases import CASES


@pytest.mark.parametrize("family", sorted({case["family"] for case in CASES}))
def test_every_case_is_proved(family):
    for case in (case for case in CASES if case["family"] == family):
        graph = cs.ConflictGraph.from_edges(case["conflicts"], jobs=case["jobs"])
        method = "polynomial" if case["polynomial"] else "auto"
        result = cs.solve(graph, case["speeds"], case["objective"], case["batch"], method)
        assert result.status == ("infeasible" if case["optimum"] is None else "optimal"), case
        assert result.value == case["optimum"], case
        assert cs.verify(graph, result), case
