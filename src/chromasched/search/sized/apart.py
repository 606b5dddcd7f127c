"""Cliques that matter for their jobs' sizes or allowed machines, though they may be small."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from chromasched.graphs.clique_partition import clique_partition
from chromasched.graphs.cliques import large_clique
from chromasched.graphs.subgraph import induced
from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Cause, Rules
from chromasched.model.objectives import BottleneckObjective
from chromasched.model.problem import is_stronger
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.bounds.rules import apart_bound, confined_jobs
from chromasched.search.general.local_search.greedy import EVERY_JOB_REQUIRED, has_no_faster_way


@dataclass(frozen=True)
class ApartTuning:
    """Work is in jobs and conflicts looked at."""

    # For each of the two kinds of clique.
    work: int = 2_000_000
    work_a_clique: int = 10_000
    # Of a partition of the confined jobs into cliques, and of the jobs of one clique.
    most_cliques: int = 50
    most_matched: int = 300


TUNING = ApartTuning()


class JobsApart(Algorithm):
    """Bounds the value, or refutes the problem, by jobs that all need machines of their own."""

    supports = EVERY_JOB_REQUIRED

    @staticmethod
    def applies(search: Search) -> bool:
        return has_no_faster_way(search) and search.facts.max_degree > 0

    def open(self) -> None:
        problem, incumbent = self.search.problem, self.search.incumbent
        for cliques in (self._of_confined_jobs(), self._of_large_jobs()):
            self._work = TUNING.work
            for clique in cliques:
                self.search.budget.check()
                crowd = _crowd(problem.usable, clique)
                jobs = np.sort(clique if crowd is None else crowd)
                incumbent.certify(apart_bound(problem, jobs), Rules(Cause.APART, jobs))
                self._work -= TUNING.work_a_clique
                if incumbent.certified or self._work < 0:
                    break

    def _clique_among(self, jobs: Ints) -> Ints:
        graph = self.search.problem.graph
        self._work -= len(jobs) + int(graph.degrees[jobs].sum()) + len(graph) // 100
        found: Ints = jobs[large_clique(induced(graph, jobs))]
        return found

    def _of_confined_jobs(self) -> Iterator[Ints]:
        problem = self.search.problem
        choices = problem.usable.choices
        jobs = np.flatnonzero(choices < len(problem.machines))
        if choices[jobs].max(initial=0) < 2:  # pins have been propagated
            return
        yield from self.search.pool.cliques[:1]
        order = np.argsort(choices[jobs], kind="stable")
        clique_of = clique_partition(induced(problem.graph, jobs), order)
        members = np.bincount(clique_of)
        crowded = np.unique(clique_of[members[clique_of] > choices[jobs].clip(2)])
        for clique in crowded[: TUNING.most_cliques]:
            yield jobs[clique_of == clique]
        for machines, confined in confined_jobs(problem):
            if 1 < machines.sum() < len(confined):
                yield self._clique_among(confined)

    def _of_large_jobs(self) -> Iterator[Ints]:
        """For each k, look for the k jobs in conflict whose smallest is largest."""
        problem, machines = self.search.problem, self.search.problem.machines
        objective = problem.objective
        if not isinstance(objective, BottleneckObjective) or len(set(machines.speeds)) == 1:
            return
        sizes = problem.peaks if objective.sees_members else problem.job_sizes
        order, length, known = np.argsort(-sizes, kind="stable"), 1, 1
        most = max(map(len, self.search.pool.cliques), default=0)
        while length < len(order) and known < most:
            length *= 2
            jobs = order[:length]
            latest = int(sizes[jobs[length // 2]]) / machines.speeds[-1]
            if not is_stronger(latest, self.search.incumbent.certified_bound):
                return
            reached = known
            while len(jobs) > known and len(clique := self._clique_among(jobs)) > known:
                yield clique
                reached = max(reached, len(clique))
                jobs = jobs[sizes[jobs] > sizes[clique].min()]
            known = reached


def _crowd(usable: Allowed, clique: Ints) -> Ints | None:
    """Return jobs of a clique that have fewer machines than they are, by Hall's theorem."""
    choices = usable.choices[clique]
    jobs = clique[choices < len(clique)][: TUNING.most_matched]
    options = [usable.of_job(job).tolist() for job in jobs]
    holder: dict[int, int] = {}
    for root in range(len(jobs)):
        # Each job reached maps to the one that wants its machine, and to that machine.
        wanted_by, reached, free = {root: (-1, -1)}, [root], None
        for job in reached:
            if (free := next((m for m in options[job] if m not in holder), None)) is not None:
                break
            for machine in options[job]:
                if holder[machine] not in wanted_by:
                    wanted_by[holder[machine]] = job, machine
                    reached.append(holder[machine])
        if free is None:
            crowd: Ints = jobs[reached]
            return crowd
        while job >= 0:
            holder[free] = job
            job, free = wanted_by[job]
    return None
