"""Lower bounds that a certificate can carry: cliques and odd cycles."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from chromasched.graphs.cycles import odd_cycle
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate, Clique, CliquePartition, OddCycle
from chromasched.runtime.budget import Budget
from chromasched.shipping.cargo import Cargo, members
from chromasched.shipping.standing import Standing

_CLIQUE_STEPS = 20_000
# Above this, a search for one clique after another would cost more than it is likely to give.
_MOST_CLASSES_TO_PARTITION = 200


def strengthen(standing: Standing) -> None:
    """Raise the bound as far as a clique, an odd cycle or several cliques allow."""
    for certificate, limits in _witnesses(standing.cargo, standing.budget):
        standing.witnessed(standing.cargo.least_cost(limits), certificate)


def _witnesses(cargo: Cargo, budget: Budget) -> Iterator[tuple[Certificate, list[int]]]:
    """Yield certificates, each with the most units that it lets any 1, 2, ... machines hold."""
    needs = np.where(cargo.exclusive, cargo.units, 1)
    cliques = _cliques(cargo, needs, budget)
    sizes = np.array([needs[clique].sum() for clique in cliques])
    counts = range(1, min(int(sizes[0]), len(cargo.machines)) + 1)
    yield Clique(cargo.original[cliques[0]]), [cargo.total - int(sizes[0]) + k for k in counts]
    if len(cargo.machines) == 2 and len(cycle := odd_cycle(cargo.graph)):
        yield OddCycle(cargo.original[cycle]), [cargo.total - 1] * 2
    if len(cliques) > 1:
        offsets = np.cumsum([0, *map(len, cliques)])
        limits = [cargo.total - int(np.maximum(sizes - k, 0).sum()) for k in counts]
        yield CliquePartition(cargo.original[np.concatenate(cliques)], offsets), limits


def _cliques(cargo: Cargo, needs: Ints, budget: Budget) -> list[Ints]:
    """Return disjoint cliques, first the one that needs most machines."""
    if len(cargo) > _MOST_CLASSES_TO_PARTITION:
        from chromasched.graphs.cliques import large_clique

        candidates = (large_clique(cargo.graph), np.array([needs.argmax()]))
        return [max(candidates, key=lambda clique: int(needs[clique].sum()))]
    cliques: list[Ints] = []
    left, weights = (1 << len(cargo)) - 1, needs.tolist()
    while left and not (cliques and budget.spent):
        steps = _CLIQUE_STEPS // (len(cliques) + 1) ** 2 + len(cargo)
        clique = _heaviest_clique(cargo.conflicts, weights, left, steps)
        cliques.append(np.array(list(members(clique))))
        left ^= clique
    return sorted(cliques, key=lambda clique: -int(needs[clique].sum()))


def _heaviest_clique(conflicts: list[int], weights: list[int], among: int, steps: int) -> int:
    """Branch and bound, for at most `steps` nodes."""
    best, heaviest = 0, 0
    stack = [(0, 0, among)]
    while stack and steps:
        steps -= 1
        clique, weight, candidates = stack.pop()
        if weight > heaviest:
            best, heaviest = clique, weight
        if weight + sum(weights[vertex] for vertex in members(candidates)) > heaviest:
            vertex = max(
                members(candidates),
                key=lambda v: weights[v] + (conflicts[v] & candidates).bit_count(),
            )
            stack.append((clique, weight, candidates ^ 1 << vertex))
            grown = clique | 1 << vertex
            stack.append((grown, weight + weights[vertex], candidates & conflicts[vertex]))
    return best
