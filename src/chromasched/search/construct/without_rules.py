"""Where few jobs have rules, solve the problem of unit jobs without them, and mend the schedule."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import SolverProof
from chromasched.model.machines import Machines
from chromasched.model.objective import Objective
from chromasched.model.problem import Problem, Solution
from chromasched.model.tree import Tree
from chromasched.search.construct.sized_jobs import SizedJobs, is_sized
from chromasched.search.improve.weighting import Repairer
from chromasched.search.part import Part, Round, Task
from chromasched.search.state import Search
from chromasched.search.worker import Worker


@dataclass(frozen=True)
class WithoutRulesTuning:
    # Smaller problems are left to the search that knows the rules.
    fewest_jobs: int = 100
    # The largest share of jobs that may be barred from a machine, or be merged into another.
    ruled_share: float = 0.1


TUNING = WithoutRulesTuning()


class WithoutRules(Part):
    """Where the sizes differ too, only a first colouring is asked for."""

    def __init__(self, search: Search):
        super().__init__(search)
        problem, self._solved = search.problem, False
        merged = problem.volume - len(problem)
        self._alike = problem.unit_members and merged <= TUNING.ruled_share * len(problem)

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if not is_sized(search) or len(problem) < TUNING.fewest_jobs or not search.facts.max_degree:
            return False
        barred = problem.usable.table.sum(axis=1)[problem.usable.row_of] < len(problem.machines)
        return bool(barred.mean() <= TUNING.ruled_share)

    def tasks(self, this_round: Round) -> list[Task]:
        if self._solved or not (self._alike or self.search.incumbent.best is None):
            return []
        return [Task(partial(self._run, self.search.shared(SizedJobs.of)))]

    def _run(self, jobs: SizedJobs, worker: Worker) -> None:
        count, machines = len(jobs), jobs.problem.machines
        if self._alike:
            rooms = tuple(min(room, count) for room in machines.capacities)
            machines = Machines(machines.speeds, rooms, machines.objective, machines.batch)
        else:
            ones = (Fraction(1),) * jobs.width
            machines = Machines(ones, (count,) * jobs.width, Objective.MAKESPAN, True)
        plain = Problem(jobs.graph, machines)
        if not worker.proceed(worker.effort):
            return
        found = self.search.subsearch(plain, worker.effort, worker.seed)
        if self._alike or found.lower_bound is None:
            self._publish(found)
        if found.schedule is None:
            return
        value, repairer = plain.score(found.schedule).value, Repairer(worker, jobs)
        start = _suiting_pins(jobs, machines, found.schedule)
        if self._alike and not machines.summed:
            limits = jobs.limits_for(value)
            if repairer.repair(trial := start.copy(), limits, worker.effort // 4):
                worker.offer(trial)
                self._solved = value == found.lower_bound
                return
        if repairer.repair(start, jobs.limits(), worker.effort // 2):
            worker.offer(start)
            self._solved = value == found.lower_bound

    def _publish(self, found: Solution) -> None:
        """Dropping rules never raises the optimum, so the bound holds here too."""
        problem, incumbent = self.search.problem, self.search.incumbent
        certificate = found.certificate
        if isinstance(certificate, SolverProof):
            incumbent.trust(found.lower_bound, certificate.solver)
        elif problem.direct and problem.sizes is None and not isinstance(certificate, Tree):
            incumbent.certify(found.lower_bound, certificate)
        else:
            incumbent.trust(found.lower_bound, "relaxation")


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
