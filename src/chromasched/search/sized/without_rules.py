"""Borrow the searches for unit jobs: solve the problem without its rules, and mend the schedule."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate, SolverProof
from chromasched.model.machines import Machines
from chromasched.model.objectives import BatchMakespan, LoadObjective
from chromasched.model.problem import Problem
from chromasched.model.support import SIZED_JOBS
from chromasched.model.tree import Tree
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.nested import Simpler
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.local_search.algorithm import Improver, Toolkit
from chromasched.search.general.local_search.greedy import EVERY_JOB_REQUIRED, has_no_faster_way
from chromasched.search.general.local_search.jobs import JobArrays


@dataclass(frozen=True)
class WithoutRulesTuning:
    # Smaller problems are left to the search that knows the rules.
    fewest_jobs: int = 100
    # The largest share of jobs that may be barred from a machine, or be merged into another.
    ruled_share: float = 0.1
    # With sizes it runs while the value is so far above the bound, until it has failed so often.
    far: Fraction = Fraction(102, 100)
    patience: int = 3


TUNING = WithoutRulesTuning()


class WithoutRules(Algorithm):
    """For large graphs on which the conflicts are the hard part, and few jobs have rules.

    Unit jobs without those rules are a relaxation, and give a bound. Where sizes differ, jobs of
    mean size stand in for them. While no schedule is known, any colouring is asked for.
    """

    supports = EVERY_JOB_REQUIRED

    def __init__(self, search: Search):
        super().__init__(search)
        problem, self._solved, self._failures = search.problem, False, 0
        merged = problem.volume - len(problem)
        few_merged = problem.has_unit_members and merged <= TUNING.ruled_share * len(problem)
        self._nearly_unit = few_merged and SIZED_JOBS.covers(problem)

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if len(problem) < TUNING.fewest_jobs or not search.facts.max_degree:
            return False
        barred = problem.usable.choices < len(problem.machines)
        return has_no_faster_way(search) and bool(barred.mean() <= TUNING.ruled_share)

    def tasks(self, this_round: Round) -> list[Task]:
        tools, incumbent = Toolkit.of(self.search), self.search.incumbent
        jobs, objective = tools.jobs, tools.jobs.problem.objective
        if self._solved:
            return []
        if self._nearly_unit:
            return [Task(partial(self._run, tools, _for_mean_size(jobs, 1), True))]
        if incumbent.best is None:
            ones = (Fraction(1),) * jobs.width
            any_colouring = Machines(ones, (len(jobs),) * jobs.width, BatchMakespan())
            return [Task(partial(self._run, tools, any_colouring, True))]
        # A mean size says nothing of the largest, for which a batch runs.
        by_loads = isinstance(objective, LoadObjective) and (
            objective.counts_machines or not objective.batch
        )
        value, bound = incumbent.value, incumbent.bound
        far = value is not None and bound is not None and value > bound * TUNING.far
        if not (by_loads and far and this_round.long) or self._failures >= TUNING.patience:
            return []
        mean = Fraction(max(1, jobs.problem.volume), len(jobs))
        return [Task(partial(self._run, tools, _for_mean_size(jobs, mean), False))]

    def _run(self, tools: Toolkit, machines: Machines, relaxes: bool, worker: Worker) -> None:
        if not worker.proceed():
            return
        jobs, plain = tools.jobs, Problem(tools.jobs.problem.graph, machines)
        simpler = Simpler(plain, translate=self._carried_over if self._nearly_unit else None)
        found = simpler.solve(self.search, worker, worker.effort)
        if relaxes and found.lower_bound is None:
            certificate = self._carried_over(found.certificate)
            if isinstance(certificate, SolverProof):
                worker.incumbent.trust(None, certificate.solver)
            else:
                worker.incumbent.certify(None, certificate)
        self._failures += not relaxes
        if found.schedule is None:
            return
        value, improver = plain.score(found.schedule).value, Improver(tools, worker)
        start, steps = _suiting_pins(jobs, machines, found.schedule), worker.effort // 3
        same_value = self._nearly_unit or (not relaxes and machines.load_objective.counts_machines)
        mended = improver.mended(start, steps, value) if same_value else None
        mended = improver.mended(start, steps) if mended is None else mended
        if mended is not None:
            worker.offer(mended)
            self._solved = value == found.lower_bound and (self._nearly_unit or not relaxes)
            if worker.start and jobs.problem.score(mended).value < worker.start.value:
                self._failures = 0

    def _carried_over(self, certificate: Certificate) -> Certificate:
        """Dropping rules never raises the optimum, but the checker may not see the same jobs."""
        problem = self.search.problem
        if isinstance(certificate, SolverProof):
            return SolverProof(certificate.solver)
        same_jobs = problem.has_callers_jobs and problem.sizes is None
        return certificate if same_jobs and not isinstance(certificate, Tree) else _RELAXATION


_RELAXATION = SolverProof("relaxation")


def _for_mean_size(jobs: JobArrays, mean: Fraction | int) -> Machines:
    machines = jobs.problem.machines
    rooms = tuple(min(len(jobs), math.ceil(Fraction(room) / mean)) for room in machines.capacities)
    return replace(machines, capacities=rooms)


def _suiting_pins(jobs: JobArrays, machines: Machines, schedule: Ints) -> Ints:
    """Rename machines that are alike to agree with the most pins. Evict the rivals of the pins."""
    pinned, kinds = jobs.pins >= 0, list(zip(machines.speeds, machines.capacities, strict=True))
    pairs, votes = np.unique(
        schedule[pinned].astype(np.int64) * jobs.width + jobs.pins[pinned], return_counts=True
    )
    name, holder = np.arange(jobs.width, dtype=np.int32), np.arange(jobs.width)
    settled = np.zeros(jobs.width, np.bool_)
    for pair in pairs[np.argsort(-votes, kind="stable")].tolist():
        old, new = divmod(pair, jobs.width)
        other = holder[new]
        if kinds[old] == kinds[new] and not settled[old] and not settled[other]:
            name[other], holder[name[old]] = name[old], other
            name[old], holder[new], settled[old] = new, old, True
    renamed: Ints = name[schedule]
    for ends in (jobs.graph.edges, jobs.graph.edges[:, ::-1]):
        pins, rivals = jobs.pins[ends[:, 0]], ends[:, 1]
        renamed[rivals[renamed[rivals] == pins]] = -1
    return renamed
