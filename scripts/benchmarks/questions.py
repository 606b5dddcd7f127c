"""How many small random instances of eight planners' questions are proved."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import networkx as nx

import chromasched as cs
from benchmarks.measure import CPSAT, Options, Table
from benchmarks.proofs import Case, proofs_table, random_graph

SIZES = (20, 35, 50)
MEAN_DEGREE = 10


class Draw(NamedTuple):
    """What a question starts from. DSATUR needs `needed` machines for the graph."""

    graph: cs.ConflictGraph
    needed: int
    chance: random.Random

    def numbers(self, most: int) -> list[int]:
        return [self.chance.randint(1, most) for _ in range(len(self.graph))]

    def speeds(self) -> list[int]:
        return [self.chance.randint(1, 20) for _ in range(self.needed + 1)]

    def machines_filled(self) -> int:
        """The machines that the jobs should about fill: at most ten jobs to each."""
        return max(self.needed, len(self.graph) // 10)


def two_resources(draw: Draw) -> dict[str, Any]:
    demands, filled = {"kg": draw.numbers(100), "m3": draw.numbers(100)}, draw.machines_filled()
    limits = {name: math.ceil(1.05 * sum(each) / filled) for name, each in demands.items()}
    speeds = [1] * (filled + filled // 4 + 2)
    return {"speeds": speeds, "objective": "fewest-machines", "demands": demands, "limits": limits}


def cost(draw: Draw) -> dict[str, Any]:
    """Three kinds of machine, of which the larger cost less for their room."""
    sizes, each = draw.numbers(100), draw.machines_filled()
    kinds = ((0.6, 38), (1.0, 52), (1.5, 71)) * each
    capacities = [max(100, round(share * sum(sizes) / each)) for share, _ in kinds]
    fleet = {"speeds": [1] * len(kinds), "capacities": capacities}
    return fleet | {"objective": "cost", "sizes": sizes, "costs": [price for _, price in kinds]}


def left_out(draw: Draw) -> dict[str, Any]:
    """There is room for three quarters of the jobs."""
    sizes, machines = draw.numbers(100), max(2, draw.machines_filled() - 1)
    fleet = {"speeds": [1] * machines, "capacities": [3 * sum(sizes) // (4 * machines)] * machines}
    return fleet | {"objective": "left-out", "sizes": sizes, "values": draw.numbers(50)}


def clashes(draw: Draw) -> dict[str, Any]:
    """Every conflict is soft, and there are two machines fewer than DSATUR needs."""
    soft = [(a, b, draw.chance.randint(1, 20)) for a, b in draw.graph.edges.tolist()]
    return {"speeds": [1] * max(2, draw.needed - 2), "objective": "clashes", "soft": soft}


def balance(draw: Draw) -> dict[str, Any]:
    return {"speeds": [1] * (draw.needed + 1), "objective": "balance", "sizes": draw.numbers(10)}


def moves(draw: Draw) -> dict[str, Any]:
    """The previous plan knew only half of the conflicts."""
    known = nx.empty_graph(len(draw.graph))
    known.add_edges_from(edge for edge in draw.graph.edges.tolist() if draw.chance.random() < 0.5)
    previous = {job: colour % draw.needed for job, colour in nx.greedy_color(known).items()}
    return {"speeds": [1] * draw.needed, "objective": "moves", "previous": previous}


def left_out_then_cost(draw: Draw) -> dict[str, Any]:
    """The machines differ in room and cost, and have room for nine tenths of the jobs."""
    sizes, machines = draw.numbers(100), draw.machines_filled() + 1
    capacities = [
        round(sum(sizes) / machines * draw.chance.uniform(0.5, 1.3)) for _ in range(machines)
    ]
    fleet = {"speeds": [1] * machines, "capacities": capacities}
    fleet["costs"] = [draw.chance.randint(30, 80) for _ in range(machines)]
    return fleet | {"objective": ["left-out", "cost"], "sizes": sizes, "values": draw.numbers(50)}


def makespan_then_moves(draw: Draw) -> dict[str, Any]:
    options = {"speeds": draw.speeds(), "sizes": draw.numbers(100)}
    return moves(draw) | options | {"objective": ["makespan", "moves"]}


QUESTIONS: tuple[Callable[[Draw], dict[str, Any]], ...] = (
    two_resources, cost, left_out, clashes, balance, moves, left_out_then_cost, makespan_then_moves,
)  # fmt: skip


def questions(jobs: int, seed: int) -> Iterator[Case]:
    """Each question once, on a random graph of mean degree 10."""
    for question in QUESTIONS:
        name = f"{jobs} jobs, {question.__name__.replace('_', ' ')}"
        chance = random.Random(f"{seed} {name}")
        graph, needed = random_graph(jobs, min(0.6, MEAN_DEGREE / (jobs - 1)), chance)
        options = question(Draw(graph, needed, chance))
        yield Case(
            name, cs.ConflictGraph.from_edges([], jobs) if "soft" in options else graph, options
        )


def run(options: Options) -> list[Table]:
    return [proofs_table("Eight planners' questions", questions, SIZES, options, CPSAT)]
