"""Hand a certificate to the check for its kind, and return the bound that it proves."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.tree import Parts, Tree
from chromasched.verification.capacity_prices import capacity_prices_bound
from chromasched.verification.claim import Claim, one_of
from chromasched.verification.counting import counting_bound
from chromasched.verification.deadline import Deadline
from chromasched.verification.objectives.base import (
    BottleneckObjective,
    LoadSum,
    Objective,
    Stage,
    SumObjective,
)
from chromasched.verification.objectives.makespan import FinishingTime
from chromasched.verification.objectives.total_completion import (
    BatchTotalCompletion,
    TotalCompletion,
)
from chromasched.verification.problem import Bound, check_range, integers, quoted
from chromasched.verification.rule_bounds import rule_bound
from chromasched.verification.support import PLACING, SCORING, Support
from chromasched.verification.unit_prices import unit_prices_bound
from chromasched.verification.verdict import FaultError
from chromasched.verification.witness import Witness


class Check(NamedTuple):
    supports: Support
    bound: Callable[[Any, Stage, Claim, Deadline], Bound]


class Proved(NamedTuple):
    """A bound. `obstacle` says what kept the certificate from adding to it."""

    bound: Bound
    obstacle: str | None = None


def proved_bound(
    certificate: proof.Certificate | None, stage: Stage, claim: Claim, deadline: Deadline
) -> Proved:
    """Return the larger of the certificate's bound and the one that counting gives."""
    if isinstance(certificate, proof.SolverProof):
        certificate = certificate.checkable
    proved = Proved(Fraction(0))
    for each in (proof.Counting(), certificate):
        if each is None or (each is certificate and isinstance(each, proof.Counting)):
            continue
        if (check := CHECKS.get(type(each))) is None:
            raise FaultError(f"{quoted(each)} is not a certificate that can be checked")
        if obstacle := check.supports.obstacle(stage):
            proved = Proved(proved.bound, obstacle)
        else:
            proved = Proved(max(proved.bound, check.bound(each, stage, claim, deadline)))
    return proved


def _jobs(stated: Any, claim: Claim, stage: Stage) -> Ints:
    jobs, renumber = integers(stated, "the certificate's jobs"), claim.renumber_jobs
    known = len(stage.workload.instance.jobs if renumber is None else renumber)
    check_range(jobs, known, "a job index in the certificate")
    return np.array(jobs if renumber is None else renumber[jobs], np.int64)


def _counting(_: proof.Counting, stage: Stage, claim: Claim, deadline: Deadline) -> Bound:
    return counting_bound(stage)


def _conflicts(facts: proof.Certificate, stage: Stage, claim: Claim, deadline: Deadline) -> Bound:
    return Witness(stage.required, claim.renumber).bound(facts)


def _rules(rules: proof.Rules, stage: Stage, claim: Claim, deadline: Deadline) -> Bound:
    cause = one_of(proof.Cause, rules.cause, "the cause")
    return rule_bound(cause, _jobs(rules.jobs, claim, stage), stage)


def _tree(tree: Tree, stage: Stage, claim: Claim, deadline: Deadline) -> Bound:
    from chromasched.verification.tree.bound import tree_bound

    return tree_bound(tree, _jobs(tree.jobs, claim, stage), stage, deadline)


def _parts(parts: Parts, stage: Stage, claim: Claim, deadline: Deadline) -> Bound:
    from chromasched.verification.tree.parts import parts_bound

    return parts_bound(parts, stage.required, claim.renumber, deadline)


def _capacity_prices(prices: Any, stage: Stage, claim: Claim, deadline: Deadline) -> Bound:
    return capacity_prices_bound(prices, stage.required, deadline)


def _unit_prices(prices: Any, stage: Stage, claim: Claim, deadline: Deadline) -> Bound:
    jobs, rivals = (_jobs(each, claim, stage) for each in (prices.jobs, prices.rivals))
    return unit_prices_bound(prices, jobs, rivals, stage.required, deadline)


_WITHOUT_CEILINGS = Support((Objective,), (*PLACING, *SCORING), relaxes=("ceilings",))
_FURTHER_RULES = ("allowed", "group_of", "demands", "ceilings", *SCORING)
_OF_CONFLICTS = Check(
    Support((Objective,), ("unequal_sizes", "optional"), _FURTHER_RULES), _conflicts
)
CHECKS: dict[type, Check] = {
    proof.Counting: Check(_WITHOUT_CEILINGS, _counting),
    proof.Regularity: _OF_CONFLICTS,
    proof.Matching: _OF_CONFLICTS,
    proof.Clique: _OF_CONFLICTS,
    proof.CliquePartition: _OF_CONFLICTS,
    proof.OddCycle: _OF_CONFLICTS,
    proof.Flows: _OF_CONFLICTS,
    proof.Bipartition: _OF_CONFLICTS,
    proof.Rules: Check(_WITHOUT_CEILINGS, _rules),
    Tree: Check(
        Support((SumObjective, BottleneckObjective), (*PLACING, *SCORING, "ceilings")), _tree
    ),
    Parts: Check(Support((FinishingTime, LoadSum), ("optional",), _FURTHER_RULES), _parts),
    proof.CapacityPrices: Check(
        Support((TotalCompletion,), ("unequal_sizes", "optional"), _FURTHER_RULES), _capacity_prices
    ),
    proof.UnitPrices: Check(
        Support(
            (BatchTotalCompletion,),
            reads=("unequal_sizes", "allowed", "optional"),
            relaxes=("group_of", "demands", "ceilings", *SCORING),
        ),
        _unit_prices,
    ),
}
