"""How many small random instances are proved, over ten mixes of objective and rules."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator
from typing import Any

import chromasched as cs
from benchmarks.measure import TOTAL, Options, Table
from benchmarks.proofs import Case, proofs_table, random_graph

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


def run(options: Options) -> list[Table]:
    return [
        proofs_table("Ten mixes of objective and rules", mixes, SIZES, options, {"cpsat": "cpsat"})
    ]
