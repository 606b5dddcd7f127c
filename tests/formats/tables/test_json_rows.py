"""JSON in place of a table."""

import json

import pytest

from chromasched import InputError, InputWarning, read, read_fleet, read_shipment
from tests.formats.shapes import expected, job_conflicts, shape

JOBS = [{"job": "a", "duration": 5, "allowed": ["M1", "M2"]}, {"job": "b", "duration": 2}]


@pytest.fixture
def dumped(saved):
    return lambda content: saved(json.dumps(content), "file.json")


@pytest.mark.parametrize(
    "content",
    [
        JOBS,
        {"jobs": JOBS},
        [["job", "duration", "allowed"], ["a", 5, "M1; M2"], ["b", 2]],
        {"a": {"duration": 5, "allowed": ["M1", "M2"]}, "b": {"duration": 2, "allowed": None}},
        {"job": ["a", "b"], "duration": [5, 2], "allowed": ["M1; M2", float("nan")]},
        {"job": {0: "a", 1: "b"}, "work": {0: 5, 1: 2}, "allowed": {0: "M1 M2", 1: None}},
    ],
)
def test_job_lists(dumped, content):
    shipment = read_shipment(None, dumped(content))
    assert (list(shipment.labels), shipment._stated.sizes) == (["a", "b"], [5, 2])
    assert shipment._stated.allowed == {"a": ("M1", "M2")}


def test_a_stock_list_with_several_classes(saved, dumped):
    chart = saved("class,3,5.1,8\n3,,X,\n5.1,X,,\n8,,,\n")
    stock = dumped([{"job": "fuel", "class": 3}, {"job": "acid", "class": [8, 5.1]}])
    assert job_conflicts(read_shipment(chart, stock)) == expected("fuel~acid")


def test_bare_numbers_are_sizes(dumped):
    path = dumped({"a": 5, "b": 2})
    assert read_shipment(None, path)._stated.sizes == [5, 2]
    assert read_shipment(None, path, size_column="value")._stated.sizes == [5, 2]


@pytest.mark.parametrize(
    "content", [{"a": 4, "b": 2}, {"machines": [{"id": "a", "speed": 4}, {"id": "b", "speed": 2}]}]
)
def test_fleets(dumped, content):
    fleet = read_fleet(dumped(content))
    assert (fleet.names, fleet.speeds) == (("a", "b"), (4, 2))


def test_other_keys_beside_a_job_list_are_named(dumped):
    with pytest.warns(InputWarning, match="'together' left out"):
        read_shipment(None, dumped({"jobs": JOBS, "together": [["a", "b"]]}))


def test_a_result_is_no_job_list(dumped):
    with pytest.raises(InputError, match=r"a result in JSON.*\.csv"):
        read_shipment(None, dumped({"format": "chromasched-result/1", "jobs": 2}))


@pytest.mark.parametrize(
    ("content", "format"),
    [
        ([{"student": s, "exam": e} for s, e in ("1a", "1b", "2b", "2c")], "memberships"),
        ([{"id": 1, "exams": ["a", "b"]}, {"id": 2, "exams": ["b", "c"]}], "memberships"),
        ({"students": {"Ann": ["a", "b"], "Bo": ["b", "c"]}}, "memberships"),
        ({"Ann": ["a", "b"], "Bo": ["b", "c"]}, "groups"),
        ({"groups": [["a", "b"], ["b", "c"]]}, "groups"),
        ({"a": {"b": {}}, "b": {"a": {}, "c": {"weight": 2}}}, "adjacency-list"),
        ([{"job": "b", "conflicts": ["a", "c"]}, {"job": "a"}, {"job": "c"}], "adjacency-list"),
        ([["source", "target"], ["a", "b"], ["b", "c"]], None),
        ([{"job1": "a", "job2": "b"}, {"job1": "b", "job2": "c"}], None),
    ],
)
def test_conflicts(dumped, content, format):
    assert shape(read(dumped(content), format=format)) == expected("a~b/b~c")


@pytest.mark.parametrize(
    "content",
    [
        [["a", "b", 1], ["a", "c", 0]],
        [{"from": "a", "to": "b", "conflict": True}, {"from": "a", "to": "c", "conflict": False}],
    ],
)
def test_an_edge_may_deny_its_conflict(dumped, content):
    with pytest.warns(InputWarning, match="--marks"):
        assert read(dumped(content)).conflict_count == 2
    assert shape(read(dumped(content), marks="1")) == expected("a~b/c")


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ({"jobs": ["a", "b"], "conflicts": [["a", "b"]], "durations": [5, 3]}, "durations"),
        ({"nodes": [{"id": "a", "avoid": ["b"]}, {"id": "b"}], "edges": []}, "avoid"),
    ],
)
def test_what_stands_beside_the_edges_is_named(dumped, content, key):
    with pytest.warns(InputWarning, match=f"(and not |ignored .)'{key}'"):
        read(dumped(content))


def test_the_flags_of_a_drawing_deny_nothing(dumped):
    edge = {"data": {"source": "a", "target": "b"}, "selected": False}
    assert read(dumped({"edges": [edge]})).conflict_count == 1
