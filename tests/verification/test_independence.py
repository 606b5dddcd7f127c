"""The checker trusts neither the solvers' scaling nor a rule or objective that it does not know."""

import dataclasses
import math
from fractions import Fraction

import pytest

import chromasched as cs
from chromasched.model import scaled
from chromasched.model.rules import JobRules
from chromasched.model.soft import SoftConflicts
from chromasched.verification import judge, setting
from chromasched.verification.objectives import OBJECTIVES
from chromasched.verification.objectives.base import Objective
from chromasched.verification.workload import Workload
from tests.verification.examples import EXAMPLES, PATH
from tests.verification.test_tampering import edited

RULES = {
    "the size of job 'c'": lambda numbers: {"sizes": numbers},
    "the demand of job 'c'": lambda numbers: {"demands": {"kg": numbers}, "limits": {"kg": 99}},
    "the value of job 'c'": lambda numbers: {
        "objective": "left-out",
        "values": [math.inf, *numbers[1:]],
    },
    "weight 2": lambda numbers: {
        "objective": "clashes",
        "soft": dict(zip([("a", "b"), ("b", "c"), ("a", "c")], numbers, strict=True)),
    },
}


@pytest.mark.parametrize(
    "numbers", [[2, 3, 7], [0.5, 0.25, 7.0], [1, Fraction(1, 3), "7"]], ids=str
)
@pytest.mark.parametrize("what", RULES)
def test_a_fault_in_the_scaling_is_caught(what, numbers, monkeypatch):
    def with_the_last_one_short(scale):
        def faulty(*arguments):
            if found := scale(*arguments):
                found[0][-1] -= found[1]
            return found

        return faulty

    options = RULES[what](numbers)
    assert cs.verify(PATH, [0, 1, 0], [1, 1], **options)
    for name in ("_scaled_at_once", "_scaled_one_by_one"):
        monkeypatch.setattr(scaled, name, with_the_last_one_short(getattr(scaled, name)))
    result = cs.solve(PATH, [1, 1], method="enumerate", **options)
    for verdict in (cs.verify(PATH, result), cs.verify(PATH, [0, 1, 0], [1, 1], **options)):
        assert verdict.faults == (f"{what} is 7, but was scaled to 6",)


def test_a_fault_in_adding_up_soft_conflicts_is_caught(monkeypatch):
    added = SoftConflicts.of
    monkeypatch.setattr(SoftConflicts, "of", lambda p, w, unit: added(p[:1], w[:1], unit))
    verdict = cs.verify(PATH, [0, 1, 0], [1, 1], "clashes", soft=[("a", "c"), ("c", "a")])
    assert "added up wrongly" in str(verdict)


def test_a_rule_that_the_checker_lacks_is_not_passed_over():
    timed = dataclasses.make_dataclass(
        "Timed", [("deadlines", object, None)], bases=(JobRules,), frozen=True, eq=False
    )
    result = EXAMPLES["counting"][0]
    assert cs.verify(PATH, dataclasses.replace(result, rules=timed())).proved
    verdict = cs.verify(PATH, dataclasses.replace(result, rules=timed(deadlines=(1, 2, 3))))
    assert verdict.finding == "not-checked"
    assert "does not know the rule deadlines" in verdict.summary


@pytest.mark.parametrize("name", ["counting", "clique", "tree", "parts", "blocked"])
def test_a_certificate_is_skipped_for_a_feature_that_only_the_schedule_check_knows(
    name, monkeypatch
):
    timed = dataclasses.make_dataclass(
        "Timed", [("deadlines", object, (1,))], bases=(Workload,), frozen=True, eq=False
    )
    knowing = dataclasses.replace(judge.SUPPORTS, reads=(*judge.SUPPORTS.reads, "deadlines"))
    monkeypatch.setattr(setting, "Workload", timed)
    monkeypatch.setattr(judge, "SUPPORTS", knowing)
    result = EXAMPLES[name][0]
    assert "since it says nothing about deadlines" in str(cs.verify(result.conflicts, result))


class Fullest(Objective):
    """The most jobs on a machine: neither a sum nor declared a bottleneck."""

    name = "fullest"

    def value(self, placed, workload, fleet):
        return Fraction(max(placed.counts))

    def at_most(self, stage, value):
        return stage


@pytest.mark.parametrize("name", ["tree", "parts"])
def test_a_new_objective_is_scored_and_gets_no_bound_from_checks_that_lack_it(name, monkeypatch):
    monkeypatch.setitem(OBJECTIVES, Fullest.name, Fullest())
    conflicts, fullest = EXAMPLES[name][0].conflicts, max(EXAMPLES[name][0].loads)
    claims = {"objective": Fullest.name, "value": str(fullest), "lower_bound": "0"}
    verdict = cs.verify(conflicts, edited(name, claims | {"status": "feasible"}))
    assert (verdict.finding, verdict.value, verdict.lower_bound) == ("feasible", fullest, 0)
    assert "says nothing about the objective fullest" in str(
        cs.verify(conflicts, edited(name, claims))
    )
