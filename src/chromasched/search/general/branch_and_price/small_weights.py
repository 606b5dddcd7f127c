"""Look for a leaf with the smallest weights, where one leaf is the whole proof."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.problem import is_stronger
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.column_generation import ColumnGeneration
from chromasched.search.general.branch_and_price.lagrangian import Multipliers
from chromasched.search.general.branch_and_price.master import Proof
from chromasched.search.general.branch_and_price.set_master import SetMaster


@dataclass(frozen=True)
class SmallWeightsTuning:
    # The largest weights to try, in turn.
    largest: tuple[int, ...] = (*range(1, 13), 16, 20, 24, 32, 48, 64)
    # It starts no pricing once it has taken this many steps, and gives one up after as many.
    steps: int = 3_000_000
    steps_a_try: int = 15_000


TUNING = SmallWeightsTuning()


def with_small_weights(
    master: SetMaster, generation: ColumnGeneration, proof: Proof
) -> Steps[Proof]:
    """Round the weights of a leaf that charges nothing ever less coarsely, and price them anew.

    The known sets rule out most roundings without any pricing.
    """
    leaf, spent = proof.leaf, 0
    if leaf.weights is None or leaf.scale or leaf.multipliers:
        return proof
    levels = master.kinds.least_level(master.sets @ master.root.demands, master.classes)
    for largest in TUNING.largest:
        if largest >= leaf.weights.max() or spent > TUNING.steps:
            break
        weights = np.rint(leaf.weights * (largest / leaf.weights.max())).astype(np.int64)
        given = Multipliers(weights, [Fraction(0)] * len(master.sums), [])
        limits = np.zeros(len(master.level_rows), np.int64)
        np.maximum.at(limits, levels, master.sets[: len(levels)] @ weights)
        yield TUNING.steps_a_try
        if _closing(master, given, limits.tolist()):
            duals = master.duals_of(given, limits, 0, np.zeros(0), 0.0)
            ended, _ = yield from generation.exactly(master, duals, TUNING.steps)
            spent += generation.hardness
            if ended and (smaller := _closing(master, given, master.limits_found(duals))):
                return smaller
    return proof


def _closing(master: SetMaster, given: Multipliers, most: list[int]) -> Proof | None:
    proof = master.lagrangian.proof(given, most, master.node, master.cutoff)
    return None if proof is None or is_stronger(master.cutoff, proof.bound) else proof
