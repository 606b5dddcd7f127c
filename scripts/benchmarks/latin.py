"""How many Latin squares with holes are completed, as colourings of a rook's graph with pins."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator
from typing import Any

import chromasched as cs
from benchmarks.measure import CPSAT, US, Options, Table, compared, instance, outcome

ORDERS = (30, 40, 50, 60)
OPEN_PERCENTS = (30, 35, 40, 45)


def random_latin_square(order: int, chance: random.Random) -> list[list[int]]:
    """Shuffle the cyclic square by the Markov chain of Jacobson and Matthews.

    The square is a set of (row, column, symbol) triples. A move may leave one triple at -1, and
    its three lines then hold two entries each, until a later move mends that.
    """
    lines = [[[[] for _ in range(order)] for _ in range(order)] for _ in range(3)]
    symbols, rows, columns = lines

    def lines_through(row: int, column: int, symbol: int) -> list[tuple[list[int], int]]:
        return [
            (symbols[row][column], symbol),
            (rows[column][symbol], row),
            (columns[row][symbol], column),
        ]

    for row, column in itertools.product(range(order), repeat=2):
        for line, entry in lines_through(row, column, (row + column) % order):
            line.append(entry)
    negative = None
    for move in itertools.count():
        if negative is None and move >= order**3:
            break
        row, column, symbol = negative or (chance.randrange(order) for _ in range(3))
        if symbol in symbols[row][column]:
            continue
        s, r, c = (chance.choice(line) for line, _ in lines_through(row, column, symbol))
        raised = [(row, c, s), (r, column, s), (r, c, symbol)]
        lowered = [(row, column, s), (row, c, symbol), (r, column, symbol)]
        if negative is None:
            raised.append((row, column, symbol))
        negative = None if s in symbols[r][c] else (r, c, s)
        if negative is None:
            lowered.append((r, c, s))
        for line, entry in (pair for triple in raised for pair in lines_through(*triple)):
            line.append(entry)
        for line, entry in (pair for triple in lowered for pair in lines_through(*triple)):
            line.remove(entry)
    return [[symbol for (symbol,) in row] for row in symbols]


def rook_graph(order: int) -> cs.ConflictGraph:
    """Cell (row, column) is job `row * order + column`."""
    edges = [
        pair
        for line in range(order)
        for a, b in itertools.combinations(range(order), 2)
        for pair in ((line * order + a, line * order + b), (a * order + line, b * order + line))
    ]
    return cs.ConflictGraph.from_edges(edges, order * order)


def squares_with_holes(seed: int, orders: tuple[int, ...] = ORDERS) -> Iterator[dict[str, Any]]:
    """Open random cells of a random square, so that every instance has a schedule."""
    for order in orders:
        chance = random.Random(f"{seed} {order}")
        cells = [symbol for row in random_latin_square(order, chance) for symbol in row]
        graph = rook_graph(order)
        for percent in OPEN_PERCENTS:
            holes = set(chance.sample(range(len(cells)), len(cells) * percent // 100))
            pins = {cell: symbol for cell, symbol in enumerate(cells) if cell not in holes}
            yield instance(f"order {order}, {percent}% open", graph, [1] * order, allowed=pins)


def run(options: Options) -> list[Table]:
    solvers = options.beside(CPSAT)
    squares = squares_with_holes(options.seed, (8,) if options.quick else ORDERS)
    runs = compared("latin", squares, options, solvers, time_limit=10)
    table = Table("Latin squares with holes, 10 s each", ["instance", *solvers])
    for name, each in runs.by_instance().items():
        table.add(name, *map(outcome, each))
    ours = runs.by_solver()[US]
    table.summary = f"Completed: {sum(run.value is not None for run in ours)} of {len(ours)}."
    return [table]
