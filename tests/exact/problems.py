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


def value_of(problem, machine_of):
    """Score a schedule from the definitions. `None` if it breaks a rule."""
    if any(machine_of[a] == machine_of[b] for a, b in problem.edges):
        return None
    if any(machine_of[job] == machine for job, machine in problem.forbidden):
        return None
    finishes, total = [0], 0
    for machine, speed in enumerate(map(Fraction, problem.speeds)):
        load = machine_of.count(machine) + (problem.base_loads or [0] * 99)[machine]
        capacity = problem.capacities and problem.capacities[machine]
        if capacity is not None and load > capacity:
            return None
        finishes.append((min(load, 1) if problem.batch else load) / speed)
        total += (load if problem.batch else load * (load + 1) // 2) / speed
    return max(finishes) if problem.objective == "makespan" else total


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
