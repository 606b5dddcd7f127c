"""Cut jobs with quantities into pieces, so that the search for single jobs can place them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints, positions_in_runs, sums_by
from chromasched.model.previous import PreviousPlan
from chromasched.model.problem import LEFT_OUT, Members, Problem
from chromasched.model.tree import Tree
from chromasched.search.reductions.units import copies_of


class Pieces:
    """Job `j` is cut into `counts[j]` near-equal pieces: an exclusive one into its units.

    Piece `p` is `amounts[p]` units of job `owners[p]`. In `sample` it is only one of them, which
    makes that a relaxation. A job without pieces goes where its leader's first piece does.
    """

    def __init__(self, problem: Problem, counts: Ints):
        self._problem, self._counts = problem, counts
        sample, self.owners = copies_of(problem, counts)
        # Rooms shrink with the sample but keep their order, on which a certificate may rely.
        rooms = problem.machines.capacities
        roomy = sorted({room for room in rooms if room >= sample.volume})
        shrunk = {room: sample.volume + rank for rank, room in enumerate(roomy)}
        rooms = tuple(shrunk.get(room, room) for room in rooms)
        self.sample = replace(sample, machines=replace(problem.machines, capacities=rooms))
        each, larger = np.divmod(problem.job_units[self.owners], counts[self.owners])
        self.amounts = each + (positions_in_runs(counts) < larger)
        self.are_all_units = len(self.owners) == problem.job_units.sum()

    def weighted(self) -> Problem:
        """Return the problem in which each piece weighs what all its units do."""
        sample, amounts, problem = self.sample, self.amounts, self._problem
        ones = np.ones(len(sample), np.int64)
        owners, sizes, counts = sample.members or (np.arange(len(sample)), sample.job_sizes, ones)
        timed = any(objective.sees_members for objective in problem.objectives)
        resources, values = sample.resources, sample.values
        weighted = replace(
            sample,
            machines=problem.machines,
            sizes=sample.job_sizes * amounts,
            members=Members(owners, sizes, counts * amounts[owners]) if timed else None,
            resources=resources and replace(resources, demands=resources.demands * amounts),
            values=values and replace(values, whole=values.whole * amounts),
        )
        if (plan := problem.previous) is None or (sample.soft and sample.product_of is not None):
            return weighted
        pieces, machines, units = self._overlaps(plan.jobs, plan.machines, plan.units)
        at_stake = np.minimum(sums_by(pieces, units, len(sample)), plan.at_stake[self.owners])
        previous = PreviousPlan.of(pieces, machines, units, at_stake)
        return replace(weighted, previous=previous, product_of=None)

    def rows(self, machine_of: Ints) -> Ints:
        """Turn each piece's machine into rows (job, machine, units)."""
        problem, followers = self._problem, np.flatnonzero(self._counts == 0)
        homes = machine_of[np.searchsorted(self.owners, problem.leaders[followers])]
        following = np.column_stack((followers, homes, problem.job_units[followers]))
        rows = np.vstack((np.column_stack((self.owners, machine_of, self.amounts)), following))
        return problem.schedule_of(rows[rows[:, 1] != LEFT_OUT])

    def schedule_near(self, rows: Ints) -> Ints:
        """Put each piece on the machine that has most of it, if at least half of it is placed."""
        pieces, machines, units = self._overlaps(*rows[np.lexsort(rows.T[1::-1])].T)
        machine_of, order = (
            np.full(len(self.owners), LEFT_OUT, np.int32),
            np.argsort(units, kind="stable"),
        )
        machine_of[pieces[order]] = machines[order]
        machine_of[2 * sums_by(pieces, units, len(self.owners)) < self.amounts] = LEFT_OUT
        return machine_of

    def _overlaps(self, jobs: Ints, machines: Ints, units: Ints) -> tuple[Ints, Ints, Ints]:
        """Lay each job's units in a line, by sorted rows and by piece. Return rows of pieces.

        A job's last piece takes whatever lies beyond the end.
        """
        firsts = np.searchsorted(self.owners, np.arange(len(self._counts) + 1))
        piece_ends = np.cumsum(self.amounts)
        before = np.cumsum(units) - units
        starts = (
            np.append(0, piece_ends)[firsts[jobs]] + before - before[np.searchsorted(jobs, jobs)]
        )
        first, last = (
            np.minimum(np.searchsorted(piece_ends, unit, "right"), firsts[jobs + 1] - 1)
            for unit in (starts, starts + units - 1)
        )
        lengths = last - first + 1
        row, pieces = (
            np.arange(len(jobs)).repeat(lengths),
            first.repeat(lengths) + positions_in_runs(lengths),
        )
        ends = np.where(pieces == last[row], (starts + units)[row], piece_ends[pieces])
        begins = np.where(pieces == first[row], starts[row], (piece_ends - self.amounts)[pieces])
        return pieces, machines[row], ends - begins

    def translated(self, certificate: proof.Certificate) -> proof.Certificate:
        """Restate what was proved of `sample` for the whole, since fewer units never cost more."""
        match certificate:
            case proof.SolverProof(solver, checkable, pieces):
                witness = None if pieces is None else np.unique(self.owners[pieces])
                if isinstance(checkable := self.translated(checkable), proof.SolverProof):
                    checkable = proof.Counting()
                return proof.SolverProof(solver, checkable, witness)
            case Tree():
                return proof.renamed(certificate, self.owners)
            case proof.Clique(pieces) | proof.Rules(_, pieces):
                jobs = np.array(list(dict.fromkeys(self.owners[pieces].tolist())))
                blocked = getattr(certificate, "cause", None) is proof.Cause.BLOCKED
                if not blocked or len(jobs) == len(pieces):  # it cannot name two units of one job
                    return replace(certificate, jobs=jobs)
            case proof.Counting() | proof.CapacityPrices() if self.are_all_units:
                return certificate
            case proof.UnitPrices(_, prices) if self.are_all_units:  # copies have equal prices
                jobs, firsts = np.unique(self.owners, return_index=True)
                return replace(certificate, jobs=jobs, prices=prices[firsts])
        return proof.SolverProof("search")
