"""List scheduling: each job in turn takes the cheapest machine that it fits."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Floats, Ints
from chromasched.runtime.kernels import kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.search.general.local_search.jobs import CLOSED, JobArrays, Rooms, SoftGraph
from chromasched.search.general.local_search.placement import Choices, allows

# What a job may do to a machine, from the first attempt to the last.
_FITTING, _OVERLOADING, _CONFLICTING = range(3)
_NEVER, _FULL = 1e300, 1 << 62
# In several dimensions the trees cannot tell which machines are full. So a machine that has failed
# its share of so many jobs is passed over, until the next of some passes.
_MISSES, _PASSES = 1_000_000, 32


class Prices(NamedTuple):
    """A machine costs `base + per_size * load + per_job * jobs`, with the new job counted in."""

    base: Floats
    per_size: Floats
    per_job: Floats

    @classmethod
    def fixed(cls, base: Floats | Ints) -> Prices:
        return cls(base.astype(np.float64), np.zeros(len(base)), np.zeros(len(base)))


class _Jobs(NamedTuple):
    """The hard conflicts, and what each job adds to a machine's price and loads."""

    offsets: Ints
    neighbours: Ints
    sizes: Ints
    counts: Floats
    demands: Ints
    mean_demands: Floats


class _Trees(NamedTuple):
    """Tournament trees over the machines: each node has the least of its two children.

    `excess` is the load less the limit, by dimension, and `fullness` its sum in mean demands.
    """

    cost: Floats
    per_size: Floats
    per_job: Floats
    excess: Ints
    fullness: Floats
    negated_largest: Ints


class _Notes(NamedTuple):
    """By machine: the last job that met a rival there, the present job's soft conflicts, and how
    many more jobs it may fail. Machine i is entry i + 1 of the first two."""

    barred: Ints
    clashes: Floats
    patience: Ints
    stack: Ints


def fit(
    jobs: JobArrays,
    schedule: Ints,
    order: Ints,
    rooms: Rooms,
    prices: Prices,
    *,
    force: bool = True,
    allowed: Allowed | None = None,
) -> bool:
    """Give each job of `order` whose machine is -1 a machine, in about O((n + e) log m).

    The fewest soft conflicts come before the price. A job that fits nowhere is left out if it may
    be. Otherwise, with `force`, it overloads the emptiest machine that is free of its rivals, or
    else joins a rival. It stays at -1 if no machine takes its size. `allowed` replaces the lists.
    Return whether all these jobs that must be placed have a machine without a rival.
    """
    graph, choices, width = jobs.graph, jobs.choices(rooms, allowed), jobs.width
    arrays = _Jobs(
        graph.offsets, graph.neighbours, jobs.sizes, jobs.counts, jobs.demands, jobs.mean_demands
    )
    waiting, failures = order[schedule[order] < 0].astype(np.int64), 0
    passes = _PASSES if len(jobs.mean_demands) > 1 and len(waiting) * width > _MISSES else 1
    patience = len(waiting) + 1 if passes == 1 else max(3, _MISSES // passes // width)
    for some in np.array_split(waiting, passes):
        trees = _trees(jobs, schedule, rooms, prices)
        notes = _Notes(
            np.full(width + 1, -1), np.zeros(width + 1), np.full(width, patience), np.zeros(64, int)
        )
        last = _CONFLICTING if force else _FITTING
        failures += _fit(some, last, schedule, arrays, jobs.soft, choices, trees, notes)
    return not failures


def _trees(jobs: JobArrays, schedule: Ints, rooms: Rooms, prices: Prices) -> _Trees:
    loads, closed = jobs.loads(schedule), rooms.largest == CLOSED
    held = np.bincount(schedule + 1, jobs.counts, jobs.width + 1)[1:]
    excess = loads - rooms.limits
    return _Trees(
        cost=_tree(prices.base + prices.per_size * loads[:, 0] + prices.per_job * held, _NEVER),
        per_size=_tree(prices.per_size, _NEVER),
        per_job=_tree(prices.per_job, _NEVER),
        excess=_tree(np.where(closed[:, None], _FULL, excess), _FULL),
        fullness=_tree(np.where(closed, _NEVER, excess @ (1 / jobs.mean_demands)), _NEVER),
        negated_largest=_tree(-rooms.largest, _FULL),
    )


def _tree(entries: Any, padding: float) -> Any:
    level = 1 << (len(entries) - 1).bit_length()
    tree = np.full((2 * level, *entries.shape[1:]), padding)
    tree[level : level + len(entries)] = entries
    while level := level // 2:
        children = tree[2 * level : 4 * level]
        tree[level : 2 * level] = np.minimum(children[::2], children[1::2])
    return tree


@kernel
def _fit(
    order: Ints,
    last_attempt: int,
    schedule: Ints,
    jobs: _Jobs,
    soft: SoftGraph,
    choices: Choices,
    trees: _Trees,
    notes: _Notes,
) -> int:
    """Return how many jobs that must be placed got no machine, or one with a rival."""
    failures = 0
    for job in order:
        for slot in range(jobs.offsets[job], jobs.offsets[job + 1]):
            notes.barred[schedule[jobs.neighbours[slot]] + 1] = job
        for slot in range(soft.offsets[job], soft.offsets[job + 1]):
            notes.clashes[schedule[soft.neighbours[slot]] + 1] += soft.weights[slot]
        chosen, attempt = -1, _FITTING
        while chosen < 0 and attempt <= (_FITTING if choices.optional[job] else last_attempt):
            chosen, attempt = _cheapest(job, attempt, jobs, choices, trees, notes), attempt + 1
        for slot in range(soft.offsets[job], soft.offsets[job + 1]):
            notes.clashes[schedule[soft.neighbours[slot]] + 1] = 0.0
        if chosen >= 0:
            schedule[job] = chosen
            _load(job, chosen, jobs, trees)
        failures += not choices.optional[job] and (chosen < 0 or notes.barred[chosen + 1] == job)
    return failures


@subroutine
def _cheapest(
    job: int, attempt: int, jobs: _Jobs, choices: Choices, trees: _Trees, notes: _Notes
) -> int:
    """Branch and bound down the trees, or through a short list. Return a machine, or -1."""
    leaves, stack = len(trees.cost) // 2, notes.stack
    at = choices.list_starts[choices.list_of[job]]
    end = choices.list_starts[choices.list_of[job] + 1]
    stack[0], depth = 1, 0
    if (end - at) * (end - at) > 8 * leaves:
        at, depth = end, 1
    chosen, fewest, lowest = -1, _NEVER, _NEVER
    key = trees.cost if attempt == _FITTING else trees.fullness
    while depth or at < end:
        if depth:
            node, depth = stack[depth - 1], depth - 1
        else:
            node, at = leaves + choices.listed[at], at + 1
        price = key[node]
        if attempt == _FITTING:
            price += jobs.sizes[job] * trees.per_size[node] + jobs.counts[job] * trees.per_job[node]
        if (price >= lowest and not fewest) or choices.peaks[job] > -trees.negated_largest[node]:
            continue
        if attempt == _FITTING and not _has_room(job, node, jobs, trees, notes):
            continue
        if node < leaves:
            first = 2 * node + (key[2 * node + 1] < key[2 * node])
            stack[depth], stack[depth + 1], depth = first ^ 1, first, depth + 2
            continue
        machine = node - leaves
        clashes = notes.clashes[machine + 1] if attempt == _FITTING else 0.0
        better = clashes < fewest or (clashes == fewest and price < lowest)
        free = notes.barred[machine + 1] != job or attempt == _CONFLICTING
        if better and free and allows(choices, job, machine):
            chosen, fewest, lowest = machine, clashes, price
    return chosen


@subroutine
def _has_room(job: int, node: int, jobs: _Jobs, trees: _Trees, notes: _Notes) -> bool:
    """Whether some machine below a node may have room. A machine that fails loses patience."""
    fits = True
    for dimension in range(len(jobs.mean_demands)):
        fits &= trees.excess[node, dimension] + jobs.demands[job, dimension] <= 0
    machine = node - len(trees.cost) // 2
    if not fits and 0 <= machine < len(notes.patience):
        notes.patience[machine] -= 1
        if notes.patience[machine] == 0:
            trees.excess[node, 0] = _FULL
            _replay(trees, node)
    return fits


@subroutine
def _load(job: int, machine: int, jobs: _Jobs, trees: _Trees) -> None:
    leaf = len(trees.cost) // 2 + machine
    trees.cost[leaf] += jobs.sizes[job] * trees.per_size[leaf]
    trees.cost[leaf] += jobs.counts[job] * trees.per_job[leaf]
    for dimension in range(len(jobs.mean_demands)):
        trees.excess[leaf, dimension] += jobs.demands[job, dimension]
        trees.fullness[leaf] += jobs.demands[job, dimension] / jobs.mean_demands[dimension]
    _replay(trees, leaf)


@subroutine
def _replay(trees: _Trees, leaf: int) -> None:
    """Bring the nodes above a leaf up to date."""
    node = natural(leaf >> 1)
    while node:
        left, right = 2 * node, 2 * node + 1
        trees.cost[node] = min(trees.cost[left], trees.cost[right])
        trees.fullness[node] = min(trees.fullness[left], trees.fullness[right])
        for column in range(trees.excess.shape[1]):
            trees.excess[node, column] = min(
                trees.excess[left, column], trees.excess[right, column]
            )
        node >>= 1
