"""Fill the machines that conflicts keep short of work with large independent sets, one by one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chromasched.graphs.independent_sets import least_degree_set
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.loads import cheapest_loads
from chromasched.model.objectives import BatchTotalCompletion, Makespan, TotalCompletion
from chromasched.model.support import UNIT_JOBS
from chromasched.runtime.randomness import random_state
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.unit.colouring.ejection import EjectionSearch
from chromasched.search.unit.colouring.greedy import fill_quotas
from chromasched.search.unit.quotas import quotas_for


@dataclass(frozen=True)
class LargeSetsTuning:
    # Below this many jobs local search gets there as soon.
    least_jobs: int = 200
    # The sets may take so many passes over the graph, or else visit so many edges.
    passes: int = 3
    least_work: int = 10_000_000
    # A greedy pass reaches a load of up to this part of the set that the mean degree promises.
    easy_share: float = 0.8
    # Steps for each job and conflict, to place the jobs that the last pass leaves out.
    repair_steps: int = 5


TUNING = LargeSetsTuning()


class LargeSetsFirst(Algorithm):
    """Builds a first schedule whose fast machines hold more than a greedy pass gives them.

    Each set that falls short raises the loads of the other machines, which stay in balance.
    """

    supports = UNIT_JOBS.only(Makespan, TotalCompletion, BatchTotalCompletion)

    @staticmethod
    def applies(search: Search) -> bool:
        return len(search.problem) >= TUNING.least_jobs

    def open(self) -> None:
        search, machines = self.search, self.search.problem.machines
        graph = search.problem.graph
        colours: Ints = np.full(len(graph), -1, np.int32)
        quotas = self._fill_fastest(graph, colours)
        if colours.max() < 0:
            return
        search.budget.check()
        order = search.facts.cores[0]
        state = random_state(search.budget.seed)
        if not fill_quotas(graph, machines, order[colours[order] < 0], quotas, state, colours):
            repair = EjectionSearch(graph, colours, [len(graph)] * len(machines), state)
            repair.run(TUNING.repair_steps * (len(graph) + graph.conflict_count))
            colours = repair.colours
        search.incumbent.offer(colours if colours.min() >= 0 else None)

    def _fill_fastest(self, graph: ConflictGraph, colours: Ints) -> Sequence[int]:
        """Colour the sets in place. Return the quotas for the jobs that they leave."""
        machines, jobs = self.search.problem.machines, len(graph)
        caps = list(machines.capacities)
        loads = cheapest_loads(jobs, machines.rates, caps, machines.load_objective.batch)
        work = max(TUNING.least_work, TUNING.passes * (jobs + len(graph.neighbours)))
        aims = quotas_for(loads, machines)
        for machine in sorted(range(len(caps)), key=lambda machine: -aims[machine]):
            left = colours < 0
            count, ends = int(left.sum()), int(graph.degrees[left].sum())
            work -= jobs + ends
            # A job of degree d is in a random maximal set with a chance of at least 1 / (d + 1).
            promised = count / (1 + ends / jobs)
            if work < 0 or loads[machine] <= TUNING.easy_share * promised:
                break
            self.search.budget.check()
            members = least_degree_set(graph, left, jobs)
            if len(members) > loads[machine]:
                # Jobs with few conflicts are the easiest to place elsewhere.
                hardest = np.argsort(-graph.degrees[members], kind="stable")
                members = members[hardest[: loads[machine]]]
            colours[members] = machine
            if len(members) < loads[machine]:
                caps[machine] = len(members)
                if sum(caps) < jobs:
                    break
                loads = cheapest_loads(jobs, machines.rates, caps, machines.load_objective.batch)
        return quotas_for(loads, machines)
