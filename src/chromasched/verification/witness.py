"""Check that a certificate's facts hold in the instance, and derive the bound that they imply."""

from __future__ import annotations

import numbers
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import kernel, prefetch
from chromasched.verification import bipartition, flow_bounds, load_bounds
from chromasched.verification.flow_bounds import Cut
from chromasched.verification.objectives.base import LoadObjective, Stage
from chromasched.verification.problem import (
    IMPOSSIBLE,
    Bound,
    check_range,
    integers,
    quoted,
)
from chromasched.verification.verdict import FaultError

# A longer row is not searched: a flow may use each of a hub's many conflicts.
_SHORT_ROW = 32
_LOOKAHEAD = 16
_MAX_WEIGHT = 2**62


class Witness:
    """Checks the certificates about the conflicts. `renumber` maps their vertices to ours.

    They limit how many jobs the machines hold. That bounds an objective of the loads where all
    sizes are equal. For any other, it still says how many machines are needed.
    """

    def __init__(self, stage: Stage, renumber: Ints | None = None):
        self.stage, self.instance = stage, stage.workload.instance
        self.graph, self.units = self.instance.graph, self.instance.units
        self.fleet = stage.fleet.fastest_first()
        self.by_loads: LoadObjective | None = None
        if not stage.workload.equal_sizes:
            self.fleet = replace(self.fleet, capacities=[self.units] * len(self.fleet))
        elif isinstance(stage.objective, LoadObjective):
            self.by_loads = stage.objective
        self.renumber = renumber
        self.name = self.instance.vertices.name

    def bound(self, certificate: proof.Certificate) -> Bound:
        match certificate:
            case proof.Counting():
                return self._limited([self.units])
            case proof.Regularity(degree):
                return self._regularity(degree)
            case proof.Matching(pairs):
                return self._matching(self.vertices(integers(pairs, "the matching", 2)))
            case proof.Clique(jobs):
                members = self.vertices(integers(jobs, "the clique"))
                return self._cliques(members, np.array([0, len(members)]))
            case proof.CliquePartition(jobs, offsets):
                members = self.vertices(integers(jobs, "the cliques"))
                return self._cliques(members, integers(offsets, "the cliques' offsets"))
            case proof.OddCycle(jobs):
                return self._odd_cycle(self.vertices(integers(jobs, "the cycle")))
            case proof.Flows(flows):
                return self._flows(flows)
            case proof.Bipartition():
                return self._bipartition()
        raise FaultError(f"{quoted(certificate)} is not a certificate that can be checked")

    def _limited(self, steps: list[int]) -> Bound:
        steps = (steps + [0] * len(self.fleet))[: len(self.fleet)]
        needed = load_bounds.machines_needed(steps, self.units, self.fleet)
        if self.by_loads is None or needed > len(self.fleet):
            return self.stage.given_machines(needed)
        return self.by_loads.least_under_steps(steps, self.fleet)

    def _flows(self, flows: Any) -> Bound:
        self._need_single_units(proof.Flows.kind)
        cuts = [cut for cut in map(self._cut, flows) if cut.heavy]
        if not self.units:
            return Fraction(0)
        if self.by_loads is None:
            needed = flow_bounds.machines_needed(cuts, self.units, self.fleet)
            return self.stage.given_machines(needed)
        fleet = flow_bounds.capped(cuts, self.units, self.fleet)
        if not flow_bounds.fits(cuts, self.units, fleet.capacities):
            return IMPOSSIBLE
        return self.by_loads.least_under_cuts(cuts, self.units, fleet)

    def _bipartition(self) -> Bound:
        self._need_single_units(proof.Bipartition.kind)
        if self.by_loads is None:
            return self.stage.given_machines(bipartition.machines_needed(self.graph, self.fleet))
        if len(self.fleet) != 2:
            raise FaultError(f"a bipartition is about 2 machines, not {len(self.fleet)}")
        best = bipartition.two_machine_loads(self.graph, self.fleet, self.by_loads.spread)
        return min(
            (self.by_loads.of_loads(loads, self.fleet) for loads in best), default=IMPOSSIBLE
        )

    def _regularity(self, degree: object) -> Bound:
        """Each conflict has at most one end on a machine, and all jobs with ends have as many."""
        self._need_single_units(proof.Regularity.kind)
        if not isinstance(degree, numbers.Integral) or not 0 < int(degree) < 2**31:
            raise FaultError(f"regularity needs a degree of 1 or more, not {quoted(degree)}")
        degrees = np.diff(self.graph.offsets)
        regular = int(np.count_nonzero(degrees == degree))
        if regular < np.count_nonzero(degrees):
            job = np.argmax((degrees != degree) & (degrees > 0))
            raise FaultError(
                f"the certificate says that every job has {degree} conflicts or none, but job "
                f"{self.name(job)} has {degrees[job]}"
            )
        return self._limited([self.units - regular + regular // 2, regular // 2, regular % 2])

    def _matching(self, pairs: Ints) -> Bound:
        self.need_distinct(pairs.reshape(-1), "the matching")
        self._need_conflicts(pairs[:, 0], pairs[:, 1], "the matching")
        size = len(pairs)
        if self.instance.shipment is not None:
            size = int((self.instance.shipment.class_units[pairs] > 0).all(axis=1).sum())
        return self._limited([self.units - size, size])

    def _odd_cycle(self, cycle: Ints) -> Bound:
        if len(cycle) < 3 or len(cycle) % 2 == 0:
            raise FaultError(f"an odd cycle cannot have length {len(cycle):,}")
        self.need_distinct(cycle, "the cycle")
        self._need_conflicts(cycle, np.roll(cycle, -1), "the cycle")
        self.need_units(cycle, "the cycle")
        half = len(cycle) // 2
        return self._limited([self.units - half - 1, half, 1])

    def _cliques(self, members: Ints, offsets: Ints) -> Bound:
        needed = self.clique_needs(members, offsets)
        # The k-th machine adds one unit of each clique that needs k machines or more.
        by_need = np.bincount(np.minimum(needed, len(self.fleet)), minlength=len(self.fleet) + 1)
        steps = np.cumsum(by_need[::-1])[::-1][1:].tolist()
        steps[0] += self.units - int(needed.sum())
        return self._limited(steps)

    def clique_needs(self, members: Ints, offsets: Ints) -> Ints:
        """Check disjoint cliques, and return how many machines each needs."""
        check_range(offsets, len(members) + 1, "an offset of the cliques")
        offsets = offsets.astype(np.int64)
        sizes = np.diff(offsets)
        if not len(offsets) or offsets[0] or offsets[-1] != len(members) or (sizes < 0).any():
            raise FaultError("the cliques' offsets do not divide their members")
        self.need_distinct(members, "the cliques" if len(sizes) > 1 else "the clique")
        clique_of = np.full(len(self.graph), -1, np.int32)
        clique_of[members] = np.repeat(np.arange(len(sizes)), sizes)
        job = _first_outsider(self.graph.offsets, self.graph.neighbours, clique_of, sizes)
        if job >= 0:
            others = np.setdiff1d(np.flatnonzero(clique_of == clique_of[job]), [job])
            self._need_conflicts(np.full_like(others, job), others, "a clique")
        return np.diff(np.append(0, np.cumsum(self._machines_needed(members)))[offsets])

    def _cut(self, flow: proof.Flow) -> Cut:
        """Two machines' jobs are independent in the two copies, so they miss an end of every edge.

        The vertices that they miss therefore weigh at least as much as the whole flow.
        """
        if not isinstance(flow, proof.Flow):
            raise FaultError(f"{quoted(flow)} is not a flow")
        weights = integers(flow.weights, "the weights of a flow")
        if len(weights) != 2:
            raise FaultError(f"a flow has 2 weights, not {len(weights)}")
        check_range(weights, _MAX_WEIGHT, "a weight of a flow")
        rungs = integers(flow.rungs, "the rungs of a flow", 2)
        rung_jobs, rung_amounts = self.vertices(rungs[:, 0]), _amounts(rungs[:, 1])
        total = _exact_sum(rung_amounts)
        for weight, edges in zip(weights.tolist(), (flow.first, flow.second), strict=True):
            rows = integers(edges, "the edges of a flow", 3)
            starts, ends = self.vertices(rows[:, 0]), self.vertices(rows[:, 1])
            amounts = _amounts(rows[:, 2])
            self._need_conflicts(starts, ends, "a flow")
            spare = np.full(len(self.graph), weight, np.int64)
            for jobs, carried in ((starts, amounts), (ends, amounts), (rung_jobs, rung_amounts)):
                job = _first_overdrawn(jobs, carried, spare)
                if job >= 0:
                    raise FaultError(f"a flow loads job {self.name(job)} above its weight {weight}")
            total += _exact_sum(amounts)
        light, heavy = sorted(weights.tolist())
        return Cut(heavy, light, (heavy + light) * self.units - total)

    def vertices(self, stated: Ints) -> Ints:
        known = len(self.graph if self.renumber is None else self.renumber)
        check_range(stated, known, "a job index in the certificate")
        return np.array(stated if self.renumber is None else self.renumber[stated], np.int32)

    def _machines_needed(self, vertices: Ints) -> Any:
        shipment = self.instance.shipment
        if shipment is None:
            return np.ones(len(vertices), np.int64)
        units = shipment.class_units[vertices]
        return np.where(shipment.exclusive[vertices], units, np.minimum(units, 1))

    def _need_single_units(self, kind: str) -> None:
        shipment = self.instance.shipment
        if shipment is not None and (shipment.class_units != 1).any():
            raise FaultError(f"a {kind} certificate says nothing about quantities other than 1")

    def need_units(self, vertices: Ints, what: str) -> None:
        empty = vertices[self._machines_needed(vertices) == 0]
        if len(empty):
            raise FaultError(
                f"{what} passes through {self.name(empty[0])}, which has no units to place"
            )

    def need_distinct(self, vertices: Ints, what: str) -> None:
        seen = np.zeros(len(self.graph), np.bool_)
        seen[vertices] = True
        if np.count_nonzero(seen) < len(vertices):
            raise FaultError(f"{self.name(np.bincount(vertices).argmax())} is in {what} twice")

    def _need_conflicts(self, starts: Ints, ends: Ints, what: str) -> None:
        starts, ends = (np.ascontiguousarray(column, np.int32) for column in (starts, ends))
        found = np.zeros(len(starts), np.bool_)
        _search_short_rows(self.graph.offsets, self.graph.neighbours, starts, ends, found)
        if found.all():
            return
        pairs = np.sort(np.column_stack((starts[~found], ends[~found])), axis=1)
        key = np.array([len(self.graph), 1], np.int64)
        absent = pairs[~np.isin(pairs @ key, self.graph.edges @ key)]
        if len(absent):
            first, second = map(self.name, absent[0])
            raise FaultError(f"{what} pairs {first} with {second}, but they do not conflict")


def _amounts(stated: Ints) -> Ints:
    check_range(stated, _MAX_WEIGHT, "an amount in a flow")
    return np.array(stated, np.int64)


def _exact_sum(amounts: Ints) -> int:
    """Add in two halves, since the whole may pass 64 bits."""
    return (int((amounts >> 31).sum()) << 31) + int((amounts & (2**31 - 1)).sum())


@kernel
def _search_short_rows(
    offsets: Ints, neighbours: Ints, starts: Ints, ends: Ints, found: Flags
) -> None:
    for row in range(len(starts)):
        if row + 2 * _LOOKAHEAD < len(starts):
            prefetch(offsets, starts[row + 2 * _LOOKAHEAD])
            prefetch(neighbours, offsets[starts[row + _LOOKAHEAD]])
        job, other = starts[row], ends[row]
        if offsets[job + 1] - offsets[job] > _SHORT_ROW:
            job, other = other, job
        hits = 0
        for slot in range(offsets[job], min(offsets[job + 1], offsets[job] + _SHORT_ROW)):
            hits += neighbours[slot] == other
        found[row] = hits > 0


@kernel
def _first_outsider(offsets: Ints, neighbours: Ints, clique_of: Ints, sizes: Ints) -> int:
    """Return a job that does not conflict with all the rest of its clique, or -1."""
    for job in range(len(clique_of)):
        if clique_of[job] >= 0:
            mates = 0
            for slot in range(offsets[job], offsets[job + 1]):
                mates += clique_of[neighbours[slot]] == clique_of[job]
            if mates != sizes[clique_of[job]] - 1:
                return job
    return -1


@kernel
def _first_overdrawn(jobs: Ints, amounts: Ints, spare: Ints) -> int:
    """Take the amounts from `spare`. Stopping at the first shortfall rules out overflow."""
    for row in range(len(jobs)):
        spare[jobs[row]] -= amounts[row]
        if spare[jobs[row]] < 0:
            return int(jobs[row])
    return -1
