"""What `solve` accepts, and how it refuses the rest."""

import pickle
import sys
import types
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import chromasched as cs

PATH = [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("speed", "exact"),
    [
        (0.1, Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.int64(3), 3),
        ("1/3", Fraction(1, 3)),
        (" 2.5e3 ", 2500),
        (Decimal("0.3333333333"), Fraction(3333333333, 10**10)),
        (10**400, 10**400),
    ],
)
def test_speeds_are_read_exactly(speed, exact):
    assert cs.solve(nx.empty_graph(1), [speed]).value == 1 / Fraction(exact)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"speeds": [1, 0]}, "M2: speed 0 must be above zero"),
        ({"speeds": {"van": -1}}, "van: speed -1"),
        ({"speeds": [float("nan")]}, "not a finite number"),
        ({"speeds": [float("inf")]}, "not a finite number"),
        ({"speeds": ["fast"]}, "'fast' is not a number"),
        ({"speeds": [True]}, "not a number"),
        ({"speeds": ["1/0"]}, "divides by zero"),
        ({"speeds": ["1e999999999"]}, "digits"),
        ({"speeds": []}, "no machines"),
        ({"speeds": "5,5,3"}, "must be a list"),
        ({"capacities": [1]}, "2 machines but 1 capacities"),
        ({"capacities": {"van": 1}}, "'van', which is not a machine"),
        ({"capacities": [1, -1]}, "M2: capacity -1"),
        ({"capacities": {1, 2}}, "must be a list"),
        ({"time_limit": Decimal("nan")}, "time limit"),
        ({"objective": "fastest"}, "objective 'fastest'"),
        ({"method": "magic"}, "method 'magic'"),
        ({"batch": "no"}, "True or False"),
        ({"time_limit": -1}, "time limit -1"),
        ({"time_limit": float("nan")}, "time limit nan"),
        ({"threads": 0}, "threads 0"),
        ({"milp_solver": "HiGHS"}, "not 'milp'"),
        ({"conflicts": [(0, 1, 2)]}, "conflict 0"),
        ({"conflicts": "graph.csv"}, "chromasched.read"),
        ({"conflicts": np.eye(3)}, "csr_array"),
        ({"conflicts": scipy.sparse.csr_array((2, 3))}, "square"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(cs.InputError, match=message):
        cs.solve(**{"conflicts": PATH, "speeds": [2, 1], **arguments})


@pytest.mark.parametrize("edges", [[(0, 1), (1, 3)], [(0, 1), (-1, 2)], [(0, 1), (1, 10**30)]])
def test_a_job_out_of_range_is_named(edges):
    with pytest.raises(cs.InputError, match=r"edge 1: .*out of range"):
        cs.ConflictGraph.from_edges(edges, jobs=3)


def test_repeats_merge_and_a_self_loop_is_dropped_with_a_warning():
    hub = [(0, leaf) for leaf in range(1, 40)]
    with pytest.warns(cs.InputWarning, match="1 self-loop"):
        graph = cs.ConflictGraph.from_edges([*hub, (2, 2), *((b, a) for a, b in hub)], jobs=41)
    assert (len(graph), graph.conflict_count) == (41, 39)


@pytest.mark.parametrize(
    "conflicts",
    [
        PATH,
        iter(PATH),
        np.array(PATH),
        nx.path_graph(3),
        nx.path_graph(3).edges,
        nx.MultiDiGraph(PATH * 2),
        nx.adjacency_matrix(nx.path_graph(3)),
    ],
)
def test_every_kind_of_graph_gives_the_same_schedule(conflicts):
    result = cs.solve(conflicts, {"slow": 1, "fast": 2})
    assert result.assignment == {0: "fast", 1: "slow", 2: "fast"}
    assert (result.machine_of.tolist(), result.loads, result.gap) == ([1, 0, 1], (1, 2), 0)


def test_unaligned_arrays_are_read_and_unpickled():
    def shifted(data):
        return memoryview(bytearray(b" " + bytes(data)))[1:]

    edges = np.frombuffer(shifted(np.array(PATH, np.int32).tobytes()), np.int32).reshape(-1, 2)
    buffers = []
    stored = pickle.dumps(cs.ConflictGraph.from_edges(edges), 5, buffer_callback=buffers.append)
    assert cs.solve(pickle.loads(stored, buffers=map(shifted, buffers)), [2, 1]).loads == (2, 1)


@pytest.mark.parametrize("limit", [Fraction(7, 2), Decimal("3.5"), np.float32(3), 10**400, np.inf])
def test_any_number_is_a_time_limit_and_a_seed_may_be_negative(limit):
    result = cs.solve(nx.cycle_graph(5), [1, 1, 1], time_limit=limit, seed=-1)
    assert result.value == 2


def test_speeds_too_close_for_floats_are_ranked():
    speeds = [Fraction(10**30, 10**30 + 1), 1, Fraction(10**30 + 1, 10**30 + 2), 1]
    assert cs.Fleet.of(speeds, [None, 1, 1, 2]).fastest_first() == [3, 1, 2, 0]


def test_a_data_frame_holds_pairs():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"job": [1, 2], "rival": [0.5, 0.5]})
    assert list(map(repr, cs.solve(frame, [2, 1]).assignment)) == ["1", "0.5", "2"]
    assert cs.solve(pandas.DataFrame(PATH), [2, 1]).assignment == {0: 0, 1: 1, 2: 0}
    with pytest.raises(cs.InputError, match="2 columns, not 3"):
        cs.solve(frame.assign(note=""), [2, 1])
    with pytest.raises(cs.InputError, match="conflict 1: a job is missing"):
        cs.solve(frame.assign(rival=["acid", None]), [2, 1])


def test_series_are_matched_by_machine_name():
    pandas = pytest.importorskip("pandas")
    speeds = pandas.Series({"rail": 2, "road": 1})
    result = cs.solve(PATH, speeds, capacities=pandas.Series({"road": 2, "rail": 1}))
    assert result.assignment == {0: "road", 1: "rail", 2: "road"}
    assert cs.Fleet.of(pandas.Series([2, 1], index=[4, 7])).keys == (0, 1)
    with pytest.raises(cs.InputError, match="two machines are named 'van'"):
        cs.Fleet.of(pandas.Series([2, 1], index=["van", "van"]))


@pytest.mark.parametrize(
    ("shift", "dtype"), [(0, np.uint8), (0, np.uint64), (-4, np.int8), (2**63, np.uint64)]
)
def test_an_array_numbers_its_jobs_as_a_list_does(shift, dtype):
    pairs = [(a + shift, b + shift) for a, b in [(7, 2), (2, 5), (0, 7), (5, 0), (3, 2)]]
    listed, arrayed = (cs.solve(c, [2, 1]).conflicts for c in (pairs, np.array(pairs, dtype)))
    assert list(arrayed.labels) == list(listed.labels)
    assert arrayed.edges.tolist() == listed.edges.tolist()


def test_a_library_that_another_thread_is_still_importing_does_no_harm(monkeypatch):
    for name in ("pandas", "networkx", "scipy.sparse"):
        monkeypatch.setitem(sys.modules, name, types.ModuleType(name))
    assert cs.solve([("a", "b")], [2, 1]).value == 1
