"""Time limits, Ctrl-C, progress and repeatability."""

import threading
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import chromasched as cs
from chromasched.model.certificates import Counting
from chromasched.model.problem import Solution
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine import loop
from chromasched.search.engine.algorithm import Algorithm

# No bound here comes near the optimum, so the search never ends by itself.
HARD = nx.gnp_random_graph(300, 0.1, seed=0)
SKEWED = [40, *range(14, 0, -1)]


@pytest.mark.parametrize(
    "problem", [[[1, 1, 1]], [[55, 43, 1]], [[6, 3, 2], "total-completion", True]]
)
def test_a_bipartite_graph_gets_a_schedule_in_no_time(problem):
    graph = cs.random_bounded_bipartite(50_000, 4).graph()
    result = cs.solve(graph, *problem, time_limit=0)
    assert result.status in ("feasible", "optimal")
    assert cs.verify(graph, result)


def test_a_bipartite_graph_falls_back_on_the_two_roomiest_machines(monkeypatch):
    monkeypatch.setattr(loop._Loop, "_run", lambda *_: None)
    result = cs.solve(nx.star_graph(9), [4, 3, 2, 1], capacities=[0, 2, 1, None])
    assert (result.status, result.loads) == ("feasible", (0, 1, 0, 9))


def test_rounds_with_nothing_to_do_end(monkeypatch):
    efforts = []

    class Idle(Algorithm):
        supports = UNIT_JOBS

        applies = staticmethod(lambda _: True)

        def tasks(self, this_round):
            efforts.append(this_round.effort)
            return []

    monkeypatch.setattr("chromasched.search.ALGORITHMS", (Idle,))
    assert cs.solve(HARD, [1] * 7, time_limit=20).status == "unknown"
    assert 0 < len(efforts) < 100


def test_none_found_in_time_is_unknown():
    result = cs.solve(nx.gnp_random_graph(400, 0.5, seed=0), [1] * 30, time_limit=0.3)
    assert (result.status, result.value, result.gap, result.assignment) == (
        "unknown",
        None,
        None,
        {},
    )
    assert "no schedule was found" in result.reason


def test_work_that_ignores_the_limit_is_left_behind(monkeypatch):
    release, returned = threading.Event(), threading.Event()
    monkeypatch.setattr(loop._Loop, "_run", lambda _: (release.wait(60), returned.set()))
    result = cs.solve(nx.star_graph(9), [1, 1, 1], time_limit=0.2)
    assert (result.status, result.interrupted, returned.is_set()) == ("feasible", False, False)
    release.set()


def test_no_search_starts_after_ctrl_c_in_a_theorem(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    started = []
    monkeypatch.setattr("chromasched.theorems.two_machines.SubsetSums", interrupt)
    monkeypatch.setattr(loop._Loop, "_run", lambda *_: started.append(True))
    result = cs.solve(nx.star_graph(9), [1, 1])
    assert (result.status, result.interrupted, started) == ("feasible", True, [])


def test_ctrl_c_returns_the_best_so_far():
    seen = []

    def interrupt(progress):
        if progress.value is not None:
            seen.append(progress)
            raise KeyboardInterrupt

    result = cs.solve(HARD, SKEWED, on_progress=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert 0 < result.lower_bound < result.value <= seen[0].value
    assert cs.verify(HARD, result)


def test_progress_only_improves_and_arrives_on_the_callers_thread():
    seen = []
    graph = nx.random_regular_graph(5, 3000, seed=1)
    result = cs.solve(graph, [1] * 4, on_progress=lambda p: seen.append((p, threading.get_ident())))
    values = [p.value for p, _ in seen if p.value is not None]
    bounds = [p.lower_bound for p, _ in seen]
    assert len(seen) > 1
    assert values == sorted(values, reverse=True)
    assert bounds == sorted(bounds)
    assert (values[-1], bounds[-1]) == (result.value, result.lower_bound)
    assert {thread for _, thread in seen} == {threading.get_ident()}


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        cs.solve(HARD, SKEWED, on_progress=lambda progress: progress.value and 1 / 0)


@pytest.mark.parametrize(
    ("graph", "problem"),
    [
        (nx.random_regular_graph(5, 3000, seed=1), [[1] * 4]),
        (nx.gnp_random_graph(60, 0.2, seed=1), [[1] * 5, "total-completion"]),
        (nx.gnp_random_graph(22, 0.3, seed=1), [[9, 5, 3, 2, 1], "total-completion"]),
    ],
)
def test_the_same_seed_gives_the_same_schedule_on_one_thread_or_two(graph, problem):
    results = [cs.solve(graph, *problem, seed=7, threads=threads) for threads in (1, 2, 2, 2)]
    assert {result.status for result in results} == {"optimal"}
    assert all(np.array_equal(result.machine_of, results[0].machine_of) for result in results)


@pytest.mark.parametrize("time_limit", [0, 60])
def test_a_schedule_with_a_conflict_is_never_returned(time_limit, monkeypatch):
    clash = Solution(np.array([0, 0, 1, 2]), Fraction(0), Counting())
    monkeypatch.setattr("chromasched.search.search", lambda *_, **__: clash)
    with pytest.raises(AssertionError, match="has a conflict"):
        cs.solve(nx.path_graph(4), [1, 1, 1], time_limit=time_limit)
