"""pandas and networkx objects in place of files."""

from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

from chromasched import Fleet, InputError, InputWarning, Shipment, read_shipment, solve, verify
from tests.formats.shapes import expected, job_conflicts

STOCK = pd.DataFrame({"job": ["HCl", "KCN"], "class": ["acid", "cyanide"], "quantity": [30, 12]})


@pytest.mark.parametrize("frame", [STOCK, STOCK.set_index("job"), STOCK.iloc[:, ::-1]])
def test_a_frame_is_a_stock_list(saved, frame):
    for shipment in (
        Shipment.of([("acid", "cyanide")], frame),
        read_shipment(saved("acid,cyanide\n"), frame),
    ):
        assert job_conflicts(shipment) == expected("HCl~KCN")
        assert shipment.quantities.tolist() == [30, 12]
        assert solve(shipment, [1, 1]).value == 30


def test_a_frame_keeps_its_labels_and_states_rules():
    minutes = pd.to_timedelta([1, 2, 90 * 24], "min")
    frame = pd.DataFrame({"job": [7, 8, 9], "duration": minutes, "machine": [["M2"], None, "M1"]})
    result = solve(Shipment.of([(8, 9)], frame), [1, 1])
    assert (result.value, result.conflicts.labels) == (129_600, [8, 9, 7])
    assert result.placements.tolist() == [[0, 1, 1], [1, 0, 1], [2, 1, 1]]


def test_a_fault_in_a_frame_has_its_place():
    with pytest.raises(InputError, match="DataFrame, entry 2: quantity '-1'"):
        Shipment.of([("acid", "cyanide")], STOCK.assign(quantity=[1, -1]))
    with pytest.raises(InputError, match="needs a header with 'job'"):
        Shipment.of([], pd.DataFrame([["a", None, 1]]))


def test_a_frame_is_a_fleet():
    frame = pd.DataFrame({"name": ["rail", "road"], "speed": [1.234, 2], "capacity": [None, 1]})
    assert Fleet.of(frame) == Fleet.of({"rail": Fraction("1.234"), "road": 2}, [None, 1])
    result = solve([("a", "b"), ("a", "c")], frame)
    assert result.assignment == {"a": "road", "b": "rail", "c": "rail"}
    assert verify([("a", "b"), ("a", "c")], result.assignment, frame).value == result.value


def test_sizes_by_row_are_doubted_where_the_jobs_have_no_order():
    pairs, sizes = [("b", "a")], pd.Series([3, 2])
    with pytest.warns(InputWarning, match="order of first appearance"):
        solve(pairs, [1, 1], sizes=sizes)
    assert solve(nx.Graph(pairs), [1, 1], sizes=sizes).value == 3
    assert solve(pairs, [1, 1], sizes=sizes.set_axis(["a", "b"])).value == 3


def test_without_conflicts_the_sizes_name_the_jobs():
    result = solve([], [1, 1], sizes={"a": 3, "b": 2})
    assert (result.value, set(result.assignment)) == (3, {"a", "b"})
    assert verify([], result.assignment, [1, 1], sizes={"a": 3, "b": 2}).value == 3


def test_the_durations_of_nodes_are_named():
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, 5, "duration")
    with pytest.warns(InputWarning, match="attributes 'duration' are not read"):
        assert solve(graph, [1, 1]).value == 1
    assert solve(graph, [1, 1], sizes=dict(graph.nodes(data="duration"))).value == 5
