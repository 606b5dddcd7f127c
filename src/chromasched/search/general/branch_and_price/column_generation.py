"""Solve a node's relaxation: price heuristically while that works, and then exactly."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np

from chromasched.model.problem import is_stronger
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.master import TOLERANCE, Duals, Master, Proof
from chromasched.search.general.branch_and_price.pricing import search
from chromasched.search.general.branch_and_price.pricing.general_pricer import GeneralPricer
from chromasched.search.general.branch_and_price.pricing.load_pricer import LoadPricer
from chromasched.search.general.branch_and_price.pricing.problem import ClassSets, GeneralProblem

T = TypeVar("T")


@dataclass(frozen=True)
class GenerationTuning:
    # Tabu search makes so many moves from each set. It tries the next number of moves only where
    # an exact search is `dearer` times as dear as the tries before.
    moves: tuple[int, ...] = (6, 60, 600)
    dearer: int = 10
    # A general exact search of up to so many steps is better than any tabu search.
    quick: int = 130_000
    # One of more steps than this is not spent on smoothed duals.
    hard: int = 400_000
    # The share of a node's gap that its bound may give away, to end the tailing off.
    closeness: float = 0.1
    # The most steps for a pricing search in a dive, which needs no proof.
    dive_steps: int = 300_000


TUNING = GenerationTuning()


class ColumnGeneration:
    """`hardness` is the number of steps that the latest exact search has taken so far."""

    def __init__(self, seed: int):
        random = np.random.default_rng(seed)
        self._by_load, self._general = LoadPricer(random), GeneralPricer(random)
        self.hardness = self._steps = 0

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
                if smoothing and self.hardness > TUNING.hard:
                    continue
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
        node, problem, added, began = master.node, duals.problem, 0, self._steps
        quick = isinstance(problem, GeneralProblem) and (
            self.hardness <= TUNING.quick or not len(problem.classes)
        )
        if quick or len(duals.weights) <= search.TUNING.tiny:
            return 0, False
        in_use = master.amounts > TOLERANCE
        used = ClassSets(master.sets[in_use], master.classes[in_use])
        for moves in TUNING.moves:
            if self.hardness < TUNING.dearer * (self._steps - began):
                break
            if isinstance(problem, GeneralProblem):
                work = self._general.heuristically(problem, used, moves)
            else:
                weights = node.merged(duals.weights)
                work = self._by_load.heuristically(node, weights, problem, used, moves)
            (sets, classes), excess = yield from self._counted(work)
            new = master.add(sets[excess > 0][:, node.leader], classes[excess > 0])
            added += new
            if new and excess.max() > duals.margin:
                return added, True
        return added, False

    def exactly(self, master: Master, duals: Duals, limit: float) -> Steps[tuple[bool, int]]:
        """Return whether every search ended within `limit` steps, and how many sets they added."""
        node, problem, self.hardness = master.node, duals.problem, 0
        if isinstance(problem, GeneralProblem):
            work = self._general.exactly(problem, duals.margin, limit)
        else:
            weights = node.merged(duals.weights)
            work = self._by_load.exactly(node, weights, problem, duals.margin, limit)
        ended, (sets, classes) = yield from self._counted(work, is_exact=True)
        return ended, master.add(sets[:, node.leader], classes)

    def _counted(self, work: Steps[T], *, is_exact: bool = False) -> Steps[T]:
        try:
            while True:
                steps = next(work)
                self._steps, self.hardness = self._steps + steps, self.hardness + is_exact * steps
                yield steps
        except StopIteration as stop:
            outcome: T = stop.value
            return outcome
