"""A stock list as lots: jobs of one class that no rule tells apart are solved as one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chromasched.graphs.subgraph import blown_up, blown_up_edges
from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.graph import build_graph
from chromasched.model.machines import Machines
from chromasched.model.merged import Merged
from chromasched.model.problem import Problem
from chromasched.model.rules import Allowed, JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.tree import Tree

# Above this, products that come one at a time are still solved by family.
_MOST_CONFLICTS_OF_SINGLE_JOBS = 1_000_000


class Lots:
    """Lots that differ only in size make up a family. A job without units is in no lot."""

    def __init__(self, shipment: Shipment, rules: JobRules):
        self._shipment, self._rules = shipment, rules
        stocked = np.flatnonzero(shipment.quantities)
        choices = None if rules.allowed is None else rules.allowed.row_of
        features = [shipment.class_of, rules.group_of, choices]
        sizes = np.zeros(len(shipment), np.int64)
        if rules.sizes is not None:  # the largest leads its family, as it gives the best bounds
            sizes = -np.unique(rules.sizes, return_inverse=True)[1]
        keys = np.array([key[stocked] for key in (*features, sizes) if key is not None])
        order = np.lexsort(keys[::-1])
        differs = np.diff(keys[:, order], prepend=-2) != 0
        starts = np.flatnonzero(differs.any(axis=0))
        self._lots = Merged(stocked[order], np.append(starts, len(order)), shipment.quantities)
        self._classes = shipment.class_of[self._lots.leaders]
        self._leads = differs[:-1, starts].any(axis=0) | shipment.exclusive[self._classes]
        if rules.group_of is not None:
            self._leads |= rules.group_of[self._lots.leaders] >= 0
        self._copies = np.bincount(self._classes, minlength=len(shipment.classes))

    def problem(self, machines: Machines, allowed: Allowed | None) -> Problem:
        shipment, rules, leaders = self._shipment, self._rules, self._lots.leaders
        chart, copies = shipment.classes, self._copies
        if not len(leaders):
            return Problem(blown_up(chart, copies), machines, direct=False)
        single = bool((self._lots.units == 1).all()) and (
            self._leads.all() or blown_up_edges(chart, copies) <= _MOST_CONFLICTS_OF_SINGLE_JOBS
        )
        leader_of = None
        if single or self._leads.all():
            graph = blown_up(chart, copies, shipment.exclusive)
        else:
            heads = np.flatnonzero(self._leads)
            families = np.bincount(self._classes[heads], minlength=len(chart))
            edges = blown_up(chart, families, shipment.exclusive).edges
            graph, leader_of = (
                build_graph(heads[edges], len(leaders)),
                heads[np.cumsum(self._leads) - 1],
            )
        return Problem(
            graph=graph,
            machines=machines,
            sizes=None if rules.sizes is None else rules.sizes[leaders],
            allowed=allowed and allowed.of_jobs(leaders),
            group_of=None if rules.group_of is None else rules.group_of[leaders],
            quantities=None if single else self._lots.units,
            exclusive=None if single else shipment.exclusive[self._classes],
            direct=bool((copies == 1).all() if single else (copies <= 1).all()),
            leader_of=leader_of,
        )

    def deal(self, schedule: Ints) -> Ints:
        """Share out each lot's amounts among its jobs, with few splits.

        Return rows (job, machine, units), or none at all if the amounts are not the lots' own.
        """
        if schedule.ndim == 1:
            lots = np.arange(len(schedule))
            schedule = np.column_stack((lots, schedule, np.ones_like(lots)))
        amounts = schedule[schedule[:, 2] != 0].astype(np.int64)
        amounts = amounts[np.lexsort((amounts[:, 1], amounts[:, 0]))]
        totals = np.zeros(len(self._lots.units), np.int64)
        np.add.at(totals, amounts[:, 0], amounts[:, 2])
        if (amounts[:, 2] < 0).any() or not np.array_equal(totals, self._lots.units):
            return np.empty((0, 3), np.int64)
        # Lay the units in a line, by lot, once by job and once by machine, and cut at every end.
        amount_ends = np.cumsum(amounts[:, 2])
        cuts = np.union1d(self._lots.ends, amount_ends)
        jobs = self._lots.jobs[np.searchsorted(self._lots.ends, cuts)]
        machines = amounts[np.searchsorted(amount_ends, cuts), 1]
        return np.column_stack((jobs, machines, np.diff(cuts, prepend=0)))

    def in_callers_terms(self, certificate: proof.Certificate) -> proof.Certificate:
        """Rename the lots in a certificate to classes, or to jobs where its kind asks for that."""
        match certificate:
            case proof.Clique(lots) if self._rules.sizes is not None or self._copies.max() > 1:
                return self.in_callers_terms(proof.Rules(proof.Cause.APART, lots))
            case proof.Rules(cause, lots):
                return proof.Rules(cause, self._witnesses(cause, lots))
            case Tree(lots):
                return replace(certificate, jobs=self._lots.one_job_a_unit(lots))
            case proof.SolverProof(solver, checkable, lots):
                classes = None if lots is None else np.unique(self._classes[lots])
                classes = classes if self._rules.uniform else None
                return proof.SolverProof(solver, self.in_callers_terms(checkable), classes)
        return proof.renamed(certificate, self._classes)

    def _witnesses(self, cause: proof.Cause, lots: Ints) -> Ints:
        if cause is proof.Cause.CONFINED:
            return self._lots.members(lots)
        if cause is proof.Cause.TOGETHER:
            return self._lots.leaders[lots] if len(lots) > 1 else self._lots.members(lots)[:2]
        if cause is proof.Cause.BLOCKED:
            return self._lots.leaders[lots]
        exclusive = self._shipment.exclusive[self._classes[lots]]
        return np.append(self._lots.leaders[lots[~exclusive]], self._lots.members(lots[exclusive]))
