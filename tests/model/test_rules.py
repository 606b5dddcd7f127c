"""Sizes, allowed machines and groups as arguments: bad ones are refused with cause and place."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import chromasched as cs

PATH = nx.path_graph("abc")


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"sizes": np.array([1, 2, -0.5])}, "job 'c': size -0.5 must be 0 or more"),
        ({"sizes": [2**63, 1, -1]}, "job 'c': size -1 must be 0 or more"),
        ({"sizes": [1, float("nan"), 2]}, "job 'b': size 'nan' is not a finite number"),
        ({"sizes": {"b": None}}, "job 'b': size None is not a number"),
        ({"sizes": [1, True, 2]}, "job 'b': size True is not a number"),
        ({"sizes": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, "job 'b': size masked"),
        ({"sizes": np.array([1, 2, 3], "m8[s]")}, "job 'a': size 1 seconds is not a number"),
        ({"sizes": [1, 2]}, "3 jobs but 2 sizes"),
        ({"sizes": "123"}, "sizes must be a list"),
        ({"sizes": {"z": 1}}, "sizes: 'z' is not a job"),
        ({"allowed": {"z": 1}}, "allowed: 'z' is not a job"),
        ({"allowed": {"a": 2}}, "job 'a': 2 is not a machine; the indices are 0 to 1"),
        ({"allowed": {"a": [0, -1]}}, "job 'a': -1 is not a machine"),
        ({"allowed": {"a": "M3"}}, "'M3' is not a machine; the machines are M1 to M2"),
        ({"allowed": {"a": [True, False]}}, "job 'a': True is not a machine"),
        ({"allowed": [0, 1, 0]}, "allowed must be a mapping"),
        ({"together": ["a", "c"]}, "group 0: 'a' is not a list of jobs"),
        ({"together": [["a"], ["c", "z"]]}, "group 1: 'z' is not a job"),
        ({"together": {"a": "c"}}, "together must be a list of groups"),
        ({"capacities": 1.5}, "machine M1: capacity 1.5 must be a whole number, unless"),
        ({"capacities": [3, -1]}, "machine M2: capacity -1"),
    ],
)
def test_bad_rules_are_refused(rules, message):
    with pytest.raises(cs.InputError, match=message):
        cs.solve(PATH, [1, 1], **rules)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"allowed": {"a": "rail"}}, "job 'a': 'rail' is not a machine; unless machines are given"),
        ({"allowed": {"a": -1}}, "job 'a': -1 is not a machine"),
        ({"allowed": {"a": iter([3])}}, "job 'a': .* is not a machine"),
        ({"allowed": {"a": 20_000}}, "job 'a': 20000 is not a machine"),
        ({"capacities": [1, 2]}, "capacities must be one number"),
    ],
)
def test_bad_rules_for_an_open_fleet_are_refused(rules, message):
    with pytest.raises(cs.InputError, match=message):
        cs.solve(PATH, None, "fewest-machines", **rules)


@pytest.mark.parametrize("third", ["M3", 2, 2.0, np.int64(2)])
def test_an_open_fleet_reaches_a_named_machine(third):
    result = cs.solve(PATH, None, "fewest-machines", allowed={"a": third, "b": None})
    assert (result.value, result.assignment["a"]) == (2, 2)


def test_sizes_are_exact():
    result = cs.solve(PATH, [1, 1], sizes=[0.1, "1/7", 0.2])
    assert result.value == Fraction(3, 10)
    assert cs.solve(PATH, [1, 1], sizes=[10**40, 1, 1]).value == 10**40 + 1


@pytest.mark.parametrize("capacity", ["5/2", "2.5", 2.5, ["5/2", "5/2"]])
def test_a_capacity_is_written_as_a_speed_is(capacity):
    assert cs.solve(PATH, [1, 1], sizes=[1, 2, 1.5], capacities=capacity).status == "optimal"


@pytest.mark.parametrize("zero", [0, 0.0, "0", "0.0", "0/3"])
def test_a_capacity_may_be_zero(zero):
    assert cs.Fleet.of([1, 1], zero).capacities == (0, 0)


def test_a_dimacs_file_counts_the_machines_whatever_they_are_called(tmp_path):
    (tmp_path / "pin.col").write_text("p edge 1 0\nf 1 3\n")
    graph = cs.read(tmp_path / "pin.col")
    assert cs.solve(graph, {1: 1, 2: 1, 3: 1}).assignment == {1: 3}
    with pytest.raises(cs.InputError, match="line 2: job 1: machine 3 is not in the fleet of 2"):
        cs.solve(graph, [1, 1])


@pytest.mark.parametrize(("second", "dtype"), [(1, None), (1, "Int64"), ("M2", "string")])
def test_an_empty_cell_allows_every_machine(second, dtype):
    column = pytest.importorskip("pandas").Series({"a": second, "b": None}, dtype=dtype)
    for speeds in ([1, 1], None):
        result = cs.solve(PATH, speeds, "fewest-machines", allowed=column)
        assert result.assignment == {"a": 1, "b": 0, "c": 1}
        assert cs.verify(PATH, result, allowed=column).proved
    assert cs.info(PATH, allowed=column).rules.restricted == 1


@pytest.mark.parametrize("name", ["Hall 1, north", "north,south", "M1 M2"])
def test_a_file_pins_to_a_machine_whose_name_looks_like_a_list(tmp_path, name):
    (tmp_path / "jobs.csv").write_text(f'job,machine\na,"{name}"\nb,"rail, road"\n')
    jobs = cs.read_shipment(None, tmp_path / "jobs.csv")
    result = cs.solve(jobs, {"rail": 2, "road": 1, name: 1})
    assert result.assignment["a"] == name


def test_groups_that_overlap_join():
    result = cs.solve(nx.empty_graph(5), [1] * 5, together=[[0, 1], [2, 3], [1, 2]])
    assert result.value == 4


def test_a_series_goes_by_its_index_where_that_names_jobs():
    series = pytest.importorskip("pandas").Series
    unordered = nx.Graph([(2, 0), (0, 1)])
    assert cs.solve(unordered, [1, 1], sizes=series({0: 10, 1: 1, 2: 2})).value == 10
    assert cs.solve(unordered, [1, 1], allowed=series({0: 1})).assignment[0] == 1
    assert cs.solve(PATH, [1, 1], sizes=series([1, 10, 2])).value == 10
    with pytest.raises(cs.InputError, match="two rows for jobs are named 'a'"):
        cs.solve(PATH, [1, 1], sizes=series([1, 2, 3], index=list("aab")))
