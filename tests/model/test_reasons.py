"""A reason must be true as it is written, and the advice must address the cause."""

from fractions import Fraction

import networkx as nx
import pytest

import chromasched as cs
from chromasched.report.advice import advice

LONE, PATH, TRIANGLE = nx.empty_graph("abc"), nx.path_graph("abc"), nx.complete_graph("abc")
FEWEST = {"speeds": None, "objective": "fewest-machines"}


def cylinders(count):
    """Units that need a machine each, and one more job in conflict with them."""
    return cs.Shipment.of([("gas", "gas"), ("gas", "acid")], [("a", "gas", count), ("b", "acid")])


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "enumerate"])
@pytest.mark.parametrize("machines", [{"speeds": [1] * 5}, FEWEST])
@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"together": [["a", "b"]]}, "'a' and 'b' must share a machine, but they conflict"),
        ({"allowed": {"a": 1, "b": 1}}, "the jobs 'a', 'b' need a machine each"),
        ({"sizes": [1, 3, 1], "capacities": 2}, "the job 'b' has size 3, "),
        ({"sizes": [3, 3, 3], "capacities": 2}, "the job 'a' has size 3, "),
    ],
)
def test_every_method_names_the_jobs_of_a_broken_rule(method, machines, rules, reason):
    result = cs.solve(PATH, method=method, threads=1, **machines, **rules)
    assert reason in result.reason
    assert cs.verify(PATH, result).finding == "infeasible"
    assert "Add machines" not in advice(result)


@pytest.mark.parametrize(
    ("conflicts", "arguments", "reason"),
    [
        (
            LONE,
            {"speeds": [1, 1], "sizes": [3, 3, 3], "capacities": 5},
            "every load is a multiple of 3, so the machines hold 6 in all, too little for 3 jobs",
        ),
        (
            LONE,
            {"speeds": [1, 1], "sizes": {"a": Fraction(4, 3)}, "capacities": "1.333333"},
            "has size 4/3, and the machines that may take it have no room for that "
            "(each machine holds 1.333333)",
        ),
        (cylinders(3), {**FEWEST, "sizes": [1, 2]}, "4 units of "),
        (cylinders(3), {"speeds": [1, 1], "sizes": [1, 2]}, "3 units of 'a' need a machine each"),
        (
            cs.Shipment.of([], [("a", None, 10**9)]),
            {**FEWEST, "sizes": [3], "capacities": 2},
            "a unit of 'a' has size 3, ",
        ),
        (
            cs.Shipment.of([], [("a", None, 30)]),
            {**FEWEST, "together": [["a"]], "capacities": 20},
            "the 30 units of 'a' must share a machine",
        ),
        (
            nx.cycle_graph(5),
            {**FEWEST, "allowed": {job: [0, 1] for job in range(5)}, "method": "enumerate"},
            "5 jobs on any number of machines, with each job where it is allowed",
        ),
    ],
)
def test_the_reason_says(conflicts, arguments, reason):
    result = cs.solve(conflicts, threads=1, **arguments)
    assert reason in result.reason
    assert cs.verify(conflicts, result)


@pytest.mark.parametrize("method", ["auto", "enumerate"])
def test_ample_capacities_are_not_blamed(method):
    result = cs.solve(nx.mycielski_graph(4), [1] * 3, capacities=100, method=method, threads=1)
    assert result.status == "infeasible"
    assert "fit" not in result.reason
    assert advice(result).startswith("Add machines, or")


def test_a_pin_does_not_hide_that_the_machines_are_too_few():
    result = cs.solve(TRIANGLE, [1, 1], allowed={"a": 0})
    assert "--objective fewest-machines" in advice(result)
    assert "--objective fewest-machines" in advice(cs.solve(cylinders(3), [1, 1], allowed={"a": 0}))


def test_an_open_fleet_that_runs_out_proves_nothing():
    with pytest.raises(cs.TooLargeError, match="more machines than the limit"):
        cs.solve(cylinders(20_000), **FEWEST, allowed={"b": 0})
