"""Other tools as solvers for `compare`, each set up as its own manual suggests.

A tool that cannot state a problem raises `NotPolynomialError`, and its run counts as skipped.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import gcol as gcol_library
import networkx as nx
from pyjobshop import Model, SolveStatus

import chromasched as cs
from benchmarks.plain_cpsat import plain_cpsat as plain_cpsat
from chromasched.harness.sandbox import HungError, alarm
from chromasched.model.numbers import integer_ratios

# GCol has no time limit, so its tabu search gets ever more iterations until the time is up.
_GCOL_ITERATIONS = 1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000
_EQUITABLE_ITERATIONS = 100_000
# Conflicts times machines, beyond which building a model takes longer than the time limit.
_MOST_FOR_PYJOBSHOP = 500_000


def _require(condition: bool, reason: str) -> None:
    if not condition:
        raise cs.NotPolynomialError(reason)


def as_networkx(graph: cs.ConflictGraph) -> nx.Graph:
    copy = nx.empty_graph(len(graph))
    copy.add_edges_from(graph.edges.tolist())
    return copy


def pyjobshop(
    graph: cs.ConflictGraph,
    speeds: list[Fraction],
    objective: str,
    batch: bool,
    time_limit: float,
    threads: int,
    sizes: list[int] | None = None,
    allowed: dict[int, list[int]] | None = None,
) -> dict[str, Any]:
    _require(objective == "makespan" and not batch, "it has no such objective")
    _require(len(speeds) * graph.conflict_count <= _MOST_FOR_PYJOBSHOP, "the model is too large")
    model, sizes = Model(), sizes or [1] * len(graph)
    durations = integer_ratios([1 / speed for speed in speeds])
    machines, horizon = [model.add_machine() for _ in speeds], sum(sizes) * max(durations)
    jobs = [model.add_task(latest_start=horizon, latest_end=horizon) for _ in sizes]
    for job, size in enumerate(sizes):
        for machine in (allowed or {}).get(job, range(len(speeds))):
            model.add_mode(jobs[job], machines[machine], size * durations[machine])
    for first, second in graph.edges.tolist():
        model.add_different_resources(jobs[first], jobs[second])
    result = model.solve(time_limit=time_limit, display=False, num_workers=threads)
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return {"schedule": None, "proved": result.status == SolveStatus.INFEASIBLE}
    schedule = [placed.resources[0] for placed in result.best.tasks]
    return {"schedule": schedule, "proved": result.status == SolveStatus.OPTIMAL}


def gcol(
    graph: cs.ConflictGraph,
    speeds: list[Fraction],
    objective: str,
    batch: bool,
    time_limit: float,
    sizes: list[int] | None = None,
    allowed: dict[int, list[int]] | None = None,
    soft: list[tuple[int, int, int]] | None = None,
) -> dict[int, int] | None:
    """It colours, from lists, evenly or with few clashes, but knows no capacity."""
    _require(not batch and len(set(speeds)) == 1, "it knows only equal machines")
    network, count = as_networkx(graph), len(speeds)
    if objective == "makespan" and allowed is None:
        nx.set_node_attributes(network, dict(enumerate(sizes or [1] * len(graph))), "size")
        return equitable_by_gcol(network, count, "size")
    if objective == "makespan":
        lists = {job: allowed.get(job, list(range(count))) for job in network}
        return _best_in(
            time_limit,
            lambda limit: gcol_library.node_list_coloring(
                network, lists, opt_alg=2, it_limit=limit
            ),
            lambda _: 0,
        )
    _require(allowed is None, "it has lists only for a plain colouring")
    if objective == "fewest-machines":
        return _best_in(
            time_limit,
            lambda limit: gcol_library.node_coloring(network, opt_alg=2, it_limit=limit),
            lambda colours: len(set(colours.values())),
        )
    _require(objective == "clashes" and not graph.conflict_count, "it has no such objective")
    network.add_weighted_edges_from(pairs := soft or [])
    return _best_in(
        time_limit,
        lambda limit: gcol_library.min_cost_k_coloring(network, count, "weight", "edges", limit),
        lambda colours: sum(weight for a, b, weight in pairs if colours[a] == colours[b]),
    )


def _best_in(seconds: float, colour: Callable[[int], Any], value: Callable[[Any], int]) -> Any:
    """Return the best colouring of ever longer searches. A value of 0 ends them."""
    found = []
    with contextlib.suppress(HungError), alarm(seconds):
        for iterations in _GCOL_ITERATIONS:
            with contextlib.suppress(ValueError):  # it found no colouring
                found.append(colour(iterations))
            if found and not value(found[-1]):
                break
    return min(found, key=value, default=None)


def equitable_by_gcol(network: nx.Graph, count: int, weight: str | None = None) -> Any:
    with contextlib.suppress(ValueError):  # it found no colouring
        return gcol_library.equitable_node_k_coloring(
            network, count, weight, opt_alg=2, it_limit=_EQUITABLE_ITERATIONS
        )
    return None


def networkx(graph: cs.ConflictGraph, speeds: list[Fraction], objective: str) -> dict[int, int]:
    _require(objective == "makespan" and len(set(speeds)) == 1, "it only colours evenly")
    _require(graph.degrees.max() < len(speeds), "it needs more colours than any job has conflicts")
    return nx.equitable_color(as_networkx(graph), len(speeds))
