"""Bounds for any graph by a large clique, or else by an odd cycle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.graphs.cliques import search_clique
from chromasched.graphs.cycles import odd_cycle
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.subgraph import blown_up, blown_up_edges
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Cause, Clique, OddCycle, Rules
from chromasched.model.loads import best_loads
from chromasched.model.objectives import SumObjective
from chromasched.model.support import (
    EVERY_JOB_PLACED,
    UNIT_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.bounds.counting import loads_bound_value
from chromasched.search.general.bounds.rules import apart_bound


@dataclass(frozen=True)
class LargeCliqueTuning:
    """A search that was cut off is repeated at greater length, until `patience` have failed."""

    share: float = 0.25
    patience: int = 3
    longest_search: int = 10_000_000
    most_edges_of_units: int = 1_000_000


TUNING = LargeCliqueTuning()


class LargeClique(Algorithm):
    """Find jobs that all conflict, and so need a machine each."""

    supports = EVERY_JOB_PLACED

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if not search.facts.max_degree:
            return not problem.has_single_jobs and problem.machines_needed.max() > 1
        return not (
            UNIT_JOBS.covers(problem)
            and problem.has_callers_jobs
            and search.facts.traversal.bipartite
            and len(problem.machines) > 1
        )

    def open(self) -> None:
        search, facts = self.search, self.search.facts
        problem, incumbent, jobs = search.problem, search.incumbent, search.problem.volume
        search.budget.check()
        self._facts, self._owners = _with_exclusive_units(search)
        self._found = search_clique(self._facts.graph, cores=self._facts.cores)
        self._pooled = self._failures = 0
        self._adopt()
        if self._pooled < 3 and counts_jobs(search) and not incumbent.closed:
            cycle = odd_cycle(facts.graph)
            limits = [jobs - (len(cycle) + 1) // 2, jobs - 1]
            incumbent.bound_by(best_loads(jobs, problem.machines, limits), OddCycle(cycle))

    def tasks(self, this_round: Round) -> list[Task]:
        self._adopt()
        problem, objective = self.search.problem, self.search.problem.objective
        # Once there is a schedule, a clique adds little to a sum in which machines are free.
        free = isinstance(objective, SumObjective) and not objective.set_cost(problem).opening
        useless = free and self.search.incumbent.best is not None
        if self._found.maximum or useless or not this_round.long:
            return []
        return [Task(self._enlarge, TUNING.share)] if self._failures < TUNING.patience else []

    def _enlarge(self, worker: Worker) -> None:
        known, steps = self._found.members, min(worker.effort, TUNING.longest_search)
        if worker.proceed(steps):
            self._found = search_clique(self._facts.graph, steps, self._facts.cores, known)
            self._failures += len(self._found.members) == len(known)

    def _adopt(self) -> None:
        """Other tasks read the pool and the goal, so a new clique counts only between rounds."""
        problem, incumbent = self.search.problem, self.search.incumbent
        clique, jobs = np.sort(self._found.members), problem.volume
        size = len(clique)
        if self._owners is not None:
            needs = problem.machines_needed
            cliques = np.unique(self._owners[clique]), np.array([needs.argmax()])
            clique = max(cliques, key=lambda members: int(needs[members].sum()))
            size = int(needs[clique].sum())
        if size <= self._pooled:
            return
        self._pooled = size
        self.search.pool.cliques.append(clique)
        by_loads = problem.sizes is None and loads_bound_value(problem)
        if by_loads and (
            problem.has_callers_jobs or not problem.machines.load_objective.sums_over_jobs
        ):
            limits = [
                jobs - size + taken for taken in range(1, min(size, len(problem.machines) + 1))
            ]
            incumbent.bound_by(best_loads(jobs, problem.machines, limits), Clique(clique))
        if problem.has_job_rules or not by_loads:
            incumbent.certify(apart_bound(problem, clique), Rules(Cause.APART, clique))


def _with_exclusive_units(search: Search) -> tuple[GraphFacts, Ints | None]:
    """Each unit of an exclusive job counts in a clique. Return a graph of them, and their jobs."""
    problem = search.problem
    if problem.has_single_jobs or problem.machines_needed.max() == 1:
        return search.facts, None
    copies = np.minimum(problem.machines_needed, len(problem.machines) + 1)
    if blown_up_edges(problem.graph, copies, copies > 1) > TUNING.most_edges_of_units:
        return search.facts, np.arange(len(problem))
    units = blown_up(problem.graph, copies, copies > 1)
    return GraphFacts(units), np.arange(len(problem)).repeat(copies)


def counts_jobs(search: Search) -> bool:
    """Whether limits on the number of jobs bound the value, and no matching gives better ones."""
    problem = search.problem
    unit = problem.has_callers_jobs and problem.sizes is None and loads_bound_value(problem)
    return unit and not search.facts.traversal.bipartite
