"""The best amounts for the classes that the machines are open to, by augmenting paths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from chromasched.runtime.budget import Budget
from chromasched.search.quantities.equal_units.plan import WAITING, Plan

# Groups of machines, cheapest first, such that no unit can move to an earlier group.
Tiers = list[list[int]]


@dataclass(frozen=True)
class FlowTuning:
    # Above this, a search over all machines for each path is worth avoiding.
    many_machines: int = 32
    # A first plan, and a tidy one, get so many steps beyond the time limit. A flow asks whether it
    # must stop once for each pass over the machines.
    overtime_steps: int = 15_000_000
    steps_a_pass: int = 400
    steps_a_machine: int = 15


TUNING = FlowTuning()


class Allowance(Protocol):
    """Tells a flow when to stop. A `Budget` is one."""

    @property
    def spent(self) -> bool: ...


class Overtime:
    """Lets flows on so many machines go on for a fixed number of steps after the budget's end."""

    def __init__(self, budget: Budget, machines: int):
        self._budget = budget
        steps = TUNING.steps_a_pass + TUNING.steps_a_machine * machines
        self._passes = TUNING.overtime_steps // steps

    @property
    def spent(self) -> bool:
        self._passes -= self._budget.spent
        return self._passes < 0


def settle_fully(plan: Plan, budget: Allowance) -> Tiers:
    """Settle a plan, and once more if classes that left a machine have opened it to others."""
    tiers = settle(plan, budget)
    if plan.reopen() and len(tiers) > 1:
        tiers = settle(plan, budget)
        plan.reopen()
    return tiers


def settle(plan: Plan, budget: Allowance) -> Tiers:
    """Place all waiting units that fit and, if none is left, reach the best loads.

    The reachable loads are the bases of a polymatroid. So if a group of machines cannot reach its
    conflict-free loads, the overloaded side of the cut keeps its units in the optimum too, and
    each side is a smaller problem. The result has the lowest prices, in their sum and highest.
    """
    classes = plan.classes
    everyone = list(range(len(classes.machines)))
    targets = [*classes.capacities, 0]
    stuck = drain(plan, [WAITING, *everyone], targets, budget)
    if stuck:
        return [[m for m in everyone if m not in stuck], [m for m in everyone if m in stuck]]
    tiers, pending = [], [everyone]
    while pending:
        group = pending.pop()
        stuck = set()
        if len(group) > 1 and not budget.spent:
            units = sum(plan.loads[machine] for machine in group)
            shares = classes.ideal if group is everyone else classes.share(units, group)
            for machine, share in zip(group, shares, strict=True):
                targets[machine] = share
            stuck = drain(plan, group, targets, budget)
        if stuck:
            pending += [[m for m in group if m in stuck], [m for m in group if m not in stuck]]
        else:
            tiers.append(group)
    return tiers


def drain(plan: Plan, group: list[int], targets: Sequence[int], budget: Allowance) -> set[int]:
    """Move units within a group from places above their target to machines below it.

    Return the places that the remaining excess can reach: none if all targets are met.
    """
    loads = plan.loads
    if len(group) > TUNING.many_machines:
        _drain_directly(plan, group, targets, budget)
    while sources := [place for place in group if loads[place] > targets[place]]:
        layers, offers = [sources], []
        others = [m for m in group if m != WAITING and loads[m] <= targets[m]]
        sinks: list[int] = []
        while not sinks:
            offered = 0
            for place in layers[-1]:
                offered |= plan.carried[place]
            layer = [machine for machine in others if offered & plan.open[machine]]
            if not layer or budget.spent:
                return {place for layer in layers for place in layer}
            others = [machine for machine in others if not offered & plan.open[machine]]
            sinks = [machine for machine in layer if loads[machine] < targets[machine]]
            layers.append(layer)
            offers.append(offered)
        familiar = (m for m in sinks if offered & plan.open[m] & plan.carried[m])
        _augment(plan, next(familiar, sinks[0]), layers[:-1], offers, targets)
    return set()


def _drain_directly(
    plan: Plan, group: list[int], targets: Sequence[int], budget: Allowance
) -> None:
    """Take the paths of one step, each time from the place with the most to spare."""
    loads = plan.loads
    sources = [place for place in group if loads[place] > targets[place]]
    for sink in group:
        while sources and loads[sink] < targets[sink] and not budget.spent:
            able = [place for place in sources if plan.carried[place] & plan.open[sink]]
            if not able:
                break
            source = max(able, key=lambda place: loads[place] - targets[place])
            _augment(plan, sink, [[source]], [plan.carried[source]], targets)
            if loads[source] == targets[source]:
                sources.remove(source)


def _augment(
    plan: Plan, sink: int, layers: list[list[int]], offers: list[int], targets: Sequence[int]
) -> None:
    """Push along a shortest path. It brings one class to each machine, so no conflict can arise."""
    steps, machine = [], sink
    units = targets[sink] - plan.loads[sink]
    for layer, offered in zip(reversed(layers), reversed(offers), strict=True):
        choices = offered & plan.open[machine]
        vertex = (choices & plan.carried[machine] or choices).bit_length() - 1
        source = next(place for place in layer if vertex in plan.amounts[place])
        units = min(units, 1 if plan.classes.exclusive[vertex] else plan.amounts[source][vertex])
        steps.append((vertex, source, machine))
        machine = source
    units = min(units, plan.loads[machine] - targets[machine])
    for step in steps:
        plan.move(*step, units)
