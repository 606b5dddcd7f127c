"""Laws that need no oracle, on thousands of jobs, for every polynomial solver."""

import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.formats.plans.result_json import result_document
from tests import strategies as some

seeds = st.integers(0, 2**32 - 1)
sizes = st.integers(1000, 2000).map(lambda half: 2 * half)


def large(drawn, small):
    """A large random graph, with a few small awkward components beside it."""

    def join(big, little):
        extra = np.array(little.edges, np.int32).reshape(-1, 2) + big.jobs
        return cs.ConflictGraph.from_edges(np.vstack((big.edges, extra)), big.jobs + little.jobs)

    return st.builds(join, drawn, small)


def regular(degree):
    drawn = st.builds(cs.random_regular_bipartite, sizes, st.just(degree), seeds)
    return large(drawn, some.regular_bipartite(degree))


def bounded(degree):
    keep = st.sampled_from([0.7, 0.02, 0.3, 0.95])
    drawn = st.builds(cs.random_bounded_bipartite, sizes, st.just(degree), seeds, keep=keep)
    return large(drawn, some.bipartite(degree))


EITHER, TOTAL = st.sampled_from(["makespan", "total-completion"]), st.just("total-completion")
# Graphs, speeds, objective and batch.
CLASSES = {
    "bicubic": (regular(3), some.any_speeds(3), EITHER, st.just(False)),
    "one-fast-machine": (bounded(4), some.one_fast_speeds, EITHER, st.just(False)),
    "batch-regular": (regular(4), some.any_speeds(2, 5), TOTAL, st.just(True)),
    "batch-equal-fastest": (bounded(7), some.equal_fastest_speeds, TOTAL, st.just(True)),
    "batch-equal-slowest": (bounded(7), some.equal_slowest_speeds, TOTAL, st.just(True)),
    "batch-degree-four": (bounded(4), some.any_speeds(3, 5), TOTAL, st.just(True)),
    "batch-makespan": (bounded(7), some.any_speeds(2, 5), st.just("makespan"), st.just(True)),
    "two-machines": (bounded(3), some.any_speeds(2), EITHER, st.booleans()),
}


def law(test):
    fewer = settings(max_examples=settings().max_examples // 8)
    return pytest.mark.parametrize("name", CLASSES)(fewer(given(data=st.data())(test)))


def draw_instance(name, data):
    graph, speeds, objective, batch = data.draw(st.tuples(*CLASSES[name]))

    def solve(graph=graph, speeds=speeds):
        result = cs.solve(graph, speeds, objective, batch, "polynomial")
        verdict = cs.verify(graph, result)
        assert verdict.finding == "optimal", str(verdict)
        return result

    return graph, speeds, solve


def reordered(graph, seed):
    """The same conflicts between the same labels, with jobs and edges in another order."""
    random = np.random.default_rng(seed)
    order = random.permutation(len(graph))
    edges = random.permutation(np.argsort(order)[graph.edges])
    return cs.ConflictGraph.from_edges(edges, labels=order.tolist())


@law
def test_relabelling_keeps_the_value(name, data):
    graph, _, solve = draw_instance(name, data)
    assert solve(graph=reordered(graph, data.draw(seeds))).value == solve().value


@law
def test_reordering_the_machines_reorders_the_loads(name, data):
    _, speeds, solve = draw_instance(name, data)
    other = data.draw(st.permutations(speeds))
    first, second = solve(), solve(speeds=other)
    assert first.value == second.value
    assert sorted(zip(speeds, first.loads, strict=True)) == sorted(
        zip(other, second.loads, strict=True)
    )


@law
def test_scaling_the_speeds_scales_the_value(name, data):
    _, speeds, solve = draw_instance(name, data)
    factor = data.draw(some.speed.filter(lambda speed: speed != 1) | st.just(Fraction(7, 3)))
    assert solve(speeds=[factor * speed for speed in speeds]).value == solve().value / factor


@law
def test_the_certificate_verifies_from_json_on_a_reordered_graph(name, data):
    graph, _, solve = draw_instance(name, data)
    result = solve()
    other = reordered(graph, data.draw(seeds))
    for answer in (result, json.loads(json.dumps(result_document(result)))):
        verdict = cs.verify(other, answer)
        assert (verdict.finding, verdict.value) == ("optimal", result.value)
