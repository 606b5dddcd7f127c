"""Exact pricing on sparse graphs, by a table over a path decomposition.

Jobs are decided in an order that keeps the frontier small: the later jobs that an earlier one could
block. A state is the part of the frontier that is blocked. The diagram of states depends only on
the conflicts, so it is built once and then weighed anew for each set of duals.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import kernel
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.pricing.problem import LoadProblem
from chromasched.search.general.branch_and_price.subproblem import Subproblem

_IMPOSSIBLE = -(2**60)
# A state is one word.
_WIDEST = 62


@dataclass(frozen=True)
class FrontierTuning:
    # States times loads, at 8 bytes each.
    most_cells: int = 12_000_000
    most_states: int = 500_000
    orders_tried: int = 12
    cells_a_step: int = 8


TUNING = FrontierTuning()


@dataclass(frozen=True, eq=False)
class Diagram:
    """The states from `starts[t]` on decide `jobs[t]`, and lead on `without` it or `with_it`.

    A state that blocks its job has -1 in `with_it`. The last state has decided all jobs.
    """

    jobs: Ints
    starts: Ints
    without: Ints
    with_it: Ints

    def steps(self, room: int) -> float:
        """Return the cost of one pricing, which is infinite if its table would be too large."""
        cells = len(self.without) * (room + 1)
        return cells / TUNING.cells_a_step if cells <= TUNING.most_cells else np.inf


def build_diagram(node: Subproblem) -> Steps[Diagram | None]:
    """Return `None` if the graph is too wide."""
    jobs = np.unique(node.leader)
    conflicts = node.conflicts[jobs][:, jobs]
    firsts = np.linspace(0, len(jobs) - 1, TUNING.orders_tried).astype(int)
    orders = []
    for first in firsts.tolist():
        orders.append(_narrow_order(conflicts, first))
        yield 2000 * len(orders[-1][1])
    order = min(orders, key=lambda found: found[0])[1]
    if len(order) < len(jobs):
        return None
    slot_of: dict[int, int] = {}
    free, decided = list(range(_WIDEST + 1)), np.zeros(len(jobs), np.bool_)
    states, starts, without, with_it = np.zeros(1, np.int64), [0], [], []
    for vertex in order:
        decided[vertex] = True
        own = 1 << slot_of[vertex] if vertex in slot_of else 0
        if own:
            free.append(slot_of.pop(vertex))
        blocks = 0
        for other in np.flatnonzero(conflicts[vertex] & ~decided).tolist():
            if other not in slot_of:
                slot_of[other] = free.pop()
            blocks |= 1 << slot_of[other]
        open_to_it = states & own == 0
        reached = np.concatenate((states & ~own, states[open_to_it] | blocks))
        starts.append(starts[-1] + len(states))
        states, places = np.unique(reached, return_inverse=True)
        without.append(starts[-1] + places[: len(open_to_it)])
        with_it.append(np.full(len(open_to_it), -1))
        with_it[-1][open_to_it] = starts[-1] + places[len(open_to_it) :]
        yield 3000 + 6 * len(reached)
        if starts[-1] + len(states) > TUNING.most_states:
            return None
    return Diagram(jobs[order], np.array(starts), np.concatenate(without), np.concatenate(with_it))


def _narrow_order(conflicts: Flags, first: int) -> tuple[float, list[int]]:
    """Always decide the job that widens the frontier least. Return a guess at the states too."""
    reached, decided = np.zeros((2, len(conflicts)), np.bool_)
    fresh, touched = conflicts.sum(axis=1), np.zeros(len(conflicts), np.int64)
    order: list[int] = []
    states, vertex = 0.0, first
    while len(order) < len(conflicts):
        order.append(vertex)
        decided[vertex] = True
        entering = conflicts[vertex] & ~reached
        entering[vertex] = not reached[vertex]
        reached |= entering
        fresh -= conflicts[entering].sum(axis=0)
        touched += conflicts[vertex]
        width = int(np.count_nonzero(reached)) - len(order)
        if width > _WIDEST:
            return np.inf, order[:-1]
        states += 1.6**width
        vertex = int(np.argmin(np.where(decided, 2**40, 1024 * (fresh - reached) - touched)))
    return states, order


def price_by_diagram(
    diagram: Diagram, node: Subproblem, weights: Ints, problem: LoadProblem
) -> Flags:
    """Return the heaviest set of each load at which that exceeds the limit, and raise the limit."""
    jobs, width = diagram.jobs, problem.room + 1
    sizes = np.where(problem.jobs[jobs], np.minimum(node.sizes[jobs], width), width)
    table = np.empty((len(diagram.without) + 1) * width, np.int64)
    taken = np.zeros((width, len(jobs)), np.int8)
    arrays = diagram.starts, diagram.without, diagram.with_it, weights[jobs], sizes
    _weigh(*arrays, table, problem.limits, taken.reshape(-1))
    sets = np.zeros((width, len(weights)), np.bool_)
    sets[:, jobs] = taken
    found: Flags = sets[taken.any(axis=1)]
    return found


@kernel
def _weigh(
    starts: Ints,
    without: Ints,
    with_it: Ints,
    weights: Ints,
    sizes: Ints,
    table: Ints,
    limits: Ints,
    taken: Ints,
) -> None:
    """Row s of the table has, for each load, the most that the jobs from state s on can weigh."""
    width, count = len(limits), len(weights)
    for load in range(width):
        table[len(without) * width + load] = _IMPOSSIBLE if load else 0
    for level in range(count - 1, -1, -1):
        for state in range(starts[level], starts[level + 1]):
            size = sizes[level] if with_it[state] >= 0 else width
            row, skipped = table[state * width :], table[without[state] * width :]
            for load in range(size):
                row[load] = skipped[load]
            row, skipped = row[size:], skipped[size:]
            rest, weight = table[max(with_it[state], 0) * width :], weights[level]
            for load in range(width - size):
                row[load] = max(skipped[load], rest[load] + weight)
    for load in range(width):
        if table[load] > limits[load]:
            limits[load], state, left = table[load], 0, load
            for level in range(count):
                if table[state * width + left] == table[without[state] * width + left]:
                    state = without[state]
                else:
                    taken[load * count + level] = 1
                    state, left = with_it[state], left - sizes[level]
