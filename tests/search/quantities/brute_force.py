"""Random small stock lists under every objective and rule, and their optima from all plans."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
from hypothesis import strategies as st

import chromasched as cs

OBJECTIVES = [
    "makespan",
    "total-completion",
    "fewest-machines",
    "cost",
    "clashes",
    "moves",
    "balance",
]
MOST_PLANS = 3000


class Case(NamedTuple):
    """Job `j` is `stock[j]`: its class and its quantity. A pair (c, c) makes a class exclusive."""

    pairs: list
    stock: list
    options: dict

    def shipment(self):
        chart = nx.empty_graph(f"class {c}" for c in range(3))
        chart.add_edges_from((f"class {a}", f"class {b}") for a, b in self.pairs)
        return cs.Shipment.of(chart, [(j, f"class {c}", n) for j, (c, n) in enumerate(self.stock)])


@st.composite
def cases(draw, objectives=OBJECTIVES, ranks=2, batch=None, left_out=True):
    width = draw(st.integers(2, 3))
    rows = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 3)), max_size=3)
    stock = [(draw(st.integers(0, 2)), draw(st.integers(2, 4))), *draw(rows)]
    while math.prod(math.comb(n + width, n) for _, n in stock) > MOST_PLANS:
        stock.pop()
    jobs, machines = range(len(stock)), range(width)

    def rarely():
        return draw(st.integers(0, 2)) == 2

    def each(keys, choices):
        return [draw(st.sampled_from(choices)) for _ in keys]

    pairs = [p for p in itertools.combinations(range(3), 2) if rarely()]
    pairs += [(c, c) for c in range(3) if rarely() and rarely()]
    goals = draw(st.lists(st.sampled_from(objectives), min_size=1, max_size=ranks, unique=True))
    if left_out and rarely():
        goals = ["left-out", *goals[: draw(st.integers(0, ranks - 1))]]
    timed = bool({"makespan", "total-completion"} & set(goals))
    options = {
        "speeds": each(machines, [1, 1, 2, 7]),
        "objective": goals,
        "batch": timed and (draw(st.booleans()) if batch is None else batch),
        "sizes": each(jobs, [2, 2, 3, 5, 0] if draw(st.booleans()) else [1]),
        "capacities": each(machines, [None, 12, 7, 4] if draw(st.booleans()) else [None]),
        "allowed": {},
        "together": [],
    }
    if rarely():
        options["demands"] = {"kg": each(jobs, [1, 1, 4, 0])}
        options["limits"] = {"kg": each(machines, [8, 5, 3, None])}
    if rarely():
        choice = st.sets(st.sampled_from(machines), min_size=1)
        options["allowed"] = draw(st.dictionaries(st.sampled_from(jobs), choice, max_size=2))
    if rarely():
        options["together"] = [sorted(draw(st.sets(st.sampled_from(jobs), min_size=1, max_size=2)))]
    if "cost" in goals:
        options["costs"] = each(machines, [3, 3, 5, Fraction(1, 2), 0])
    if "left-out" in goals:
        options["values"] = each(jobs, [1, 1, 4, 0, math.inf])
    if "clashes" in goals:
        pairs_of_jobs = itertools.combinations(jobs, 2)
        options["soft"] = [
            (a, b, draw(st.integers(1, 3))) for a, b in pairs_of_jobs if not rarely()
        ]
    if "moves" in goals:
        places = itertools.product(jobs, machines)
        options["previous"] = [
            (j, f"M{m + 1}", n) for j, m in places if (n := draw(st.integers(0, 3)))
        ]
    return Case(pairs, stock, options)


def best_values(case):
    """Return the least values in rank order, or `None`. A plan has `plan[job][machine]` units."""
    width = len(case.options["speeds"])
    splits = [
        [split for split in itertools.product(range(n + 1), repeat=width) if _may(case, job, split)]
        for job, (_, n) in enumerate(case.stock)
    ]
    valid = (plan for plan in itertools.product(*splits) if _is_valid(case, plan))
    goals = case.options["objective"]
    return min(([_value(case, plan, goal) for goal in goals] for plan in valid), default=None)


def _may(case, job, split):
    options, quantity = case.options, case.stock[job][1]
    allowed = options["allowed"].get(job, range(len(split)))
    optional = "values" in options and options["values"][job] < math.inf and len(allowed) > 1
    barred = any(n and machine not in allowed for machine, n in enumerate(split))
    return not barred and (sum(split) <= quantity if optional else sum(split) == quantity)


def _is_valid(case, plan):
    options = case.options
    limits = [(options["sizes"], options["capacities"])]
    limits += [
        (options["demands"][name], rooms) for name, rooms in options.get("limits", {}).items()
    ]
    for machine, units in enumerate(zip(*plan, strict=True)):
        classes = [c for (c, _), n in zip(case.stock, units, strict=True) for _ in range(n)]
        if any(pair in case.pairs for pair in itertools.combinations(sorted(classes), 2)):
            return False
        for demands, rooms in limits:
            if (
                rooms[machine] is not None
                and sum(map(int.__mul__, demands, units)) > rooms[machine]
            ):
                return False
    for group in options["together"]:
        held = [sum(units) for units in zip(*(plan[job] for job in group), strict=True)]
        if any(held) and max(held) < sum(case.stock[job][1] for job in group):
            return False
    return True


def _value(case, plan, goal):
    options, quantities = case.options, [n for _, n in case.stock]
    if goal == "left-out":
        missing = [n - sum(split) for n, split in zip(quantities, plan, strict=True)]
        return sum(n * value for n, value in zip(missing, options["values"], strict=True) if n)
    if goal == "moves":
        rows = options["previous"]
        before = [sum(n for j, _, n in rows if j == job) for job in range(len(plan))]
        stayed = sum(min(n, plan[job][int(name[1:]) - 1]) for job, name, n in rows)
        return sum(map(min, quantities, before)) - stayed
    costs = []
    for machine, units in enumerate(zip(*plan, strict=True)):
        sizes = sorted(s for s, n in zip(options["sizes"], units, strict=True) for _ in range(n))
        ends = [max(sizes) for _ in sizes] if options["batch"] else [*itertools.accumulate(sizes)]
        speed = Fraction(options["speeds"][machine])
        by_goal = {
            "makespan": max(ends, default=0) / speed,
            "total-completion": sum(ends) / speed,
            "balance": sum(sizes) ** 2 / speed,
            "fewest-machines": bool(sizes),
            "cost": bool(sizes) and options.get("costs", plan[0])[machine],
            "clashes": sum(w for a, b, w in options.get("soft", ()) if units[a] and units[b]),
        }
        costs.append(by_goal[goal])
    return max(costs) if goal == "makespan" else sum(costs)
