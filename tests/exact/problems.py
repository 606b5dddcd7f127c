"""Small problems with every feature, and the slowest possible way to solve them."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from chromasched_exact import Limits, Problem
from chromasched_exact.run import Run

AMPLE = Limits(seconds=120)
MODELS = list(itertools.product(["makespan", "total-completion"], [False, True]))
HAIR = Fraction(1, 10**18)
SPEEDS = [
    *(1, 2, 3, 997, 991, 983, Fraction("0.3333333333"), 10**30, Fraction(1, 10**30)),
    *(1 + HAIR, 1 + 2 * HAIR, Fraction(1, 2) + HAIR, Fraction(10**999 + 7, 10**999)),
]
SIZES = [
    *(1, 2, 3, 5, 1000, Fraction("0.1234567890123"), Fraction("0.3703703670369"), Fraction(7, 3)),
    *(10**30, 10**30 + 1, 2 * 10**30, 1 + HAIR, 1 + 2 * HAIR, 2**24 - 1, 2**24),
]
ALL_MODELS = [*MODELS, ("fewest-machines", False)]
OBJECTIVES = ["left-out", "clashes", "moves", "balance", "cost", *dict(ALL_MODELS)]
RESOURCE = st.sampled_from(["kg", "m3"])
CUBE = [(a, a ^ bit) for a in range(8) for bit in (1, 2, 4) if a < a ^ bit]


@st.composite
def problems(draw):
    jobs = draw(st.integers(0, 5))
    pairs = list(itertools.combinations(range(jobs), 2))
    edges = [pair for pair in pairs if draw(st.integers(0, 2)) == 2]
    kinds = draw(st.lists(st.sampled_from(SPEEDS), min_size=1, max_size=4))
    speeds = draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=4))
    has_bases, has_capacities, has_bans = (draw(st.booleans()) for _ in range(3))
    bases = [draw(st.sampled_from([0, 1, 3, 10**6])) * has_bases for _ in speeds]
    rooms = [draw(st.none() | st.integers(0, jobs)) if has_capacities else None for _ in speeds]
    capacities = [None if r is None else base + r for base, r in zip(bases, rooms, strict=True)]
    places = itertools.product(range(jobs), range(len(speeds)))
    forbidden = [place for place in places if has_bans and draw(st.integers(0, 4)) == 4]
    objective, batch = draw(st.sampled_from(MODELS))
    return Problem(jobs, edges, speeds, objective, batch, capacities, bases, forbidden)


@st.composite
def sized_problems(draw):
    """Capacities lie at, or a hair below, the size of some set of jobs."""
    jobs = draw(st.integers(1, 6))
    job = st.integers(0, jobs - 1)
    edges = [pair for pair in itertools.combinations(range(jobs), 2) if draw(one_in(4))]
    kinds = draw(st.lists(st.sampled_from(SPEEDS[:-1]), min_size=1, max_size=3))
    speeds = draw(st.lists(st.sampled_from(kinds), min_size=2, max_size=3))
    palette = draw(st.lists(st.sampled_from(SIZES), min_size=1, max_size=4))
    sizes = [draw(st.sampled_from(palette)) for _ in range(jobs)]
    objective, batch = draw(st.sampled_from(ALL_MODELS))
    takes_bases = objective != "total-completion" and not batch and draw(one_in(3))
    bases = [draw(st.sampled_from([0, *palette])) * takes_bases for _ in speeds]
    fits = [sum(sizes[j] for j in draw(st.sets(job, min_size=jobs // 2))) for _ in range(2)]
    rooms = [None, *fits, max(0, fits[0] - HAIR**2)] if draw(st.booleans()) else [None]
    rooms = [draw(st.sampled_from(rooms)) for _ in speeds]
    capacities = [None if r is None else base + r for base, r in zip(bases, rooms, strict=True)]
    forbidden = draw(st.lists(st.tuples(job, st.integers(0, len(speeds) - 1)), max_size=3))
    together = draw(st.lists(st.lists(job, max_size=2), max_size=2))
    fields = capacities, bases, forbidden, sizes, together
    return Problem(jobs, edges, speeds, objective, batch, *fields)


@st.composite
def wide_problems(draw, objective=None, awkward=True):
    """Any objective with any rules. A ceiling lies at, or a hair below, some schedule's value."""
    jobs, machines = draw(st.integers(1, 5)), draw(st.integers(1, 3))
    job, machine = st.integers(0, jobs - 1), st.integers(0, machines - 1)
    large = draw(st.sampled_from([[], [700, 1999], SIZES[5:] * awkward]))
    amount = st.sampled_from([0, 1, 2, 3, 5, *large])

    def column(values, count):
        palette = draw(st.lists(values, min_size=1, max_size=3))
        return [draw(st.sampled_from(palette)) for _ in range(count)]

    def rooms(amounts):
        fit = st.sets(job, min_size=jobs // 2).map(lambda some: sum(amounts[j] for j in some))
        return column(st.none() | fit, machines)

    names = draw(st.lists(st.sampled_from(OBJECTIVES), min_size=1, max_size=3, unique=True))
    sizes, demands = (
        column(amount, jobs),
        {r: column(amount, jobs) for r in draw(st.sets(RESOURCE))},
    )
    product_of = draw(st.none() | st.lists(st.integers(0, 2), min_size=jobs, max_size=jobs))
    products = sorted(set(product_of or range(jobs)))
    pairs = list(itertools.combinations_with_replacement(products, 2)) * 2
    lone = [p for p in products if list(product_of or products).count(p) == 1]
    merged = [job for job in range(jobs) if (product_of or products)[job] in lone]
    problem = Problem(
        jobs,
        [pair for pair in itertools.combinations(range(jobs), 2) if draw(one_in(5))],
        column(st.sampled_from(SPEEDS[: 7 if awkward else 3]), machines),
        objective or names[0],
        draw(st.booleans()),
        capacities=rooms(sizes),
        forbidden=draw(st.lists(st.tuples(job, machine), max_size=1)),
        sizes=sizes,
        together=draw(st.lists(st.lists(job, max_size=2), max_size=1)),
        allowed=draw(st.dictionaries(job, st.sets(machine, min_size=1), max_size=2)),
        demands=demands,
        limits={name: rooms(amounts) for name, amounts in demands.items()},
        costs=column(amount, machines),
        values=column(amount | st.just(math.inf), jobs),
        soft=[(*pair, draw(amount)) for pair in pairs if draw(st.booleans())],
        previous=draw(
            st.lists(st.tuples(st.sampled_from(products), machine | st.just(-1), st.integers(1, 2)))
        ),
        product_of=product_of,
        stands_for={job: 3 for job in merged if draw(one_in(3))},
    )
    first = -1 if "left-out" in [problem.objective, *names[1:]] else 0
    some = values_of(problem, [draw(st.integers(first, machines - 1)) for _ in range(jobs)])
    earlier = [name for name in names[1:] if name != "makespan"]
    return replace(problem, ceilings=[(n, some[n] - HAIR**3 * draw(one_in(4))) for n in earlier])


def one_in(count):
    return st.integers(1, count).map(lambda number: number == count)


def sized_case(case):
    machines = range(len(case["speeds"]))
    forbidden = [(job, m) for job, some in case["allowed"] for m in machines if m not in some]
    fields = (case[key] for key in ("jobs", "conflicts", "speeds", "objective", "batch"))
    return Problem(*fields, case["capacities"], None, forbidden, case["sizes"], case["together"])


def may_leave_out(problem):
    return "left-out" in [problem.objective, *dict(problem.ceilings)]


def value_of(problem, machine_of):
    """Score a schedule from the definitions. `None` if it breaks a rule."""
    if not keeps_the_rules(problem, machine_of):
        return None
    values = values_of(problem, machine_of)
    is_within = all(values[name] <= most for name, most in problem.ceilings)
    return values[problem.objective] if is_within else None


def keeps_the_rules(problem, machine_of):
    out = [job for job, machine in enumerate(machine_of) if machine < 0]
    columns = [(problem.sizes or [1] * problem.jobs, problem.capacities, problem.base_loads)]
    columns += [
        (problem.demands[name], rooms, None) for name, rooms in (problem.limits or {}).items()
    ]
    return not (
        any(machine_of[a] == machine_of[b] >= 0 for a, b in problem.edges)
        or any(machine_of[job] == machine for job, machine in problem.forbidden)
        or any(machine_of[job] not in (-1, *some) for job, some in (problem.allowed or {}).items())
        or any(len({machine_of[job] for job in group}) > 1 for group in problem.together)
        or (out and not may_leave_out(problem))
        or (problem.values and any(problem.values[job] == math.inf for job in out))
        or any(
            sum(held(amounts, machine_of, machine), bases[machine] if bases else 0) > Fraction(room)
            for amounts, rooms, bases in columns
            for machine, room in enumerate(rooms or ())
            if room is not None
        )
    )


def held(amounts, machine_of, machine):
    return sorted(Fraction(a) for a, m in zip(amounts, machine_of, strict=True) if m == machine)


def values_of(problem, machine_of):
    """Return a schedule's value in every objective."""
    finishes, total, balance, used = [0], 0, 0, []
    for machine, speed in enumerate(map(Fraction, problem.speeds)):
        own = held(problem.sizes or [1] * problem.jobs, machine_of, machine)
        base = problem.base_loads[machine] if problem.base_loads else 0
        used += [machine] * bool(own or base)
        balance += (base + sum(own)) ** 2 / speed
        if problem.batch:
            finishes.append(max(own, default=min(base, 1)) / speed)
            total += (base + len(own)) * finishes[-1]
        else:
            finishes.append((base + sum(own)) / speed)
            ends = itertools.accumulate(own, initial=base)
            total += (Fraction(base * (base - 1), 2) + sum(ends)) / speed
    jobs = [j for j in range(problem.jobs) for _ in range((problem.stands_for or {}).get(j, 1))]
    products = [problem.product_of[job] if problem.product_of else job for job in jobs]
    now = Counter(
        (p, machine_of[j]) for p, j in zip(products, jobs, strict=True) if machine_of[j] >= 0
    )
    before = Counter((p, m) for p, m, units in problem.previous for _ in range(units))
    keepable = Counter(products) & Counter(product for product, _ in before.elements())
    values = [0 if v == math.inf else v for v in problem.values or [1] * problem.jobs]
    return {
        "makespan": max(finishes),
        "total-completion": total,
        "fewest-machines": len(used),
        "cost": sum(problem.costs[machine] for machine in used) if problem.costs else None,
        "left-out": sum(held(values, machine_of, -1)),
        "clashes": sum(w for a, b, w in problem.soft for m in used if now[a, m] and now[b, m]),
        "moves": keepable.total() - (before & now).total(),
        "balance": balance,
    }


def optimum_of(problem):
    return min((value for value, _ in every_schedule(problem)), default=None)


def every_schedule(problem):
    """Return (value, schedule) for each valid schedule, best first."""
    schedules = itertools.product(
        range(-may_leave_out(problem), len(problem.speeds)), repeat=problem.jobs
    )
    scored = ((value_of(problem, schedule), schedule) for schedule in schedules)
    return sorted(pair for pair in scored if pair[0] is not None)


def assert_optimum(problem, outcome, optimum):
    if optimum is None:
        assert (outcome.status, outcome.machine_of, outcome.value) == ("infeasible", None, None)
    else:
        assert (outcome.status, outcome.value, outcome.lower_bound) == ("optimal", optimum, optimum)
        assert len(outcome.machine_of) == problem.jobs
        assert value_of(problem, outcome.machine_of) == optimum


def mycielski(colours):
    """Return jobs and edges of a graph with no triangle that needs this many machines."""
    jobs, edges = 2, [(0, 1)]
    for _ in range(colours - 2):
        shadows = [pair for a, b in edges for pair in ((a, jobs + b), (b, jobs + a))]
        edges = [*edges, *shadows, *((jobs + job, 2 * jobs) for job in range(jobs))]
        jobs = 2 * jobs + 1
    return jobs, edges


def skip_greedy_start(patch):
    """It settles many small instances, and the models would go untested."""
    patch.setattr(Run, "start_greedily", lambda run: None)
