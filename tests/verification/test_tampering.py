"""Whatever is changed in a result, the verifier neither crashes nor passes a false statement."""

import contextlib
import dataclasses
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.formats.plans.result_json import result_document
from chromasched.model import certificates as proof
from tests.verification.examples import (
    BATCH_TOTAL,
    EXAMPLES,
    HUB_FLOW,
    HUBS,
    RULES,
    SQUARE,
    conflicts_of,
    result_of,
)

FLOW = "certificate.flows.0"
DELETED = object()


def edited(name, edits):
    """Return a sample's document with new values at paths such as "machines.0.load"."""
    document = result_document(EXAMPLES[name][0])
    return with_edits(document, edits)


def with_edits(document, edits):
    for path, value in edits.items():
        *steps, last = [int(step) if step.isdigit() else step for step in path.split(".")]
        holder = document
        for step in steps:
            holder = holder[step]
        if value is DELETED:
            del holder[last]
        else:
            holder[last] = value
    return document


def verdict_on(name, edits):
    return cs.verify(EXAMPLES[name][0].conflicts, edited(name, edits), **RULES.get(name, {}))


def moved(*groups, value):
    edits = {"value": value, "lower_bound": value}
    for machine, group in enumerate(groups):
        edits |= {f"machines.{machine}.jobs": list(group), f"machines.{machine}.load": len(group)}
    return edits


@pytest.mark.parametrize(
    ("name", "edits", "fault"),
    [
        ("counting", {"machines.0.jobs": ["a"]}, "job 'c' is on no machine"),
        ("counting", {"machines.0.jobs": ["a", "c", "c"]}, "job 'c' is placed 2 times"),
        ("counting", {"machines.0.jobs": ["a", "q"]}, "names the job 'q', which is not in"),
        ("counting", {"machines.0.jobs": ["a", True]}, "holds True, which is not text"),
        ("counting", moved("ab", "c", value="1"), "'a' and 'b' conflict, and both are on machine"),
        ("counting", {"machines.0.load": 1}, "machine 'rail' holds 2, not 1 as stated"),
        ("counting", {"machines.0.capacity": 1}, "holds 2, above its capacity of 1"),
        ("counting", {"machines.0.speed": "0"}, "speed 0 must be above zero"),
        ("counting", {"machines.0.speed": "1e999999999"}, "more digits than the limit"),
        ("counting", {"machines.0.name": "road"}, "two machines are named 'road'"),
        ("counting", {"machines": []}, "no machines"),
        ("counting", {"value": "1/2"}, "the makespan is 1, not 1/2 as stated"),
        ("counting", {"value": "1/0"}, "is not a number"),
        ("counting", {"value": "1e999999999"}, "is not a number"),
        ("counting", {"lower_bound": "2"}, "lower_bound is 2, but the counting certificate"),
        ("counting", {"status": "infeasible"}, "yet there is a schedule"),
        ("counting", {"status": "best"}, "status 'best' is not one of"),
        ("counting", {"batch": 0}, "not true or false"),
        ("counting", {"certificate.kind": "trust-me"}, "not a kind of certificate"),
        ("capacities", {"machines.0.capacity": None}, "the status is optimal, but"),
        ("regularity", {"certificate": {}}, "counting the jobs only gives the lower bound 4/9"),
        ("regularity", {"certificate.degree": 3}, "job 'a' has 2"),
        ("regularity", {"certificate.degree": 0}, "a degree of 1 or more"),
        ("matching", {"certificate": {"kind": "regularity", "degree": 3}}, "job 'c' has 1"),
        ("matching", moved("cde", "af", "b", value="13/4"), "only gives the lower bound 7/3"),
        ("matching", {"certificate.pairs.1": DELETED}, "only gives the lower bound 17/12"),
        ("matching", {"certificate.pairs.1": ["a", "d"]}, "'a' is in the matching twice"),
        ("matching", {"certificate.pairs.1": ["d", "e"]}, "pairs 'd' with 'e', but they do not"),
        ("matching", {"certificate.pairs": [["a", "c", "b"], ["e"]]}, "does not have two jobs"),
        ("clique", {"certificate.jobs": ["a", "b", "d"]}, "but they do not conflict"),
        ("clique", {"certificate.jobs": ["a", "b", "a"]}, "'a' is in the clique twice"),
        ("clique", {"certificate.jobs": ["a", "b"]}, "the status is infeasible, but"),
        ("cliques", {"certificate.cliques.1": ["a", "b", "c"]}, "in the cliques twice"),
        ("cliques", {"certificate.cliques": [list("abcdef")]}, "but they do not conflict"),
        ("odd-cycle", {"certificate.jobs": ["a", "b", "c"]}, "pairs 'a' with 'c'"),
        ("odd-cycle", {"certificate.jobs": ["a", "b"]}, "cannot have length 2"),
        ("odd-cycle", {"certificate.jobs": ["a"]}, "cannot have length 1"),
        ("flow", moved("ace", "bdf", "", value="1"), "conflict"),
        ("flow", moved("aef", "bcd", "", value="1"), "only gives the lower bound 11/12"),
        ("flow", {f"{FLOW}.first.amount.0": 3}, "loads job 'a' above its weight 3"),
        ("flow", {f"{FLOW}.second.amount.0": 0}, "the status is optimal, but"),
        ("flow", {f"{FLOW}.rungs.job.0": "a"}, "above its weight"),
        ("flow", {f"{FLOW}.first.amount.0": -1}, "an amount in a flow is -1"),
        ("flow", {f"{FLOW}.first.amount": [2**62 - 1] * 4}, "above its weight"),
        ("flow", {f"{FLOW}.first.amount.0": 2**63 - 1}, "outside the range"),
        ("flow", {f"{FLOW}.first.amount.0": 2**64 + 2}, "needs over 64 bits"),
        ("flow", {f"{FLOW}.first.amount.0": 2.0}, "not a whole number"),
        ("flow", {f"{FLOW}.first.amount.0": DELETED}, "columns of different lengths"),
        ("flow", {f"{FLOW}.first.to.0": "f"}, "pairs 'a' with 'f'"),
        ("flow", {f"{FLOW}.first.to.0": "a"}, "pairs 'a' with 'a'"),
        ("flow", {f"{FLOW}.weights": [3, -1]}, "a weight of a flow is -1"),
        ("flow", {f"{FLOW}.weights": [3, 10**30]}, "64-bit whole numbers"),
        ("flow", {f"{FLOW}.weights": [3]}, "2 weights, not 1"),
        ("flow", {"certificate": {"kind": "bipartition"}}, "about 2 machines, not 3"),
        ("bipartition", {"machines.1.speed": "2"}, "only gives the lower bound 3/2"),
        ("solver", {"machines.0.speed": "2", "value": "2"}, "says none is below 3"),
        ("solver", {"machines.0.speed": "1/2", "value": "6", "lower_bound": "6"}, "bound 3"),
        ("solver", {"certificate.bound": None}, "says none exists"),
        ("solver", {"certificate.checkable.degree": 2}, "job 'a' has 3"),
        ("solver", {"certificate.checkable.kind": "solver"}, "not a kind of certificate"),
        ("gap", {"status": "optimal"}, "the status is optimal, but the makespan is 2"),
        ("gap", {"lower_bound": "3/2"}, "lower_bound is 3/2, but"),
        ("unknown", {"status": "infeasible"}, "the status is infeasible, but"),
        ("unknown", {"status": "feasible"}, "5 jobs in all are missing"),
        ("shipment", {"machines.0.units": [4]}, "job 'HCl' has 5 units, with 4 placed"),
        ("shipment", {"machines.1.units": [2, -1]}, "is -1, outside the range"),
        ("shipment", {"machines.1.units": [2]}, "2 jobs but 1 entries"),
        (
            "shipment",
            {"machines.0.jobs": ["HCl"] * 5, "machines.0.units": [2**62] * 4 + [5]},
            "range",
        ),
        ("shipment", {"machines.1.units": [2, 2], "machines.2.units": [0]}, "allows one a machine"),
        ("shipment", {"machines.1.jobs.0": "HCl"}, "'HCl' (class 'acid') and 'TNT' (class"),
        ("shipment", {"certificate.jobs": ["acid", "salt"]}, "the status is optimal, but"),
        ("shipment", {"certificate.jobs": ["HCl"]}, "names the class 'HCl'"),
        ("shipment", {"certificate": {"kind": "bipartition"}}, "quantities other than 1"),
    ],
)
def test_an_edit_is_named(name, edits, fault):
    verdict = verdict_on(name, edits)
    assert not verdict
    assert fault in str(verdict)


def test_a_worse_schedule_passes_once_it_claims_no_more_than_is_true():
    edits = moved("aef", "bcd", "", value="1") | {"status": "feasible", "lower_bound": "11/12"}
    verdict = verdict_on("flow", edits)
    assert (verdict.finding, verdict.gap, verdict.loads) == ("feasible", Fraction(1, 12), (3, 3, 0))


def test_a_flow_whose_total_passes_64_bits_is_added_exactly():
    scale = 2**60
    flow = proof.Flow(
        (3 * scale, scale),
        HUB_FLOW.first * [1, 1, scale],
        HUB_FLOW.second * [1, 1, scale],
        HUB_FLOW.rungs * [1, scale],
    )
    result = result_of(HUBS, [12, 4, 3], "cdef|a|b", proof.Flows((flow,)), **BATCH_TOTAL)
    assert cs.verify(HUBS, result).finding == "optimal"


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"machine_of": np.array([0, 0, 1, 1, 0, 0])}, "both are on machine"),
        ({"machine_of": np.array([1, 2, 0, 0, 0])}, "5 entries for 6 jobs"),
        ({"machine_of": np.array([1, 2, 0, 0, 0, -1])}, "is on no machine"),
        ({"machine_of": np.array([1, 2, 0, 0, 0, 2**16])}, "a machine index is 65,536"),
        ({"machine_of": np.zeros(6)}, "whole numbers"),
        ({"machine_of": None}, "6 jobs in all are missing"),
        ({"loads": (3, 2, 1)}, "holds 4, not 3"),
        ({"loads": (4, 1)}, "2 loads are stated for 3 machines"),
        ({"value": Fraction(1, 2)}, "not 1/2 as stated"),
        ({"value": 0.9}, "not an exact number"),
        ({"value": None}, "no value"),
        ({"lower_bound": Fraction(1)}, "lower_bound is 1, but"),
        ({"certificate": proof.Matching(np.array([[0, 6]]))}, "outside the range 0 to 5"),
        ({"certificate": proof.Matching(np.array([[0, -4]]))}, "is -4, outside"),
        ({"certificate": proof.Matching(np.arange(3))}, "not a table with 2 columns"),
        ({"certificate": proof.CliquePartition(np.arange(2), np.array([1, 2]))}, "do not divide"),
        ({"certificate": "flow"}, "not a certificate"),
    ],
)
def test_a_changed_result_object_fails(change, fault):
    verdict = cs.verify(HUBS, dataclasses.replace(EXAMPLES["flow"][0], **change))
    assert not verdict
    assert fault in str(verdict)


def test_the_results_own_graph_is_not_believed():
    result = EXAMPLES["regularity"][0]
    assert cs.verify(SQUARE, result)
    assert "conflict, and both" in str(cs.verify(conflicts_of("ab bc cd da ac"), result))
    assert "job 'a' has 1" in str(cs.verify(conflicts_of("ab bc cd"), result))
    assert "job 'e' is on no machine" in str(cs.verify(conflicts_of("ab bc cd da ef"), result))
    assert "names the job 'd'" in str(cs.verify(conflicts_of("ab bc"), result))


def paths_in(data, prefix=""):
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in keys:
        yield f"{prefix}{key}"
        yield from paths_in(data[key], f"{prefix}{key}.")


atoms = st.sampled_from(
    [
        None,
        True,
        0,
        1,
        2,
        -1,
        2**31,
        2**63,
        10**400,
        0.5,
        float("nan"),
        "",
        "a",
        "b",
        "1",
        "\x1b[2J",
    ]
) | st.sampled_from(["optimal", "infeasible", "solver", "clique", "flow", "bipartition"])
junk = st.recursive(
    atoms,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("kind"), inner),
    max_leaves=4,
)


@pytest.mark.parametrize("name", EXAMPLES)
@settings(max_examples=2 * settings().max_examples)
@given(data=st.data())
def test_any_edit_gets_a_sound_answer(name, data):
    result = EXAMPLES[name][0]
    path = data.draw(st.sampled_from(list(paths_in(edited(name, {})))))
    edits = {path: data.draw(st.just(DELETED) | junk)}
    # With other machines, the caller's rules may name one that is missing.
    unreadable = path.startswith(("format", "needs")) or (name in RULES and "machines" in path)
    with contextlib.suppress(cs.InputError) if unreadable else contextlib.nullcontext():
        verdict = verdict_on(name, edits)
        assert "\x1b" not in str(verdict)
        if path.startswith("certificate") and None not in (verdict.lower_bound, result.value):
            assert verdict.lower_bound <= result.value
