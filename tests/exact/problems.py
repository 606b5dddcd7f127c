"""Small problems with every feature, and the slowest possible way to solve them."""

import itertools
from fractions import Fraction

from hypothesis import strategies as st

from chromasched_exact import Limits, Problem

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


def one_in(count):
    return st.integers(1, count).map(lambda number: number == count)


def sized_case(case):
    machines = range(len(case["speeds"]))
    forbidden = [(job, m) for job, some in case["allowed"] for m in machines if m not in some]
    fields = (case[key] for key in ("jobs", "conflicts", "speeds", "objective", "batch"))
    return Problem(*fields, case["capacities"], None, forbidden, case["sizes"], case["together"])


def value_of(problem, machine_of):
    """Score a schedule from the definitions. `None` if it breaks a rule."""
    if any(machine_of[a] == machine_of[b] for a, b in problem.edges):
        return None
    if any(machine_of[job] == machine for job, machine in problem.forbidden):
        return None
    if any(len({machine_of[job] for job in group}) > 1 for group in problem.together):
        return None
    sizes = list(map(Fraction, problem.sizes or [1] * problem.jobs))
    finishes, total, used = [0], 0, 0
    for machine, speed in enumerate(map(Fraction, problem.speeds)):
        own = sorted(size for size, m in zip(sizes, machine_of, strict=True) if m == machine)
        base = problem.base_loads[machine] if problem.base_loads else 0
        capacity = problem.capacities and problem.capacities[machine]
        if capacity is not None and base + sum(own) > Fraction(capacity):
            return None
        used += bool(own or base)
        if problem.batch:
            finishes.append(max(own, default=min(base, 1)) / speed)
            total += (base + len(own)) * finishes[-1]
        else:
            finishes.append((base + sum(own)) / speed)
            ends = itertools.accumulate(own, initial=base)
            total += (Fraction(base * (base - 1), 2) + sum(ends)) / speed
    values = {"makespan": max(finishes), "total-completion": total, "fewest-machines": used}
    return values[problem.objective]


def optimum_of(problem):
    return min((value for value, _ in every_schedule(problem)), default=None)


def every_schedule(problem):
    """Return (value, schedule) for each valid schedule, best first."""
    schedules = itertools.product(range(len(problem.speeds)), repeat=problem.jobs)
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
