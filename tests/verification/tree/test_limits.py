"""A leaf's limit is accepted exactly if no set beats it, with the charges of the result format."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import settings

from chromasched.verification.tree import leaf
from tests.verification.questions import question
from tests.verification.test_objectives import document_of

# Every rate is then a whole number, so that no charge is rounded.
SCALE = 56


def items_of(asked):
    """Return the jobs of each item, with an entry for each unit."""
    units = [job for job, quantity in enumerate(asked.quantities) for _ in range(quantity)]
    group = [job for job in units if job in asked.rules.get("together", [[]])[0]]
    return [group] * bool(group) + [[job] for job in units if job not in group]


def moved(asked, machine, items, chosen):
    total, (group, *_) = 0, asked.rules.get("together", [[]])
    for job, quantity in enumerate(asked.quantities):
        homes = [m for j, m, units in asked.rules["previous"] if j == job for _ in range(units)]
        own = [item for item, jobs in enumerate(items) if job in jobs]
        here = [item for item in own if item in chosen]
        if job in group:
            total += len(here) * (min(quantity, len(homes)) - min(quantity, homes.count(machine)))
        elif quantity >= len(homes):
            total += sum(m != machine for item, m in zip(own, homes, strict=False) if item in here)
        else:
            total += max(0, len(here) - homes.count(machine))
    return total


def best_profits(asked, items, weights, admits):
    """Return each machine's highest profit, or `None` if it can hold no set."""
    sets = [
        each for k in range(len(items)) for each in itertools.combinations(range(len(items)), k + 1)
    ]
    for machine in range(len(asked.speeds)):
        profits = []
        for chosen in sets:
            jobs = [job for item in chosen for job in items[item]]
            if admits(machine, chosen) and asked.can_hold(machine, jobs):
                charge = sum(
                    moved(asked, machine, items, chosen)
                    if objective == "moves"
                    else asked.cost_of_set(objective, machine, jobs)
                    for objective in asked.objectives[1:]
                )
                profits.append(sum(weights[item] for item in chosen) - SCALE * charge)
        yield max(profits, default=None)


@pytest.mark.parametrize(
    "sums",
    ["total-completion", "balance", "clashes", "moves", "moves,balance,clashes,total-completion"],
)
def test_a_limit_holds_exactly_from_the_best_profit_on(sums, monkeypatch):
    monkeypatch.setattr(leaf, "_most_weight", lambda *_: -1)
    tried = Counter()
    for seed in range(settings().max_examples // 3):
        asked, draw = question(seed, ["left-out", *sums.split(",")]), random.Random(seed)
        # Nothing is worth anything or pinned, so that every item is optional in every case.
        rules = asked.rules | {"values": [0] * len(asked.quantities), "allowed": {}}
        asked = replace(asked, rules=rules)
        items = items_of(asked)
        weights = [draw.randint(0, 12 * SCALE) for _ in items]
        (one, other), barred = draw.sample(range(len(items)), 2), draw.randrange(len(items))
        cases = [
            lambda m, chosen, a=one, b=other: (a in chosen) == (b in chosen),
            None,
            lambda m, chosen, a=one, b=other, c=barred: (
                not {a, b} <= set(chosen) and (m or c not in chosen)
            ),
        ]
        limits = [case and list(best_profits(asked, items, weights, case)) for case in cases]
        multipliers = dict.fromkeys(asked.objectives[1:-1], str(SCALE))
        leaves = [
            {
                "weights": weights,
                "most": [math.floor(each or 0) for each in most] if most else [10**9],
                "scale": str(SCALE),
                "multipliers": multipliers,
            }
            for most in limits
        ]
        pair = {"branch": "pair", "first": one, "second": other}
        nodes = [pair, leaves[0], {"branch": "place", "job": barred, "machines": [0]}, *leaves[1:]]
        tree = {"kind": "tree", "jobs": [jobs[0] for jobs in items], "nodes": nodes}
        certificates = [{}] * (len(asked.objectives) - 1) + [tree | {"bound": str(Fraction(1, 99))}]
        document = document_of(asked, [], certificates)
        if any(each is not None and each < 0 for each in limits[0]) and "clashes" in sums:
            continue  # the one case in which a true limit may be refused
        assert "of the tree" not in str(asked.verify(document)), seed
        for case, machine in itertools.product((0, 2), range(len(asked.speeds))):
            if (best := limits[case][machine]) is not None:
                leaves[case]["most"][machine] -= 1
                assert "a limit is false" in str(asked.verify(document)), seed
                leaves[case]["most"][machine] += 1
                tried[best < 0] += 1
    assert tried[False] > 10
