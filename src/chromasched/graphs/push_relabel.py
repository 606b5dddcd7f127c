"""Maximum flow from the supply side of a bipartite network to its demand side.

Edges have no capacity, so the residual arcs are every edge from the supply side and every edge
that carries flow from the demand side. Labels are distances to unmet demand: odd on the supply
side, even on the other.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.checkpoint import Checkpoint
from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import kernel, prefetch, subroutine

_FAR = 2**30


class Network(NamedTuple):
    """Node `2v + c` has the arcs `2 * slot + c` for the slots of row v.

    An arc leads to node `across[slot] ^ c`, and its reverse `twin[slot] ^ c` holds the same `flow`.
    `surplus` is unsent supply, or unmet demand if negative.
    """

    offsets: Ints
    across: Ints
    twin: Ints
    flow: Ints
    surplus: Ints


def maximise(network: Network, checkpoint: Checkpoint) -> Flags:
    """Make the flow maximum, in place. Return the nodes that can still reach unmet demand."""
    surplus = network.surplus
    label, queue = np.empty(len(surplus), np.int32), np.empty(len(surplus) + 1, np.int32)
    sinks = np.flatnonzero(surplus < 0)
    while True:
        checkpoint()
        sinks = sinks[surplus[sinks] < 0]
        label.fill(_FAR)
        label[sinks] = 0
        queue[: len(sinks)] = sinks
        reached = _measure(network, label, queue, len(sinks))
        if not _discharge(network, label, queue, reached):
            return label < _FAR


@kernel
def _measure(network: Network, label: Ints, queue: Ints, tail: int) -> int:
    """Label the nodes by a backward search from the sinks at the front of `queue`."""
    offsets, across, flow = network.offsets, network.across, network.flow
    head = 0
    while head < tail:
        if head + 24 < tail:
            prefetch(offsets, queue[head + 24] >> 1)
            row = offsets[queue[head + 16] >> 1]
            prefetch(across, row)
            prefetch(flow, 2 * row)
            ahead = queue[head + 8] >> 1
            for slot in range(offsets[ahead], offsets[ahead + 1]):
                prefetch(label, across[slot])
        node = queue[head]
        head += 1
        copy, further = node & 1, label[node] + 1
        for slot in range(offsets[node >> 1], offsets[(node >> 1) + 1]):
            other = across[slot] ^ copy
            fresh = (label[other] == _FAR) & ((further & 1 == 1) | (flow[2 * slot + copy] > 0))
            queue[tail] = other
            tail += fresh
            label[other] -= fresh * (_FAR - further)
    return tail


@kernel
def _discharge(network: Network, label: Ints, queue: Ints, reached: int) -> bool:
    """Push surplus downhill, first in first out, for about as long as measuring the labels took.

    Return whether there was any to push. A demand node never keeps a surplus, so the flow is
    feasible throughout.
    """
    offsets, across, surplus = network.offsets, network.across, network.surplus
    waiting = head = 0
    for node in range(len(label)):
        queue[waiting] = node
        waiting += (surplus[node] > 0) & (label[node] < _FAR)
    if waiting == 0:
        return False
    size, work = len(queue), reached + 64
    while waiting and work > 0:
        if waiting > 12 and head + 12 < size:
            prefetch(offsets, queue[head + 12] >> 1)
            prefetch(across, offsets[queue[head + 8] >> 1])
            ahead = queue[head + 4] >> 1
            for slot in range(offsets[ahead], offsets[ahead + 1]):
                prefetch(label, across[slot])
                prefetch(offsets, across[slot] >> 1)
        node = queue[head]
        head, waiting = (head + 1) % size, waiting - 1
        target = _push_forward(network, label, node)
        work -= offsets[(node >> 1) + 1] - offsets[node >> 1]
        while target >= 0 and surplus[target] > 0:
            woken = _push_back(network, label, target)
            work -= offsets[(target >> 1) + 1] - offsets[target >> 1]
            if woken >= 0:
                queue[(head + waiting) % size] = woken
                waiting += 1
    return True


@subroutine
def _push_forward(network: Network, label: Ints, node: int) -> int:
    """Send a supply node's surplus to its lowest neighbour. Return that, or -1 if all are far."""
    offsets, across, twin, flow, surplus = network
    copy, arc, nearest = node & 1, -1, _FAR
    for slot in range(offsets[node >> 1], offsets[(node >> 1) + 1]):
        height = label[across[slot] ^ copy]
        if height < nearest:
            arc, nearest = slot, height
    label[node] = min(nearest + 1, _FAR)
    if arc < 0:
        return -1
    target, amount = across[arc] ^ copy, surplus[node]
    flow[2 * arc + copy] += amount
    flow[twin[arc] ^ copy] += amount
    surplus[node] = 0
    surplus[target] += amount
    return int(target)


@subroutine
def _push_back(network: Network, label: Ints, node: int) -> int:
    """Refund a demand node's lowest supplier. Return that if it must join the queue, or -1."""
    offsets, across, twin, flow, surplus = network
    copy, arc, nearest = node & 1, -1, _FAR + 1
    for slot in range(offsets[node >> 1], offsets[(node >> 1) + 1]):
        if flow[2 * slot + copy] > 0 and label[across[slot] ^ copy] < nearest:
            arc, nearest = slot, label[across[slot] ^ copy]
    label[node] = max(label[node], min(nearest + 1, _FAR))
    supplier, amount = across[arc] ^ copy, min(surplus[node], flow[2 * arc + copy])
    flow[2 * arc + copy] -= amount
    flow[twin[arc] ^ copy] -= amount
    surplus[node] -= amount
    surplus[supplier] += amount
    return int(supplier) if surplus[supplier] == amount and nearest < _FAR else -1
