"""Branch and price by itself for every objective and rule, and with faults planted in it."""

import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.model.tree import CountBranch, PairBranch, PlaceBranch
from chromasched.search.general.branch_and_price import subproblem, terms
from chromasched.search.general.branch_and_price.pricing import general_pricer
from chromasched.search.general.branch_and_price.pricing.arrays import BARRED
from chromasched.strategies import instances
from tests.search.general.test_branch_and_price import TOTAL, alone, with_heuristics

SUMS = [TOTAL, "balance", "cost", "left-out", "clashes", "moves", "fewest-machines"]
FEWER = settings(max_examples=settings.default.max_examples // 3)


def by_pricing(*, heuristics=False, **arguments):
    with pytest.MonkeyPatch.context() as patch:
        alone(patch)
        if heuristics:
            with_heuristics(patch)
        return cs.solve(**arguments, threads=1, work_limit=5)


def answer(result):
    return result.status, result.objective_values


def planning(seed, objectives, jobs=10, machines=4):
    """Draw an instance with every rule, which is mostly too hard for the relaxation alone."""
    chance, everyone = random.Random(seed), range(jobs)

    def numbers(least, most, count=jobs):
        return [chance.randint(least, most) for _ in range(count)]

    graph, sizes, kilos = nx.gnp_random_graph(jobs, 0.3, seed=seed), numbers(0, 30), numbers(0, 9)
    free = [list(pair) for pair in itertools.combinations(everyone, 2) if not graph.has_edge(*pair)]
    room = 1.0 if "left-out" in objectives else 2.0
    arguments = {
        "conflicts": graph,
        "speeds": numbers(1, 5, machines),
        "objective": objectives,
        "batch": chance.random() < 0.5,
        "sizes": sizes,
        "capacities": [round(room * sum(sizes) / machines) + d for d in numbers(-5, 5, machines)],
        "demands": {"kg": kilos},
        "limits": {"kg": round(room * sum(kilos) / machines) + 3},
        "allowed": {chance.randrange(jobs): chance.sample(range(machines), 2)},
        "together": [chance.choice(free)],
    }
    read_by = {
        "cost": {"costs": numbers(5, 20, machines)},
        "left-out": {"values": numbers(1, 20)},
        "clashes": {"soft": [(*pair, chance.randint(1, 9)) for pair in free[::2]]},
        "moves": {"previous": dict(enumerate(numbers(0, machines - 1)))},
    }
    for name in objectives:
        arguments |= read_by.get(name, {})
    return arguments


@st.composite
def ranks(draw):
    names = draw(
        st.lists(st.sampled_from([*SUMS, "makespan"]), min_size=1, max_size=3, unique=True)
    )
    return sorted(names, key=lambda name: name != "left-out")


@given(instances().filter(lambda drawn: len(drawn["conflicts"])), st.booleans())
def test_agrees_with_the_enumeration_on_awkward_instances(arguments, heuristics):
    result = by_pricing(**arguments, heuristics=heuristics)
    truth, verdict = (
        cs.solve(**arguments, method="enumerate"),
        cs.verify(arguments["conflicts"], result),
    )
    assert not verdict.faults
    if result.status == "feasible":  # some speeds have too many digits for any weights
        assert (
            max(Fraction(s).numerator * Fraction(s).denominator for s in arguments["speeds"]) > 900
        )
        assert result.lower_bound <= truth.value <= result.value
    else:
        assert answer(result) == answer(truth)
        assert verdict.proved


@FEWER
@given(st.integers(0, 10**6), ranks(), st.booleans())
def test_agrees_with_cpsat_under_every_rule(seed, objectives, heuristics):
    arguments = planning(seed, objectives)
    result = by_pricing(**arguments, heuristics=heuristics)
    assert answer(result) == answer(cs.solve(**arguments, method="cpsat", threads=1))
    assert cs.verify(arguments["conflicts"], result).proved


@FEWER
@given(st.integers(0, 10**6), ranks())
def test_a_small_stock_list_is_proved_unit_by_unit(seed, objectives):
    chance, products = random.Random(seed), "abcd"
    rows = [(product, None, chance.randint(1, 3)) for product in products]
    stock = cs.Shipment.of([chance.sample(products, 2)], rows)
    before = [
        (product, machine, chance.randint(0, 2)) for product in products for machine in (0, 2)
    ]
    read_by = {
        "cost": {"costs": [3, 4, 6]},
        "clashes": {
            "soft": [(*p, chance.randint(1, 9)) for p in itertools.combinations(products, 2)]
        },
        "moves": {"previous": before},
    }
    arguments = {key: value for name in objectives for key, value in read_by.get(name, {}).items()}
    arguments |= {"speeds": [1, 3, 2], "capacities": [chance.randint(4, 12) for _ in range(3)]}
    arguments |= {"sizes": {product: chance.randint(1, 3) for product in products}}
    result = cs.solve(stock, objective=objectives, threads=1, certify=True, **arguments)
    assert answer(result) == answer(
        cs.solve(stock, objective=objectives, method="cpsat", **arguments)
    )
    assert cs.verify(stock, result).proved


@pytest.mark.parametrize(("objective", "branch"), [("cost", CountBranch), (TOTAL, PairBranch)])
def test_branches_under_every_rule_verify(objective, branch):
    assert branch in branches(planning(seed, [objective], 14, 6) for seed in range(7))


def test_branches_on_a_jobs_machines_verify():
    def drawn(seed):
        chance, graph = random.Random(seed), nx.gnp_random_graph(18, 0.5, seed=seed)
        speeds, sizes = chance.sample(range(1, 20), 7), chance.sample(range(1, 100), 18)
        return {"conflicts": graph, "speeds": speeds, "sizes": sizes, "objective": TOTAL}

    assert PlaceBranch in branches(map(drawn, range(6)))


def branches(drawn):
    sorts = set()
    for arguments in drawn:
        result = by_pricing(**arguments)
        assert cs.verify(arguments["conflicts"], result).proved
        sorts.update(map(type, getattr(result.certificate, "nodes", ())))
    return sorts


@pytest.fixture(scope="module")
def samples():
    drawn = [planning(seed, [goal]) for seed in range(6) for goal in (TOTAL, "balance", "left-out")]
    return [(each, cs.solve(**each, method="enumerate")) for each in drawn]


def false_claims(samples):
    """Count the false bounds, none of which the checker may accept."""
    count = 0
    for arguments, truth in samples:
        result = by_pricing(**arguments)
        if truth.value is not None and (
            result.status == "infeasible" or result.lower_bound > truth.value
        ):
            count += 1
            assert cs.verify(arguments["conflicts"], result).faults
    return count


@pytest.fixture
def unaudited(monkeypatch):
    monkeypatch.setattr("chromasched.assembly.audit.require", lambda *_: None)


def test_without_a_planted_fault_no_claim_is_false(samples):
    assert not false_claims(samples)


def test_a_pricer_that_overlooks_a_job_is_caught(samples, unaudited, monkeypatch):
    search = general_pricer.GeneralPricer._search

    def blind(self, jobs, machines, limit):
        gains = machines.gains.copy()
        gains[0, ::3] = BARRED
        return (yield from search(self, jobs, machines._replace(gains=gains), limit))

    monkeypatch.setattr(general_pricer.GeneralPricer, "_search", blind)
    assert false_claims(samples)


def test_a_branch_that_takes_too_many_machines_from_a_job_is_caught(
    samples, unaudited, monkeypatch
):
    place = subproblem.Subproblem._place

    def too_strict(self, branch, on_them):
        machines = branch.machines[1:] if on_them else range(branch.machines[-1] + 1)
        place(self, replace(branch, machines=tuple(machines)), on_them)

    monkeypatch.setattr(subproblem.Subproblem, "_place", too_strict)
    assert false_claims(samples)


def test_a_group_charged_as_one_long_job_is_caught(samples, unaudited, monkeypatch):
    def as_one_job(problem):
        owners, _, counts = members_of(problem)
        return owners, problem.job_sizes[owners], counts

    members_of = terms.members_of
    monkeypatch.setattr(terms, "members_of", as_one_job)
    assert false_claims(samples)


@pytest.mark.parametrize("objective", [TOTAL, "balance"])
@pytest.mark.parametrize("batch", [False, True])
def test_sizes_and_speeds_of_many_digits_still_get_a_certificate(objective, batch):
    chance, graph = random.Random(1), nx.gnp_random_graph(9, 0.3, seed=1)
    sizes, speeds = ([round(1 + 9 * chance.random(), 12) for _ in range(n)] for n in (9, 4))
    arguments = {"conflicts": graph, "speeds": speeds, "sizes": sizes}
    arguments |= {"objective": objective, "batch": batch}
    result = by_pricing(**arguments)
    assert answer(result) == answer(cs.solve(**arguments, method="enumerate"))
    assert result.certificate.grain > 1
    assert cs.verify(graph, result).proved


def test_a_later_rank_holds_the_multiplier_of_its_ceiling(tmp_path):
    multipliers = set()
    for seed in range(4):
        cs.write_result(by_pricing(**planning(seed, ["left-out", TOTAL])), tmp_path / "plan.json")
        (later,) = json.loads((tmp_path / "plan.json").read_text())["later_certificates"]
        multipliers.update(*(node.get("multipliers", ()) for node in later.get("nodes", ())))
    assert multipliers == {"left-out"}


def test_a_proof_of_one_leaf_has_weights_that_one_can_print():
    result = by_pricing(conflicts=nx.wheel_graph(6), objective="fewest-machines", speeds=[1] * 5)
    (leaf,) = result.certificate.nodes
    assert (result.value, leaf.weights.tolist(), leaf.most) == (4, [2, 1, 1, 1, 1, 1], (2,))


@FEWER
@given(st.integers(0, 10**6), st.sampled_from(SUMS))
def test_the_same_work_gives_the_same_tree(seed, objective):
    first, second = (by_pricing(**planning(seed, [objective]), heuristics=True) for _ in range(2))
    assert np.array_equal(first.machine_of, second.machine_of)
    assert repr(first.certificate) == repr(second.certificate)
