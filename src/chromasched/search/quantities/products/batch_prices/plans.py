"""A batch for each machine, the best amounts for those batches, and batches near them."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.search.quantities.products.batch_prices.relaxation import Batch, BatchRelaxation


@dataclass(frozen=True)
class PlanTuning:
    # A flow's costs are cut into so many steps, and its volume into at most so many.
    cost_steps: int = 2**24
    volume_steps: int = 2**30
    # The shares of moves that swap two batches, and that lengthen or shorten one.
    swaps: float = 0.2
    shifts: float = 0.3
    # The standard deviation of a shift, as a share of the levels.
    shift: float = 0.06
    steps_a_plan: int = 15_000
    steps_an_arc: int = 80


TUNING = PlanTuning()


class BatchPlan:
    """`cost` is that of the best amounts, if units could be cut. Floats only steer.

    The last row of the tables is for units that no batch takes, at the highest price there is.
    `rents` is what one more unit of room would save on each machine.
    """

    def __init__(self, relaxation: BatchRelaxation, batches: Sequence[Batch]):
        self._relaxation, self.batches, problem = relaxation, list(batches), relaxation.problem
        self._sizes = np.maximum(problem.job_sizes, 1)
        costs = [self._costs_in(machine, batch) for machine, batch in enumerate(batches)]
        self._costs = np.array([*costs, relaxation.highest_prices], np.float64)
        self._units = np.zeros(self._costs.shape)
        self._units[self._costs.argmin(axis=0), np.arange(len(problem))] = problem.job_units
        self.rents, self.steps = np.zeros(len(self._costs)), TUNING.steps_a_plan
        placed = self._units[:-1]
        crowded = (placed > relaxation.most_on_a_machine).any()
        if crowded or (placed @ problem.job_sizes > relaxation.rooms).any():
            self._transport()
        self.cost = float((self._units * self._costs.clip(max=relaxation.top)).sum())

    def rows(self) -> Ints:
        """Return rows (job, machine, units), rounded down, so that some units may be missing."""
        machines, jobs = np.nonzero(self._units[:-1])
        units = np.minimum(self._units[machines, jobs], self._relaxation.most_on_a_machine[jobs])
        return np.column_stack((jobs, machines, units.astype(np.int64)))

    def neighbour(self, chance: random.Random) -> BatchPlan:
        """Change one or two batches at random, and let a few machines answer with their best."""
        relaxation, batches, draw = self._relaxation, self.batches[:], chance.random()
        first, second, *others = chance.sample(range(len(batches)), min(len(batches), 5))
        answering = others[: chance.randint(0, 3)]
        if draw < TUNING.swaps:
            batches[first], batches[second] = batches[second], batches[first]
            answering += [first, second][: chance.randint(0, 2)]
        elif draw < TUNING.swaps + TUNING.shifts:
            last = len(relaxation.levels) - 1
            level = batches[first].level + round(chance.gauss(0, 1 + TUNING.shift * last))
            batches[first] = batches[first]._replace(level=min(max(level, 0), last))
        else:
            batches[first] = Batch(0, batches[second].pattern)
            answering += [second, first]
        rents = self.rents * [chance.uniform(0.7, 1.3) for _ in self.rents]
        return self.answered(batches, answering, rents)

    def answered(self, batches: list[Batch], machines: list[int], rents: Floats) -> BatchPlan:
        """Give each of the machines in turn its best batch beside all the others."""
        relaxation, rent = self._relaxation, rents[:, None] * self._sizes
        costs = self._costs + rent
        for machine, batch in enumerate(batches):
            if batch != self.batches[machine]:
                costs[machine] = self._costs_in(machine, batch) + rent[machine]
        for machine in machines:
            costs[machine] = np.inf
            elsewhere = (costs.min(axis=0) - rent[machine]).clip(0).astype(np.int64)
            _, batches[machine] = relaxation.best_batch(machine, elsewhere)
            costs[machine] = self._costs_in(machine, batches[machine]) + rent[machine]
        plan = BatchPlan(relaxation, batches)
        plan.steps += len(machines) * relaxation.steps_a_batch
        return plan

    def _costs_in(self, machine: int, batch: Batch) -> Floats:
        cost = self._relaxation.unit_costs[machine, batch.level]
        return np.where(self._relaxation.admits(machine, batch), cost, np.inf)

    def _transport(self) -> None:
        """Keep the capacities, by a flow of least cost."""
        from ortools.graph.python import min_cost_flow

        relaxation, count = self._relaxation, len(self._sizes)
        volumes = self._sizes * relaxation.problem.job_units
        step = -(-int(volumes.sum()) // TUNING.volume_steps)
        rates = self._costs / self._sizes
        places, jobs = np.nonzero(np.isfinite(rates))
        ceiling = 4 * rates[places, jobs][places < len(self.batches)].max(initial=1)
        rates = np.where(np.isfinite(rates), np.minimum(rates, ceiling), np.inf)
        most = np.where(places < len(self.batches), relaxation.most_on_a_machine[jobs], 2**62)
        most = np.minimum(most, relaxation.problem.job_units[jobs]) * self._sizes[jobs]
        network = min_cost_flow.SimpleMinCostFlow()
        costs = np.rint(rates[places, jobs] * TUNING.cost_steps / ceiling).astype(np.int64)
        arcs = network.add_arcs_with_capacity_and_unit_cost(
            jobs, count + places, -(-most // step), costs
        )
        supplies = -(-volumes // step)
        rooms = np.append(relaxation.rooms // step, supplies.sum())
        network.set_nodes_supplies(np.arange(count + len(rooms)), np.append(supplies, -rooms))
        network.solve_max_flow_with_min_cost()
        flows = network.flows(arcs)
        self._units[places, jobs] = flows / supplies[jobs] * relaxation.problem.job_units[jobs]
        self.steps += TUNING.steps_an_arc * len(arcs)
        self._costs[-1] = rates[-1] * self._sizes
        # A full machine's rent is the cost of the cheapest chain of moves to one with room.
        full = np.bincount(places, flows, len(rooms)) >= rooms
        moves = [
            (rates[:, held] - rates[place, held]).min(axis=1, initial=ceiling)
            for place, held in enumerate(self._units > 0)
        ]
        self.rents = np.where(full, ceiling, 0.0)
        for _ in range(int(full.sum())):
            self.rents = np.minimum(self.rents, (moves + self.rents).min(axis=1)).clip(0)
