"""The bound by a partition into cliques: any k machines hold at most k jobs of each clique."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from chromasched.graphs.clique_partition import PartitionWalk, clique_partition
from chromasched.graphs.matching import greedy_matching
from chromasched.model.arrays import Floats, Ints, positions_in_runs
from chromasched.model.certificates import CliquePartition
from chromasched.model.loads import best_loads
from chromasched.model.problem import is_stronger
from chromasched.model.support import QUANTITY_FEATURES, UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Cut, Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.bounds.cliques import LargeClique, counts_jobs
from chromasched.search.general.cooling import cooling
from chromasched.search.unit.quotas import relative_speeds


@dataclass(frozen=True)
class PartitionTuning:
    """Temperatures are parts of what the last job of the largest clique adds to the bound."""

    hot: float = 0.16
    cold: float = 0.05
    # With fewer steps than this for each job and conflict, a hot run would not recover.
    steps_to_melt: int = 20
    # Beyond this many jobs, moves wait for memory, and no exact method could use the cliques.
    many_jobs: int = 50_000
    share: float = 0.4
    # A run ends after so many steps for each job and conflict, or in all.
    longest_run_per_entry: int = 3000
    longest_run: int = 60_000_000
    # So many long rounds in a row without a better bound end the search.
    patience: int = 7
    # Where one limit binds, a slight liking for larger cliques leads towards those that count.
    tilt: float = 0.15


TUNING = PartitionTuning()


class _Partition(NamedTuple):
    """Any k machines hold at most `limits[k - 1]` jobs, and so at best the `loads`."""

    clique_of: Ints
    limits: Ints
    loads: list[int] | None
    bound: Fraction | None


class CliquePartitions(Algorithm):
    """Bounds the loads by a partition into cliques.

    It begins with greedy partitions, and anneals the best under the prices of the bound itself.
    """

    supports = UNIT_JOBS.also(*QUANTITY_FEATURES, "allowed")
    needs = (LargeClique,)
    opens_at = 1

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if problem.has_single_jobs:
            return counts_jobs(search)
        return problem.has_callers_jobs and problem.sizes is None and search.facts.max_degree > 0

    def open(self) -> None:
        """Try for few cliques, which limit the fastest machine, and large ones, for the others."""
        graph, self._failures = self.search.facts.graph, 0
        by_degree = np.argsort(np.argsort(-graph.degrees, kind="stable"))
        by_degree[max(self.search.pool.cliques, key=len)] = -1
        self._best = self._pooled = self._greedy(by_degree)
        self._pool(self._best)
        if not self.search.incumbent.certified:
            mate = greedy_matching(graph)
            pairs = np.where(mate < 0, len(graph), np.minimum(mate, np.arange(len(graph))))
            self._keep(few := self._greedy(pairs))
            self.search.pool.cuts.append(Cut(1, 0, int(few.limits[0])))

    def tasks(self, this_round: Round) -> list[Task]:
        if this_round.number < self.opens_at or not self.search.problem.has_single_jobs:
            return []
        if self._best is not self._pooled:
            self._pool(self._best)
        if self._failures >= TUNING.patience or self._best.loads is None:
            return []
        gains = self._gains(this_round.number)
        self._failures += this_round.long
        entries = len(self.search.problem) + self.search.problem.graph.conflict_count
        longest = min(TUNING.longest_run, TUNING.longest_run_per_entry * entries)
        share = min(TUNING.share, longest / this_round.effort)
        return [] if gains is None else [Task(partial(self._anneal, gains), share)]

    def _greedy(self, rank: Ints) -> _Partition:
        self.search.budget.check()
        graph = self.search.facts.graph
        return self._rated(clique_partition(graph, np.argsort(rank, kind="stable")))

    def _anneal(self, gains: Floats, worker: Worker) -> None:
        graph = worker.graph
        melts = worker.effort > TUNING.steps_to_melt * (len(graph) + graph.conflict_count)
        slowdown = 4 if len(graph) > TUNING.many_jobs else 1
        walk = PartitionWalk(graph, self._best.clique_of, gains, worker.seed)
        hot = TUNING.hot if melts else TUNING.cold
        for steps, heat in cooling(worker, worker.effort, hot, TUNING.cold):
            walk.run(steps // slowdown, heat)
        self._keep(self._rated(walk.clique_of))

    def _gains(self, turn: int) -> Floats | None:
        """Return what the t-th job of a clique is worth, from 0 to 1, or `None` if nothing is."""
        machines, incumbent = self.search.problem.machines, self.search.incumbent
        largest = max(len(self._best.limits), *map(len, self.search.pool.cliques[:4]))
        rooms = machines.rooms(incumbent.bound)
        if machines.load_objective.sums_over_jobs:
            if (prices := self._prices(largest)) is not None:
                return prices
            rooms = incumbent.goal
        # What the k roomiest machines cannot hold, against the room that the others have for it.
        jobs, counts = len(self.search.problem), np.arange(1, len(self._best.limits) + 1)
        others = np.append(np.cumsum(sorted(rooms))[::-1], 0)[counts]
        possible = np.flatnonzero(jobs * (largest - counts) > largest * others)
        pressure = (jobs - self._best.limits[possible] + 1) / (others[possible] + 1)
        tightest = counts[possible[np.argsort(-pressure, kind="stable")]][:2]
        if not len(tightest):
            return None
        binding = tightest[-1 if turn % 3 == 2 else 0]
        gains: Floats = (np.arange(largest) >= binding) + np.linspace(0, TUNING.tilt, largest)
        return gains

    def _prices(self, largest: int) -> Floats | None:
        """Return the lowest marginal costs, which a clique's jobs pay at least, if they differ."""
        machines, loads = self.search.problem.machines, self._best.loads or []
        delay = machines.load_objective.delay
        prices = (1 + delay * (np.array(loads) - 0.5)) / relative_speeds(machines)
        used, full = np.array(loads) > 0, np.array(loads) >= machines.capacities
        prices = np.sort(np.where(full, np.maximum(prices, prices[used].max()), prices))[:largest]
        if prices[-1] - prices[0] <= delay:
            return None
        scaled: Floats = (prices - prices[0]) / (prices[-1] - prices[0])
        return scaled

    def _rated(self, clique_of: Ints) -> _Partition:
        """Work out the bound that a partition gives."""
        problem, machines = self.search.problem, self.search.problem.machines
        sizes = np.minimum(self._sizes(clique_of), len(machines) + len(clique_of))
        limits = np.cumsum(np.cumsum(np.bincount(sizes)[::-1])[::-1][1:])
        limits += problem.volume - limits[-1]
        loads = best_loads(problem.volume, machines, limits.tolist())
        return _Partition(
            clique_of, limits, loads, None if loads is None else machines.value(loads)
        )

    def _sizes(self, clique_of: Ints) -> Ints:
        """Count the machines that each clique needs."""
        problem = self.search.problem
        needs = None if problem.has_single_jobs else problem.machines_needed
        return np.bincount(clique_of, needs).astype(np.int64, copy=False)

    def _certificate(self, clique_of: Ints) -> CliquePartition:
        lengths, listed = np.bincount(clique_of), self._sizes(clique_of) > 1
        members = np.argsort(clique_of, kind="stable")[np.repeat(listed, lengths)]
        return CliquePartition(members, np.concatenate(([0], np.cumsum(lengths[listed]))))

    def _keep(self, found: _Partition) -> None:
        if is_stronger(found.bound, self._best.bound):
            self._best, self._failures = found, 0
            self.search.incumbent.certify(found.bound, self._certificate(found.clique_of))
        elif found.bound == self._best.bound:
            self._best = found

    def _pool(self, found: _Partition) -> None:
        """Share a partition. Other tasks read the pool, so call this only between rounds."""
        pool, certificate = self.search.pool, self._certificate(found.clique_of)
        self.search.incumbent.bound_by(found.loads, certificate)
        stronger = pool.partition is None or found.bound != self._pooled.bound
        if stronger and len(found.clique_of) <= TUNING.many_jobs:
            cliques = np.split(certificate.members, certificate.offsets[1:-1])
            pool.cliques += [clique for clique in cliques if len(clique) > 2]
        if pool.partition is None or found.limits[0] < self._pooled.limits[0]:
            pool.cuts.append(Cut(1, 0, int(found.limits[0])))
        self._pooled, pool.partition = found, found.clique_of
        pool.relaxed = np.empty(len(found.clique_of), np.int32)
        places = positions_in_runs(np.bincount(found.clique_of))
        pool.relaxed[np.argsort(found.clique_of, kind="stable")] = places
