"""Instances with sizes, allowed machines and groups."""

import itertools
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import chromasched as cs
from tests import strategies

MODELS = [
    ("makespan", False),
    ("makespan", True),
    ("total-completion", False),
    ("total-completion", True),
    ("fewest-machines", False),
]
_SIZES = [
    st.integers(1, 1),
    st.integers(1, 9),
    st.integers(1, 10**6),
    st.builds(Fraction, st.integers(1, 40), st.integers(1, 7)),
    st.integers(0, 3).map(lambda extra: 10**25 + extra) | st.integers(1, 3),
]


@st.composite
def instances(draw, max_jobs=7):
    """The arguments of `solve`, as plain data."""
    graph = draw(strategies.any_graph(max_jobs).filter(lambda graph: graph.jobs))
    objective, batch = draw(st.sampled_from(MODELS))
    speeds = draw(strategies.any_speeds(1, 4))
    size = draw(st.sampled_from(_SIZES))
    sizes = [draw(size) for _ in range(graph.jobs)]
    job, machine = st.integers(0, graph.jobs - 1), st.integers(0, len(speeds) - 1)
    # Capacities that some jobs fill exactly are the ones that rounding would get wrong.
    room = st.none() | st.sets(job, min_size=1).map(lambda jobs: sum(sizes[j] for j in jobs))
    capacities = [draw(room) for _ in speeds] if draw(st.booleans()) else None
    if objective == "fewest-machines" and draw(st.booleans()):
        speeds, capacities = None, draw(room)
    return {
        "conflicts": graph,
        "speeds": speeds,
        "objective": objective,
        "batch": batch,
        "capacities": capacities,
        "sizes": sizes,
        "allowed": draw(st.dictionaries(job, st.sets(machine, min_size=1), max_size=3)),
        "together": draw(st.lists(st.lists(job, min_size=2, max_size=3), max_size=2)),
    }


def solved(instance, **options):
    """Solve, and have the checker confirm the result."""
    conflicts = instance["conflicts"]
    graph = conflicts.conflicts() if isinstance(conflicts, strategies.Graph) else conflicts
    result = cs.solve(**{**instance, "conflicts": graph}, **options)
    verdict = cs.verify(graph, result)
    assert verdict, verdict
    return result


def random_graph(jobs, density, seed=0):
    random = np.random.default_rng(seed)
    pairs = [pair for pair in itertools.combinations(range(jobs), 2) if random.random() < density]
    return cs.ConflictGraph.from_edges(pairs, jobs=jobs)
