"""Search over which classes each machine carries. Every candidate gets its best amounts."""

from __future__ import annotations

import itertools
import random

from chromasched.shipping.cargo import members
from chromasched.shipping.flows import Tiers, settle
from chromasched.shipping.plan import WAITING, Plan
from chromasched.shipping.standing import Standing

# A candidate is accepted if it is no worse than the plan of this many steps ago.
_MEMORY = 6
# After this many steps without a gain, a few moves are accepted whatever they cost.
_PATIENCE = 30
_KICK_MOVES = 3
_LONGEST_CHAIN = 4

Score = tuple[int, ...]


class LocalSearch:
    """Late-acceptance hill climbing, which needs no scale and so suits any quantities."""

    def __init__(self, standing: Standing):
        self._standing = standing
        self._cargo = standing.cargo
        self._random = random.Random(standing.budget.seed)
        self._plan = Plan(self._cargo)
        self._tiers: Tiers = []
        self._score: Score = (self._cargo.total + 1,)
        self._history: list[Score] = [self._score] * _MEMORY
        self._idle = 0

    def start_from(self, plan: Plan) -> None:
        """Settle a plan, and go on from it if it beats the present one."""
        plan, tiers, score = self._evaluated(plan)
        if score < self._score:
            self._plan, self._tiers, self._score = plan, tiers, score
            self._history, self._idle = [score] * _MEMORY, 0

    def run(self, steps: int) -> None:
        for step in range(steps):
            if self._standing.finished:
                return
            plan, tiers, score = self._evaluated(self._neighbour())
            self._idle = 0 if score < min(self._history) else self._idle + 1
            kicked = self._idle > _PATIENCE + len(self._cargo)
            if kicked or score <= max(self._score, self._history[step % _MEMORY]):
                self._plan, self._tiers, self._score = plan, tiers, score
            self._history[step % _MEMORY] = self._score
            if self._idle >= _PATIENCE + len(self._cargo) + _KICK_MOVES:
                self._history, self._idle = [self._score] * _MEMORY, 0

    def _evaluated(self, plan: Plan) -> tuple[Plan, Tiers, Score]:
        cargo, budget = self._cargo, self._standing.budget
        tiers = settle(plan, budget)
        if plan.reopen() and len(tiers) > 1:
            tiers = settle(plan, budget)
            plan.reopen()
        self._standing.offer(plan)
        if plan.loads[WAITING]:
            return plan, tiers, (plan.loads[WAITING],)
        machines = range(len(cargo.machines))
        if not (cargo.is_makespan and cargo.machines.batch):
            # A makespan is blind to all machines but one, so the sum guides that search too.
            return plan, tiers, (0, sum(map(cargo.completions, machines, plan.loads)))
        makespan = cargo.cost(plan.loads)
        last = sum(plan.loads[m] for m in machines if cargo.durations[m] == makespan)
        return plan, tiers, (0, makespan, last)

    def _neighbour(self) -> Plan:
        plan, draw = self._plan.copy(), self._random.random()
        vertex, source, machine = self._wanted_move()
        if source == WAITING or draw < 0.6:
            self._force_in(plan, vertex, machine)
        elif draw < 0.85:
            self._exchange(plan, self._kempe_chain(vertex, source, machine), source, machine)
        else:
            self._exchange(plan, plan.carried[source] | plan.carried[machine], source, machine)
        return plan

    def _wanted_move(self) -> tuple[int, int, int]:
        """Draw a class, its place and another machine: mostly one to which it would gladly go."""
        plan, choice = self._plan, self._random.choice
        everyone = range(len(self._cargo.machines))
        sources, machines = [m for m in everyone if plan.loads[m]], list(everyone)
        if self._random.random() < 0.8:
            if plan.loads[WAITING]:
                sources = [WAITING]
            elif len(self._tiers) > 1:
                ranked = list(itertools.chain.from_iterable(self._tiers))
                dear = [m for m in ranked[len(self._tiers[0]) :] if plan.loads[m]]
                if dear:
                    sources = [choice(dear)]
                    machines = ranked[: ranked.index(sources[0])]
        source = choice(sources or [WAITING])
        machine = choice([m for m in machines if m != source] or machines)
        return choice(list(plan.amounts[source])), source, machine

    def _force_in(self, plan: Plan, vertex: int, machine: int) -> None:
        """Clear a machine for a class, and then other machines for classes left without any."""
        conflicts, everyone = self._cargo.conflicts, range(len(self._cargo.machines))
        touched: list[tuple[int, int]] = []
        for _ in range(_LONGEST_CHAIN):
            for rival in members(plan.carried[machine] & conflicts[vertex]):
                plan.unload(rival, machine)
            touched.append((vertex, machine))
            plan.reopen()
            for pair in touched:
                plan.reserve(*pair)
            homeless = plan.carried[WAITING] & ~sum({1 << placed for placed, _ in touched})
            for other in everyone:
                homeless &= ~plan.open[other]
            free = [m for m in everyone if all(m != taken for _, taken in touched)]
            if not homeless or not free:
                break
            vertex = homeless.bit_length() - 1
            rivals = [(plan.carried[m] & conflicts[vertex]).bit_count() for m in free]
            machine = min(
                (n + 1.5 * self._random.random(), m) for n, m in zip(rivals, free, strict=True)
            )[1]

    def _kempe_chain(self, vertex: int, first: int, second: int) -> int:
        both = self._plan.carried[first] | self._plan.carried[second]
        chain = fresh = 1 << vertex
        while fresh:
            reached = 0
            for member in members(fresh):
                reached |= self._cargo.conflicts[member]
            fresh = reached & both & ~chain
            chain |= fresh
        return chain

    def _exchange(self, plan: Plan, classes: int, first: int, second: int) -> None:
        """Let two machines swap their amounts of these classes."""
        swaps = [
            (vertex, other, plan.amounts[machine][vertex])
            for machine, other in {first: second, second: first}.items()
            for vertex in members(classes & plan.carried[machine])
        ]
        for vertex, other, _ in swaps:
            plan.unload(vertex, first + second - other)
        plan.reopen()
        for vertex, other, units in swaps:
            plan.reserve(vertex, other)
            plan.load(vertex, other, units)
