"""Sizes, forbidden pairs, groups and the fewest machines, on every oracle."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromasched_exact import (
    Limits,
    Problem,
    Refusal,
    solve_cpsat,
    solve_enumeration,
    solve_milp,
)
from chromasched_exact.digits import Term, digit_rows
from chromasched_exact.enumeration import effort
from tests.cases import SIZED_CASES
from tests.exact.problems import (
    ALL_MODELS,
    AMPLE,
    HAIR,
    assert_optimum,
    optimum_of,
    sized_case,
    sized_problems,
    skip_greedy_start,
)


def test_reaches_the_known_optima(oracle, monkeypatch):
    skip_greedy_start(monkeypatch)
    for case in SIZED_CASES[:: 3 if oracle is solve_milp else 1]:
        problem = sized_case(case)
        assert_optimum(problem, oracle(problem, AMPLE), case["optimum"])


@given(sized_problems(), st.booleans())
def test_cpsat_milp_and_enumeration_agree_with_trying_every_schedule(problem, starts_greedily):
    optimum = optimum_of(problem)
    with pytest.MonkeyPatch.context() as patch:
        if not starts_greedily:
            skip_greedy_start(patch)
        for solve in (solve_cpsat, solve_milp, solve_enumeration):
            assert_optimum(problem, solve(problem, AMPLE), optimum)


@pytest.mark.parametrize(("objective", "batch"), ALL_MODELS)
@pytest.mark.parametrize("unit", [10**30, Fraction("0.1234567890123")])
def test_tells_awkward_sizes_apart(oracle, unit, objective, batch):
    sizes = [unit * (1 + HAIR * k) for k in (5, 0, 1, 3, 3)]
    capacities = [unit * (3 + HAIR * 4), unit * (2 + HAIR * 7), unit * 2]
    speeds = [1, 1 + HAIR, 1]
    problem = Problem(5, [(1, 2)], speeds, objective, batch, capacities, sizes=sizes)
    assert_optimum(problem, oracle(problem, AMPLE), optimum_of(problem))


def test_groups_that_overlap_join(oracle):
    together = [(0, 1), (2, 3), (3, 1)]
    problem = Problem(5, [], [1, 1], "makespan", False, together=together)
    assert_optimum(problem, oracle(problem, AMPLE), 4)
    torn = Problem(5, [(0, 2)], [1, 1], "makespan", False, together=together)
    assert oracle(torn, Limits(0)).status == "infeasible"


@pytest.mark.parametrize(
    ("rules", "error", "message"),
    [
        ({"sizes": [1, -1]}, ValueError, "below zero"),
        ({"sizes": [1]}, ValueError, "one size for each job"),
        ({"together": [(0, 2)]}, ValueError, "outside 0..1"),
        ({"sizes": [1, 2], "base_loads": [3]}, Refusal, "base loads"),
    ],
)
def test_rejects_malformed_rules(rules, error, message):
    with pytest.raises(error, match=message):
        Problem(2, [], [1], "total-completion", False, **rules)


def test_enumeration_refuses_what_is_too_large(monkeypatch):
    monkeypatch.setattr(effort, "MAX_DEAD_ENDS", 100)
    problem = Problem(20, [], [1] * 4, "makespan", False, sizes=[k**5 for k in range(9, 29)])
    with pytest.raises(Refusal, match="100 partial schedules"):
        solve_enumeration(problem, AMPLE)


@given(st.lists(st.integers(0, 70), min_size=1, max_size=3), st.integers(0, 63))
def test_digit_rows_hold_exactly_where_the_sum_is_within_the_limit(weights, limit):
    ranges = [range(3)] * len(weights)

    def new_carry(most):
        ranges.append(range(most + 1))
        return len(ranges) - 1

    terms = [Term(weight, place, 2) for place, weight in enumerate(weights)]
    rows = list(digit_rows(terms, limit, 2, new_carry))
    assert all(abs(weight) <= 4 for pairs, _ in rows for weight, _ in pairs)
    met = {
        values[: len(weights)]
        for values in itertools.product(*ranges)
        if all(sum(weight * values[k] for weight, k in pairs) <= most for pairs, most in rows)
    }
    choices = itertools.product(range(3), repeat=len(weights))
    assert met == {c for c in choices if sum(map(int.__mul__, c, weights)) <= limit}
