"""Quantities are counts: 3 million units should cost no more than 3 times what 3,000 do."""

from __future__ import annotations

import itertools
import random
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import chromasched as cs
from benchmarks.measure import Options, Table, best_times, in_fresh_process

CLASSES, MACHINES = 20, 10
SMALL, LARGE = 3_000, 3_000_000
TARGET = 3
MODELS = list(itertools.product(("makespan", "total-completion"), (False, True), (False, True)))
AWKWARD_SPEEDS = (2003, 1009, 997, 991, 983, 499, Fraction("333.3333333"))


@dataclass(frozen=True)
class Case:
    """A random chart, stock list and fleet. Odd seeds have awkward speeds."""

    density: float
    objective: str
    batch: bool
    capped: bool
    seed: int

    def solve(self, units: int, time_limit: float = 60) -> cs.Result:
        chance = random.Random(self.seed)
        pairs = itertools.combinations(range(CLASSES), 2)
        conflicts = [pair for pair in pairs if chance.random() < self.density]
        shares = [chance.uniform(1, 14) for _ in range(CLASSES)]
        quantities = [int(units * share / sum(shares)) for share in shares]
        quantities[0] += units - sum(quantities)
        stock = [(f"job {c}", c, quantity) for c, quantity in enumerate(quantities)]
        kinds = AWKWARD_SPEEDS if self.seed % 2 else range(1, 11)
        speeds = [chance.choice(kinds) for _ in range(MACHINES)]
        rooms = [int(units * chance.uniform(0.11, 0.2)) for _ in speeds] if self.capped else None
        shipment = cs.Shipment.of(cs.ConflictGraph.from_edges(conflicts, CLASSES), stock)
        return cs.solve(
            shipment, speeds, self.objective, self.batch, "auto", time_limit, capacities=rooms
        )


def run(options: Options) -> list[Table]:
    return [_scaling(options), _densities(options)]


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
    table.summary = f"The largest ratio is {worst:.2f}; the target is at most {TARGET}."
    return table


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
