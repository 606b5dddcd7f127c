"""A stock list as lots: jobs of one class that no rule tells apart are solved as one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chromasched.assembly import audit
from chromasched.graphs.subgraph import blown_up, blown_up_edges
from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints, sums_by
from chromasched.model.graph import build_graph
from chromasched.model.merged import Merged
from chromasched.model.previous import PreviousPlan
from chromasched.model.problem import Problem
from chromasched.model.resources import Resources
from chromasched.model.shipment import Shipment
from chromasched.model.soft import SoftConflicts
from chromasched.model.tree import Tree
from chromasched.model.values import Values

# Above this, products that come one at a time are still solved by family.
_MOST_CONFLICTS_OF_SINGLE_JOBS = 1_000_000


class Lots:
    """Lots of one class and choice of machines are a family. A job without units is in no lot."""

    def __init__(self, shipment: Shipment, stated: Problem):
        """`stated` has the caller's jobs, without their conflicts."""
        self._shipment, self._stated = shipment, stated
        stocked = np.flatnonzero(shipment.quantities)
        choices = None if stated.allowed is None else stated.allowed.row_of
        features = [shipment.class_of, stated.group_of, choices]
        within = _differences_within_a_family(stated)
        keys = np.array([key[stocked] for key in (*features, *within) if key is not None])
        order = np.lexsort(keys[::-1])
        differs = np.diff(keys[:, order], prepend=-2) != 0
        starts = np.flatnonzero(differs.any(axis=0))
        self._lots = Merged(stocked[order], np.append(starts, len(order)), shipment.quantities)
        self._classes = shipment.class_of[self._lots.leaders]
        self._leads = (
            differs[: -len(within), starts].any(axis=0) | shipment.exclusive[self._classes]
        )
        if stated.group_of is not None:
            self._leads |= stated.group_of[self._lots.leaders] >= 0
        self._copies = np.bincount(self._classes, minlength=len(shipment.classes))

    def problem(self) -> Problem:
        shipment, stated, leaders = self._shipment, self._stated, self._lots.leaders
        chart, copies = shipment.classes, self._copies
        if not len(leaders):
            return Problem(blown_up(chart, copies), stated.machines, has_callers_jobs=False)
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
        return replace(
            stated.of_jobs(leaders, graph),
            quantities=None if single else self._lots.units,
            exclusive=None if single else shipment.exclusive[self._classes],
            has_callers_jobs=bool((copies == 1).all() if single else (copies <= 1).all()),
            leader_of=leader_of,
        )

    def deal(self, amounts: Ints) -> Ints:
        """Share out rows (lot, machine, units) among the lots' jobs, with few splits."""
        lots = np.arange(len(self._lots.units))
        missing = self._lots.units - sums_by(amounts[:, 0], amounts[:, 2], len(lots))
        audit.require((missing >= 0).all(), "invents units")
        nowhere = len(self._stated.machines)
        amounts = np.vstack(
            (amounts, np.column_stack((lots, np.full_like(lots, nowhere), missing)))
        )
        amounts = amounts[amounts[:, 2] > 0]
        amounts = amounts[np.lexsort((amounts[:, 1], amounts[:, 0]))]
        # Lay the units in a line, by lot, once by job and once by machine, and cut at every end.
        amount_ends = np.cumsum(amounts[:, 2])
        cuts = np.union1d(self._lots.ends, amount_ends)
        jobs = self._lots.jobs[np.searchsorted(self._lots.ends, cuts)]
        machines = amounts[np.searchsorted(amount_ends, cuts), 1]
        rows: Ints = np.column_stack((jobs, machines, np.diff(cuts, prepend=0)))
        return rows[np.flatnonzero(machines != nowhere)]

    def gather(self, rows: Ints) -> Ints:
        """Turn rows (job, machine, units) into rows of lots, which may repeat."""
        return self._lots.gather(rows)

    def in_callers_terms(self, certificate: proof.Certificate) -> proof.Certificate:
        """Rename the lots in a certificate to classes, or to jobs where its kind asks for that."""
        match certificate:
            case proof.Clique(lots) if self._stated.sizes is not None or self._copies.max() > 1:
                return self.in_callers_terms(proof.Rules(proof.Cause.APART, lots))
            case proof.Rules(cause, lots):
                return proof.Rules(cause, self._witnesses(cause, lots))
            case Tree(lots):
                return replace(certificate, jobs=self._lots.one_job_a_unit(lots))
            case proof.UnitPrices(lots, prices):
                return replace(
                    certificate,
                    jobs=self._lots.members(lots),
                    prices=prices.repeat(np.diff(self._lots.starts)[lots]),
                    rivals=self._lots.leaders[certificate.rivals],
                )
            case proof.SolverProof(solver, checkable, lots):
                classes = None if lots is None else np.unique(self._classes[lots])
                classes = None if self._stated.has_job_rules else classes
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


def _differences_within_a_family(stated: Problem) -> list[Ints]:
    """Return keys that differ between jobs that the remaining rules tell apart."""

    def falling(numbers: Ints) -> Ints:
        return -np.unique(numbers, return_inverse=True)[1]

    # The largest leads its family, as it gives the best bounds.
    keys, alone = [falling(stated.job_sizes)], np.zeros(len(stated), np.bool_)
    for name, rule in stated.job_fields():
        if isinstance(rule, Resources):
            keys += map(falling, rule.demands)
        elif isinstance(rule, Values):
            keys += falling(rule.whole), rule.required.astype(np.int64)
        elif isinstance(rule, SoftConflicts):
            alone[rule.pairs] = True
        elif isinstance(rule, PreviousPlan):
            alone[rule.at_stake > 0] = True
        elif name not in ("sizes", "allowed", "group_of", "quantities"):
            alone[:] = True
    return [*keys, np.where(alone, np.arange(len(alone)), -1)]
