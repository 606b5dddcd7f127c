"""Sizes, allowed machines, groups and the fewest machines."""

import dataclasses
import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import chromasched as cs
from chromasched.formats.plans.result_json import result_document
from chromasched.model import certificates as proof
from chromasched.model.stated import StatedRules
from tests.verification.examples import (
    EXAMPLES,
    FEWEST,
    NAMED,
    PATH,
    RING,
    RULES,
    SHIPMENT,
    SQUARE,
    TRIANGLES,
    conflicts_of,
    result_of,
    with_rules,
)
from tests.verification.test_tampering import edited, verdict_on

OBJECTIVES = ["makespan", "total-completion", "fewest-machines"]
PLAN = {"a": "road", "b": "rail", "c": "road"}


@pytest.mark.parametrize(
    ("objective", "batch", "value"),
    [
        ("makespan", False, "7/2"),
        ("makespan", True, "5/2"),
        ("total-completion", False, "13/2"),
        ("total-completion", True, 7),
        ("fewest-machines", False, 2),
    ],
)
def test_a_sized_schedule_is_scored(objective, batch, value):
    verdict = cs.verify(PATH, PLAN, NAMED, objective, batch, **RULES["sizes"])
    assert (verdict.value, verdict.loads) == (Fraction(value), (4, Fraction(7, 2)))


def test_sizes_beyond_64_bits_stay_exact():
    huge = 10**30
    verdict = cs.verify(PATH, PLAN, NAMED, "total-completion", sizes=[huge, 2, huge + 1])
    assert verdict.value == 1 + huge + (2 * huge + 1)


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ({"allowed": {"a": "rail"}}, "job 'a' is on machine 'road', which it may not use"),
        (
            {"together": [["b", "c"]]},
            "job 'b' is on machine 'rail' and job 'c' is on machine 'road'",
        ),
        ({"sizes": [1.5, 1, 2], "capacities": 3.25}, "holds 3.5, above its capacity of 3.25"),
    ],
)
def test_a_broken_rule_is_named(rules, fault):
    assert fault in str(cs.verify(PATH, PLAN, NAMED, **rules))


def test_a_group_keeps_all_units_together_and_an_empty_job_has_no_say():
    plan = {"HCl": 0, "KCN": {1: 1, 2: 1}, "TNT": {1: 1, 2: 1}}
    assert "must be together" in str(cs.verify(SHIPMENT, plan, [4, 2, 1], together=[["KCN"]]))
    rules = {"together": [["HCl", "NaCl"]], "allowed": {"NaCl": 2}, "sizes": {"NaCl": 99}}
    verdict = cs.verify(SHIPMENT, plan, [4, 2, 1], **rules)
    assert (verdict.value, verdict.lower_bound) == (2, Fraction(3, 2))


@pytest.mark.parametrize(
    ("name", "advice"), [("sizes", "sizes="), ("apart", "allowed="), ("together", "together=")]
)
def test_a_document_asks_for_the_rules_that_it_was_solved_with(name, advice):
    with pytest.raises(cs.InputError, match=f"--jobs.*{advice}"):
        cs.verify(PATH, edited(name, {}))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_written_plan_asks_for_its_sizes_too(name, tmp_path):
    cs.write_result(EXAMPLES["sizes"][0], tmp_path / name)
    with pytest.raises(cs.InputError, match="sizes="):
        cs.verify(PATH, tmp_path / name, NAMED)
    assert cs.verify(PATH, tmp_path / name, NAMED, **RULES["sizes"]).value == Fraction(7, 2)


def test_the_callers_rules_outrank_the_results_own():
    assert cs.verify(PATH, EXAMPLES["apart"][0]).proved
    assert not cs.verify(PATH, EXAMPLES["apart"][0], allowed={})
    assert "holds 1, not 4 as stated" in str(cs.verify(PATH, EXAMPLES["sizes"][0], sizes=[1, 1, 1]))


def test_rules_that_a_file_states_are_applied():
    graph = conflicts_of("ab bc")
    graph._stated = StatedRules(sizes=[2, 1, 2], capacity=3)
    assert "above its capacity of 3" in str(cs.verify(graph, PLAN, NAMED))
    assert "above its capacity of 3" in str(cs.verify(graph, PLAN, **FEWEST))
    document = result_document(cs.solve(graph, capacities=4, **FEWEST))
    with pytest.raises(cs.InputError, match="--capacity"):
        cs.verify(graph, document)
    assert cs.verify(graph, document, capacities=4).proved
    assert "other machines" in str(cs.verify(graph, document, capacities=5))


def test_a_result_keeps_the_rules_that_its_solve_added_to_a_files():
    graph = conflicts_of("ab bc")
    graph._stated = StatedRules(allowed={"a": 0})
    assert cs.verify(graph, cs.solve(graph, [1, 1], allowed={"c": 1})).finding == "infeasible"


def test_allowed_indices_follow_the_callers_order_of_machines():
    document = result_document(cs.solve(PATH, [2, 1], allowed={"b": 0}))
    assert cs.verify(PATH, document, [1, 2], allowed={"b": 1}).proved
    assert "may not use" in str(cs.verify(PATH, document, [1, 2], allowed={"b": 0}))


@pytest.mark.parametrize(
    "schedule", [PLAN, {"a": 7, "b": "M2", "c": 7}, [3, 0, 3], iter(PLAN.items())], ids=type
)
def test_the_fewest_machines_need_no_speeds(schedule):
    verdict = cs.verify(PATH, schedule, capacities=2, **FEWEST)
    assert verdict.summary.startswith("Valid schedule on 2 machines. Optimality is proved")


def test_an_open_fleet_reaches_machines_that_the_schedule_leaves_out():
    assert "may not use" in str(cs.verify(PATH, [0, 1, 0], allowed={"b": "M9"}, **FEWEST))
    assert cs.verify(PATH, PLAN, allowed={"b": ["rail", "ship"]}, **FEWEST)
    with pytest.raises(cs.InputError, match="by index"):
        cs.verify(PATH, PLAN, allowed={"b": 0}, **FEWEST)


@pytest.mark.parametrize(
    ("graph", "certificate", "needed"),
    [
        (TRIANGLES, proof.Clique(np.arange(3)), 3),
        (RING, proof.OddCycle(np.arange(5)), 3),
        (RING, proof.Bipartition(), 3),
        (SQUARE, proof.Bipartition(), 2),
        (SQUARE, proof.Regularity(2), 2),
    ],
)
@pytest.mark.parametrize("sizes", [None, {"a": 2}])
def test_released_kinds_count_machines(graph, certificate, needed, sizes):
    result = result_of(graph, [1] * 4, None, certificate, "unknown", **FEWEST)
    assert cs.verify(graph, result, sizes=sizes).lower_bound == needed
    few = result_of(graph, [1] * (needed - 1), None, certificate, "infeasible", **FEWEST)
    assert cs.verify(graph, few, sizes=sizes).finding == "infeasible"
    assert not cs.verify(graph, dataclasses.replace(few, open_fleet=True), sizes=sizes)


@pytest.mark.parametrize(
    ("name", "edits", "fault"),
    [
        ("apart", {"certificate.jobs": ["a", "c"]}, "keeps 'a' from 'c', but they do not conflict"),
        ("apart", {"certificate.jobs": ["a", "a"]}, "twice"),
        ("apart", {"certificate.jobs": ["b", "c"]}, "only gives the lower bound 1"),
        ("apart", {"certificate.jobs": []}, "lists no job"),
        ("apart", {"certificate.cause": "spite"}, "the cause 'spite' is not one of"),
        ("apart", {"certificate.cause": "together"}, "a group holds 'a' and 'b', but none does"),
        ("together", {"certificate.jobs": ["a", "c"]}, "but there is none"),
        ("together", {"certificate.jobs": ["a"]}, "but there is none"),
        ("confined", {"certificate.jobs": ["a", "b", "c"]}, "only gives the lower bound 2"),
        ("blocked", {"certificate.jobs": ["a", "b"]}, "confines 'b', which still has 1 machine"),
        ("blocked", {"certificate.jobs": ["b", "a", "c"]}, "which still has 2 machines"),
        ("blocked", {"certificate.jobs": ["a", "a", "b"]}, "more often than it exists"),
        ("sizes", {"machines.1.load": "5/2"}, "holds 7/2, not 5/2 as stated"),
        ("sizes", {"lower_bound": "3"}, "only gives the lower bound 5/2"),
    ],
)
def test_an_edit_fails_with_its_fault(name, edits, fault):
    assert fault in str(verdict_on(name, edits))


@pytest.mark.parametrize("seed", range(40))
def test_no_rules_certificate_passes_the_optimum(seed):
    draw = random.Random(seed)
    graph = cs.ConflictGraph.from_edges(list(nx.gnp_random_graph(5, 0.3, seed).edges), jobs=5)
    speeds, capacities = draw.choices([1, 2, 5], k=3), draw.choices([None, 6, 11], k=3)
    rules = {
        "sizes": draw.choices([1, 2, "7/2", 6], k=5),
        "allowed": {job: draw.sample(range(3), draw.randint(1, 2)) for job in range(seed % 4)},
        "together": [draw.sample(range(5), 2)] * (seed % 2),
    }
    model = {"objective": OBJECTIVES[seed % 3], "batch": seed % 5 < 2, "capacities": capacities}
    optimum = cs.solve(graph, speeds, method="enumerate", **model, **rules).value
    blank = result_of(graph, speeds, None, proof.Counting(), "unknown", **model)
    blank = with_rules(blank, None, (0, 0, 0), **rules)
    assert cs.verify(graph, blank)
    for cause, count in itertools.product(proof.Cause, (1, 2, 3)):
        for jobs in draw.sample(list(itertools.permutations(range(5), count)), 5):
            certificate = proof.Rules(cause, np.array(jobs))
            verdict = cs.verify(graph, dataclasses.replace(blank, certificate=certificate))
            if verdict and optimum is not None:
                assert verdict.lower_bound <= optimum


@pytest.mark.parametrize("most", [3, 400])
def test_without_conflicts_counting_gives_the_least_total(most):
    draw = random.Random(most)
    stock = [(job, None, draw.randint(1, most)) for job in range(6)]
    sizes, speeds = [draw.randint(1, 9) for _ in stock], [Fraction(7, 2), 2, 3]
    units = sorted(
        (size for size, row in zip(sizes, stock, strict=True) for _ in range(row[2])), reverse=True
    )
    places = sorted(Fraction(k + 1) / speed for speed in speeds for k in range(len(units)))
    shipment = cs.Shipment.of(cs.ConflictGraph.from_edges([], jobs=6), stock)
    verdict = cs.verify(shipment, [0] * 6, speeds, "total-completion", sizes=sizes)
    assert verdict.lower_bound == sum(
        size * place for size, place in zip(units, places, strict=False)
    )
