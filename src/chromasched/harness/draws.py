"""Seeded speeds, rules and objectives: under the theorems, on their borders, and outside."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from random import Random
from typing import Any

from chromasched.harness.cases import Rules
from chromasched.model.errors import InputError
from chromasched.model.limits import check_limit
from chromasched.model.numbers import whole_if_possible
from chromasched.model.objective import ObjectiveName

_MAX_GRID = 1_000_000
_AWKWARD = [Fraction(speed) for speed in (997, 991, 983, "0.3333333333", "1/7", 10**12)]


def random_speeds(random: Random) -> tuple[Fraction, ...]:
    def speed() -> Fraction:
        awkward = random.random() < 0.1
        return random.choice(_AWKWARD) if awkward else Fraction(random.randint(1, 12))

    slow, middle, fast = sorted(speed() for _ in range(3))
    patterns = [
        [fast, middle, slow],
        [fast, fast, slow],
        [fast, slow, slow],
        [slow * random.choice([11, 12, 12, 13, 100]), slow, slow, slow],
        [speed() for _ in range(random.choice([1, 2, 2, 2, 3, 4, 5]))],
    ]
    speeds = random.choice(patterns)
    return tuple(random.sample(speeds, len(speeds)))


# Equal, often tied, spread out, in tenths, and too long for a float.
_SIZES: list[Callable[[Random], int | Fraction]] = [
    lambda random: 1,
    lambda random: random.randint(1, 5),
    lambda random: random.randint(1, 10),
    lambda random: random.randint(1, 1000),
    lambda random: Fraction(random.randint(1, 40), 10),
    lambda random: Fraction(random.randrange(1, 10**13), 10**13),
    lambda random: 10**30 + random.randint(0, 5),
]


def _amounts(random: Random, count: int, *, zeros: bool = True) -> list[int | Fraction]:
    """Draw numbers of one kind. At times, a third of them are 0."""
    amount, share = random.choice(_SIZES), random.choice([0, 0, 1 / 3]) if zeros else 0
    drawn = (0 if share and random.random() < share else amount(random) for _ in range(count))
    return [whole_if_possible(Fraction(number)) for number in drawn]


def _rooms(random: Random, amounts: list[int | Fraction], machines: int | None) -> list[Any]:
    """Draw a limit for each machine, or one for all if they are as many as needed."""

    def room() -> int | Fraction:
        """What some jobs take exactly, so that a comparison that is off by a hair shows."""
        jobs = len(amounts)
        share = random.randint(min(jobs, math.ceil(jobs / (machines or 4))), jobs)
        return whole_if_possible(Fraction(sum(random.sample(amounts, share))))

    if machines is None:
        return [room()]
    rooms = [room(), *random.choice([[], [room(), None]])]
    return random.sample([rooms[0], *random.choices(rooms, k=machines - 1)], machines)


def random_rules(
    random: Random,
    jobs: int,
    machines: int | None,
    sizes: list[int | Fraction] | None = None,
    *,
    with_resources: bool = True,
) -> Rules:
    """Draw sizes, unless given, and each other rule at times. `None` machines are as needed.

    Sizes of 0 come only `with_resources`.
    """
    if not jobs:
        return Rules()
    sizes = sizes or _amounts(random, jobs, zeros=with_resources)
    rules = Rules(sizes if set(sizes) != {1} else None)
    if random.random() < (0.7 if machines is None else 0.4):
        rules = rules._replace(capacities=_rooms(random, sizes, machines))
    if machines is not None and machines > 1 and random.random() < 0.4:
        bound = sorted(random.sample(range(jobs), random.randint(1, 1 + jobs // 3)))
        counts = {job: random.randint(1, machines - 1) for job in bound}
        allowed = {job: sorted(random.sample(range(machines), n)) for job, n in counts.items()}
        rules = rules._replace(allowed=allowed)
    if jobs > 1 and random.random() < 0.3:
        tied = random.sample(range(jobs), random.randint(2, min(jobs, 5)))
        groups = [tied] if len(tied) < 4 else [tied[:2], tied[2:]]
        rules = rules._replace(together=sorted(map(sorted, groups)))
    if with_resources and random.random() < 0.35:
        demands = {name: _amounts(random, jobs) for name in ["kg", "m3"][: random.randint(1, 2)]}
        limits = {name: _rooms(random, each, machines) for name, each in demands.items()}
        rules = rules._replace(demands=demands, limits=limits)
    return rules


def random_objective(random: Random) -> str:
    """Draw one objective, or a ranked list of two or three."""
    names = random.sample(list(ObjectiveName), random.choice([1, 1, 2, 2, 3]))
    return ",".join(sorted(names, key=lambda name: name != ObjectiveName.LEFT_OUT))


def random_objective_data(random: Random, ranks: Sequence[str], jobs: int, machines: int) -> Rules:
    """Draw the costs, values, soft conflicts and previous plan that these objectives read."""
    rules = Rules()
    if ObjectiveName.COST in ranks:
        rules = rules._replace(costs=_amounts(random, machines))
    if ObjectiveName.LEFT_OUT in ranks and jobs and random.random() < 0.8:
        values = [math.inf if random.random() < 0.1 else v for v in _amounts(random, jobs)]
        rules = rules._replace(values=values)
    if ObjectiveName.CLASHES in ranks:
        count = random.randint(0, 4 * jobs) if jobs > 1 else 0
        pairs = sorted({tuple(sorted(random.sample(range(jobs), 2))) for _ in range(count)})
        weights = _amounts(random, len(pairs), zeros=False)
        rules = rules._replace(soft=[(a, b, w) for (a, b), w in zip(pairs, weights, strict=True)])
    if ObjectiveName.MOVES in ranks:
        planned = (job for job in range(jobs) if random.random() < 0.8)
        rules = rules._replace(previous={job: random.randrange(machines) for job in planned})
    return rules


def speed_grid(machines: int, fastest: int) -> list[tuple[Fraction, ...]]:
    """Return every falling list of whole speeds up to `fastest`, but no multiple of another."""
    if not (1 <= machines <= 64 and 1 <= fastest <= _MAX_GRID):
        raise InputError(f"a grid takes 1 to 64 machines and a top speed of 1 to {_MAX_GRID:,}")
    check_limit(math.comb(fastest + machines - 1, machines), _MAX_GRID, "speed lists in a grid")
    rising = itertools.combinations_with_replacement(range(1, fastest + 1), machines)
    return [tuple(map(Fraction, speeds[::-1])) for speeds in rising if math.gcd(*speeds) == 1]
