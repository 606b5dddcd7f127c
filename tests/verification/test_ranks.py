"""Ranked objectives and the planners' rules: what passes, and the fault that each forgery gets."""

import contextlib
import copy
import json
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.formats.plans.result_json import result_document
from tests.verification.examples import EXAMPLES, PATH, RING
from tests.verification.test_tampering import DELETED, junk, paths_in, with_edits

RANKED = result_document(EXAMPLES["ranked"][0])
LATER = "later_certificates.0"
NODES = f"{LATER}.nodes"


def verdict_on(edits, **options):
    return cs.verify(RING, with_edits(copy.deepcopy(RANKED), edits), **options)


def test_each_rank_is_proved_under_the_earlier_ones():
    verdict = verdict_on({}, objective=["left-out", "balance"])
    assert (verdict.finding, verdict.value, verdict.lower_bound) == ("optimal", 1, 1)
    assert verdict.summary == (
        "Valid schedule that leaves out a value of 1 and with balance 8. For left-out, optimality "
        "is proved by the tree certificate. For balance, optimality is proved by the tree "
        "certificate."
    )
    assert "for the objective left-out,balance, not left-out" in str(
        verdict_on({}, objective="left-out")
    )


def test_the_finding_is_that_of_the_least_proved_rank():
    word = {"kind": "solver", "solver": "cpsat", "bound": "8", "checkable": {"kind": "counting"}}
    assert verdict_on({LATER: word}).finding == "solver-optimal"
    modest = {LATER: {}, "status": "feasible", "objective_bounds.balance": "0"}
    assert verdict_on(modest).finding == "feasible"


@pytest.mark.parametrize(
    ("edits", "fault"),
    [
        ({"objective": "balance,left-out"}, "left-out must come first"),
        ({"objective": "left-out,left-out"}, "listed twice"),
        ({"objective": "left-out,luck"}, "objective 'luck' is not one of"),
        ({"objective_values.balance": "7"}, "the balance is 8, not 7"),
        ({"objective_values.left-out": "0"}, "the value left out is 1, not 0"),
        ({"objective_values.cost": "0"}, "not an objective of the result"),
        ({"objective_bounds.balance": "9"}, "for balance, lower_bound is 9"),
        ({"objective_bounds.left-out": "2"}, "for left-out, lower_bound is 2"),
        ({"later_certificates": DELETED}, "for balance, the status is optimal, but"),
        ({"later_certificates": [{}, {}]}, "more certificates than objectives"),
        ({"left_out": []}, "left_out has 0 for job 'e', not 1"),
        ({"left_out.0.job": "a"}, "left_out has 1 for job 'a', not 0"),
        ({"moves": [{"job": "a", "units": 1}]}, "moves has 1 for job 'a', not 0"),
        # These prove that two machines cannot hold the ring, but a job may be left out.
        ({"certificate": {"kind": "odd-cycle", "jobs": list("abcde")}}, "no units to place"),
        ({"certificate.bound": None}, "for left-out, node 0 of the tree: the leaf is not closed"),
        ({"certificate.bound": "2"}, "not closed"),
        ({"certificate.nodes.0.scale": "1/2"}, "not closed"),
        ({"certificate.nodes.0.multipliers": {"balance": "1"}}, "no ceiling that a leaf may use"),
        ({"certificate.nodes.0.tables": [[0, 1, 2]]}, "tables need equal sizes"),
        ({f"{LATER}.bound": "9"}, "for balance, node 3 of the tree: the leaf is not closed"),
        ({f"{LATER}.grain": 2}, "node 3 of the tree: a limit is false"),
        ({f"{LATER}.grain": 0}, "not 1 or more"),
        ({f"{LATER}.ordered": [[0, 1]]}, "the tree orders loads"),
        ({f"{NODES}.0.at_most": 2}, "node 1 of the tree: the leaf is not closed"),
        ({f"{NODES}.0.machines": [0]}, "node 1 of the tree: the leaf is not closed"),
        ({f"{NODES}.0.machines": [0, 0]}, "lists a machine twice"),
        ({f"{NODES}.0.machines": [0, 2]}, "no machine at position 2"),
        ({f"{NODES}.0.machines": DELETED}, "has no 'machines'"),
        ({f"{NODES}.1.counts": []}, "node 1 of the tree: the leaf is not closed"),
        ({f"{NODES}.1.counts": [-2]}, "below 0"),
        ({f"{NODES}.1.counts": [2, 2]}, "more counts than there are count branches"),
        ({f"{NODES}.1.multipliers": {}}, "node 1 of the tree: the leaf is not closed"),
        ({f"{NODES}.1.multipliers": {"left-out": "-1"}}, "is not a number"),
        ({f"{NODES}.1.multipliers": []}, "not an object"),
        ({f"{NODES}.2.job": 5}, "no job at position 5"),
        ({f"{NODES}.2.machines": [-1]}, "no machine at position -1"),
        ({f"{NODES}.3.most": [1]}, "node 3 of the tree: a limit is false"),
        ({f"{NODES}.3.scale": "9/10"}, "node 3 of the tree: a limit is false"),
        ({f"{NODES}.3.scale": "1" + "0" * 40}, "node 3 of the tree: the leaf is not closed"),
        ({f"{NODES}.4": {}}, "node 4 of the tree: the leaf has no weights"),
        # The second case of a place branch does not require the job.
        ({f"{NODES}.4.weights.0": 4, f"{NODES}.4.most": [2, 3]}, "node 4 of the tree: the leaf is"),
    ],
)
def test_an_edit_fails_with_its_fault(edits, fault):
    verdict = verdict_on(edits)
    assert verdict.finding == "failed"
    assert fault in str(verdict)


@settings(max_examples=5 * settings().max_examples)
@given(st.sampled_from(list(paths_in(RANKED))), st.just(DELETED) | junk)
def test_any_edit_gets_a_sound_answer(path, value):
    with (
        contextlib.suppress(cs.InputError)
        if path in ("format", "machines")
        else contextlib.nullcontext()
    ):
        verdict = verdict_on({path: value})
        assert "\x1b" not in str(verdict)
        assert "yet the certificate says" not in str(verdict) or path.startswith("machines")


def test_the_first_case_of_a_place_branch_requires_the_job_and_keeps_it_there():
    assert verdict_on({f"{NODES}.3.weights.0": 4, f"{NODES}.3.most": [3, 2]}).proved


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ({"values": {"e": math.inf}}, "job 'e' is on no machine, but it may not be left out"),
        ({"allowed": {"e": "M1"}}, "job 'e' is on no machine, but it may not be left out"),
        ({"together": [["e", "b"]]}, "job 'e' is on no machine, but its group goes whole"),
        (
            {"demands": {"kg": {"b": 2, "d": "1/2"}}, "limits": {"kg": 2}},
            "machine 'M2' holds 2.5 of 'kg', above its limit of 2",
        ),
    ],
)
def test_a_broken_rule_is_named(rules, fault):
    assert fault in verdict_on({}, **rules).faults


@pytest.mark.parametrize(
    "schedule",
    [
        [0, 1, 0, 1, -1],
        dict(zip("abcd", [0, 1, 0, 1], strict=True)),
        {"a": 0, "c": 0, "b": 1, "d": 1, "e": None},
    ],
)
def test_a_schedule_leaves_a_job_out_in_any_of_its_forms(schedule):
    assert cs.verify(RING, schedule, [1, 1], "left-out", values={"e": 7}).value == 7
    assert cs.verify(RING, schedule, [1, 1]).faults == ("job 'e' is on no machine",)


PLANNED = {
    "demands": {"kg": {"a": 2, "b": "1/2", "c": 1}},
    "limits": {"kg": 3},
    "costs": [5, 7],
    "values": {"a": 4},
    "soft": [("a", "c", 3)],
    "previous": {"a": "M1", "b": "M1"},
}


@pytest.fixture(scope="module")
def planned():
    objectives = ["left-out", "cost", "clashes", "moves"]
    return cs.solve(PATH, [1, 1], objectives, certify=True, threads=1, work_limit=0.1, **PLANNED)


@pytest.mark.parametrize("rule", sorted(PLANNED.keys() - {"limits"}))
def test_a_stored_result_asks_for_each_rule_again(planned, rule):
    document = json.loads(json.dumps(result_document(planned)))
    assert cs.verify(PATH, document, **PLANNED).proved
    with pytest.raises(cs.InputError, match=f"was solved with .*from Python, {rule}="):
        cs.verify(PATH, document, **{name: PLANNED[name] for name in PLANNED.keys() - {rule}})


def test_a_stored_result_names_the_resource_that_is_missing_and_takes_a_further_one(planned):
    document, other = result_document(planned), {"demands": {"m3": [1] * 3}, "limits": {"m3": 2}}
    with pytest.raises(cs.InputError, match="solved with the resource 'kg'"):
        cs.verify(PATH, document, **PLANNED | other)
    assert cs.verify(PATH, document, **PLANNED | {key: PLANNED[key] | other[key] for key in other})


def test_a_result_brings_its_rules_in_any_order_of_jobs_and_yields_to_those_given(planned):
    assert cs.verify([("c", "b"), ("b", "a")], planned).proved
    assert "above its limit of 2" in str(cs.verify(PATH, planned, limits={"kg": 2}))
    assert "above its limit of 3" in str(cs.verify(PATH, planned, demands={"kg": {"b": 4}}))
    assert "the cost is 2, not 12" in str(cs.verify(PATH, planned, costs=1))
    assert "clashes is 9, not 3" in str(cs.verify(PATH, planned, soft=[("a", "c", 9)]))


def test_what_a_stored_result_lists_is_checked_too(planned):
    for edits, fault in (
        ({"usage.kg.M1": 99}, "usage has 99 for 'kg' on machine 'M1'"),
        ({"usage.kg": {}}, "usage has 0 for 'kg'"),
        ({"clashes": []}, "clashes has 0 for jobs 'a' and 'c'"),
        ({"clashes.0.weight": 1}, "clashes has 1 for jobs 'a' and 'c'"),
        ({"clashes.0.jobs": ["a"]}, "a clash does not have two jobs"),
        ({"moves": []}, "moves has 0 for job"),
    ):
        assert fault in str(cs.verify(PATH, with_edits(result_document(planned), edits), **PLANNED))


def test_a_rule_without_its_objective_is_refused_and_so_is_the_reverse():
    with pytest.raises(cs.InputError, match="only the objective cost reads costs"):
        cs.verify(PATH, [0, 1, 0], [1, 1], costs=[1, 2])
    with pytest.raises(cs.InputError, match="the objective clashes needs soft conflicts"):
        cs.verify(PATH, [0, 1, 0], [1, 1], "clashes")


def test_a_later_rank_on_an_open_fleet_is_bounded_on_the_machines_in_use():
    verdict = cs.verify(
        [],
        {j: j % 2 for j in range(4)},
        None,
        "fewest-machines,balance",
        capacities=2,
        sizes=dict.fromkeys(range(4), 1),
    )
    assert verdict.proved
    assert verdict._objective_values == {"fewest-machines": 2, "balance": 8}


def test_a_job_of_size_zero_uses_its_machine_and_needs_no_room():
    options = {"capacities": 0, "sizes": [0, 0, 0]}
    verdict = cs.verify(PATH, [0, 1, 0], None, "fewest-machines", **options)
    assert (verdict.value, verdict.lower_bound) == (2, 1)
    leaf = {"weights": [1, 1, 1], "most": [0]}
    document = {
        "status": "infeasible",
        "machines": [{"speed": "1", "capacity": 0, "jobs": []}] * 2,
        "certificate": {"kind": "tree", "jobs": list("abc"), "bound": None, "nodes": [leaf]},
    }
    assert "a limit is false" in str(cs.verify(PATH, document, sizes=[0, 0, 0]))


def test_a_product_without_units_has_no_size():
    stock = cs.Shipment.of(RING, [("z", None, 0)])
    result = cs.solve(RING, [6, 3, 2], "total-completion", True, sizes=[2] * 5, certify=True)
    sizes = dict.fromkeys("abcde", 2) | {"z": 3}
    assert cs.verify(stock, result_document(result), sizes=sizes).proved


def test_a_trillion_units_are_scored_without_a_copy():
    half = 10**12 // 2
    stock = cs.Shipment.of([], [("a", None, half), ("b", None, half)])
    plan = {"a": {"M1": half - 1}, "b": {"M1": 1, "M2": half - 1}}
    rules = {"values": [2, 3], "soft": [("a", "b", 5)], "previous": {"a": "M1", "b": "M1"}}
    rules |= {
        "demands": {"kg": [10**9, 10**9]},
        "limits": {"kg": [half * 10**9, (half - 1) * 10**9]},
    }
    verdict = cs.verify(stock, plan, [1, 1], "left-out,clashes,moves,balance", **rules)
    assert list(verdict._objective_values.values()) == [2, 5, half, half**2 + (half - 1) ** 2]
    assert verdict.lower_bound == 2


def test_memory_follows_the_allowed_pairs():
    jobs, machines = 8000, 4000
    allowed = {job: [job % machines, (job // 2 + job + 1) % machines] for job in range(jobs)}
    graph, schedule = cs.ConflictGraph.from_edges([], jobs=jobs), np.arange(jobs) % machines
    tracemalloc.start()
    verdict = cs.verify(graph, schedule, [1] * machines, "fewest-machines", allowed=allowed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert verdict.value == machines
    assert peak < jobs * machines // 2
