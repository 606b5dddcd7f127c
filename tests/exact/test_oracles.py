import os
import subprocess
import sys
import threading
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

from chromasched_exact import (
    Limits,
    Problem,
    Refusal,
    solve_cpsat,
    solve_enumeration,
    solve_milp,
)
from chromasched_exact.enumeration import effort, load_vectors
from chromasched_exact.run import Run
from tests.cases import CASES
from tests.exact.problems import (
    AMPLE,
    CUBE,
    HAIR,
    MODELS,
    assert_optimum,
    every_schedule,
    mycielski,
    problems,
    skip_greedy_start,
)


def test_reaches_every_known_optimum(oracle):
    for case in CASES:
        fields = (case[key] for key in ("jobs", "conflicts", "speeds", "objective", "batch"))
        problem = Problem(*fields)
        assert_optimum(problem, oracle(problem, AMPLE), case["optimum"])


@given(problems())
def test_agrees_with_trying_every_schedule(problem):
    optimum = min((value for value, _ in every_schedule(problem)), default=None)
    with pytest.MonkeyPatch.context() as patch:
        skip_greedy_start(patch)
        for solve in (solve_cpsat, solve_milp, solve_enumeration):
            assert_optimum(problem, solve(problem, AMPLE), optimum)


@pytest.mark.parametrize(("objective", "batch"), MODELS)
@pytest.mark.parametrize(
    "speeds",
    [
        [1, 1 + HAIR, 1 + 2 * HAIR],
        [1 + HAIR, Fraction(1, 1000), 1],
        [1, 10**30, 2],
        [Fraction(1, 10**30), 2, 1],
        [983, 997, 991],
    ],
)
def test_tells_awkward_speeds_apart(oracle, speeds, objective, batch):
    problem = Problem(6, [(0, 1), (0, 2), (0, 3), (1, 4), (1, 5), (2, 3)], speeds, objective, batch)
    assert_optimum(problem, oracle(problem, AMPLE), every_schedule(problem)[0][0])


@pytest.mark.parametrize(("objective", "batch"), MODELS)
def test_empty_instance(oracle, objective, batch):
    problem = Problem(0, [], [2, 1], objective, batch)
    assert_optimum(problem, oracle(problem, AMPLE), 0)


def test_thousands_of_machines(oracle):
    problem = Problem(3, [(0, 1), (1, 2), (0, 2)], range(1, 2001), "makespan", False)
    outcome = oracle(problem, AMPLE)
    assert (outcome.value, sorted(outcome.machine_of)) == (Fraction(1, 1998), [1997, 1998, 1999])


def test_base_load_above_capacity_is_infeasible(oracle):
    problem = Problem(1, [], [1, 1], "makespan", False, [2, None], [3, 0])
    assert oracle(problem, AMPLE).status == "infeasible"


def test_no_time_proves_nothing(oracle):
    stop = threading.Event()
    stop.set()
    for limits in (Limits(0), Limits(60, stop=stop)):
        outcome = oracle(Problem(8, CUBE, [5, 5, 3], "makespan", False), limits)
        assert (outcome.status, outcome.machine_of) == ("unknown", None)
        assert 0 < outcome.lower_bound <= Fraction(2, 3)


@pytest.mark.parametrize("solve", [solve_cpsat, solve_milp])
def test_time_out_is_not_infeasible(solve):
    problem = Problem(*mycielski(8), [1] * 7, "makespan", False)
    assert solve(problem, Limits(0.5)).status == "unknown"


@pytest.mark.parametrize("solve", [solve_cpsat, solve_milp])
def test_stop_from_another_thread_ends_a_run_without_a_limit(solve):
    stop = threading.Event()
    threading.Timer(0.5, stop.set).start()
    problem = Problem(
        *mycielski(8), [Fraction(1, k) for k in range(1, 10)], "total-completion", True
    )
    outcome = solve(problem, Limits(float("inf"), threads=2, stop=stop))
    assert outcome.status in ("feasible", "unknown")
    assert outcome.lower_bound <= 381  # the chromatic sum


@pytest.mark.parametrize("solve", [solve_cpsat, solve_milp])
def test_builds_no_model_too_large_to_help(solve):
    edges = np.arange(2_000_000).reshape(-1, 2)
    outcome = solve(Problem(2_000_000, edges, [1, 1], "makespan", False), Limits(3600))
    assert (outcome.status, outcome.lower_bound) == ("unknown", 1_000_000)


def test_progress_is_valid_and_on_the_calling_thread(oracle, capfd):
    seen = []
    limits = Limits(60, on_progress=lambda *news: seen.append((*news, threading.get_ident())))
    oracle(Problem(8, CUBE, [20, 2, 1], "makespan", False), limits)
    assert seen[-1][:2] == (Fraction(3, 2), Fraction(3, 2))
    assert [bound for _, bound, _ in seen] == sorted(bound for _, bound, _ in seen)
    assert {thread for _, _, thread in seen} == {threading.get_ident()}
    assert capfd.readouterr() == ("", "")


def test_a_faulty_schedule_is_never_returned():
    with pytest.raises(RuntimeError, match="breaks a rule"):
        Run(Problem(2, [(0, 1)], [1, 1], "makespan", False), AMPLE).offer([0, 0])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ((2, [(0, 2)], [1], "makespan"), "outside 0..1"),
        ((2, [(1, 1)], [1], "makespan"), "itself"),
        ((2, [], [1, 0], "makespan"), "above zero"),
        ((2, [], [], "makespan"), "at least one"),
        ((2, [], [1], "lateness"), "lateness"),
    ],
)
def test_rejects_a_malformed_problem(fields, message):
    with pytest.raises(ValueError, match=message):
        Problem(*fields, batch=False)


def test_enumeration_refuses_what_is_too_large(monkeypatch):
    with pytest.raises(Refusal, match="at most 64 jobs, and there are 65"):
        solve_enumeration(Problem(65, [], [1], "makespan", False), AMPLE)
    monkeypatch.setattr(effort, "MAX_DEAD_ENDS", 100)
    with pytest.raises(Refusal, match="100 partial schedules"):
        solve_enumeration(Problem(*mycielski(5), [1] * 4, "makespan", False), AMPLE)
    monkeypatch.setattr(load_vectors, "MAX_LOAD_VECTORS", 100)
    with pytest.raises(Refusal, match="100 load vectors"):
        solve_enumeration(Problem(60, [], [1] * 9, "makespan", False), AMPLE)


@pytest.mark.parametrize("order", ["solve_cpsat, solve_milp", "solve_milp, solve_cpsat"])
def test_libraries_load_late_and_in_either_order(order):
    script = f"""
import sys
from chromasched_exact import *
cube = Problem(8, {CUBE}, [5, 5, 3], "makespan", False)
print(solve_enumeration(cube, Limits(60)).value)
print([name for name in ("ortools", "pulp", "highspy", "chromasched") if name in sys.modules])
for solve in ({order}) * 2:
    print(solve(cube, Limits(60)).value)
"""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", script]
    finished = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert finished.stdout.split() == ["2/3", "[]", *["2/3"] * 4]
