"""Cut jobs with quantities into pieces, so that the search for single jobs can place them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints, positions_in_runs
from chromasched.model.problem import Problem, Solution
from chromasched.model.tree import Tree
from chromasched.search.engine.incumbent import Incumbent
from chromasched.search.reductions.units import copies_of


class Pieces:
    """Job `j` is cut into `counts[j]` near-equal pieces: an exclusive one into its units.

    Piece `p` is `amounts[p]` units of job `owners[p]`. In `sample` it is only one of them. A job
    without pieces goes where its leader's first piece does.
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

    def rows(self, machine_of: Ints) -> Ints:
        """Turn each piece's machine into rows (job, machine, units)."""
        problem, width = self._problem, len(self._problem.machines)
        places, place_of = np.unique(self.owners * width + machine_of, return_inverse=True)
        units = np.zeros(len(places), np.int64)
        np.add.at(units, place_of, self.amounts)
        followers = np.flatnonzero(self._counts == 0)
        homes = machine_of[np.searchsorted(self.owners, problem.leaders[followers])]
        following = np.column_stack((followers, homes, problem.job_units[followers]))
        return np.vstack((np.column_stack((*np.divmod(places, width), units)), following))

    def adopt_bound(self, found: Solution, incumbent: Incumbent) -> None:
        """Take over what a search proved of `sample`, since fewer units never cost more."""
        certificate = found.certificate
        if isinstance(certificate, proof.SolverProof):
            witness = None if certificate.jobs is None else np.unique(self.owners[certificate.jobs])
            incumbent.trust(found.lower_bound, certificate.solver, witness)
        elif isinstance(certificate, Tree):
            incumbent.certify(found.lower_bound, proof.renamed(certificate, self.owners))
        elif isinstance(certificate, proof.Clique | proof.Rules):
            owners = self.owners[certificate.jobs]
            jobs = np.array(list(dict.fromkeys(owners.tolist())))
            blocked = getattr(certificate, "cause", None) is proof.Cause.BLOCKED
            if blocked and len(jobs) < len(owners):  # it cannot name two units of one job
                incumbent.trust(None, "search")
            else:
                incumbent.certify(found.lower_bound, replace(certificate, jobs=jobs))


def settled(problem: Problem, found: Solution) -> bool:
    """Whether a longer search of the problem could add nothing, not even a certificate."""
    if isinstance(found.certificate, proof.SolverProof):
        return False
    value = None if found.schedule is None else problem.score(found.schedule).value
    return value == found.lower_bound
