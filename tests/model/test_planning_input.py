"""Resources, costs, values, soft conflicts and previous plans, from the arguments to the result."""

import json
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import chromasched as cs
from chromasched.model.allowed import Allowed
from chromasched.model.instance import Instance

PATH = [("a", "b"), ("b", "c")]
TRUCKS = {"van": 1, "lorry": 1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "price"}, "objective 'price' is not one of"),
        ({"objective": []}, "list of objectives is empty"),
        ({"objective": {"cost", "moves"}}, "ranked"),
        ({"objective": "balance,balance"}, "listed twice"),
        ({"objective": "makespan,left-out"}, "left-out must come first"),
        ({"objective": "cost"}, "objective cost needs costs"),
        ({"objective": "clashes"}, "objective clashes needs soft"),
        ({"objective": "moves"}, "objective moves needs previous"),
        ({"costs": 3}, "only the objective cost reads costs"),
        ({"values": [1, 1, 1]}, "only the objective left-out reads values"),
        ({"soft": []}, "only the objective clashes reads soft"),
        ({"previous": {}}, "only the objective moves reads previous"),
        ({"objective": "cost", "costs": [1, -2]}, "machine lorry: cost -2"),
        ({"objective": "cost", "costs": {"bus": 1}}, "cost is given for 'bus'"),
        ({"objective": "left-out", "values": {"b": -1}}, "job 'b': value -1"),
        ({"objective": "left-out", "values": {"b": math.nan}}, "job 'b': value 'nan'"),
        ({"objective": "left-out", "values": {"z": 1}}, "values: 'z' is not a job"),
        ({"objective": "clashes", "soft": [("a", "c", -1)]}, "'a' and 'c': weight -1"),
        ({"objective": "clashes", "soft": [("a", "z")]}, "soft: 'z' is not a job"),
        ({"objective": "clashes", "soft": ["ac"]}, "soft conflict 0: 'ac' is not"),
        ({"objective": "moves", "previous": 7}, "previous must be a result"),
        ({"objective": "moves", "previous": [0, 1]}, "lists 2 machines for 3 jobs"),
        ({"demands": {"kg": [1, 2, 3]}}, "resource 'kg' has no limit"),
        ({"demands": {"kg": [1, 2, 3]}, "limits": {"kgs": 3}}, "'kgs' is not a resource"),
        ({"demands": {"kg": {"c": -3}}, "limits": {"kg": 3}}, "'kg': job 'c': demand -3"),
        ({"demands": {"kg": [1, 2, 3]}, "limits": {"kg": [1, -1]}}, "machine lorry: limit -1"),
        ({"demands": [1, 2, 3]}, "demands must be a mapping by resource"),
        ({"gap": "200%"}, "gap 200% must be from 0 to 1"),
        ({"work_limit": -1}, "work limit -1"),
    ],
)
def test_bad_input_is_refused_with_its_place(options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.solve(PATH, TRUCKS, **options)


@pytest.mark.parametrize(
    "soft",
    [
        [("a", "c", 2.5), ("b", "a")],
        [("a", "c", 2), ("c", "a", "1/2"), ("a", "b")],
        {("a", "c"): 2.5, ("a", "b"): 1},
        nx.Graph([("a", "c", {"weight": 2.5}), ("a", "b")]),
    ],
)
def test_soft_conflicts_in_every_form(soft):
    result = cs.solve(nx.empty_graph("abc"), 1, "clashes", soft=soft)
    assert result.value == Fraction(7, 2)
    assert result.clashes == (("a", "b", 1, 0), ("a", "c", Fraction(5, 2), 0))


def test_without_hard_conflicts_the_soft_ones_name_the_jobs():
    assert cs.solve([], 2, "clashes", soft=iter(nx.cycle_graph(5).edges)).value == 1


def test_products_clash_once_on_each_machine_that_they_share():
    stock = cs.Shipment.of([], [("tea", None, 6), ("fish", None, 2), ("soap", None, 4)])
    soft = [("tea", "fish", 5), ("tea", "soap", 1), ("fish", "soap", 9)]
    result = cs.solve(stock, 3, "clashes", capacities=4, soft=soft)
    assert (result.status, result.value) == ("optimal", 5)


def test_a_previous_plan_in_every_form(tmp_path):
    before = cs.solve(PATH, TRUCKS, allowed={"a": "van"})
    cs.write_result(before, tmp_path / "plan.json")
    stored = json.loads((tmp_path / "plan.json").read_text())
    for plan in (before, stored, before.assignment, [0, 1, 0], list(before.assignment.items())):
        result = cs.solve(PATH, TRUCKS, "moves", allowed={"b": "van"}, previous=plan)
        assert (result.value, result.moves) == (3, {"a": 1, "b": 1, "c": 1})


def test_a_cancelled_or_reduced_order_costs_nothing():
    plan = {"tea": {"van": 4, "lorry": 4, "bus": 1}, "fish": "van"}
    with pytest.warns(cs.InputWarning) as notes:
        result = cs.solve(cs.Shipment.of([], [("tea", None, 5)]), TRUCKS, "moves", previous=plan)
    assert (result.status, result.value, result.moves) == ("optimal", 0, {})
    assert [str(note.message).rpartition(": ")[2] for note in notes] == ["'fish'", "'bus'"]


def test_the_result_says_what_stays_behind_and_what_is_used(tmp_path):
    result = cs.solve(
        *(PATH, TRUCKS, ["left-out", "cost"]),
        values={"a": 5, "b": 1, "c": math.inf},
        demands={"kg": {"a": 1.5, "b": 9, "c": 2}},
        limits={"kg": {"van": 3, "lorry": 4}},
        costs={"van": 10, "lorry": 25},
    )
    assert result.objective_values == result.objective_bounds == {"left-out": 1, "cost": 25}
    assert (result.machine_of.tolist(), result.left_out) == ([1, -1, 1], {"b": 1})
    assert result.assignment == {"a": "lorry", "c": "lorry"}
    assert result.usage == {"kg": {"van": 0, "lorry": Fraction(7, 2)}}
    cs.write_result(result, tmp_path / "plan.json")
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert stored["objective"] == "left-out,cost"
    assert stored["left_out"] == [{"job": "b", "units": 1}]
    assert stored["usage"] == {"kg": {"van": 0, "lorry": "7/2"}}


def test_a_frame_has_a_row_for_what_is_left_out():
    pytest.importorskip("pandas")
    stock = cs.Shipment.of([], [("tea", None, 5)])
    frame = cs.solve(stock, 1, "left-out", sizes=[0.5], capacities=2).to_frame()
    assert frame.fillna(-1).to_numpy().tolist() == [["tea", 0, 4, 0.5], ["tea", -1, 1, 0.5]]


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "enumerate"])
def test_a_pin_is_never_left_out_and_a_group_goes_whole(method):
    options = {"capacities": 2, "method": method, "values": [1, 9, 3]}
    assert cs.solve(PATH, 1, "left-out", allowed={"a": 0}, **options).left_out == {"b": 1}
    result = cs.solve(PATH, 2, "left-out", together=[["a", "b"]], **options)
    assert (result.status, result.left_out) == ("optimal", {"a": 1, "b": 1})


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "enumerate"])
@pytest.mark.parametrize(("sizes", "makespan"), [([0, 0, 0], 0), ([0, 4, 0], 2)])
def test_a_job_of_size_zero_still_needs_a_machine(method, sizes, makespan):
    result = cs.solve(PATH, [2, 1, 1], "fewest-machines,makespan", method=method, sizes=sizes)
    assert (result.status, list(result.objective_values.values())) == ("optimal", [2, makespan])
    assert cs.verify(PATH, result)


def test_later_ranks_keep_an_open_fleet_at_its_fewest():
    result = cs.solve(nx.empty_graph(5), None, "fewest-machines,balance", capacities=4)
    assert (result.status, sorted(result.loads)) == ("optimal", [2, 3])


def test_rounding_keeps_the_exact_fits_of_the_commonest_sizes():
    sizes = [25] * 2000 + [0.1 + 0.2]
    result = cs.solve(nx.empty_graph(2001), None, "fewest-machines", capacities=100, sizes=sizes)
    assert (result.status, result.value) == ("optimal", 501)


def test_allowed_machines_take_memory_by_the_pair():
    jobs, width = 20_000, 10_000
    pairs = np.random.default_rng(0).integers(0, width, (jobs, 2))
    graph = cs.ConflictGraph.from_edges([], jobs)
    allowed = Instance.of(graph, width, allowed=dict(enumerate(pairs.tolist()))).rules.allowed
    assert len(allowed.machines) <= width + 2 * jobs
    assert allowed.permits(np.arange(jobs), pairs[:, 1]).all()


@pytest.mark.parametrize("seed", range(5))
def test_sparse_rows_agree_with_their_table(seed):
    random = np.random.default_rng(seed)
    row_of, table = random.integers(0, 4, 9), random.random((4, 5)) < 0.6
    allowed, dense = Allowed.from_table(row_of, table), table[row_of]
    columns, sizes, largest = random.integers(0, 5, 7), random.integers(0, 9, 9), [8, 0, 3, 3, 5]
    owner = np.arange(9) % 4
    for sparse, expected in (
        (allowed.on_machines(columns), dense[:, columns]),
        (allowed.within(sizes, largest), dense & (sizes[:, None] <= largest)),
        (allowed.merged(owner, 4, sizes), [dense[owner == k].all(axis=0) for k in range(4)]),
    ):
        assert np.array_equal(sparse.table[sparse.row_of], expected)


@pytest.mark.parametrize("speeds", [2, TRUCKS])
def test_a_frame_or_a_path_serves_as_a_plan(speeds, tmp_path):
    triangle = [(1, 2), (2, 3), (1, 3)]
    result = cs.solve(triangle, speeds, "left-out", method="enumerate")
    cs.write_result(result, tmp_path / "plan.csv")
    for plan in (result.to_frame(), tmp_path / "plan.csv"):
        assert cs.verify(triangle, plan, speeds, "left-out").value == 1
        ranked = ["left-out", "moves"]
        after = cs.solve(triangle, speeds, ranked, previous=plan, capacities=0, method="enumerate")
        assert after.objective_values["moves"] == 2


@pytest.mark.parametrize(
    "soft",
    [
        pd.DataFrame({"weight": [2, 3], "source": [7, 8], "target": [8, 9]}),
        pd.Series({(7, 8): 2, (8, 9): 3}),
        [(7, 8, {"weight": 4}), (8, 9, {})],
    ],
)
def test_soft_weights_are_found_by_name(soft):
    assert cs.solve([], 1, "clashes", soft=soft, method="enumerate").value == 5


def test_a_matrix_of_weights_is_not_taken_for_rows():
    with pytest.raises(cs.InputError, match="looks like a matrix"):
        cs.solve([], 1, "clashes", soft=np.array([[0, 2, 1], [2, 0, 1], [1, 1, 0]]))


def test_values_and_demands_name_the_jobs_if_nothing_else_does():
    rules = {"values": {"a": "must", "b": 5}, "demands": {"kg": {"a": 2, "b": 2, "c": 1}}}
    result = cs.solve([], 1, "left-out", **rules, limits={"kg": 3}, method="enumerate")
    assert result.left_out == {"b": 1}
    assert cs.verify([], result)
    assert cs.verify([], {"a": 0}, 1, "left-out", **rules, limits={"kg": 3}).value == 6
