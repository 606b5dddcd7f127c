"""How many small random instances are proved, over ten mixes of objective and rules."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import networkx as nx

import chromasched as cs
from benchmarks.measure import Options, Table, in_fresh_process, timed

TOTAL = "total-completion"
# Each is an objective, whether the machines are p-batch, and the rules.
MIXES = (
    ("makespan", False, "sizes"),
    ("makespan", True, "sizes"),
    (TOTAL, False, "sizes"),
    (TOTAL, True, "sizes"),
    ("fewest-machines", False, "sizes capacities"),
    (TOTAL, False, "allowed"),
    (TOTAL, True, "together capacities"),
    ("makespan", False, "sizes capacities allowed together"),
    (TOTAL, False, "sizes capacities allowed together"),
    (TOTAL, True, "sizes capacities allowed together"),
)
DENSITIES = (0.15, 0.5)
SIZES = (20, 35, 50, 70, 100)
SEEDS = 3


class Case(NamedTuple):
    """`options` are keyword arguments for `solve`."""

    name: str
    graph: cs.ConflictGraph
    options: dict[str, Any]


class Outcome(NamedTuple):
    """`checking` is the time of `verify`, over that of the solve or 1 s, whichever is more."""

    proved: bool
    certified: bool
    gap: float
    seconds: float
    checking: float


Family = Callable[[int, int], Iterator[Case]]


def random_graph(jobs: int, density: float, chance: random.Random) -> tuple[cs.ConflictGraph, int]:
    """Return G(n, p), and the number of machines that DSATUR needs for it."""
    drawn = nx.gnp_random_graph(jobs, density, seed=chance.randrange(2**32))
    needed = max(nx.greedy_color(drawn, "DSATUR").values()) + 1
    return cs.ConflictGraph.from_edges(list(drawn.edges), jobs), needed


def mixes(jobs: int, seed: int) -> Iterator[Case]:
    """Twenty instances on one machine more than DSATUR needs, with whole speeds from 1 to 20."""
    for density, (objective, batch, rules) in itertools.product(DENSITIES, MIXES):
        name = f"{jobs} jobs, p={density}, {'batch ' * batch}{objective}, {rules}"
        chance = random.Random(f"{seed} {name}")
        graph, needed = random_graph(jobs, density, chance)
        speeds = [chance.randint(1, 20) for _ in range(needed + 1)]
        options = {"speeds": speeds, "objective": objective, "batch": batch}
        yield Case(name, graph, options | _rules(rules.split(), graph, len(speeds), chance))


def _rules(
    wanted: list[str], graph: cs.ConflictGraph, machines: int, chance: random.Random
) -> dict[str, Any]:
    jobs = range(len(graph))
    sizes = [chance.randint(1, 100) if "sizes" in wanted else 1 for _ in jobs]
    share = sum(sizes) / machines
    conflicts, together = set(map(frozenset, graph.edges.tolist())), []
    shuffled = chance.sample(jobs, len(jobs))
    for pair in zip(shuffled[::2], shuffled[1::2], strict=False):
        if frozenset(pair) not in conflicts and len(together) < len(jobs) // 10:
            together.append(list(pair))
    rules = {
        "sizes": sizes,
        "capacities": [math.ceil(share * chance.uniform(0.8, 2.2)) for _ in range(machines)],
        "allowed": {
            job: sorted(chance.sample(range(machines), (machines + 1) // 2))
            for job in chance.sample(jobs, len(jobs) // 3)
        },
        "together": together,
    }
    return {name: rules[name] for name in wanted}


def outcomes(family: Family, jobs: int, seed: int, method: str, seconds: float) -> list[Outcome]:
    found = []
    for _, graph, options in family(jobs, seed):
        result = cs.solve(graph, method=method, time_limit=seconds, **options)
        proved, certified, checking = result.status in ("optimal", "infeasible"), False, 0.0
        if result.status != "unknown":
            checking, verdict = timed(lambda g=graph, r=result: cs.verify(g, r))
            assert not verdict.faults, verdict.faults
            certified = verdict.proved
        gap = 0 if proved else 100 * float(1 if result.gap is None else result.gap)
        found.append(
            Outcome(proved, certified, gap, result.seconds, checking / max(1, result.seconds))
        )
    return found


def proofs_table(title: str, family: Family, sizes: tuple[int, ...], options: Options) -> Table:
    """Solve a family at each size and seed, and with CP-SAT alone at the first seed."""
    sizes, seconds = ((10,), 1) if options.quick else (sizes, 10)
    seeds = [options.seed + offset for offset in range(1 if options.quick else SEEDS)]
    columns = ["method", "jobs", "seed", "instances", "proved", "by certificate", "worst gap %"]
    columns += ["slowest proof s", "worst verify / solve", "peak MB"]
    table = Table(f"{title}, {seconds} s each", columns)
    runs = [("auto", seed) for seed in seeds] + [("cpsat", seeds[0])] * options.rivals
    for jobs, (method, seed) in itertools.product(sizes, runs):
        found, memory = in_fresh_process(outcomes, family, jobs, seed, method, seconds)
        table.add(
            *(method, jobs, seed, len(found)),
            sum(outcome.proved for outcome in found),
            sum(outcome.certified for outcome in found),
            max(outcome.gap for outcome in found),
            max((outcome.seconds for outcome in found if outcome.proved), default=None),
            max(outcome.checking for outcome in found),
            round(memory),
        )
    return table


def run(options: Options) -> list[Table]:
    return [proofs_table("Ten mixes of objective and rules", mixes, SIZES, options)]
