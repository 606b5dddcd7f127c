"""Certificates in plain words, with the user's own job names."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import assert_never

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.numbers import amount_text, counted, exact_text
from chromasched.model.objectives import Objective
from chromasched.model.shipment import has_units
from chromasched.model.terms import Terms, room_in_all
from chromasched.model.tree import Leaf, Parts, Tree

_SOLVER_NAMES = {
    "cpsat": "CP-SAT",
    "milp": "the MILP solver",
    "enumerate": "full enumeration",
    "search": "the search",
    "segments": "a dynamic programme over the sizes",
    "large-jobs": "a count of the large jobs and of the gaps beside them",
    "relaxation": "a search without the rules",
}


@dataclass(frozen=True, eq=False)
class Reasons(Terms):
    """An instance and its proved bound, which is `None` if no schedule exists."""

    objective: Objective
    bound: Fraction | None
    open_fleet: bool

    def explain(self, certificate: proof.Certificate) -> str:
        """Return a sentence, without its capital and full stop, that can follow "because"."""
        reason = self._fact(certificate)
        if self.bound is not None:
            return reason + self._consequence(certificate)
        if isinstance(certificate, proof.Counting | proof.Rules | Tree):
            return reason
        if isinstance(certificate, proof.SolverProof):
            return reason + (self._refuted_setting() if certificate.jobs is None else "")
        count = len(self.fleet)
        if self.machines_needed(certificate) <= count and self.capacities_bind:
            return f"{reason}; the {self._cargo} do not fit the capacities ({self.capacity_list})"
        return f"{reason}, and there {'is' if count == 1 else 'are'} {counted(count, 'machine')}"

    def _fact(self, certificate: proof.Certificate) -> str:
        jobs = len(self.conflicts)
        match certificate:
            case proof.Counting():
                return self._counting_fact()
            case proof.Regularity(degree):
                half = self.graph.conflict_count // degree
                subject = "every job" if 2 * half == jobs else "every job with a conflict"
                return (
                    f"{subject} has {counted(degree, 'conflict')}, so no machine can hold more "
                    f"than half of them ({half:,})"
                )
            case proof.Matching(pairs):
                return (
                    f"with {counted(len(pairs), 'disjoint conflicting pair')}, no machine can hold "
                    f"more than {counted(jobs - len(pairs), 'job')}"
                )
            case proof.Clique(members):
                return self._clique_fact(members, self.machines_needed(certificate))
            case proof.CliquePartition(_, offsets):
                groups = counted(len(offsets) - 1, "group")
                return (
                    f"a machine takes at most one job from each of {groups} "
                    "of jobs that all conflict"
                )
            case proof.OddCycle(cycle):
                return (
                    f"these {len(cycle):,} {self.vertices} conflict in a ring of odd length, "
                    f"which needs 3 machines ({self.vertex_names(cycle)})"
                )
            case proof.Flows():
                return "a flow in the conflict graph limits what any two machines can hold together"
            case proof.Bipartition():
                return (
                    "on two machines each connected group of jobs splits in only two ways, and no "
                    f"choice among those {'fits' if self.bound is None else 'does better'}"
                )
            case proof.Rules():
                return self._rules_fact(certificate)
            case Tree():
                return self._tree_fact(certificate)
            case Parts(trees=trees):
                return (
                    f"even if only the conflicts within {counted(len(trees), 'part')} of the graph "
                    "and some cliques counted, the faster machines could take no more of the jobs"
                )
            case proof.UnitPrices():
                return "prices on the units show that no choice of batches does better"
            case proof.CapacityPrices():
                return (
                    "even without conflicts, the faster machines have no room for more of the work"
                )
            case proof.SolverProof(solver, _, members):
                name = _SOLVER_NAMES.get(solver, solver)
                if members is None:
                    found = "that no schedule exists" if self.bound is None else "the bound"
                    return f"{name} proved {found}"
                return (
                    f"{name} proved that these {len(members):,} {self.vertices} need more than "
                    f"{counted(len(self.fleet), 'machine')} ({self.vertex_names(members)})"
                )
            case _:
                assert_never(certificate)

    def _consequence(self, certificate: proof.Certificate) -> str:
        needed = self.machines_needed(certificate)
        if not self.objective.counts_machines or not needed:
            return ""
        if needed != self.bound:
            return ", and fewer machines then lack the capacity"
        single = isinstance(certificate, proof.Clique) and needed == len(certificate.jobs)
        return ", so each needs a machine of its own" if single else ""

    def _counting_fact(self) -> str:
        if self.bound is None:
            return self._shortage()
        if not self.bound and self.units:
            return "nothing is less than 0"
        if not self.objective.counts_machines:
            return f"even without conflicts, these machines do no better on {self._cargo}"
        if self.bound <= 1:
            return "any job needs a machine" if self.bound else "there are no jobs"
        pins = "" if self.rules.allowed is None else " where they are allowed"
        fewer = counted(int(self.bound) - 1, "machine")
        return f"even without conflicts, {fewer} cannot hold {self._cargo}{pins}{self._within}"

    def _shortage(self) -> str:
        """Say which total, of the sizes or of a resource, the machines cannot hold."""
        jobs, cargo = self.required, self._cargo
        for resource in self.rules.resources:
            room, demand = room_in_all(resource.limits, resource.unit), self.demand(resource, jobs)
            if room is not None and room < demand:
                return (
                    f"the machines have room for {exact_text(room)} {resource.title} in all, and "
                    f"{cargo} need {exact_text(demand)}"
                )
        stated = sum(capacity or 0 for capacity in self.fleet.capacities)
        if stated < self.size(jobs):
            return f"the capacities add up to {exact_text(stated)}, too little for {cargo}"
        room = room_in_all(self.fleet.capacities, self.rules.size_unit) or Fraction(0)
        return (
            f"every load is a multiple of {exact_text(self.rules.size_unit)}, so the machines "
            f"hold {exact_text(room)} in all, too little for {cargo}"
        )

    def _clique_fact(self, members: Ints, needed: int) -> str:
        names = self.vertex_names(members)
        if needed > len(members):
            return f"{needed:,} units of {names} need a machine each"
        if len(members) == 1:
            return f"{names} needs a machine"
        verb = "conflict" if len(members) == 2 else "all conflict"
        return f"these {len(members):,} {self.vertices} {verb} ({names})"

    def _rules_fact(self, certificate: proof.Rules) -> str:
        cause, jobs = certificate.cause, certificate.jobs
        if cause is proof.Cause.TOGETHER:
            subject = " and ".join(self.job_names(jobs[at : at + 1]) for at in range(len(jobs)))
            subject = f"the units of {subject}" if len(jobs) == 1 else subject
            return f"{subject} must share a machine, but they conflict"
        if cause is proof.Cause.CONFINED:
            return self._confined_fact(jobs)
        if cause is proof.Cause.BLOCKED:
            return (
                f"the jobs {self.job_names(jobs[:-1])}{self._company(jobs)} have one possible "
                f"machine each, and then the job {self.job_names(jobs[-1:])} meets a conflict on "
                f"every machine that has room for it and that it may use ({self._where(jobs[-1:])})"
            )
        needed = self.machines_needed(certificate)
        kind = "the jobs" if needed == len(jobs) else f"{needed:,} units of"
        subject = f"{kind} {self.job_names(jobs)}{self._company(jobs)}"
        fact = f"{subject} need a machine each, since they conflict"
        if self.bound is None:
            return f"{fact}, and too few can take them ({self._where(jobs)})"
        if self.objective.counts_machines:
            return fact
        outcome = (
            "one of them then ends no sooner" if self.objective.is_timed else "none are cheaper"
        )
        return f"{fact}, and {outcome}"

    def _confined_fact(self, jobs: Ints) -> str:
        oversized = self.bound is None and self.fits_nowhere(jobs[0])
        jobs = jobs[:1] if oversized else jobs
        members = self.with_groups(jobs)
        names, size, count = self.job_names(members), self.size(members), self.count(members)
        if not self.usable(jobs).any():
            if len(members) == 1:
                return f"no machine is allowed for the job {names}"
            return f"no machine is allowed for all of the jobs {names}, which must share one"
        if self.bound is None and (lacking := self.lacking_resources(jobs)):
            return f"the machines that may take {self.job_names(members)} have too little {lacking}"
        total, it = f"have size {self._amount(size)} in all", "them"
        if len(jobs) > 1:
            subject = f"the jobs {self.job_names(jobs)}{self._company(jobs)} {total}"
        elif count == 1:
            subject, it = f"the job {names} has size {self._amount(size)}", "it"
        elif self.is_grouped(jobs[0]):
            kind = "jobs" if len(members) > 1 else f"{count:,} units of"
            subject = f"the {kind} {names} must share a machine and {total}"
        elif oversized:
            subject, it = f"a unit of {names} has size {self._amount(size / count)}", "it"
        else:
            weight = total if self.rules.sized else "need a place"
            subject = f"the {count:,} units of {names} {weight}"
        where = self._where(jobs)
        if self.bound is None:
            return f"{subject}, and the machines that may take {it} have no room for that ({where})"
        return f"{subject}, and the machines that can take {it} do no better ({where})"

    def _tree_fact(self, tree: Tree) -> str:
        cases = sum(isinstance(node, Leaf) for node in tree.nodes)
        how = "weights on the jobs show" if cases == 1 else f"a proof in {cases:,} cases shows"
        jobs = np.unique(tree.jobs)
        some = len(tree.jobs) < self.units and self.rules.group_of is None
        subject = f"these {len(jobs):,} jobs" if some else f"the {self._cargo}"
        rest = self._under_rules + (f" ({self.job_names(jobs)})" if some else "")
        if self.bound is None and (
            self.open_fleet or self.capacities_bind or self.rules.allowed or self.rules.resources
        ):
            machines = "any number of machines" if self.open_fleet else "these machines"
            return f"{how} that {subject} do not fit {machines}{rest}"
        if self.bound is None:
            machines = counted(len(self.fleet), "machine")
            return f"{how} that {subject} need more than {machines}{rest}"
        if self.objective.counts_machines:
            fewer = counted(int(self.bound) - 1, "machine")
            return f"{how} that {fewer} cannot hold {subject}{rest}"
        return f"{how} that no split of {subject} into sets without conflicts does better{rest}"

    def _refuted_setting(self) -> str:
        """Say what a solver's word covers. It does not tell which part of that is the cause."""
        machines = "any number of machines"
        if not self.open_fleet:
            machines = counted(len(self.fleet), "machine")
        if self.capacities_bind:
            everywhere = np.ones(len(self.fleet), np.bool_)
            machines += f" ({self.machine_names(everywhere)})"
        return f" for {self._cargo} on {machines}{self._under_rules}"

    @property
    def _cargo(self) -> str:
        """Only the jobs that must be placed can be what does not fit."""
        noun = "unit" if has_units(self.conflicts) else "job"
        units, volume = self.units, self.volume
        if self.bound is None and self.rules.values is not None:
            units, volume, noun = (
                self.count(self.required),
                self.size(self.required),
                f"required {noun}",
            )
        cargo = counted(units, noun)
        return f"{cargo} of total size {self._amount(volume)}" if self.rules.sized else cargo

    @property
    def _within(self) -> str:
        names = [resource.title for resource in self.rules.resources]
        return f" within the limits on {' and '.join(names)}" if names else ""

    def _amount(self, size: Fraction) -> str:
        """What does not fit must not be rounded to a size that would."""
        return exact_text(size) if self.bound is None else amount_text(size)

    @property
    def _under_rules(self) -> str:
        kept = ["each job where it is allowed"] * (self.rules.allowed is not None)
        kept += ["each group together"] * (self.rules.group_of is not None)
        return self._within + (f", with {' and '.join(kept)}" if kept else "")

    def _company(self, jobs: Ints) -> str:
        accompanied = len(self.with_groups(jobs)) > len(jobs)
        return ", with the jobs that must stay with them," if accompanied else ""

    def _where(self, jobs: Ints) -> str:
        usable = self.usable(jobs)
        return self.machine_names(usable) if usable.any() else "none is allowed"
