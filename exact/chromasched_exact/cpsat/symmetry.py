"""Decide which of several equal machines is which, so that CP-SAT tries each split only once."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

from chromasched_exact.cpsat.places import Places
from chromasched_exact.cpsat.tuning import TUNING
from chromasched_exact.run import Run

Cut = tuple[tuple[int, ...], int]


class Symmetry:
    """Equal machines are numbered in the order in which the leading jobs first use them."""

    def __init__(self, run: Run, places: Places, cuts: Collection[Cut]):
        self._run = run
        self._places = places
        self._cuts = cuts
        self.pinned: list[int] = []
        self._leading: list[int] = []
        self.twins = self._equal_machines()

    def choose_jobs(self, clique: list[int], neighbours: Sequence[set[int]]) -> None:
        """Choose the leading jobs. If all machines are equal, pin jobs that need one each."""
        problem = self._run.problem
        heaviest, busiest = max(1, *problem.weights), max(1, *map(len, neighbours))
        hardest = sorted(
            range(problem.jobs),
            key=lambda job: -problem.weights[job] / heaviest - len(neighbours[job]) / busiest,
        )
        if len(self.twins) == 1:
            largest = sorted(hardest, key=lambda job: -problem.weights[job])
            orders = [[*clique, *hardest], hardest, largest]
            self.pinned = max((self._apart(order, neighbours) for order in orders), key=len)
            self._places.spread(self.pinned)
        pinned = set(self.pinned)
        others = (job for job in dict.fromkeys([*clique, *hardest]) if job not in pinned)
        self._leading = list(itertools.islice(others, TUNING.ordering_jobs))

    def constrain(self, model: Any, on: Mapping[int, Mapping[int, Any]]) -> None:
        """A leading job takes a machine only if an earlier one took the equal machine before it."""
        for group in self.twins:
            for before, machine in itertools.pairwise(group[len(self.pinned) :]):
                self._run.check_time()
                earlier: list[Any] = []
                for job in self._leading:
                    if job in on[machine]:
                        model.add_bool_or([~on[machine][job], *earlier])
                    if job in on[before]:
                        earlier.append(on[before][job])

    def renamed(self, machine_of: Sequence[int]) -> list[int]:
        """Return the same schedule with its equal machines in order."""
        machines, kind = self._run.problem.machines, self._run.rules.kind
        jobs = [*self.pinned, *self._leading, *range(len(machine_of))]
        group_of = {machine: number for number, group in enumerate(self.twins) for machine in group}
        # A machine that the model leaves out may have a twin in it.
        group_like = {kind(group[0]): number for number, group in enumerate(self.twins)}
        unused = [iter(group) for group in self.twins]
        names = {}
        for machine in dict.fromkeys(machine_of[job] for job in jobs):
            is_known = 0 <= machine < len(machines)
            number = group_of.get(machine, group_like.get(kind(machine)) if is_known else None)
            names[machine] = machine if number is None else next(unused[number], machine)
        return [names[machine] for machine in machine_of]

    def _apart(self, order: list[int], neighbours: Sequence[set[int]]) -> list[int]:
        """Pick required jobs of which every two conflict, or are too large for one machine."""
        weights, room = self._run.problem.weights, self._places.room_of(self._places.machines[0])
        chosen: list[int] = []
        for job in dict.fromkeys(order):
            if job in self._run.rules.optional:
                continue
            if all(o in neighbours[job] or weights[o] + weights[job] > room for o in chosen):
                chosen.append(job)
        return chosen

    def _equal_machines(self) -> list[list[int]]:
        """Group the machines that nothing in the model tells apart."""
        alike: dict[Hashable, list[list[int]]] = {}
        for machine in self._places.machines:
            self._run.check_time()
            groups = alike.setdefault(self._run.rules.kind(machine), [])
            group = next((g for g in groups if self._cuts_allow_swap(g[0], machine)), None)
            if group is None:
                groups.append([machine])
            else:
                group.append(machine)
        return [group for groups in alike.values() for group in groups]

    def _cuts_allow_swap(self, first: int, second: int) -> bool:
        for row, most in self._cuts:
            swapped = list(row)
            swapped[first], swapped[second] = row[second], row[first]
            if (tuple(swapped), most) not in self._cuts:
                return False
        return True
