"""A CP-SAT model that holds every plan better than the best one, and few others.

Quantities and speeds can be too large for CP-SAT's arithmetic. So amounts are counted in lots and
costs in steps of the present gap, always rounded so that no better plan is lost.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ortools.sat.python import cp_model

from chromasched.search.quantities.equal_units.classes import Classes, members
from chromasched.search.quantities.equal_units.flows import Tiers
from chromasched.search.quantities.equal_units.plan import WAITING, Plan


@dataclass(frozen=True)
class MasterTuning:
    most_lots: int = 2**26
    # Into how many steps the gap is cut, for a sum and for a makespan.
    cost_steps: int = 2**16
    time_steps: int = 2**10
    tangents: int = 24
    # Symmetry is broken on so many classes, and against so many better machines.
    ordered_classes: int = 16
    ordered_machines: int = 3


TUNING = MasterTuning()

_sum = cp_model.LinearExpr.sum


# A settled plan, which is the best of all that keep to its tiers.
Visit = tuple[Plan, Tiers]


class MasterModel:
    """`carries[machine][class]` is what is searched; amounts and loads follow by flow."""

    def __init__(self, classes: Classes, best_cost: int | None, visits: Sequence[Visit]):
        self.model = cp_model.CpModel()
        self.cost_to_beat = best_cost
        self._classes = classes
        self._everyone = range(len(classes.machines))
        self._floor = classes.cost(classes.ideal)
        self._gap = None if best_cost is None else best_cost - 1 - self._floor
        self._limits = classes.rooms(best_cost, strictly=True)
        self._windows = classes.load_ranges(best_cost)
        self._is_whole = classes.batch and all(most in (0, classes.total) for most in self._limits)
        self._lot, self._error = self._lot_and_error()
        self.carries = [
            [self.model.new_bool_var("") for _ in classes.units] for _ in self._everyone
        ]
        self._loads = [
            self.model.new_int_var(max(0, least // self._lot - self._error), self._up(most), "")
            for least, most in self._windows
        ]
        self._spread = [self.model.new_int_var(1, len(self.carries), "") for _ in classes.units]
        for vertex, spread in enumerate(self._spread):
            self.model.add(_sum([row[vertex] for row in self.carries]) == spread)
        self._steps = 0
        self._add_conflicts()
        self._add_amounts()
        if not self._is_whole:
            self._leave_nothing_out()
        self._break_symmetry()
        if self._gap and not classes.adds_up:
            self._add_makespan(self._gap)
        elif self._gap:
            self._add_sum(self._gap, visits)
        for visit in visits:
            self._exclude(visit)

    def least_cost(self, steps: int) -> int:
        """Turn a bound on the objective into a bound on the cost."""
        if not self._gap or steps <= 0:
            return self._floor
        if not self._classes.adds_up:
            return self._floor + self._gap * (steps - 1) // self._steps + 1
        return self._floor + self._gap * steps // self._steps

    def _lot_and_error(self) -> tuple[int, int]:
        """Return the units in a lot, and by how many lots a load in the model may be off."""
        classes = self._classes
        lot = 1
        if classes.batch and not classes.exclusives:  # then a best plan splits no such lot
            lot = math.gcd(*classes.units.tolist(), *self._limits)
        if classes.total // lot <= TUNING.most_lots:
            return lot, 0
        rounded_down = len(classes) if self._is_whole else classes.exclusives.bit_count()
        return -(-classes.total // TUNING.most_lots), 1 + rounded_down

    def _up(self, units: int) -> int:
        return -(-units // self._lot) if self._error else units // self._lot

    def _add_conflicts(self) -> None:
        conflicts = self._classes.conflicts
        uncovered = conflicts[:]
        for vertex in range(len(conflicts)):
            while uncovered[vertex]:
                clique, candidates = 1 << vertex, conflicts[vertex]
                while candidates:
                    member = (candidates & uncovered[vertex] or candidates).bit_length() - 1
                    clique, candidates = clique | 1 << member, candidates & conflicts[member]
                for member in members(clique):
                    uncovered[member] &= ~clique
                # Implied, but clause learning takes exponential time to count machines.
                spreads = [self._spread[member] for member in members(clique)]
                self.model.add(_sum(spreads) <= len(self.carries))
                for row in self.carries:
                    self.model.add_at_most_one([row[member] for member in members(clique)])

    def _add_amounts(self) -> None:
        """Any real plan rounds to one in whole lots, with each sum off by less than a lot."""
        model, classes = self.model, self._classes
        on_machine: list[list[Any]] = [[] for _ in self._everyone]
        for vertex, units in enumerate(classes.units.tolist()):
            column = [row[vertex] for row in self.carries]
            if classes.exclusive[vertex] or self._is_whole:
                parts = units if classes.exclusive[vertex] else 1
                model.add(_sum(column) == parts)
                amounts = [units // parts // self._lot * chosen for chosen in column]
            else:
                rooms = [self._up(min(units, most)) for _, most in self._windows]
                amounts = [model.new_int_var(0, room, "") for room in rooms]
                for amount, room, chosen in zip(amounts, rooms, column, strict=True):
                    model.add(amount <= room * chosen)
                model.add_linear_constraint(_sum(amounts), units // self._lot, self._up(units))
                model.add(cp_model.LinearExpr.weighted_sum(column, rooms) >= units // self._lot)
                reach = itertools.accumulate(sorted(rooms, reverse=True))
                too_few = sum(held < units // self._lot for held in reach)
                model.add(self._spread[vertex] > too_few)
            for machine, amount in enumerate(amounts):
                on_machine[machine].append(amount)
        for machine, amounts in enumerate(on_machine):
            model.add(_sum(amounts) == self._loads[machine])
            allowed = classes.allowed[machine] if self._windows[machine][1] else 0
            barred = members((1 << len(classes)) - 1 & ~allowed)
            model.add_bool_and([~self.carries[machine][vertex] for vertex in barred])

    def _leave_nothing_out(self) -> None:
        """It costs nothing to be open to a class, so only a conflict shuts one out."""
        classes = self._classes
        for row, allowed, (_, most) in zip(
            self.carries, classes.allowed, self._windows, strict=True
        ):
            for vertex, rivals in enumerate(classes.conflicts):
                if most and (allowed & ~classes.exclusives) >> vertex & 1:
                    self.model.add_bool_or([row[vertex], *(row[v] for v in members(rivals))])

    def _break_symmetry(self) -> None:
        """A faster machine with no less room may take the larger load; equal ones go in order."""
        classes = self._classes
        kinds = list(zip(classes.durations, classes.capacities, classes.allowed, strict=True))
        bits = min(len(classes), TUNING.ordered_classes)
        powers = [2**bit for bit in range(bits)]
        codes = [cp_model.LinearExpr.weighted_sum(row[-bits:], powers) for row in self.carries]
        for machine, kind in enumerate(kinds):
            if machine and kinds[machine - 1] == kind:
                self.model.add(codes[machine - 1] >= codes[machine])
            earlier = reversed(range(machine))
            betters = (
                m
                for m in earlier
                if kinds[m] != kind and kinds[m][1] >= kind[1] and kinds[m][2] == kind[2]
            )
            for better in itertools.islice(betters, TUNING.ordered_machines):
                self.model.add(self._loads[better] + self._error >= self._loads[machine])

    def _add_makespan(self, gap: int) -> None:
        """Step `k` allows the makespan `floor + gap * k / steps`."""
        classes, model = self._classes, self.model
        self._steps = steps = min(gap, TUNING.time_steps)
        step = model.new_int_var(0, steps, "")
        for machine, duration in enumerate(classes.durations):
            load, most = self._loads[machine], self._up(self._windows[machine][1])
            if not classes.batch:
                first = math.ceil(Fraction(self._floor, duration * self._lot)) + self._error
                rise = math.ceil(Fraction(gap, duration * self._lot))
                if first < most and rise <= 2**30:
                    model.add(steps * load <= steps * first + rise * step)
            elif most and duration > self._floor:
                needed = math.ceil(Fraction((duration - self._floor) * steps, gap))
                if self._is_whole:
                    in_use = self.carries[machine]
                else:  # an idle machine is still open to classes
                    in_use = [model.new_bool_var("")]
                    model.add(load <= most * in_use[0])
                for chosen in in_use:
                    model.add(step >= needed * chosen)
        model.minimize(step)

    def _add_sum(self, gap: int, visits: Sequence[Visit]) -> None:
        """Bound each machine's regret from below by tangents, in steps of the gap."""
        self._steps = steps = min(gap, TUNING.cost_steps)
        regrets = [self.model.new_int_var(0, steps, "") for _ in self._everyone]
        for machine, (least, most) in enumerate(self._windows):
            points = {
                least + (most - least) * k // TUNING.tangents for k in range(TUNING.tangents + 1)
            }
            points.update(plan.loads[machine] - k for plan, _ in visits for k in (0, 1))
            inside = sorted(point for point in points if least <= point < most)
            for point in inside[:1] if self._classes.batch else inside:
                self._add_tangent(machine, point, regrets[machine], Fraction(steps, gap))
        self.model.add(_sum(regrets) <= steps)
        self.model.minimize(_sum(regrets))

    def _add_tangent(self, machine: int, point: int, regret: Any, scale: Fraction) -> None:
        """Add `regret >= floor(line through point and point + 1)`, lowered by all rounding."""
        lot, (least, most) = self._lot, self._windows[machine]
        height = self._classes.regret(machine, point) * scale
        slope = (self._classes.regret(machine, point + 1) * scale - height) * lot
        if abs(slope) > 2**28:
            return  # the window is narrower than a lot
        factor = 2 ** max(0, 20 - math.ceil(abs(slope)).bit_length())
        rounded, origin = round(slope * factor), point // lot
        reach = (most - least) // lot + 2 * self._error + 2
        height += slope * (origin - Fraction(point, lot)) - abs(slope) * self._error
        constant = math.floor(height * factor - abs(rounded - slope * factor) * reach)
        line = rounded * (self._loads[machine] - origin) + constant
        self.model.add(factor * regret + factor - 1 >= line)

    def _exclude(self, visit: Visit) -> None:
        """A plan that beats this one has more units in the cheapest tiers, by a new route."""
        plan, tiers = visit
        routes, gains = [], []
        dearer = plan.carried[WAITING]
        for rank in reversed(range(1, len(tiers))):
            for machine in tiers[rank]:
                dearer |= plan.carried[machine]
            for machine in tiers[rank - 1]:
                row = self.carries[machine]
                routes += [row[vertex] for vertex in members(dearer & ~plan.carried[machine])]
            if not self._error and self._classes.adds_up:
                cheaper = list(itertools.chain.from_iterable(tiers[:rank]))
                held = sum(plan.loads[machine] for machine in cheaper) // self._lot
                gains.append(self.model.new_bool_var(""))
                loads = _sum([self._loads[machine] for machine in cheaper])
                self.model.add(loads > held).only_enforce_if(gains[-1])
        self.model.add_bool_or(routes)
        if gains and not plan.loads[WAITING]:
            self.model.add_bool_or(gains)
