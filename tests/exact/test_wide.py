"""Resources, the planners' objectives and ceilings on every oracle, and what each one refuses."""

import math
from dataclasses import dataclass
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chromasched_exact import (
    Limits,
    Problem,
    Refusal,
    solve_cpsat,
    solve_enumeration,
    solve_milp,
    write_milp,
)
from chromasched_exact.objectives import OBJECTIVES
from chromasched_exact.objectives.base import Objective
from tests.exact import problems
from tests.exact.problems import AMPLE, assert_optimum, optimum_of, skip_greedy_start, wide_problems


@pytest.mark.parametrize("objective", problems.OBJECTIVES)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), starts_greedily=st.booleans())
def test_all_three_agree_with_trying_every_schedule(objective, data, starts_greedily):
    problem = data.draw(wide_problems(objective))
    optimum = optimum_of(problem)
    with pytest.MonkeyPatch.context() as patch:
        if not starts_greedily:
            skip_greedy_start(patch)
        for solve in (solve_cpsat, solve_milp, solve_enumeration):
            assert_optimum(problem, solve(problem, AMPLE), optimum)


@pytest.mark.parametrize(
    ("objective", "rules", "optimum"),
    [
        ("cost", {"costs": [5, 5, 3]}, 3),
        ("cost", {"costs": [1, 1, 1], "sizes": [0, 0], "capacities": [0, 0, 0]}, 1),
        ("moves", {"previous": [(0, 2, 1), (1, 2, 1)]}, 0),
        ("fewest-machines", {"demands": {"kg": [2, 2]}, "limits": {"kg": [2, 2, 4]}}, 1),
        ("makespan", {"previous": [(0, 2, 1), (1, 1, 1)], "ceilings": [("moves", 0)]}, 1),
        ("makespan", {"costs": [5, 5, 3], "ceilings": [("cost", 4)]}, 2),
    ],
)
def test_machines_that_differ_in_one_respect_are_not_taken_as_equal(
    oracle, objective, rules, optimum, monkeypatch
):
    skip_greedy_start(monkeypatch)
    problem = Problem(2, [], [1, 1, 1], objective, False, **rules)
    assert_optimum(problem, oracle(problem, AMPLE), optimum)


def test_a_group_is_left_out_whole_unless_one_of_it_must_be_placed(oracle):
    def problem(values):
        return Problem(3, [(1, 2)], [1], "left-out", False, together=[(0, 1)], values=values)

    assert oracle(problem([2, 2, 5]), AMPLE).machine_of == [-1, -1, 0]
    assert oracle(problem([math.inf, 2, 5]), AMPLE).machine_of == [0, 0, -1]
    assert oracle(problem([math.inf, 2, math.inf]), AMPLE).status == "infeasible"


def test_two_products_clash_once_on_each_machine_that_they_share(oracle):
    rules = {"soft": [(7, 8, 5)], "product_of": [7, 7, 7, 8, 8, 8]}
    for capacities, optimum in (([6, 0, 0], 5), ([3, 3, 0], 0), ([2, 2, 2], 5)):
        problem = Problem(6, [], [1] * 3, "clashes", False, capacities, **rules)
        assert_optimum(problem, oracle(problem, AMPLE), optimum)
    apart = Problem(6, [(0, 1), (3, 4)], [1] * 2, "clashes", False, **rules)
    assert_optimum(apart, oracle(apart, AMPLE), 10)


def test_a_reduced_order_pays_only_for_the_units_that_could_have_stayed(oracle):
    rules = {"previous": [(0, 0, 3), (0, 1, 1)], "product_of": [0, 0]}
    for capacities, optimum in (([2, 0], 0), ([0, 2], 1)):
        problem = Problem(2, [], [1, 1], "moves", False, capacities, **rules)
        assert_optimum(problem, oracle(problem, AMPLE), optimum)


@pytest.mark.parametrize(
    ("objective", "rules", "message"),
    [
        ("cost", {}, "needs costs"),
        ("cost", {"costs": [-1]}, "costs: entry 0 is below zero"),
        ("left-out", {"values": [1]}, "values must hold 2 numbers"),
        ("clashes", {"soft": [(0, 2, 1)]}, r"soft pair \(0, 2\)"),
        ("clashes", {"soft": [(0, 1, -1)]}, "soft: entry 0 is below zero"),
        ("moves", {"previous": [(0, 1, 1)]}, r"previous row \(0, 1, 1\)"),
        ("makespan", {"demands": {"kg": [1, 1]}}, "'kg' needs both"),
        ("makespan", {"demands": {"kg": [1, -1]}, "limits": {"kg": [1]}}, "'kg': entry 1"),
        ("makespan", {"allowed": {0: [1]}}, "machine 1, outside"),
        ("makespan", {"ceilings": [("lateness", 1)]}, "lateness"),
    ],
)
def test_rejects_malformed_rules(objective, rules, message):
    with pytest.raises(ValueError, match=message):
        Problem(2, [], [1], objective, False, **rules)


@dataclass(frozen=True, eq=False)
class WithDeadlines(Problem):
    deadlines: tuple = ()


def test_a_made_up_feature_is_refused_as_soon_as_it_is_used(oracle, tmp_path):
    assert oracle(WithDeadlines(2, [], [1], "makespan", False), AMPLE).value == 2
    late = WithDeadlines(2, [], [1], "makespan", False, deadlines=(1, 1))
    with pytest.raises(Refusal, match="does not support deadlines"):
        oracle(late, AMPLE)
    with pytest.raises(Refusal, match="does not support deadlines"):
        write_milp(late, tmp_path / "late.lp")


class MachineNumbers(Objective):
    """The sum of the jobs' machine numbers. It says nothing of how a model would write it."""

    def cost_of(self, machine_of):
        return sum(machine_of)

    def cost_after(self, cost, share, job, weight):
        return cost + share.machine


def test_a_made_up_objective_is_solved_rightly_or_refused(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, "numbers", MachineNumbers)
    problem = Problem(4, [(0, 1), (1, 2), (0, 2)], [1, 2, 3, 4], "numbers", False)
    held = Problem(4, [], [1, 2, 3, 4], "makespan", False, ceilings=[("numbers", 1)])
    assert solve_enumeration(problem, AMPLE).value == 3
    assert solve_enumeration(held, AMPLE).value == 3
    for solve in (solve_cpsat, solve_milp):
        with pytest.raises(Refusal, match="does not support the objective numbers"):
            solve(problem, AMPLE)
        with pytest.raises(Refusal, match="does not support a ceiling on numbers"):
            solve(held, AMPLE)


HARD = Problem(
    *problems.mycielski(5),
    [7, 5, 3, 3, 2, 1],
    "makespan",
    False,
    sizes=[k**3 for k in range(30, 53)],
)


def test_a_run_that_work_cuts_off_can_be_repeated(oracle):
    outcomes = [oracle(HARD, Limits(math.inf, work=0.02)) for _ in range(2)]
    assert outcomes[0].status == "feasible"
    assert outcomes[0] == outcomes[1]


@settings(max_examples=settings().max_examples // 2)
@given(wide_problems(awkward=False))
def test_the_bound_of_a_run_with_a_gap_is_true(problem):
    optimum = optimum_of(problem)
    for solve in (solve_cpsat, solve_milp, solve_enumeration):
        outcome = solve(problem, Limits(120, gap=0.5))
        if optimum is None:
            assert outcome.status == "infeasible"
        else:
            assert outcome.value / 2 <= outcome.lower_bound <= optimum <= outcome.value


def test_a_run_stops_within_the_gap_at_the_same_schedule_each_time(oracle):
    outcomes = [oracle(HARD, Limits(120, gap=Fraction(1, 3))) for _ in range(2)]
    assert outcomes[0].status == "feasible"
    assert outcomes[0].value * Fraction(2, 3) <= outcomes[0].lower_bound
    assert outcomes[0] == outcomes[1]


def test_the_milp_follows_the_allowed_pairs():
    jobs, machines = 1200, 600
    allowed = {job: [job % machines, (job + 1) % machines] for job in range(jobs)}
    edges = [(job, job + machines) for job in range(machines)]
    rules = {"allowed": allowed, "previous": [(0, 1, 1), (machines, 1, 1)]}
    problem = Problem(jobs, edges, [1] * machines, "moves", False, **rules)
    outcome = solve_milp(problem, AMPLE)
    assert (outcome.status, outcome.value) == ("optimal", 1)
