"""Random stock lists that are too large to copy unit by unit, under the planners' objectives."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import chromasched as cs
from benchmarks.measure import instance

CLASSES, DENSITY = 16, 0.25
# For each kind of truck: its weight, volume and pallets as shares of the largest's, and its cost.
KINDS = ((1.0, 1.0, 1.0, 1450), (0.42, 0.56, 0.54, 720), (0.12, 0.35, 0.31, 360))


class Shape(NamedTuple):
    products: int
    units: int
    machines: int


SHAPES = {
    "12 products, 1,000,000 units, 9 trucks": Shape(12, 1_000_000, 9),
    "30 products, 6,000 units, 450 trucks": Shape(30, 6000, 450),
    "300 products, 900 units, 60 trucks": Shape(300, 900, 60),
    "1,000 products, 3,000,000 units, 24 trucks": Shape(1000, 3_000_000, 24),
    "100,000 products, 300,000 units, 900 trucks": Shape(100_000, 300_000, 900),
}


def stock_lists(seed: int = 0, *shapes: str) -> Iterator[dict[str, Any]]:
    """Yield each question on the named shapes, or on all."""
    for name in shapes or SHAPES:
        shape, chance = SHAPES[name], random.Random(seed)
        stock, goods = _stock(shape, chance)
        ample, short = (_fleet(shape, goods, room) for room in (1.7, 0.8))
        jobs = range(shape.products)
        values = [chance.randint(1, 100) for _ in jobs]
        soft = [(*chance.sample(jobs, 2), chance.randint(1, 9)) for _ in range(4 * len(jobs))]
        costs = [KINDS[machine % len(KINDS)][3] for machine in range(shape.machines)]
        speeds = [len(KINDS) - machine % len(KINDS) for machine in range(shape.machines)]
        questions = {
            "cost": {**ample, "costs": costs},
            "left-out,cost": {**short, "costs": costs, "values": values},
            "clashes": {**ample, "soft": soft},
            "moves": {**ample, "previous": _plan_by_pallets(stock, ample["limits"]["pallets"])},
            "balance": ample,
            "makespan": ample,
        }
        for objective, rules in questions.items():
            yield instance(f"{name}: {objective}", stock, speeds, objective, **goods, **rules)


def _stock(shape: Shape, chance: random.Random) -> tuple[cs.Shipment, dict[str, Any]]:
    pairs = [p for p in itertools.combinations(range(CLASSES), 2) if chance.random() < DENSITY]
    most = 2 * shape.units // shape.products - 1
    rows = [(j, chance.randrange(CLASSES), chance.randint(1, most)) for j in range(shape.products)]
    demands = {"volume": [chance.randint(10, 20) for _ in rows], "pallets": [1] * len(rows)}
    goods = {"sizes": [chance.randint(280, 1850) for _ in rows], "demands": demands}
    return cs.Shipment.of(cs.ConflictGraph.from_edges(pairs, CLASSES), rows), goods


def _fleet(shape: Shape, goods: dict[str, Any], room: float) -> dict[str, Any]:
    """Give the whole fleet `room` times what the goods take in each dimension, on average."""
    limits = []
    for dimension, demands in enumerate([goods["sizes"], *goods["demands"].values()]):
        shares = [KINDS[machine % len(KINDS)][dimension] for machine in range(shape.machines)]
        total = room * shape.units * sum(demands) / len(demands)
        limits.append([math.ceil(total * share / sum(shares)) for share in shares])
    return {"capacities": limits[0], "limits": dict(zip(goods["demands"], limits[1:], strict=True))}


def _plan_by_pallets(stock: cs.Shipment, pallets: list[int]) -> list[tuple[int, str, int]]:
    """Fill the trucks in turn, class by class, with no regard for conflicts, weight or volume."""
    rows, machine, room = [], 0, pallets[0]
    for job in stock.class_of.argsort(kind="stable").tolist():
        left = int(stock.quantities[job])
        while left:
            units = min(left, room)
            rows.append((job, f"M{machine + 1}", units))
            left, room = left - units, room - units
            if not room:
                machine += 1
                room = pallets[machine]
    return rows
