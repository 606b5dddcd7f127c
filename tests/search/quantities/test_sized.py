import itertools
import random
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.assembly import lots
from chromasched.assembly.request import Request
from chromasched.model.instance import Instance
from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.quantities import in_pieces
from chromasched.search.quantities.products.cutting_stock.algorithm import CuttingStock
from tests.search.quantities.shipments import AWKWARD, MODELS, only, shipment_of, solved, tune

MORE = settings(max_examples=2 * settings.default.max_examples)
TEN = [10, 9, 7, 7, 5, 4, 3, 2, 2, 1]


@st.composite
def requests(draw, models=(*MODELS, ("fewest-machines", False))):
    """Return a chart, a stock list of at most nine units, and the other arguments of `solve`."""
    classes = draw(st.integers(1, 4))
    chart = nx.empty_graph(classes)
    chart.add_edges_from(p for p in itertools.combinations(chart, 2) if draw(st.booleans()))
    chart.add_edges_from((c, c) for c in range(classes) if draw(st.integers(0, 5)) == 5)
    quantities = [2, *draw(st.lists(st.integers(0, 4), max_size=4).filter(lambda q: sum(q) < 8))]
    stock = [(f"job {j}", draw(st.integers(0, classes - 1)), n) for j, n in enumerate(quantities)]
    jobs = st.sampled_from([job for job, _, _ in stock])
    objective, batch = draw(st.sampled_from(models))
    speeds = draw(st.lists(st.sampled_from([1, 2, 3, 7, *AWKWARD]), min_size=2, max_size=4))
    rooms = st.lists(st.none() | st.integers(0, 20), min_size=len(speeds), max_size=len(speeds))
    machines = st.sets(st.integers(0, len(speeds) - 1), min_size=1)
    sizes = st.sampled_from(
        [1, 2, 3, 4, 5, 7, Fraction(5, 2), *draw(st.just([]) | st.just([2**70]))]
    )
    options = {
        "speeds": speeds,
        "objective": objective,
        "batch": batch,
        "capacities": draw(st.none() | rooms),
        "sizes": {job: draw(sizes) for job, _, _ in stock},
        "allowed": draw(st.dictionaries(jobs, machines, max_size=2)),
        "together": draw(st.lists(st.lists(jobs, min_size=1, max_size=2, unique=True), max_size=1)),
    }
    if objective == "fewest-machines" and draw(st.booleans()):
        options.update(speeds=None, capacities=draw(st.none() | st.integers(1, 20)))
    return chart, stock, options


def optimum(chart, stock, options):
    """Enumerate the schedules of the instance that has a job for each unit."""
    class_of = {(job, unit): c for job, c, count in stock for unit in range(count)}
    graph = nx.empty_graph(class_of)
    pairs = itertools.combinations(class_of, 2)
    graph.add_edges_from((a, b) for a, b in pairs if chart.has_edge(class_of[a], class_of[b]))
    rules = {
        name: {unit: options[name][unit[0]] for unit in graph if unit[0] in options[name]}
        for name in ("sizes", "allowed")
    }
    rules["together"] = [[u for u in graph if u[0] in group] for group in options["together"]]
    result = cs.solve(graph, method="enumerate", **{**options, **rules})
    assert result.status in ("optimal", "infeasible")
    return result.value


def is_narrow(request):
    return max(request[2]["sizes"].values()) < 100


def products(units, count=20, seed=0):
    """Return a shipment in 20 classes, and the sizes of its products."""
    chance = random.Random(seed)
    chart = nx.gnp_random_graph(20, 0.3, seed)
    stock = [(job, job % 20, 1 + chance.randrange(2 * units // count)) for job in range(count)]
    return cs.Shipment.of(chart, stock), chance.sample(range(1, 5 * count), count)


@MORE
@given(requests().filter(is_narrow))
def test_small_shipments_are_solved_exactly(request):
    chart, stock, options = request
    result = solved(cs.Shipment.of(chart, stock), **options)
    best = optimum(*request)
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best)
    assert result.certificate.kind != "solver"


@MORE
@given(requests())
def test_the_ways_for_large_quantities_find_a_plan_and_a_true_bound(request):
    chart, stock, options = request
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lots, "_MOST_CONFLICTS_OF_SINGLE_JOBS", -1)
        tune(patch, in_pieces, most_units=0, tiny=0, pieces_a_job=1, pieces_a_machine=1)
        only(patch, effort=6_000_000)
        result = solved(cs.Shipment.of(chart, stock), **options)
    best = optimum(*request)
    if best is None:
        assert result.status == "infeasible" or (result.value is None and not is_narrow(request))
    else:
        assert 0 < result.lower_bound <= best <= result.value


@pytest.mark.parametrize("units", [3_000, 3_000_000, 3 * 10**11])
@pytest.mark.parametrize("objective", ["makespan", "fewest-machines"])
def test_whole_units_meet_the_counting_bound(units, objective):
    shipment, sizes = products(units)
    capacity = int(shipment.quantities @ sizes) * 100 // 795
    result = solved(shipment, TEN, objective, sizes=sizes, capacities=capacity)
    assert (result.status, result.certificate.kind) == ("optimal", "counting")


def test_thousands_of_products_share_the_conflicts_of_their_classes():
    shipment, sizes = products(3_000_000, count=4000)
    problem = Request.of(Instance.of(shipment, TEN, sizes=sizes)).problem
    assert (len(problem), problem.graph.conflict_count) == (4000, shipment.classes.conflict_count)
    assert solved(shipment, TEN, sizes=sizes).status == "optimal"


def test_a_group_and_pins_stay_whole_among_millions_of_units():
    shipment, sizes = products(3_000_000, count=40)
    rules = {"together": [[0, 20]], "allowed": {1: 0, 2: [3, 4]}}
    result = solved(shipment, TEN, sizes=sizes, **rules)
    assert result.status == "optimal"
    assert len(result.units[0]) == 1
    assert result.units[0].keys() == result.units[20].keys()


def test_a_sum_without_conflicts_comes_close_to_its_bound(monkeypatch):
    only(monkeypatch, effort=3_000_000)
    shipment = shipment_of([10**6, 3 * 10**6, 2 * 10**6], [])
    assert solved(shipment, TEN, "total-completion", sizes=[2, 9, 31]).gap < 1e-4


def test_column_generation_counts_the_room_that_large_units_waste(monkeypatch):
    """No two of size 6 share a machine, and those of size 4 may not join them: 600 + 300 / 2."""
    only(monkeypatch, CountingBound, CuttingStock, effort=10**7)
    shipment = shipment_of([600, 300, 200], [(0, 1)])
    result = solved(shipment, None, "fewest-machines", sizes=[6, 4, 3], capacities=10)
    assert (result.status, result.value) == ("optimal", 750)


def test_the_flow_relaxation_sees_that_rivals_cannot_share():
    result = solved(shipment_of([10**6, 10**6], [(0, 1)]), [1, 1], sizes=[7, 3])
    assert (result.status, result.value) == ("optimal", 7 * 10**6)


def test_certify_goes_on_from_a_solver_s_word():
    shipment = shipment_of([25, 14, 9], [(0, 1), (1, 2), (0, 2)])
    assert solved(shipment, [3, 2, 2, 1]).certificate.kind == "solver"
    assert solved(shipment, [3, 2, 2, 1], certify=True).certificate.kind == "tree"


def test_no_time_still_gives_a_plan():
    shipment, sizes = products(3_000_000)
    assert solved(shipment, TEN, sizes=sizes, time_limit=0).status == "feasible"
