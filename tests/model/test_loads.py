import itertools
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from chromasched.model.loads import best_loads, ideal_loads
from chromasched.model.machines import Machines
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import objective_named
from chromasched.search.engine.state import Cut
from chromasched.search.unit.bipartite.load_cuts import CutBound


@st.composite
def fleets(draw, jobs, least=1):
    speeds = draw(st.lists(st.integers(1, 9), min_size=least, max_size=4))
    rooms = [draw(st.just(jobs) | st.integers(0, jobs)) for _ in speeds]
    speeds = tuple(map(Fraction, sorted(speeds, reverse=True)))
    objective = draw(st.sampled_from([ObjectiveName.MAKESPAN, ObjectiveName.TOTAL_COMPLETION]))
    return Machines(speeds, tuple(rooms), objective_named(objective, draw(st.booleans())))


def load_vectors(jobs, machines):
    ranges = (range(room + 1) for room in machines.capacities)
    return [loads for loads in itertools.product(*ranges) if sum(loads) == jobs]


def test_ideal_loads_take_no_longer_for_more_jobs():
    assert ideal_loads(10**18 + 1, [3, 1, 1], [10**18] * 3) == [6 * 10**17 + 1, *[2 * 10**17] * 2]


@settings(max_examples=300)
@given(st.lists(st.integers(1, 4), min_size=1, max_size=3), st.data())
def test_best_loads_under_clique_limits_agree_with_brute_force(cliques, data):
    jobs = sum(cliques)
    machines = data.draw(fleets(jobs))
    limits = [sum(min(k, size) for size in cliques) for k in range(1, 5)]
    allowed = [
        loads
        for loads in load_vectors(jobs, machines)
        if all(map(int.__le__, itertools.accumulate(sorted(loads, reverse=True)), limits))
    ]
    found = best_loads(jobs, machines, limits)
    assert tuple(found) in allowed if allowed else found is None
    assert not allowed or machines.value(found) == min(map(machines.value, allowed))


@settings(max_examples=300)
@given(st.integers(1, 10), st.data())
def test_best_loads_under_cuts_agree_with_brute_force(jobs, data):
    machines = data.draw(fleets(jobs, 3).filter(lambda m: not m.objective.batch))
    weights = data.draw(st.lists(st.tuples(st.integers(1, 3), st.integers(0, 3)), min_size=1))
    cuts = [Cut(a + b, b, data.draw(st.integers(jobs // 2, (a + b) * jobs))) for a, b in weights]
    allowed = [
        loads
        for loads in load_vectors(jobs, machines)
        if all(
            heavy * max(loads[:2]) + light * min(loads[:2]) <= limit and heavy * max(loads) <= limit
            for heavy, light, limit in cuts
        )
    ]
    found, bound = CutBound(jobs, machines, cuts).solve()
    assert bound == min(map(machines.value, allowed), default=None)
    assert not allowed or tuple(found) in allowed
