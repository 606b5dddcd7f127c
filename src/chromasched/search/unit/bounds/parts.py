"""The bound by parts, for graphs too large or too sparse for one tree.

It starts from the partition into cliques, and merges neighbouring pieces into ever larger parts.
Branch and price bounds the total price of each part's jobs, and those floors add up.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chromasched.graphs.subgraph import induced, neighbours_of
from chromasched.model.arrays import Flags, Ints
from chromasched.model.machines import Machines
from chromasched.model.objectives import BatchTotalCompletion
from chromasched.model.problem import Problem, is_stronger
from chromasched.model.support import UNIT_JOBS
from chromasched.model.tree import Parts, Tree
from chromasched.runtime.steps import Steps
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.bounds.cliques import counts_jobs
from chromasched.search.unit.bounds.partitions import CliquePartitions
from chromasched.search.unit.bounds.price_floor import METHODS, bound_of_floor, marginal_prices


@dataclass(frozen=True)
class PartsTuning:
    # Smaller graphs are left to one tree.
    fewest_jobs: int = 90
    most_machines: int = 1000
    # Each pass over the graph makes parts of up to so many jobs.
    sizes: tuple[int, ...] = (24, 64, 160)
    # The steps that a part may take for each pair of jobs that it could have.
    steps_per_pair: int = 8000
    # A pass ends after so many parts in a row that gained nothing.
    patience: int = 12
    # It starts once a round has this effort, when the cliques and the prices have settled.
    first_effort: int = 12_000_000
    # Once it has gained, it takes a whole thread while local search stalls.
    share: float = 0.6
    stage: int = 100_000


TUNING = PartsTuning()


class BoundByParts(Algorithm):
    """Bounds the value by the sum of floors under the prices that disjoint pieces must pay.

    A piece is a clique of the partition, or a part. `_piece_of` numbers it by one of its cliques.
    """

    supports = UNIT_JOBS.only(*METHODS)
    needs = (CliquePartitions,)

    def __init__(self, search: Search):
        super().__init__(search)
        self._work: Steps[None] | None = None
        self._finished, self._gaining, self._floor = False, False, 0
        self._trees: dict[int, Tree] = {}
        self._by_shape: dict[bytes, Tree] = {}

    @staticmethod
    def applies(search: Search) -> bool:
        problem, machines = search.problem, search.problem.machines
        fits = len(problem) >= TUNING.fewest_jobs and 2 < len(machines) <= TUNING.most_machines
        return fits and counts_jobs(search)

    def tasks(self, this_round: Round) -> list[Task]:
        incumbent, cliques = self.search.incumbent, self.search.pool.partition
        if self._work is None and this_round.effort >= TUNING.first_effort and cliques is not None:
            best, bound = incumbent.best, incumbent.certified_bound
            if (
                best
                and bound
                and (prices := marginal_prices(incumbent.machines, best.loads, bound))
            ):
                self._start(cliques, prices, best.schedule)
        if self._work is None or self._finished:
            return []
        return [Task(self._advance, TUNING.share, fills=self._gaining and this_round.stalled > 1)]

    def _start(self, clique_of: Ints, prices: list[int], schedule: Ints) -> None:
        clique_of = np.unique(clique_of, return_inverse=True)[1]
        self._prices, self._schedule, self._piece_of = prices, schedule, clique_of.copy()
        self._by_clique = np.argsort(clique_of, kind="stable")
        sizes = np.bincount(clique_of)
        self._starts = np.concatenate(([0], np.cumsum(sizes)))
        self._clique_floors = np.cumsum([0, *prices])[np.minimum(sizes, len(prices))]
        self._floor = int(self._clique_floors.sum())
        # A clique that pays its floor in the incumbent has nothing to gain.
        paid = np.bincount(clique_of, np.array(prices)[schedule])
        self._slack = (paid - self._clique_floors) / sizes
        self._work = self._merge_pieces()

    def _advance(self, worker: Worker) -> None:
        assert self._work is not None
        left, before = worker.effort, self._floor
        while left > 0 and not self._finished and worker.proceed(TUNING.stage):
            steps = next(self._work, None)
            left, self._finished = left - (steps or 0), steps is None
        found = bound_of_floor(worker.machines, len(worker.problem), self._prices, self._floor)
        if self._floor > before and is_stronger(found.bound, worker.incumbent.certified_bound):
            certificate = replace(self._certificate(), scale=found.scale, shift=found.shift)
            worker.incumbent.certify(found.bound, certificate)

    def _merge_pieces(self) -> Steps[None]:
        """Grow a part around each piece, those that pay most above their floor first."""
        for size in TUNING.sizes:
            taken, failures = np.zeros(len(self._clique_floors), np.bool_), 0
            for piece in np.argsort(-self._slack, kind="stable").tolist():
                if failures >= TUNING.patience:
                    break
                if taken[piece] or self._piece_of[self._by_clique[self._starts[piece]]] != piece:
                    continue
                pieces = self._grown(piece, size, taken)
                yield 3000 * len(pieces)
                if len(pieces) > 1:
                    filled = 2 * sum(len(self._jobs(piece)) for piece in pieces) > size
                    gained = yield from self._merge(pieces, TUNING.steps_per_pair * size**2)
                    failures = 0 if gained else failures + filled
                    self._gaining |= gained

    def _grown(self, piece: int, size: int, taken: Flags) -> list[int]:
        """Add the piece with most conflicts into the part for its size, for as long as one fits."""
        pieces, links = [], Counter[int]()
        graph, choice = self.search.problem.graph, piece if len(self._jobs(piece)) < size else None
        while choice is not None:
            pieces.append(choice)
            taken[choice], size = True, size - len(self._jobs(choice))
            for job in self._jobs(choice).tolist():
                near = self._piece_of[neighbours_of(graph, job)[: 4 * TUNING.sizes[-1]]]
                links.update(near[~taken[near]].tolist())
            fitting = (p for p in links if not taken[p] and len(self._jobs(p)) <= size)
            choice = max(fitting, key=lambda p: links[p] ** 2 / len(self._jobs(p)), default=None)
        return pieces

    def _jobs(self, piece: int) -> Ints:
        if piece in self._trees:
            return self._trees[piece].jobs
        return self._by_clique[self._starts[piece] : self._starts[piece + 1]]

    def _floor_of(self, piece: int) -> int:
        tree = self._trees.get(piece)
        return int(self._clique_floors[piece] if tree is None else tree.bound or 0)

    def _merge(self, pieces: list[int], steps: int) -> Steps[bool]:
        """Replace the pieces by one part, if that has the higher floor."""
        from chromasched.search.general.branch_and_price.solver import BranchAndPrice

        jobs = np.sort(np.concatenate([self._jobs(piece) for piece in pieces]))
        graph, apart = induced(self.search.problem.graph, jobs), sum(map(self._floor_of, pieces))
        shape = graph.offsets.tobytes() + graph.neighbours.tobytes()
        yield len(self._piece_of) // 20
        if shape not in self._by_shape:
            speeds = tuple(Fraction(1, price) for price in self._prices)
            priced = Machines(speeds, (len(jobs),) * len(speeds), BatchTotalCompletion())
            solver = BranchAndPrice(Problem(graph, priced), seed=1)
            solver.offer(_largest_first(self._schedule[jobs]))
            solver.assume(Fraction(apart))
            # Branching repays only where no conflict is lost, so that it can close the gap.
            whole = self.search.problem.graph.degrees[jobs].sum() == len(graph.neighbours)
            while not solver.finished and solver.steps < steps and (whole or not solver.branched):
                before = solver.steps
                solver.advance(TUNING.stage)
                yield solver.steps - before
            if not is_stronger(solver.bound, apart):
                return False
            self._by_shape[shape] = solver.certificate()
        tree = self._by_shape[shape]
        if not is_stronger(tree.bound, apart):
            return False
        for piece in pieces:
            self._trees.pop(piece, None)
        self._trees[pieces[0]], self._piece_of[jobs] = replace(tree, jobs=jobs), pieces[0]
        self._floor += self._floor_of(pieces[0]) - apart
        return True

    def _certificate(self) -> Parts:
        sizes = np.diff(self._starts)
        loose = np.ones(len(self._piece_of), np.bool_)
        for tree in self._trees.values():
            loose[tree.jobs] = False
        listed = loose[self._by_clique[self._starts[:-1]]] & (sizes > 1)
        offsets = np.concatenate(([0], np.cumsum(sizes[listed])))
        members = self._by_clique[listed.repeat(sizes)]
        return Parts(tuple(self._prices), tuple(self._trees.values()), members, offsets)


def _largest_first(colours: Ints) -> Ints:
    """Renumber the colours from 0 by falling size."""
    _, colours, sizes = np.unique(colours, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-sizes, kind="stable"))[colours]
