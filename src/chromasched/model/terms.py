"""An instance in the user's terms: the names and amounts that reasons and advice are made of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Flags, Ints
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.job_index import JobIndex
from chromasched.model.numbers import exact_text
from chromasched.model.resources import Resource
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment

_NAMES_SHOWN = 12


@dataclass(frozen=True, eq=False)
class Terms:
    conflicts: ConflictGraph | Shipment
    rules: JobRules
    fleet: Fleet

    @property
    def graph(self) -> ConflictGraph:
        return self.conflicts.classes if isinstance(self.conflicts, Shipment) else self.conflicts

    @property
    def units(self) -> int:
        stock = self.conflicts
        return stock.unit_count if isinstance(stock, Shipment) else len(stock)

    @property
    def volume(self) -> Fraction:
        return self.rules.volume(self.conflicts) * self.rules.size_unit

    @property
    def required(self) -> Ints:
        """The jobs that must be placed."""
        values = self.rules.values
        return np.arange(len(self.conflicts)) if values is None else np.flatnonzero(values.required)

    @cached_property
    def group_labels(self) -> dict[int, str]:
        """What the file calls the groups, by their numbers. Groups that joined have both names."""
        stated, group_of = self.conflicts._stated, self.rules.group_of
        if group_of is None:
            return {}
        jobs, names = JobIndex(self.conflicts), defaultdict[int, list[str]](list)
        for label, members in zip(stated.group_labels, stated.together, strict=False):
            names[int(group_of[jobs.find(members[0], "together")])].append(str(label))
        return {group: " + ".join(labels) for group, labels in names.items() if group >= 0}

    def demand(self, resource: Resource, jobs: Ints) -> Fraction:
        return int((self._quantities(jobs) * resource.whole[jobs]).sum()) * resource.unit

    def lacking_resources(self, jobs: Ints) -> str:
        """Name the resources of which the jobs' machines have too little for one, or for all."""
        machines, members = np.flatnonzero(self.usable(jobs)).tolist(), self.with_groups(jobs)
        lacking = []
        for resource in self.rules.resources:
            limits = [resource.limits[machine] for machine in machines]
            room, demand = room_in_all(limits, resource.unit), self.demand(resource, members)
            if len(jobs) == 1:  # it needs one machine with enough of everything
                one = demand if self.is_grouped(jobs[0]) else resource.number(jobs[0])
                if any(limit is not None and limit < one for limit in limits):
                    demand, room = Fraction(one), Fraction(-1)
            if room is not None and room < demand:
                lacking.append(f"{resource.title} for {exact_text(demand)}")
        return ", or too little ".join(lacking)

    @property
    def capacities_bind(self) -> bool:
        volume = self.volume
        return any(room is not None and room < volume for room in self.fleet.capacities)

    def machines_needed(self, certificate: proof.Certificate) -> int:
        """Count the machines that a certificate's conflicts call for, whatever the rules."""
        stock = self.conflicts
        match certificate:
            case proof.OddCycle():
                return 3
            case proof.Clique(members) if isinstance(stock, Shipment):
                return int(np.where(stock.exclusive, stock.class_units, 1)[members].sum())
            case proof.Rules(proof.Cause.APART, jobs) if isinstance(stock, Shipment):
                apart = stock.exclusive[stock.class_of[jobs]]
                return int(np.where(apart, stock.quantities[jobs], 1).sum())
            case proof.Clique(jobs) | proof.Rules(proof.Cause.APART, jobs):
                return len(jobs)
        return 0

    def with_groups(self, jobs: Ints) -> Ints:
        """Add the jobs that must stay with these. One without units has no rules."""
        group_of = self.rules.group_of
        if group_of is None:
            return jobs
        groups = group_of[jobs]
        mates = np.flatnonzero(np.isin(group_of, groups[groups >= 0]))
        return np.union1d(jobs, mates[self._quantities(mates) > 0])

    def is_grouped(self, job: int) -> bool:
        return self.rules.group_of is not None and bool(self.rules.group_of[job] >= 0)

    def usable(self, jobs: Ints) -> Flags:
        """Mark the machines that any of the jobs, with its group, is allowed on."""
        allowed, group_of = self.rules.allowed, self.rules.group_of
        if allowed is None:
            return np.ones(len(self.fleet), np.bool_)
        groups = np.full(len(jobs), -1) if group_of is None else group_of[jobs]
        usable = allowed.usable_by_any(jobs[groups < 0])
        if group_of is not None and (groups >= 0).any():
            members = self.with_groups(jobs[groups >= 0])
            found, owner = np.unique(group_of[members], return_inverse=True)
            common = allowed.of_jobs(members).merged(owner, len(found), members)
            usable |= common.usable_by_any(np.arange(len(found)))
        return usable

    def fits_nowhere(self, job: int) -> bool:
        """Whether one unit of the job, or else its group, exceeds every machine that it may use."""
        alone = np.array([job])
        whole = self.is_grouped(job)
        size = self.size(self.with_groups(alone)) if whole else self.rules.size_of(job)
        rooms = (self.fleet.capacities[machine] for machine in np.flatnonzero(self.usable(alone)))
        return all(room is not None and room < size for room in rooms)

    def count(self, jobs: Ints) -> int:
        return int(self._quantities(jobs).sum())

    def size(self, jobs: Ints) -> Fraction:
        sizes = 1 if self.rules.sizes is None else self.rules.sizes[jobs]
        return int((self._quantities(jobs) * sizes).sum()) * self.rules.size_unit

    def _quantities(self, jobs: Ints) -> Ints:
        stock = self.conflicts
        return stock.quantities[jobs] if isinstance(stock, Shipment) else np.ones_like(jobs)

    @property
    def vertices(self) -> str:
        stock = self.conflicts
        return "classes" if isinstance(stock, Shipment) and stock.classified else "jobs"

    def vertex_names(self, vertices: Ints) -> str:
        return _listed([repr(self.graph.labels[v]) for v in vertices[:_NAMES_SHOWN]], len(vertices))

    def job_names(self, jobs: Ints) -> str:
        return _listed([repr(self.conflicts.labels[job]) for job in jobs[:_NAMES_SHOWN]], len(jobs))

    def machine_names(self, usable: Flags) -> str:
        """List these machines with their capacities."""
        machines, rooms = np.flatnonzero(usable).tolist(), self.fleet.capacities
        if usable.all() and len(rooms) > 1 and len(set(rooms)) == 1 and rooms[0] is not None:
            return f"each machine holds {exact_text(rooms[0])}"
        shown = [
            self.fleet.names[machine]
            + ("" if (room := rooms[machine]) is None else f" holds {exact_text(room)}")
            for machine in machines[:_NAMES_SHOWN]
        ]
        return _listed(shown, len(machines))

    @property
    def capacity_list(self) -> str:
        rooms = zip(self.fleet.names[:_NAMES_SHOWN], self.fleet.capacities, strict=False)
        shown = [
            f"{name} {'unlimited' if room is None else exact_text(room)}" for name, room in rooms
        ]
        return ", ".join(shown) + (", ..." if len(self.fleet) > _NAMES_SHOWN else "")


def room_in_all(limits: Sequence[int | Fraction | None], unit: Fraction) -> Fraction | None:
    """Add up limits, each rounded down to whole `unit`s. One that is missing gives `None`."""
    rooms = [limit // unit for limit in limits if limit is not None]
    return sum(rooms) * unit if len(rooms) == len(limits) else None


def _listed(shown: list[str], count: int) -> str:
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")
