"""Certificates in plain words, with the user's own job names."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import assert_never

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import amount_text, counted
from chromasched.model.objective import Objective
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment, has_units
from chromasched.model.tree import Leaf, Parts, Tree

_NAMES_SHOWN = 12
_NOWHERE = "none is allowed"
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
class Reasons:
    """An instance and its proved bound, which is `None` if no schedule exists."""

    conflicts: ConflictGraph | Shipment
    rules: JobRules
    fleet: Fleet
    objective: Objective
    bound: Fraction | None

    def explain(self, certificate: proof.Certificate) -> str:
        """Return a sentence, without its capital and full stop, that can follow "because"."""
        reason = self._fact(certificate)
        if self.bound is not None:
            return reason + self._consequence(certificate)
        if isinstance(certificate, proof.Counting | proof.Rules | Tree):
            return reason
        if isinstance(certificate, proof.SolverProof) and certificate.jobs is not None:
            return reason
        count = len(self.fleet)
        too_few = self._machines_needed(certificate) > count
        if not too_few and any(capacity is not None for capacity in self.fleet.capacities):
            return f"{reason}; the {self._cargo} do not fit the capacities ({self._capacities})"
        return f"{reason}, and there {'is' if count == 1 else 'are'} {counted(count, 'machine')}"

    def _fact(self, certificate: proof.Certificate) -> str:
        jobs = len(self.conflicts)
        match certificate:
            case proof.Counting():
                return self._counting_fact()
            case proof.Regularity(degree):
                half = self._graph.conflict_count // degree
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
                return self._clique_fact(members, self._machines_needed(certificate))
            case proof.CliquePartition(_, offsets):
                groups = counted(len(offsets) - 1, "group")
                return (
                    f"a machine takes at most one job from each of {groups} "
                    "of jobs that all conflict"
                )
            case proof.OddCycle(cycle):
                return (
                    f"these {len(cycle):,} {self._vertices} conflict in a ring of odd length, "
                    f"which needs 3 machines ({self._vertex_names(cycle)})"
                )
            case proof.Flows():
                return "a flow in the conflict graph limits what any two machines can hold together"
            case proof.Bipartition():
                return (
                    "on two machines each connected group of jobs splits in only two ways, and no "
                    f"choice among those {'fits' if self.bound is None else 'does better'}"
                )
            case proof.Rules(cause, listed):
                return self._rules_fact(cause, listed)
            case Tree():
                return self._tree_fact(certificate)
            case Parts(trees=trees):
                return (
                    f"even if only the conflicts within {counted(len(trees), 'part')} of the graph "
                    "and some cliques counted, the faster machines could take no more of the jobs"
                )
            case proof.SolverProof(solver, _, members):
                name = _SOLVER_NAMES.get(solver, solver)
                if members is None:
                    found = "that no schedule exists" if self.bound is None else "the bound"
                    return f"{name} proved {found}"
                return (
                    f"{name} proved that these {len(members):,} {self._vertices} need more than "
                    f"{counted(len(self.fleet), 'machine')} ({self._vertex_names(members)})"
                )
            case _:
                assert_never(certificate)

    def _consequence(self, certificate: proof.Certificate) -> str:
        if self.objective is Objective.FEWEST_MACHINES and isinstance(certificate, proof.Clique):
            needed = self._machines_needed(certificate)
            if needed != self.bound:
                return ", and fewer machines then lack the capacity"
            return ", so each needs a machine of its own" if needed == len(certificate.jobs) else ""
        return ""

    def _counting_fact(self) -> str:
        if self.bound is None:
            room = amount_text(sum(capacity or 0 for capacity in self.fleet.capacities))
            return f"the capacities add up to {room}, too little for {self._cargo}"
        if self.objective is not Objective.FEWEST_MACHINES:
            return f"even without conflicts, these machines do no better on {self._cargo}"
        if self.bound <= 1:
            return "any job needs a machine" if self.bound else "there are no jobs"
        pins = "" if self.rules.allowed is None else " where they are allowed"
        fewer = counted(int(self.bound) - 1, "machine")
        return f"even without conflicts, {fewer} cannot hold {self._cargo}{pins}"

    def _clique_fact(self, members: Ints, needed: int) -> str:
        names = self._vertex_names(members)
        if needed > len(members):
            return f"{needed:,} units of {names} need a machine each"
        if len(members) == 1:
            return f"{names} needs a machine"
        verb = "conflict" if len(members) == 2 else "all conflict"
        return f"these {len(members):,} {self._vertices} {verb} ({names})"

    def _rules_fact(self, cause: proof.Cause, jobs: Ints) -> str:
        names, group_of = self._job_names(jobs), self.rules.group_of
        if cause is proof.Cause.TOGETHER:
            subject = " and ".join(self._job_names(jobs[at : at + 1]) for at in range(len(jobs)))
            subject = f"the units of {subject}" if len(jobs) == 1 else subject
            return f"{subject} must share a machine, but they conflict"
        grouped = group_of is not None and bool((group_of[jobs] >= 0).any())
        company = ", with the jobs that must stay with them," if grouped else ""
        if cause is proof.Cause.BLOCKED:
            last, rivals = self._job_names(jobs[-1:]), self._job_names(jobs[:-1])
            return (
                f"the jobs {rivals}{company} have one possible machine each, and then the job "
                f"{last} meets a conflict on every machine that has room for it and that it may "
                f"use ({self._where(jobs[-1:])})"
            )
        where = self._where(jobs)
        if cause is proof.Cause.APART:
            fact = f"the jobs {names}{company} need a machine each, since they conflict"
            if self.bound is None:
                return f"{fact}, and too few can take them ({where})"
            return (
                fact
                if self.objective is Objective.FEWEST_MACHINES
                else f"{fact}, and one of them then ends no sooner"
            )
        members = self._with_groups(jobs)
        size = amount_text(self._volume(members))
        if len(jobs) == 1 and self._count(members) == 1:
            subject, it = f"the job {names} has size {size}", "it"
        elif len(jobs) == 1 and grouped:
            together = self._job_names(members)
            subject, it = (
                f"the jobs {together} must share a machine and have size {size} in all",
                "them",
            )
        elif len(jobs) == 1:
            units = counted(self._count(members), "unit")
            weight = f"have size {size} in all" if self.rules.sized else "need a place"
            subject, it = f"the {units} of {names} {weight}", "them"
        else:
            subject, it = f"the jobs {names}{company} have size {size} in all", "them"
        if where == _NOWHERE:
            whom = "the job" if len(members) == 1 else "all of the jobs"
            reason = ", which must share one" if len(members) > 1 else ""
            return f"no machine is allowed for {whom} {self._job_names(members)}{reason}"
        if self.bound is None:
            return f"{subject}, and the machines that may take {it} have no room for that ({where})"
        return f"{subject}, and the machines that can take {it} do no better ({where})"

    def _tree_fact(self, tree: Tree) -> str:
        cases = sum(isinstance(node, Leaf) for node in tree.nodes)
        how = "weights on the jobs show" if cases == 1 else f"a proof in {cases:,} cases shows"
        jobs, some = (
            np.unique(tree.jobs),
            len(tree.jobs) < self._units and self.rules.group_of is None,
        )
        subject = f"these {len(jobs):,} jobs" if some else f"the {self._cargo}"
        names = f" ({self._job_names(jobs)})" if some else ""
        if self.bound is None and self.rules.allowed is None and not any(self.fleet.capacities):
            return (
                f"{how} that {subject} need more than {counted(len(self.fleet), 'machine')}{names}"
            )
        if self.bound is None:
            return f"{how} that {subject} do not fit these machines{names}"
        if self.objective is Objective.FEWEST_MACHINES:
            fewer = counted(int(self.bound) - 1, "machine")
            return f"{how} that {fewer} cannot hold {subject}{names}"
        return f"{how} that no split of {subject} into sets without conflicts does better{names}"

    def _machines_needed(self, certificate: proof.Certificate) -> int:
        if not isinstance(certificate, proof.Clique):
            return 3 if isinstance(certificate, proof.OddCycle) else 0
        stock = self.conflicts
        if isinstance(stock, ConflictGraph):
            return len(certificate.jobs)
        return int(np.where(stock.exclusive, stock.class_units, 1)[certificate.jobs].sum())

    def _where(self, jobs: Ints) -> str:
        """List the machines that the jobs are allowed on, with their capacities."""
        allowed, usable = self.rules.allowed, np.ones(len(self.fleet), np.bool_)
        if allowed is not None:
            usable[:] = False
            for job in jobs[np.unique(allowed.row_of[jobs], return_index=True)[1]]:
                rows = allowed.row_of[self._with_groups(np.array([job]))]
                usable |= allowed.table[rows].all(axis=0)
        if not usable.any():
            return _NOWHERE
        machines = np.flatnonzero(usable).tolist()
        rooms = self.fleet.capacities
        if usable.all() and len(rooms) > 1 and len(set(rooms)) == 1 and rooms[0] is not None:
            return f"each machine holds {amount_text(rooms[0])}"
        shown = [
            self.fleet.names[machine]
            + ("" if (room := rooms[machine]) is None else f" holds {amount_text(room)}")
            for machine in machines[:_NAMES_SHOWN]
        ]
        return _listed(shown, len(machines))

    def _with_groups(self, jobs: Ints) -> Ints:
        group_of = self.rules.group_of
        if group_of is None:
            return jobs
        groups = group_of[jobs]
        return np.union1d(jobs, np.flatnonzero(np.isin(group_of, groups[groups >= 0])))

    def _quantities(self, jobs: Ints) -> Ints:
        stock = self.conflicts
        return stock.quantities[jobs] if isinstance(stock, Shipment) else np.ones_like(jobs)

    def _count(self, jobs: Ints) -> int:
        return int(self._quantities(jobs).sum())

    def _volume(self, jobs: Ints) -> Fraction:
        sizes = 1 if self.rules.sizes is None else self.rules.sizes[jobs]
        return int((self._quantities(jobs) * sizes).sum()) * self.rules.size_unit

    @property
    def _graph(self) -> ConflictGraph:
        return self.conflicts.classes if isinstance(self.conflicts, Shipment) else self.conflicts

    @property
    def _units(self) -> int:
        return (
            self.conflicts.unit_count if isinstance(self.conflicts, Shipment) else len(self._graph)
        )

    @property
    def _cargo(self) -> str:
        cargo = counted(self._units, "unit" if has_units(self.conflicts) else "job")
        if not self.rules.sized:
            return cargo
        return f"{cargo} of total size {amount_text(self._volume(np.arange(len(self.conflicts))))}"

    @property
    def _capacities(self) -> str:
        rooms = zip(self.fleet.names[:_NAMES_SHOWN], self.fleet.capacities, strict=False)
        shown = [
            f"{name} {'unlimited' if room is None else amount_text(room)}" for name, room in rooms
        ]
        return ", ".join(shown) + (", ..." if len(self.fleet) > _NAMES_SHOWN else "")

    @property
    def _vertices(self) -> str:
        stock = self.conflicts
        return "classes" if isinstance(stock, Shipment) and stock.classified else "jobs"

    def _vertex_names(self, vertices: Ints) -> str:
        return _listed(
            [repr(self._graph.labels[v]) for v in vertices[:_NAMES_SHOWN]], len(vertices)
        )

    def _job_names(self, jobs: Ints) -> str:
        return _listed([repr(self.conflicts.labels[job]) for job in jobs[:_NAMES_SHOWN]], len(jobs))


def _listed(shown: list[str], count: int) -> str:
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")
