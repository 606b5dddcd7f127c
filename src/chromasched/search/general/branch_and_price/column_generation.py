"""Solve a node's relaxation: price heuristically while that works, and then exactly."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.problem import is_stronger
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.master import TOLERANCE, Duals, Master, Proof
from chromasched.search.general.branch_and_price.pricing.exact import ExactPricer
from chromasched.search.general.branch_and_price.pricing.local_search import improve_sets
from chromasched.search.general.branch_and_price.pricing.problem import NO_LIMIT, PricingProblem


@dataclass(frozen=True)
class GenerationTuning:
    # Local search makes so many moves from each of so many sets. It tries the next number of moves
    # only where an exact search is `dearer` times as dear as the tries before.
    moves: tuple[int, ...] = (6, 60, 600)
    starts: int = 60
    dearer: int = 10
    # The most sets that one pass of local search adds.
    sets_a_pass: int = 30
    # Up to this many jobs the exact search alone is quicker.
    tiny: int = 24
    # The share of a node's gap that its bound may give away, to end the tailing off.
    closeness: float = 0.1
    # The most steps for a pricing search in a dive, which needs no proof.
    dive_steps: int = 300_000


TUNING = GenerationTuning()


class ColumnGeneration:
    """`hardness` is the number of steps that the latest exact search has taken so far."""

    def __init__(self, seed: int):
        self._random = np.random.default_rng(seed)
        self._pricer = ExactPricer()

    @property
    def hardness(self) -> int:
        return self._pricer.steps

    def run(self, master: Master, bound: Fraction, *, prove: bool = True) -> Steps[Proof | None]:
        """Return the best proof found. Stop once none could do much better than `bound`."""
        best: Proof | None = None
        while True:
            master.forget_unused()
            yield master.solve()
            if master.is_settled(bound):
                return best
            for smoothing in master.smoothings() if prove else (0.0,):
                duals = master.duals(TUNING.closeness, smoothing)
                added, decisive = yield from self._heuristically(master, duals)
                if decisive:
                    break
                limit = math.inf if prove else TUNING.dive_steps
                ended, more = yield from self.exactly(master, duals, limit)
                proof = master.proof(duals) if ended and prove else None
                if proof and not is_stronger(master.cutoff, proof.bound):
                    return proof
                if proof and proof.bound is not None and proof.bound > bound:
                    best, bound = proof, proof.bound
                if master.is_settled(bound):
                    return best
                if more or (added and prove and not master.beats_cutoff):
                    break
            else:
                if not master.raise_penalty():
                    return best

    def _heuristically(self, master: Master, duals: Duals) -> Steps[tuple[int, bool]]:
        """Return how many sets were added, and whether one of them exceeds the margin."""
        added, decisive, spent = 0, False, 0
        weights = master.node.merged(duals.weights)
        for moves in TUNING.moves:
            if len(weights) <= TUNING.tiny or decisive or self.hardness < TUNING.dearer * spent:
                break
            for problem in duals.problems:
                starts = self._starts(master, problem, weights, len(duals.problems))
                seed = int(self._random.integers(1, 2**60))
                sets, excess, steps = improve_sets(
                    master.node, weights, problem, starts, moves, seed
                )
                best = np.argsort(-excess, kind="stable")[: TUNING.sets_a_pass]
                best = best[excess[best] > 0]
                new = master.add(sets[best][:, master.node.leader], problem.machine_class)
                added, spent = added + new, spent + steps
                decisive |= bool(new and excess[best[0]] > duals.margin)
                yield steps + 15_000
        return added, decisive

    def _starts(self, master: Master, problem: PricingProblem, weights: Ints, rivals: int) -> Flags:
        """Return sets in use, which have no reduced cost, and single jobs if those are too few."""
        count = max(8, TUNING.starts // rivals)
        used = np.flatnonzero(
            (master.amounts > TOLERANCE) & (master.classes == problem.machine_class)
        )
        sets = master.sets[self._random.permutation(used)[:count]]
        singles = np.zeros((max(2, count // 2 - len(sets)), len(weights)), np.bool_)
        jobs = np.argsort(-weights * problem.jobs * self._random.random(len(weights)))[
            : len(singles)
        ]
        singles[np.arange(len(jobs)), jobs] = True
        return np.vstack((sets, singles))

    def exactly(self, master: Master, duals: Duals, limit: float) -> Steps[tuple[bool, int]]:
        """Return whether every search ended, and how many sets they added."""
        node, weights = master.node, master.node.merged(duals.weights)
        self._pricer.begin_pass()
        all_ended, found = True, []
        if duals.general is None:
            for problem in duals.problems:
                limits = problem.limits
                limits += duals.margin * ((limits >= 0) & (limits < NO_LIMIT))
                ended, sets = yield from self._pricer.by_load(node, weights, problem, limit)
                found.append(sets)
                all_ended &= ended
        else:
            jobs, machines, classes = duals.general
            machines.limits[:] += duals.margin
            all_ended, sets, levels = yield from self._pricer.in_general(jobs, machines, limit)
            if not duals.problems:
                return all_ended, master.add(sets[:, node.leader], classes[levels])
            found = [sets[levels == level] for level in range(len(classes))]
        added = 0
        for problem, sets in zip(duals.problems, found, strict=True):
            if len(sets) and problem.monotone and len(weights) > TUNING.tiny:
                sets = improve_sets(node, weights, problem, sets, 0, 1)[0]
            added += master.add(sets[:, node.leader], problem.machine_class) if len(sets) else 0
        return all_ended, added
