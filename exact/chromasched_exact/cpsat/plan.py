"""What the CP-SAT model will hold. This needs no ortools, so its size is known beforehand."""

from __future__ import annotations

from collections.abc import Iterator

from chromasched_exact.call import Guidance
from chromasched_exact.cpsat.places import Places
from chromasched_exact.cpsat.symmetry import Symmetry
from chromasched_exact.run import Run


class Plan:
    """The places of the jobs, cliques that cover the conflicts, the cuts and the equal machines."""

    def __init__(self, run: Run, guidance: Guidance):
        self.run = run
        self._neighbours: list[set[int]] = [set() for _ in range(run.problem.jobs)]
        for first, second in run.problem.pairs.tolist():
            self._neighbours[first].add(second)
            self._neighbours[second].add(first)
        self.places = Places(run, run.needed_machines(), self._neighbours)
        self.cuts = {(tuple(map(int, row)), int(most)) for row, most in guidance.load_cuts}
        known = [[int(job) for job in clique] for clique in guidance.cliques]
        self.cliques = list(self._cover_open_conflicts(known))
        self.symmetry = Symmetry(run, self.places, self.cuts)
        self.symmetry.choose_jobs(max(self.cliques, key=len, default=[]), self._neighbours)
        self.jobs_on: dict[int, list[int]] = {index: [] for index in self.places.machines}
        for job, machines in enumerate(self.places.of):
            for index in machines:
                self.jobs_on[index].append(job)

    @property
    def size(self) -> int:
        """Count the variables and constraints. A clique counts once for every two of its jobs."""
        size = sum(len(self.places.of[job]) for clique in self.cliques for job in clique) // 2
        for index, jobs in self.jobs_on.items():
            size += 2 * len(jobs) + self.run.rules.objective_size(index, len(jobs))
        return size

    def _cover_open_conflicts(self, known: list[list[int]]) -> Iterator[list[int]]:
        """Yield the known cliques, and then greedy ones until every conflict is in some clique.

        Pinned jobs are left out, since their conflicts have already been taken from the places.
        """
        pinned = self.places.pinned
        neighbours = [
            set() if job in pinned else each - pinned if pinned else each
            for job, each in enumerate(self._neighbours)
        ]
        uncovered = [set(each) for each in neighbours]

        def covered(clique: list[int]) -> list[int]:
            self.run.check_time()
            for member in clique:
                uncovered[member].difference_update(clique)
            return clique

        yield from (covered([job for job in clique if job not in pinned]) for clique in known)
        for job in sorted(range(len(uncovered)), key=lambda job: -len(neighbours[job])):
            while uncovered[job]:
                clique, candidates = [job], neighbours[job]
                while candidates:
                    clique.append(min(candidates & uncovered[job] or candidates))
                    candidates = candidates & neighbours[clique[-1]]
                yield covered(clique)
