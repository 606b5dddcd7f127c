"""Hand a certificate to the check for its kind, and return the bound that it proves."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.tree import Parts, Tree
from chromasched.verification.claim import Claim, one_of
from chromasched.verification.counting import counting_bound
from chromasched.verification.deadline import Deadline
from chromasched.verification.problem import IMPOSSIBLE, Bound, Plant, check_range, integers
from chromasched.verification.rule_bounds import rule_bound
from chromasched.verification.witness import Witness
from chromasched.verification.workload import Workload


def proved_bound(claim: Claim, workload: Workload, plant: Plant, deadline: Deadline) -> Bound:
    """Return the larger of the certificate's bound and the one that counting gives."""
    certificate = claim.certificate or proof.Counting()
    if isinstance(certificate, proof.SolverProof):
        certificate = certificate.checkable
    bound: Bound
    match certificate:
        case proof.Counting():
            bound = Fraction(0)
        case proof.Rules(cause, jobs):
            cause = one_of(proof.Cause, cause, "the cause")
            bound = rule_bound(cause, _jobs(jobs, claim, workload), workload, plant)
        case Tree():
            from chromasched.verification.tree.bound import tree_bound

            jobs = _jobs(certificate.jobs, claim, workload)
            bound = tree_bound(certificate, jobs, workload, plant, deadline)
        case Parts():
            from chromasched.verification.tree.parts import parts_bound

            bound = parts_bound(certificate, workload, plant, claim.renumber, deadline)
        case _ if workload.equal_sizes:
            bound = Witness(workload.instance, plant, claim.renumber).bound(certificate)
        case _:
            bound = _bound_without_sizes(certificate, claim, workload, plant)
    return max(bound, counting_bound(workload, plant))


def _jobs(stated: Any, claim: Claim, workload: Workload) -> Ints:
    jobs, renumber = integers(stated, "the certificate's jobs"), claim.renumber_jobs
    known = len(workload.instance.jobs if renumber is None else renumber)
    check_range(jobs, known, "a job index in the certificate")
    return np.array(jobs if renumber is None else renumber[jobs], np.int64)


def _bound_without_sizes(
    certificate: proof.Certificate, claim: Claim, workload: Workload, plant: Plant
) -> Bound:
    """Whatever the sizes, the conflicts alone need so many machines."""
    unlimited = replace(plant, capacities=[workload.instance.units] * len(plant), fewest=True)
    needed = Witness(workload.instance, unlimited, claim.renumber).bound(certificate)
    return needed if plant.fewest or needed == IMPOSSIBLE else Fraction(0)
