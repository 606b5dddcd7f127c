"""Stopping at a gap or after counted work, the statistics, and the stages of ranked objectives."""

import logging
import time
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import chromasched as cs
from chromasched.assembly.options import DEFAULT_TIME_LIMIT, checked_budget
from chromasched.assembly.ranks import solve_by_rank
from chromasched.model.certificates import Counting, SolverProof
from chromasched.model.instance import Instance
from chromasched.model.problem import Solution
from chromasched.runtime import clock
from chromasched.runtime.budget import Budget

HARD = nx.gnp_random_graph(150, 0.1, seed=3), [9, 7, 5, 4, 3, 2, 1, 1], "total-completion"


def test_the_search_stops_within_the_gap():
    result = cs.solve(*HARD, gap="30%", time_limit=1e6)
    assert result.status == "feasible"
    assert 0 < result.gap <= Fraction(3, 10)


def test_a_work_limit_gives_one_schedule_on_a_slow_machine_and_a_fast_one(monkeypatch):
    first = cs.solve(*HARD, work_limit=0.1, threads=2)
    monkeypatch.setattr(clock, "now", lambda: 1000 * time.monotonic())
    second = cs.solve(*HARD, work_limit=0.1, threads=1)
    assert second.seconds > 60
    assert first.machine_of.tolist() == second.machine_of.tolist()
    assert first.value < cs.solve(*HARD, work_limit=0).value


def test_a_time_limit_counts_beside_a_work_limit_only_if_it_is_given():
    assert checked_budget(60.0, 0, 1, None, work_limit=5).time_limit == 60
    assert checked_budget(DEFAULT_TIME_LIMIT, 0, 1, None, work_limit=5).time_limit > 1e6


def test_raw_timings_stop_at_a_sliver_of_a_gap_with_the_same_shards():
    timings = np.random.default_rng(0).lognormal(0, 1, 500).tolist()
    one, other = (
        cs.solve(nx.empty_graph(500), 8, sizes=timings, time_limit=1e6, threads=t) for t in (1, 2)
    )
    assert 0 < one.gap < 1e-6
    assert one.machine_of.tolist() == other.machine_of.tolist()


@pytest.mark.parametrize(
    ("problem", "options", "schedule_by", "bound_by"),
    [
        ((nx.cubical_graph(), [5, 5, 3]), {}, "bicubic", "bicubic"),
        ((nx.cubical_graph(), [5, 5, 3]), {"method": "cpsat"}, "cpsat", "cpsat"),
        ((nx.complete_graph(4), 5, "fewest-machines"), {}, "GreedyColouring", "LargeClique"),
    ],
)
def test_the_log_says_who_gave_the_schedule_and_the_bound(
    problem, options, schedule_by, bound_by, caplog
):
    with caplog.at_level(logging.DEBUG, "chromasched"):
        cs.solve(*problem, **options)
    table = [record.message for record in caplog.records if record.module == "statistics"]
    final = {row.split()[0]: " ".join(row.split()[4:]) for row in table[2:]}
    assert [name for name in final if "schedule" in final[name]] == [schedule_by]
    assert [name for name in final if "bound" in final[name]] == [bound_by]


def test_a_bound_is_dropped_once_an_earlier_value_rises():
    """The second try at the makespan takes a second machine, so the balance can fall."""
    instance = Instance.of(nx.empty_graph(2), 2, "makespan,fewest-machines,balance")
    together, apart, word = np.array([0, 0]), np.array([0, 1]), SolverProof("test")
    answers = iter(
        [
            Solution(together, Fraction(1), Counting()),
            Solution(together, Fraction(1), Counting()),
            Solution(together, Fraction(4), word),
            Solution(apart, Fraction(1), Counting()),
            Solution(apart, Fraction(2), word),
            Solution(None, Fraction(1), Counting()),
        ]
    )
    result = solve_by_rank(instance, Budget(600), lambda *_: next(answers))
    assert (result.status, list(result.objective_bounds.values())) == ("feasible", [1, 2, 1])
