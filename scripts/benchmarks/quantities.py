"""Quantities are counts: 3 million units should cost about what 3,000 do, with sizes or without."""

from __future__ import annotations

import itertools
import math
import operator
import random
import statistics
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import chromasched as cs
from benchmarks.measure import (
    Options,
    Table,
    best_times,
    compared,
    in_fresh_process,
    outcome,
    percent_gap,
)
from benchmarks.stock_lists import SHAPES, stock_lists

CLASSES, MACHINES = 20, 10
SMALL, LARGE = 3_000, 3_000_000
MODELS = list(itertools.product(("makespan", "total-completion"), (False, True), (False, True)))
AWKWARD_SPEEDS = (2003, 1009, 997, 991, 983, 499, Fraction("333.3333333"))


@dataclass(frozen=True)
class Case:
    """A random chart, stock list and fleet. Odd seeds have awkward speeds.

    With `products`, that many products with sizes from 1 to 100 share the classes."""

    density: float
    objective: str
    batch: bool
    capped: bool
    seed: int
    products: int = 0

    def solve(self, units: int, time_limit: float = 60) -> cs.Result:
        chance = random.Random(self.seed)
        pairs = itertools.combinations(range(CLASSES), 2)
        conflicts = [pair for pair in pairs if chance.random() < self.density]
        shares = [chance.uniform(1, 14) for _ in range(self.products or CLASSES)]
        quantities = [int(units * share / sum(shares)) for share in shares]
        quantities[0] += units - sum(quantities)
        stock = [(f"job {j}", j % CLASSES, quantity) for j, quantity in enumerate(quantities)]
        sizes = [chance.randint(1, 100) for _ in range(self.products)] or None
        volume = units if sizes is None else sum(map(operator.mul, sizes, quantities))
        kinds = AWKWARD_SPEEDS if self.seed % 2 else range(1, 11)
        speeds = [chance.choice(kinds) for _ in range(MACHINES)]
        rooms = [int(volume * chance.uniform(0.11, 0.2)) for _ in speeds] if self.capped else None
        shipment = cs.Shipment.of(cs.ConflictGraph.from_edges(conflicts, CLASSES), stock)
        model = self.objective, self.batch, "auto", time_limit
        return cs.solve(shipment, speeds, *model, capacities=rooms, sizes=sizes)


def run(options: Options) -> list[Table]:
    return [_scaling(options), _sized_scaling(options), _densities(options), _planning(options)]


def _all_optimal(cases: list[Case], units: int) -> bool:
    statuses = [case.solve(units).status for case in cases]
    return set(statuses) == {"optimal"}


def _scaling(options: Options) -> Table:
    count = 1 if options.quick else 6
    table = Table(
        f"{LARGE:,} units against {SMALL:,}: {CLASSES} classes, {MACHINES} machines, density 0.3",
        ["objective", "batch", "capacities", "all optimal", "ms, small", "ms, large"],
    )
    table.columns += ["time ratio", "memory ratio"]
    worst = 0.0
    for objective, batch, capped in MODELS[:1] if options.quick else MODELS:
        cases = [Case(0.3, objective, batch, capped, options.seed + k) for k in range(count)]
        calls = [partial(_all_optimal, cases, units) for units in (SMALL, LARGE)]
        small, large = (1000 * seconds / count for seconds in best_times(*calls, repeats=2))
        proved, memory = zip(*map(in_fresh_process, calls), strict=True)
        ratios = large / small, memory[1] / memory[0]
        table.add(objective, batch, capped, all(proved), small, large, *ratios)
        worst = max(worst, *ratios)
    table.summary = f"The largest ratio is {worst:.2f}."
    return table


def _sized_scaling(options: Options) -> Table:
    seconds, count = (0.2, 1) if options.quick else (2, 3)
    table = Table(
        f"Sized products, {LARGE:,} units against {SMALL:,}: the same charts, {seconds} s each",
        ["objective", "batch", "capacities", "products", "cases"],
    )
    for figure in ("proved", "median ms", "worst gap %"):
        table.columns += [f"{figure}, small", f"{figure}, large"]
    models = [*MODELS[:5], *MODELS[6:], ("fewest-machines", False, True)]
    rows = list(itertools.product(models, (CLASSES, 1000)))
    for model, products in rows[:1] if options.quick else rows:
        cases = [Case(0.3, *model, options.seed + k, products) for k in range(count)]
        cases[0].solve(SMALL, 0.2)  # loads the code
        small, large = (
            _summary([case.solve(n, seconds) for case in cases]) for n in (SMALL, LARGE)
        )
        table.add(*model, products, count, *itertools.chain(*zip(small, large, strict=True)))
    return table


def _summary(results: list[cs.Result]) -> tuple[int, float, float]:
    return (
        sum(result.status in ("optimal", "infeasible") for result in results),
        1000 * statistics.median(result.seconds for result in results),
        100 * max(math.inf if r.status == "unknown" else float(r.gap or 0) for r in results),
    )


def _densities(options: Options) -> Table:
    """Show where the proof gets hard: on charts that need nearly as many machines as there are."""
    seconds, count = (1, 1) if options.quick else (5, 2)
    table = Table(
        f"{LARGE:,} units on denser charts, all models, {seconds} s each",
        ["density", "cases", "proved", "no plan found", "median s", "worst gap %"],
    )
    for density in (0.2,) if options.quick else (0.2, 0.4, 0.5, 0.6, 0.7):
        models = itertools.product(MODELS[:2] if options.quick else MODELS, range(count))
        cases = [Case(density, *model, options.seed + k) for model, k in models]
        results = [case.solve(LARGE, seconds) for case in cases]
        table.add(
            density,
            len(results),
            sum(result.status in ("optimal", "infeasible") for result in results),
            sum(result.status == "unknown" for result in results),
            sorted(result.seconds for result in results)[len(results) // 2],
            100 * float(max(result.gap or 0 for result in results)),
        )
    return table


def _planning(options: Options) -> Table:
    seconds = 1 if options.quick else 10
    table = Table(
        f"Large stock lists with weights, volumes and pallets, {seconds} s each",
        ["stock list and objective", "result", "gap of the first %", "MB"],
    )
    shapes = list(SHAPES)[:1] if options.quick else SHAPES
    instances = stock_lists(options.seed, *shapes)
    for each in compared("stock-lists", instances, options, time_limit=seconds):
        table.add(each.instance, outcome(each), percent_gap(each), each.megabytes)
    return table
