"""What the CP-SAT model will hold. This needs no ortools, so its size is known beforehand."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from chromasched_exact.call import Guidance
from chromasched_exact.cpsat_places import Places
from chromasched_exact.cpsat_symmetry import Symmetry
from chromasched_exact.run import Run


class Plan:
    """The places of the jobs, cliques that cover the conflicts, the cuts and the equal machines."""

    def __init__(self, run: Run, guidance: Guidance):
        self.run = run
        self.places = Places(run)
        self.cuts = {(tuple(map(int, row)), int(most)) for row, most in guidance.load_cuts}
        self.neighbours: list[set[int]] = [set() for _ in range(run.problem.jobs)]
        for first, second in run.problem.pairs.tolist():
            self.neighbours[first].add(second)
            self.neighbours[second].add(first)
        known = [[int(job) for job in clique] for clique in guidance.cliques]
        self.cliques = list(self._cover_edges(known))
        self.symmetry = Symmetry(run, self.places, self.cuts)
        self.symmetry.choose_jobs(max(self.cliques, key=len, default=[]), self.neighbours)

    @property
    def size(self) -> int:
        """Count the variables and constraints. A clique counts once for every two of its jobs."""
        problem, allowed = self.run.problem, self.places.allowed
        members = np.array([job for clique in self.cliques for job in clique], np.int64)
        size = 2 * int(allowed.sum()) + int(allowed.sum(axis=0)[members].sum()) // 2
        if problem.is_sum and not problem.is_unit:
            for index, row in zip(self.places.machines, allowed, strict=True):
                layers = len({problem.weights[job] for job in np.flatnonzero(row)})
                size += layers * (4 if problem.batch else problem.most_jobs(index) // 2)
        return size

    def is_tight(self, clique: list[int]) -> bool:
        """Tell whether a clique needs every machine that any of its jobs may take."""
        self.run.check_time()
        return len(clique) >= int(self.places.allowed[:, clique].any(axis=1).sum())

    def _cover_edges(self, known: list[list[int]]) -> Iterator[list[int]]:
        """Yield the known cliques, and then greedy ones until every conflict is in some clique."""
        uncovered = [set(neighbours) for neighbours in self.neighbours]

        def covered(clique: list[int]) -> list[int]:
            self.run.check_time()
            for member in clique:
                uncovered[member].difference_update(clique)
            return clique

        yield from map(covered, known)
        for job in sorted(range(len(uncovered)), key=lambda job: -len(self.neighbours[job])):
            while uncovered[job]:
                clique, candidates = [job], self.neighbours[job]
                while candidates:
                    clique.append(min(candidates & uncovered[job] or candidates))
                    candidates = candidates & self.neighbours[clique[-1]]
                yield covered(clique)
