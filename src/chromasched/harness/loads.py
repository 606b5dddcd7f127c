"""The load vectors that unit jobs can reach: found by a walk, and ruled out by exact solves."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterator
from functools import cached_property
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chromasched.assembly.options import checked_budget
from chromasched.harness.listing import IncompleteError
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_MACHINES, check_limit
from chromasched.model.numbers import parse_count
from chromasched.model.result import Status
from chromasched.model.shipment import Shipment
from chromasched.runtime.budget import Budget
from chromasched.solver import solve

Loads = tuple[int, ...]

# The walk ends after so many interchanges without a new vector.
_PATIENCE = 2000
# Up to these, maximal independent sets are listed, each in one word.
_MOST_SETS, _MOST_JOBS, _MOST_MACHINES = 2000, 64, 6
_MOST_STEPS = 20_000


def load_vectors(conflicts: Any, machines: int, *, time_limit: float = 60.0) -> set[Loads]:
    """Return how many unit jobs the machines can hold, as a set of falling tuples.

    A tuple has an entry for every machine, so it may end in zeros. The set is empty if no schedule
    exists. If time runs out, it raises the same error as `optima`.

    Components are taken one at a time. For each k, one exact solve finds the most jobs that k
    machines can hold together, which rules out most of what cannot be reached. Kempe interchanges
    from those schedules find most of what can. Each vector that is left is decided on its own.

    >>> sorted(load_vectors([(0, 1), (0, 2), (0, 3)], 3))
    [(2, 1, 1), (3, 1, 0)]
    """
    if isinstance(conflicts, Shipment):
        raise InputError("load_vectors takes the conflicts of unit jobs, not a stock list")
    if not (machines := parse_count(machines, "load_vectors", "number of machines")):
        raise InputError("load_vectors needs at least one machine")
    check_limit(machines, MAX_MACHINES, "machines")
    budget, reached = checked_budget(time_limit, 0, 1, None), {(0,) * machines}
    for part in _parts(as_graph(conflicts), machines):
        own = _Finder(part, machines, budget).all_loads()
        if machines > _MOST_MACHINES:  # the one part is the whole graph
            return own
        # A component's sets may go to the machines in any order.
        shares = {share for loads in own for share in itertools.permutations(loads)}
        before, reached = reached, set()
        for loads in before:
            _check_time(budget)
            sums = (map(operator.add, loads, share) for share in shares)
            reached.update(tuple(sorted(each, reverse=True)) for each in sums)
        if not reached:
            break
    return reached


def _parts(graph: ConflictGraph, machines: int) -> list[ConflictGraph]:
    """Return the bare components, or the bare graph if the machines have too many orders."""
    import networkx as nx

    if machines > _MOST_MACHINES:
        return [build_graph(graph.edges, len(graph))]
    network = nx.empty_graph(len(graph))
    network.add_edges_from(graph.edges.tolist())
    parts = (network.subgraph(jobs) for jobs in nx.connected_components(network))
    numbered = map(nx.convert_node_labels_to_integers, parts)
    return [build_graph(list(part.edges), len(part)) for part in numbered]


def _check_time(budget: Budget, *, is_up: bool = False) -> None:
    if is_up or budget.spent:
        raise IncompleteError(
            "time ran out before all load vectors were known; raise the time limit"
        )


class _Finder:
    """Collects the vectors that are `reached` on as many machines as the jobs could use."""

    def __init__(self, graph: ConflictGraph, machines: int, budget: Budget):
        self.graph, self.width = graph, max(1, min(machines, len(graph)))
        self.reached: set[Loads] = set()
        self._machines, self._budget, self._random = machines, budget, Random(0)
        spans = itertools.pairwise(graph.offsets.tolist())
        self._neighbours = [graph.neighbours[start:end].tolist() for start, end in spans]

    def all_loads(self) -> set[Loads]:
        if not self.reach([1] * self.width, "makespan"):
            return set()
        most = [*map(self.most_on, range(1, self.width)), len(self.graph)]
        for loads in _falling(len(self.graph), most):
            _check_time(self._budget)
            if loads not in self.reached:
                self.decide(loads)
        return {loads + (0,) * (self._machines - self.width) for loads in self.reached}

    def most_on(self, count: int) -> int:
        """On batch machines of two speeds, the best total has the most jobs on the fast ones."""
        speeds = [2] * count + [1] * (self.width - count)
        return sum(self.reach(speeds, "total-completion")[:count])

    def reach(self, speeds: list[int], objective: str, capacities: Loads | None = None) -> Loads:
        """Solve on batch machines, and walk on from there. Return the loads, or none."""
        run: dict[str, Any] = {
            "time_limit": self._budget.remaining,
            "threads": 1,
            "capacities": capacities,
        }
        result = solve(self.graph, speeds, objective, True, **run)
        if result.interrupted:
            raise KeyboardInterrupt
        _check_time(self._budget, is_up=result.status not in (Status.OPTIMAL, Status.INFEASIBLE))
        if result.machine_of is None:
            return ()
        self._walk(result.machine_of.tolist())
        return tuple(map(int, result.loads))

    def decide(self, loads: Loads) -> None:
        """Dense graphs leave a solver many like jobs to try in turn, but have few maximal sets."""
        sets = self._maximal_sets
        fits = None if sets is None else _can_fill(loads, sets)
        if fits is None:
            self.reach([1] * self.width, "makespan", loads)
        elif fits:
            self.reached.add(loads)

    @cached_property
    def _maximal_sets(self) -> NDArray[np.uint64] | None:
        import networkx as nx

        if len(self.graph) > _MOST_JOBS or self.width > _MOST_MACHINES:
            return None
        compatible = nx.complete_graph(len(self.graph))
        compatible.remove_edges_from(self.graph.edges.tolist())
        found = itertools.islice(nx.find_cliques(compatible), _MOST_SETS + 1)
        masks = [sum(1 << job for job in jobs) for jobs in found]
        return np.array(masks, np.uint64) if len(masks) <= _MOST_SETS else None

    def _walk(self, machine_of: list[int]) -> None:
        """Swap the two machines of a Kempe chain, which keeps a schedule valid, again and again."""
        loads, idle = [machine_of.count(machine) for machine in range(self.width)], 0
        while idle < _PATIENCE:
            vector = tuple(sorted(loads, reverse=True))
            idle = idle + 1 if vector in self.reached else 0
            self.reached.add(vector)
            if self.width == 1:
                return
            _check_time(self._budget)
            chain = [self._random.randrange(len(machine_of))]
            pair = machine_of[chain[0]], self._random.randrange(self.width)
            members = set(chain)
            for job in chain:
                linked = [
                    o for o in self._neighbours[job] if machine_of[o] in pair and o not in members
                ]
                members.update(linked)
                chain += linked
            for job in chain:
                loads[machine_of[job]] -= 1
                machine_of[job] = sum(pair) - machine_of[job]
                loads[machine_of[job]] += 1


def _can_fill(loads: Loads, sets: NDArray[np.uint64]) -> bool | None:
    """Give each machine a maximal independent set to take its load from. `None` is undecided.

    By Hall's theorem that works if every group of machines has as many jobs in its sets as it
    needs. A node of the search holds those jobs and that need for each group of machines so far.
    """
    loads = tuple(filter(None, loads))
    stack: list[tuple[int, list[tuple[int, int]], int]] = [(0, [], 0)]
    for _ in range(_MOST_STEPS):
        if not stack:
            return False
        machine, groups, chosen = stack.pop()
        joined = [(jobs | chosen, need + loads[machine - 1]) for jobs, need in groups]
        groups, fitting = groups + joined or [(0, 0)], sets
        for jobs, need in groups:
            fitting = fitting[np.bitwise_count(fitting | np.uint64(jobs)) >= need + loads[machine]]
        if machine == len(loads) - 1 and len(fitting):
            return True
        stack += [(machine + 1, groups, own) for own in fitting.tolist()]
    return None


def _falling(jobs: int, most: list[int]) -> Iterator[Loads]:
    """Yield the falling vectors, most uneven first, whose first k + 1 sum to at most `most[k]`."""
    stack: list[Loads] = [()]
    while stack:
        head = stack.pop()
        if not (free := len(most) - len(head)):
            yield head
            continue
        rest = jobs - sum(head)
        highest = min(head[-1] if head else jobs, most[len(head)] - sum(head))
        stack += [(*head, load) for load in range(-(-rest // free), highest + 1)]
