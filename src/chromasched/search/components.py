"""On batch machines without capacities the total is a sum over components: solve them apart."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import chromasched_exact as exact
from chromasched.graphs.cliques import large_clique
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Ints
from chromasched.model.machines import Machines
from chromasched.search.exact_tasks import limits_for, model_size, repays_building, work_of
from chromasched.search.lane import Lane
from chromasched.search.oracles import as_problem

_LARGEST_COMPONENT = 2000
# Setting up a model takes about this much of CP-SAT's deterministic time.
_CALL_WORK = 0.004


class Components:
    """A bound and the best known schedule for each component, with costs in whole time units."""

    def __init__(self, facts: GraphFacts, machines: Machines, relaxed: Ints):
        self._parts = facts.traversal
        self._durations, self._unit = np.array(machines.durations, object), machines.time_unit
        self._bounds = self._costs(relaxed)
        self._attempts = np.zeros(len(self._bounds), np.int64)
        self._kept: Ints | None = None
        self._by_shape: dict[bytes, exact.Outcome] = {}

    def improve(self, lane: Lane) -> None:
        """Work on the open components, least tried and smallest first."""
        assert lane.start is not None
        schedule, sizes = lane.start.schedule.astype(np.int32), self._parts.sizes
        if self._kept is not None:
            better = self._costs(self._kept) < self._costs(schedule)
            schedule = np.where(better[self._parts.component_of], self._kept, schedule)
        unsettled = (self._costs(schedule) > self._bounds) & (sizes <= _LARGEST_COMPONENT)
        queue = np.flatnonzero(unsettled)
        left = max(0.1, work_of(lane))
        share = max(_CALL_WORK, left / max(1, len(queue)))
        lane.yield_ties()
        for part in queue[np.lexsort((sizes[queue], self._attempts[queue]))]:
            if left <= 0 or not lane.proceed():
                break
            left -= self._solve(
                lane, int(part), schedule, share * 2 ** min(self._attempts[part], 3)
            )
        self._kept = schedule
        lane.offer(schedule)
        lane.board.prove(self._bounds.sum() * self._unit)

    def _solve(self, lane: Lane, part: int, schedule: Ints, work: float) -> float:
        """Improve one component in place, and return the work that it may have taken."""
        jobs = self._parts.order[self._parts.starts[part] : self._parts.starts[part + 1]]
        graph = induced(lane.graph, jobs)
        shape = graph.offsets.tobytes() + graph.neighbours.tobytes()
        outcome, spent = self._by_shape.get(shape), _CALL_WORK / 50
        if outcome is None:
            if not repays_building(model_size(graph, lane.machines), lane.effort):
                return spent
            known = exact.Guidance(
                schedule[jobs], self._bounds[part] * self._unit, [large_clique(graph)]
            )
            problem = replace(as_problem(graph, lane.machines), capacities=None)
            outcome = exact.solve_cpsat(problem, limits_for(lane, work), known)
            spent = _CALL_WORK if outcome.status == "optimal" else work
            if outcome.status == "optimal":
                self._by_shape[shape] = outcome
        schedule[jobs] = outcome.machine_of or schedule[jobs]
        self._bounds[part] = max(self._bounds[part], int(outcome.lower_bound / self._unit))
        self._attempts[part] += 1
        return spent

    def _costs(self, schedule: Ints) -> Ints:
        costs: Ints = np.add.reduceat(
            self._durations[schedule[self._parts.order]], self._parts.starts[:-1]
        )
        return costs
