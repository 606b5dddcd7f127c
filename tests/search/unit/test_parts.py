"""The bound by parts."""

import itertools
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chromasched as cs
from chromasched.model.machines import Machines
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import objective_named
from chromasched.search.general.bounds.cliques import LargeClique
from chromasched.search.unit.annealing.annealing import Annealing
from chromasched.search.unit.bounds import parts
from chromasched.search.unit.bounds.partitions import CliquePartitions
from chromasched.search.unit.bounds.price_floor import bound_of_floor
from chromasched.search.unit.colouring.greedy import GreedyColouring
from tests.search.parts import solve_by

TOTAL = "total-completion"


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        ([[12, 6, 4, 3], TOTAL, True], Fraction(19, 12) * 30),
        ([[50, 1, 1]], 90),
        ([[50, 1, 1], TOTAL], Fraction(120 * 121, 100) + 90 * 91),
    ],
)
def test_parts_prove_what_cliques_cannot(problem, optimum, monkeypatch):
    """A Petersen graph has a perfect matching, but only 4 of its 10 jobs can share a machine."""
    monkeypatch.setattr(parts, "TUNING", replace(parts.TUNING, first_effort=1_000_000))
    others = [GreedyColouring, LargeClique, CliquePartitions, Annealing]
    graph = nx.disjoint_union_all([nx.petersen_graph()] * 30)
    assert solve_by(others, 3_000_000, graph, *problem).lower_bound < optimum
    result = solve_by([*others, parts.BoundByParts], 100_000_000, graph, *problem)
    assert (result.value, result.certificate.kind) == (optimum, "parts")
    assert cs.verify(graph, result).proved


@given(st.lists(st.integers(1, 9), min_size=3, max_size=3), st.booleans(), st.data())
def test_a_floor_never_gives_more_than_the_best_loads_above_it(speeds, batch, data):
    jobs, prices = 9, sorted(data.draw(st.integers(1, 6)) for _ in speeds)
    speeds = tuple(map(Fraction, sorted(speeds, reverse=True)))
    rooms = (data.draw(st.integers(0, jobs)), data.draw(st.integers(0, jobs)), jobs)
    machines = Machines(speeds, rooms, objective_named(ObjectiveName.TOTAL_COMPLETION, batch))
    floor = data.draw(st.integers(jobs * prices[0], jobs * prices[-1]))
    best = min(
        machines.value(loads)
        for loads in itertools.product(*(range(room + 1) for room in rooms))
        if sum(loads) == jobs and sum(map(int.__mul__, loads, prices)) >= floor
    )
    assert 0 < bound_of_floor(machines, jobs, prices, floor).bound <= best
