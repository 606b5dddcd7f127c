"""Where few jobs have rules, solve the problem of unit jobs without them, and mend the schedule."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import SolverProof
from chromasched.model.machines import Machines
from chromasched.model.objectives import BatchMakespan
from chromasched.model.problem import Problem, Solution
from chromasched.model.support import (
    SIZED_JOBS,
)
from chromasched.model.tree import Tree
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.sized.jobs import SizedJobs, is_sized
from chromasched.search.sized.weighting import Repairer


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
    """Where the sizes differ too, jobs of mean size stand in for them, which gives no bound."""

    supports = SIZED_JOBS

    def __init__(self, search: Search):
        super().__init__(search)
        problem, self._solved, self._failures = search.problem, False, 0
        merged = problem.volume - len(problem)
        self._alike = problem.has_unit_members and merged <= TUNING.ruled_share * len(problem)

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if not is_sized(search) or len(problem) < TUNING.fewest_jobs or not search.facts.max_degree:
            return False
        barred = problem.usable.table.sum(axis=1)[problem.usable.row_of] < len(problem.machines)
        return bool(barred.mean() <= TUNING.ruled_share)

    def tasks(self, this_round: Round) -> list[Task]:
        search, value, bound = self.search, self.search.incumbent.value, self.search.incumbent.bound
        jobs = search.shared(SizedJobs.of)
        if self._solved:
            return []
        if self._alike:
            return [Task(partial(self._run, jobs, _for_mean_size(jobs, 1), True))]
        if search.incumbent.best is None:
            ones = (Fraction(1),) * jobs.width
            any_colouring = Machines(ones, (len(jobs),) * jobs.width, BatchMakespan())
            return [Task(partial(self._run, jobs, any_colouring, True))]
        machines = jobs.problem.machines
        by_peaks = machines.load_objective.batch and not machines.load_objective.counts_machines
        far = value is not None and bound is not None and value > bound * TUNING.far
        if by_peaks or not far or not this_round.long or self._failures >= TUNING.patience:
            return []
        mean = Fraction(jobs.problem.volume, len(jobs))
        return [Task(partial(self._run, jobs, _for_mean_size(jobs, mean), False))]

    def _run(self, jobs: SizedJobs, machines: Machines, relaxes: bool, worker: Worker) -> None:
        if not worker.proceed(worker.effort):
            return
        plain = Problem(jobs.problem.graph, machines)
        found = self.search.subsearch(plain, worker.effort, worker.seed)
        if relaxes and (self._alike or found.lower_bound is None):
            self._publish(found)
        self._failures += not relaxes
        if found.schedule is None:
            return
        value, repairer = plain.score(found.schedule).value, Repairer(worker, jobs)
        start, attempts = _suiting_pins(jobs, machines, found.schedule), [jobs.limits()]
        if machines.load_objective.counts_machines or (
            self._alike and not machines.load_objective.sums_over_jobs
        ):
            attempts.insert(0, jobs.limits_for(value))
        for limits in attempts:
            if repairer.repair(trial := start.copy(), limits, worker.effort // 3):
                worker.offer(trial)
                self._solved = value == found.lower_bound and (self._alike or not relaxes)
                if worker.start and jobs.problem.score(trial).value < worker.start.value:
                    self._failures = 0
                return

    def _publish(self, found: Solution) -> None:
        """Dropping rules never raises the optimum, so the bound holds here too."""
        problem, incumbent = self.search.problem, self.search.incumbent
        certificate = found.certificate
        if isinstance(certificate, SolverProof):
            incumbent.trust(found.lower_bound, certificate.solver)
        elif (
            problem.has_callers_jobs and problem.sizes is None and not isinstance(certificate, Tree)
        ):
            incumbent.certify(found.lower_bound, certificate)
        else:
            incumbent.trust(found.lower_bound, "relaxation")


def _for_mean_size(jobs: SizedJobs, mean: Fraction | int) -> Machines:
    machines = jobs.problem.machines
    rooms = tuple(min(len(jobs), math.ceil(Fraction(room) / mean)) for room in machines.capacities)
    return replace(machines, capacities=rooms)


def _suiting_pins(jobs: SizedJobs, machines: Machines, schedule: Ints) -> Ints:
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
