"""A stock list as lots: jobs of one class that no rule tells apart are solved as one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chromasched.graphs.subgraph import blown_up
from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.machines import Machines
from chromasched.model.problem import Problem
from chromasched.model.rules import Allowed, JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.tree import Tree


class Lots:
    """Lot `k` is the jobs `jobs[starts[k]:starts[k + 1]]`. A job without units is in none."""

    def __init__(self, shipment: Shipment, rules: JobRules):
        self._shipment, self._rules = shipment, rules
        stocked = np.flatnonzero(shipment.quantities)
        features = [shipment.class_of, rules.group_of]
        if rules.allowed is not None:
            features.append(rules.allowed.row_of)
        if rules.sizes is not None:
            features.append(np.unique(rules.sizes, return_inverse=True)[1])
        keys = np.array([feature[stocked] for feature in features if feature is not None])
        order = np.lexsort(keys[::-1])
        differs = np.diff(keys[:, order], prepend=-2).any(axis=0)
        self._jobs, self._starts = stocked[order], np.append(np.flatnonzero(differs), len(order))
        self._ends = np.cumsum(shipment.quantities[self._jobs])
        self._leaders = self._jobs[self._starts[:-1]]
        self._classes = shipment.class_of[self._leaders]
        self._units = np.diff(self._ends[self._starts[1:] - 1], prepend=0)

    def problem(self, machines: Machines, allowed: Allowed | None) -> Problem:
        shipment, rules, leaders = self._shipment, self._rules, self._leaders
        copies = np.bincount(self._classes, minlength=len(shipment.classes))
        single = bool((self._units == 1).all())
        return Problem(
            graph=blown_up(shipment.classes, copies, shipment.exclusive),
            machines=machines,
            sizes=None if rules.sizes is None else rules.sizes[leaders],
            allowed=allowed and allowed.of_jobs(leaders),
            group_of=None if rules.group_of is None else rules.group_of[leaders],
            quantities=None if single else self._units,
            exclusive=None if single else shipment.exclusive[self._classes],
            direct=bool((copies == 1).all() if single else (copies <= 1).all()),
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
        totals = np.zeros(len(self._units), np.int64)
        np.add.at(totals, amounts[:, 0], amounts[:, 2])
        if (amounts[:, 2] < 0).any() or not np.array_equal(totals, self._units):
            return np.empty((0, 3), np.int64)
        # Lay the units in a line, by lot, once by job and once by machine, and cut at every end.
        amount_ends = np.cumsum(amounts[:, 2])
        cuts = np.union1d(self._ends, amount_ends)
        jobs = self._jobs[np.searchsorted(self._ends, cuts)]
        machines = amounts[np.searchsorted(amount_ends, cuts), 1]
        return np.column_stack((jobs, machines, np.diff(cuts, prepend=0)))

    def in_callers_terms(self, certificate: proof.Certificate) -> proof.Certificate:
        """Rename the lots in a certificate to classes, or to jobs where its kind asks for that."""
        match certificate:
            case proof.Clique(lots) if not self._rules.uniform:
                return self.in_callers_terms(proof.Rules(proof.Cause.APART, lots))
            case proof.Rules(cause, lots):
                return proof.Rules(cause, self._witnesses(cause, lots))
            case Tree(lots):
                return replace(certificate, jobs=self._one_job_a_unit(lots))
            case proof.SolverProof(solver, checkable, lots):
                classes = None if lots is None else np.unique(self._classes[lots])
                classes = classes if self._rules.uniform else None
                return proof.SolverProof(solver, self.in_callers_terms(checkable), classes)
        return proof.renamed(certificate, self._classes)

    def _witnesses(self, cause: proof.Cause, lots: Ints) -> Ints:
        exclusive, found = self._shipment.exclusive[self._classes], []
        for lot in lots.tolist():
            jobs = self._jobs[self._starts[lot] : self._starts[lot + 1]]
            if cause is proof.Cause.TOGETHER:
                found.append(jobs[: 3 - len(lots)])
            else:
                found.append(jobs if cause is proof.Cause.CONFINED or exclusive[lot] else jobs[:1])
        return np.concatenate(found)

    def _one_job_a_unit(self, lots: Ints) -> Ints:
        """Let the k-th mention of a lot stand for its k-th unit."""
        order = np.argsort(lots, kind="stable")
        earlier = np.empty(len(lots), np.int64)
        earlier[order] = np.arange(len(lots)) - np.searchsorted(lots[order], lots[order])
        units_before = np.cumsum(self._units) - self._units
        jobs: Ints = self._jobs[np.searchsorted(self._ends, units_before[lots] + earlier, "right")]
        return jobs
