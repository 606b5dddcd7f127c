"""The best amounts for the classes that the machines are open to, by augmenting paths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from chromasched.runtime.budget import Budget
from chromasched.search.quantities.plan import WAITING, Plan

# Groups of machines, cheapest first, such that no unit can move to an earlier group.
Tiers = list[list[int]]


@dataclass(frozen=True)
class FlowTuning:
    # Above this, a search over all machines for each path is worth avoiding.
    many_machines: int = 32
    overtime_seconds: float = 0.15


TUNING = FlowTuning()


def with_overtime(budget: Budget) -> Budget:
    """A first plan, and a tidy one, are worth a moment beyond the time limit."""
    if budget.spent:
        return Budget(TUNING.overtime_seconds)
    return Budget(budget.remaining + TUNING.overtime_seconds, stop=budget.stop)


def settle_fully(plan: Plan, budget: Budget) -> Tiers:
    """Settle a plan, and once more if classes that left a machine have opened it to others."""
    tiers = settle(plan, budget)
    if plan.reopen() and len(tiers) > 1:
        tiers = settle(plan, budget)
        plan.reopen()
    return tiers


def settle(plan: Plan, budget: Budget) -> Tiers:
    """Place all waiting units that fit and, if none is left, reach the best loads.

    The reachable loads are the bases of a polymatroid. So if a group of machines cannot reach its
    conflict-free loads, the overloaded side of the cut keeps its units in the optimum too, and
    each side is a smaller problem. The result minimises makespan and total completion at once.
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


def drain(plan: Plan, group: list[int], targets: Sequence[int], budget: Budget) -> set[int]:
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


def _drain_directly(plan: Plan, group: list[int], targets: Sequence[int], budget: Budget) -> None:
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
