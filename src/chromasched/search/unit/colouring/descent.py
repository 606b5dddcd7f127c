"""Reach for a better schedule by colouring within tighter quotas, again and again."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.reduction import hard_core
from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Flags, Ints
from chromasched.search.engine.incumbent import Candidate
from chromasched.search.engine.worker import Worker
from chromasched.search.unit.colouring.dsatur import most_constrained_first
from chromasched.search.unit.colouring.ejection import EjectionSearch
from chromasched.search.unit.colouring.memetic import MemeticSearch
from chromasched.search.unit.quotas import largest_first, quotas_to_beat, span_of

Method: TypeAlias = type[EjectionSearch] | type[MemeticSearch]


# The steps between looks at the clock, and those of setting up an attempt, beside one a conflict.
_STAGE, _STEPS_TO_BEGIN = 1_000_000, 20_000


class Attempt:
    """A search for one colouring. Where no quota binds, it leaves out the jobs that can go last."""

    def __init__(
        self, method: Method, facts: GraphFacts, start: Ints | None, quotas: list[int], state: int
    ):
        """Begin from the colouring `start`, or if no quota binds and there is none, from DSATUR."""
        graph, count = facts.graph, len(quotas)
        self.quotas, self._graph, self._state = quotas, graph, state
        self._kept: Ints = np.arange(len(graph))
        self._later = facts.cores[0][:0]
        if min(quotas) >= len(graph):
            self._kept, self._later = hard_core(graph, facts.cores, count)
            graph = induced(graph, self._kept) if len(self._later) else graph
        if start is None:
            # A job of the core has `count` conflicts or more, so this table is as small as those.
            noise = np.random.default_rng(state).uniform(1, 1.3, len(graph))
            order = np.argsort(-graph.degrees * noise).astype(np.int32)
            colours = most_constrained_first(graph, order, count) if len(graph) else order
        else:
            colours = largest_first(start[self._kept], quotas)
        self.search = (method if len(graph) else EjectionSearch)(graph, colours, quotas, state)

    @property
    def stuck(self) -> Flags:
        marked = np.zeros(len(self._graph), np.bool_)
        marked[self._kept] = self.search.stuck
        return marked

    def run(self, worker: Worker, steps: int) -> tuple[Ints | None, int]:
        """Return the colouring of all jobs, once it is found, and the steps that are left."""
        while self.search.fewest_faults and steps > 0:
            if not worker.proceed(min(steps, _STAGE)):
                return None, 0
            steps -= self.search.run(min(steps, _STAGE))
        if self.search.fewest_faults:
            return None, 0
        colours = np.full(len(self._graph), -1, np.int32)
        colours[self._kept] = self.search.colours
        if len(self._later):
            order = np.concatenate((self._kept, self._later))
            rest = EjectionSearch(self._graph, colours, self.quotas, self._state, order)
            rest.run(len(colours) * (8 + len(self.quotas)) + len(self._graph.neighbours))
            assert not rest.fewest_faults
            colours = rest.colours
        return colours, steps


class Descent:
    """One thread's attempts. An attempt goes on in the next round, unless it has been overtaken."""

    def __init__(self, method: Method, facts: GraphFacts, improves: bool):
        """Prepare to search by `method`. Unless it `improves`, any feasible schedule ends it."""
        self._method, self._facts, self._improves = method, facts, improves
        self.attempt: Attempt | None = None

    @property
    def standing(self) -> tuple[int, int]:
        """The room that it tries to do with, and its faults so far: the lower, the better."""
        attempt = self.attempt
        return (sum(attempt.quotas), attempt.search.fewest_faults) if attempt else (1 << 62, 0)

    def run(self, worker: Worker) -> None:
        best, steps, graph = worker.start, worker.effort, worker.graph
        while steps > 0 and (quotas := self._quotas(worker, best)) and worker.proceed():
            if self.attempt is None or self.attempt.quotas != quotas:
                start = None if best is None else best.schedule
                self.attempt = Attempt(self._method, self._facts, start, quotas, worker.seed)
                steps -= min(_STEPS_TO_BEGIN + graph.conflict_count, worker.effort // 4)
            colours, steps = self.attempt.run(worker, steps)
            if colours is None:
                return
            if min(quotas) >= len(graph):
                colours = largest_first(colours, worker.machines.capacities[: len(quotas)])
            worker.offer(colours)
            overload, value, loads = worker.problem.score(colours)
            best, self.attempt = Candidate(colours, loads, overload, value, (0, 0, 0)), None

    def _quotas(self, worker: Worker, best: Candidate | None) -> list[int]:
        """Aim at any colouring, then at the capacities, and then at a lower makespan or count."""
        machines, jobs = worker.machines, len(worker.graph)
        if (
            best is not None
            and not best.overload
            and (not self._improves or best.value <= worker.bound)
        ):
            return []
        quotas = quotas_to_beat(best, machines)
        quotas = quotas[: span_of(quotas)]
        if sum(quotas) < jobs:
            return []
        return [jobs] * len(quotas) if best is None else quotas
