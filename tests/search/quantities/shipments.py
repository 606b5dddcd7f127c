import itertools
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
from hypothesis import strategies as st

import chromasched as cs
from chromasched import search
from chromasched.search import portfolio
from chromasched.search.engine.loop import solve_with

MODELS = list(itertools.product(["makespan", "total-completion"], [False, True]))
AWKWARD = [997, 991, 983, Fraction("0.3333333333"), 10**30, 1 + Fraction(1, 10**18)]


def shipment_of(units, pairs):
    """Class `c` has one job of `units[c]`. A pair (c, c) makes it exclusive."""
    chart = nx.empty_graph(len(units))
    chart.add_edges_from(pairs)
    return cs.Shipment.of(chart, [(f"job {c}", c, count) for c, count in enumerate(units)])


def random_shipment(classes, density, scale, seed):
    chance = random.Random(seed)
    pairs = [p for p in itertools.combinations(range(classes), 2) if chance.random() < density]
    return shipment_of([chance.randint(20, 280) * scale for _ in range(classes)], pairs)


@st.composite
def requests(draw):
    """Return units, pairs, and the other arguments of `solve`."""
    classes = draw(st.integers(1, 5))
    pairs = [p for p in itertools.combinations(range(classes), 2) if draw(st.booleans())]
    pairs += [(c, c) for c in range(classes) if draw(st.integers(0, 5)) == 5]
    lot = draw(st.integers(1, 2))
    units = [
        draw(st.integers(0, 3)) if (c, c) in pairs else lot * draw(st.integers(0, 6 // lot))
        for c in range(classes)
    ]
    speeds = draw(st.lists(st.sampled_from([1, 2, 3, 7, *AWKWARD]), min_size=2, max_size=5))
    capacities = [draw(st.none() | st.integers(0, 5).map(lot.__mul__)) for _ in speeds]
    objective, batch = draw(
        st.sampled_from([*MODELS, ("fewest-machines", False), ("balance", False)])
    )
    options = {"objective": objective, "batch": batch, "speeds": speeds}
    jobs = st.sampled_from([f"job {c}" for c in range(classes)])
    machines = st.sets(st.integers(0, len(speeds) - 1), min_size=1)
    options["allowed"] = draw(st.none() | st.dictionaries(jobs, machines, max_size=3))
    return units, pairs, {**options, "capacities": draw(st.sampled_from([None, capacities]))}


def truth(units, pairs, options):
    """Return the status and the value that CP-SAT finds with a job for each unit."""
    graph = nx.empty_graph((c, unit) for c, count in enumerate(units) for unit in range(count))
    for a, b in itertools.combinations(graph, 2):
        if (a[0], b[0]) in pairs:
            graph.add_edge(a, b)
    allowed = options["allowed"] or {}
    allowed = {job: allowed[f"job {job[0]}"] for job in graph if f"job {job[0]}" in allowed}
    result = cs.solve(graph, method="cpsat", **{**options, "allowed": allowed})
    assert result.status in ("optimal", "infeasible")
    return result.status, result.value


def only(patch, *parts, effort=None):
    """Search with these parts, or with all. An `effort` ends the search as a time limit would."""

    def limited(problem, budget, facts, certify, start):
        kinds = parts or portfolio.ALGORITHMS
        return solve_with(portfolio.PRESOLVERS, kinds, problem, budget, effort=effort, start=start)

    patch.setattr(search, "search", limited)


def tune(patch, module, **values):
    patch.setattr(module, "TUNING", replace(module.TUNING, **values))


def solved(shipment, speeds, *args, **options):
    """Solve, and have the independent checker accept the plan and the certificate."""
    result = cs.solve(shipment, speeds, *args, **options)
    verdict = cs.verify(shipment, result)
    assert verdict, verdict.faults
    return result
