"""The heaviest pair of disjoint independent sets of a bipartite graph, by one minimum cut.

Such a pair is an independent set of G x K2: two copies of the graph, joined vertex to vertex by
rungs. That graph is bipartite too, so its heaviest independent set is the complement of a minimum
cut. Node `2v + c` is copy `c` of vertex `v`. Both copies share one adjacency row, in which the rung
is an extra slot, so that their data share cache lines.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.graphs import push_relabel
from chromasched.graphs.checkpoint import Checkpoint, carry_on
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Flow
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch


@dataclass(frozen=True, eq=False)
class HeaviestPair:
    """`classes` is 0 or 1 in the two independent sets and 2 elsewhere. `flow` is the proof."""

    classes: Ints
    sizes: tuple[int, int]
    flow: Flow

    @property
    def weight(self) -> int:
        return self.flow.weights[0] * self.sizes[0] + self.flow.weights[1] * self.sizes[1]


class DoubleGraph:
    """G x K2, ready to be cut at many weights. `mate` is a maximum matching, for a warm start."""

    def __init__(self, graph: ConflictGraph, side: Ints, mate: Ints):
        self._side, self._mate = side, mate
        self._offsets: Ints = np.add(graph.offsets, np.arange(len(graph) + 1, dtype=np.int32))
        self._across = np.empty(self._offsets[-1], np.int32)
        self._twin = np.empty(self._offsets[-1], np.int32)
        _link(graph.offsets, graph.neighbours, self._offsets.copy(), self._across, self._twin)

    def heaviest_pair(self, first: int, second: int, check: Checkpoint = carry_on) -> HeaviestPair:
        """Maximise `first * |C0| + second * |C1|`, where first >= second and first * n < 2^62."""
        vertices = len(self._side)
        network = push_relabel.Network(
            self._offsets,
            self._across,
            self._twin,
            flow=np.zeros(2 * len(self._across), np.int64),
            surplus=np.zeros(2 * vertices, np.int64),
        )
        _warm_start(network, self._side, self._mate, first, second)
        reaches_sink = push_relabel.maximise(network, check).reshape(-1, 2)
        in_first = reaches_sink[:, 0] == self._side
        in_second = reaches_sink[:, 1] != self._side
        classes = (2 - 2 * in_first.view(np.int8) - in_second.view(np.int8)).astype(np.int8)
        sizes = int(np.count_nonzero(in_first)), int(np.count_nonzero(in_second))
        return HeaviestPair(classes, sizes, self._certificate(network.flow, (first, second)))

    def _certificate(self, flow: Ints, weights: tuple[int, int]) -> Flow:
        # Each edge's amount is stored at both ends; the extra row takes the kernel's last write.
        room = np.count_nonzero(flow) // 2 + 1
        tables = [np.empty((room, 3), np.int64) for _ in range(2)]
        counts = [
            _list_edges(self._offsets, self._across, flow, copy, table.reshape(-1))
            for copy, table in enumerate(tables)
        ]
        on_rung = flow[2 * (self._offsets[1:] - 1)]
        used = np.flatnonzero(on_rung)
        rungs = np.column_stack((used, on_rung[used]))
        return Flow(weights, tables[0][: counts[0]], tables[1][: counts[1]], rungs)


@kernel
def _link(offsets: Ints, neighbours: Ints, cursor: Ints, across: Ints, twin: Ints) -> None:
    """Fill the rows. From copy c, a slot leads to node `across ^ c` and to arc `twin ^ c`."""
    for vertex in range(len(offsets) - 1):
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            if slot + 32 < len(neighbours):
                prefetch(cursor, neighbours[slot + 32])
                prefetch(across, cursor[neighbours[slot + 16]])
                prefetch(twin, cursor[neighbours[slot + 16]])
            other = neighbours[slot]
            if other > vertex:
                here, there = cursor[vertex], cursor[other]
                across[here], twin[here] = 2 * other, 2 * there
                across[there], twin[there] = 2 * vertex, 2 * here
                cursor[vertex], cursor[other] = here + 1, there + 1
        rung = cursor[vertex]
        across[rung], twin[rung] = 2 * vertex + 1, 2 * rung + 1


@kernel
def _warm_start(
    network: push_relabel.Network, side: Ints, mate: Ints, first: int, second: int
) -> None:
    """Fill the matched edges of both copies, and the rungs of the unmatched vertices."""
    offsets, across, _, flow, surplus = network
    for vertex in range(len(side)):
        if mate[vertex] < 0:
            rung = offsets[vertex + 1] - 1
            flow[2 * rung] = flow[2 * rung + 1] = second
            surplus[2 * vertex] = second - first if side[vertex] else first - second
            continue
        for slot in range(offsets[vertex], offsets[vertex + 1] - 1):
            matched = across[slot] == 2 * mate[vertex]
            flow[2 * slot], flow[2 * slot + 1] = matched * first, matched * second


@kernel
def _list_edges(offsets: Ints, across: Ints, flow: Ints, copy: int, rows: Ints) -> int:
    count = 0
    for vertex in range(len(offsets) - 1):
        for slot in range(offsets[vertex], offsets[vertex + 1] - 1):
            other, amount = across[slot] >> 1, flow[2 * slot + copy]
            rows[3 * count], rows[3 * count + 1], rows[3 * count + 2] = vertex, other, amount
            count += (amount > 0) & (other > vertex)
    return count
