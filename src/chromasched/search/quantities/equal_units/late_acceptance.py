"""Search over which classes each machine carries. Every candidate gets its best amounts."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterable
from dataclasses import dataclass

from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.incumbent import Candidate
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.equal_units.classes import (
    EQUAL_UNITS,
    Classes,
    has_many_classes,
    members,
    plans_apply,
)
from chromasched.search.quantities.equal_units.flows import Tiers, settle_fully
from chromasched.search.quantities.equal_units.greedy_plans import first_plans
from chromasched.search.quantities.equal_units.plan import WAITING, Plan


@dataclass(frozen=True)
class LateAcceptanceTuning:
    # A candidate is accepted if it is no worse than the plan of this many moves ago.
    memory: int = 6
    # After this many moves without a gain, and one for each class, a few are accepted at any cost.
    patience: int = 30
    kick_moves: int = 3
    longest_chain: int = 4
    # The shares of forced moves and of Kempe chains. The other moves swap two machines' loads.
    forced: float = 0.6
    kempe: float = 0.25
    # The share of moves that lead from a dear tier to a cheaper one.
    downhill: float = 0.8
    # In long rounds the provers go first. With many classes it keeps up with a nested search.
    late_share: float = 0.6
    share_of_many: float = 4.0
    # The steps that one move takes.
    steps_a_machine: int = 1400
    steps_a_pair_of_machines: int = 10
    steps_a_class: int = 100


TUNING = LateAcceptanceTuning()

Score = tuple[int, ...]


class LateAcceptance(Algorithm):
    """Late-acceptance hill climbing (Burke and Bykov) needs no scale, so suits any quantities."""

    supports = EQUAL_UNITS

    def __init__(self, search: Search):
        super().__init__(search)
        self._classes = search.shared(Classes.of)
        self._random = random.Random(search.budget.seed)
        self._plan = Plan(self._classes)
        self._tiers: Tiers = []
        self._score: Score = (self._classes.total + 1,)
        self._history: list[Score] = [self._score] * TUNING.memory
        self._moves = self._idle = self._credit = 0
        self._starts: list[Plan] = []
        self._seen: Candidate | None = None
        self._offered: int | None = None

    @staticmethod
    def applies(search: Search) -> bool:
        return plans_apply(search.problem)

    def open(self) -> None:
        self._starts = self.search.shared(first_plans)
        self._seen = None if has_many_classes(self.search.problem) else self.search.incumbent.best

    def tasks(self, this_round: Round) -> list[Task]:
        if has_many_classes(self.search.problem):
            return [Task(self._run, TUNING.share_of_many)]
        return [Task(self._run, TUNING.late_share if this_round.long else 1)]

    def _run(self, worker: Worker) -> None:
        start, width = worker.start, len(worker.machines)
        if start is not None and start is not self._seen:
            self._starts.append(Plan.of_rows(self._classes, start.schedule))
        starts, self._starts, self._seen = self._starts, [], start
        for plan in starts:
            tiers, score = self._evaluated(plan, worker)
            if score < self._score:
                self._plan, self._tiers, self._score = plan, tiers, score
                self._history, self._idle = [score] * TUNING.memory, 0
        steps = width * (TUNING.steps_a_machine + TUNING.steps_a_pair_of_machines * width)
        steps += TUNING.steps_a_class * len(self._classes)
        self._credit += worker.effort
        while self._credit > 0 and worker.proceed(steps):
            self._credit -= steps
            self._move(worker)

    def _move(self, worker: Worker) -> None:
        plan, slot = self._neighbour(), self._moves % TUNING.memory
        tiers, score = self._evaluated(plan, worker)
        self._moves += 1
        self._idle = 0 if score < min(self._history) else self._idle + 1
        overdue = self._idle - TUNING.patience - len(self._classes)
        if overdue > 0 or score <= max(self._score, self._history[slot]):
            self._plan, self._tiers, self._score = plan, tiers, score
        self._history[slot] = self._score
        if overdue >= TUNING.kick_moves:
            self._history, self._idle = [self._score] * TUNING.memory, 0

    def _evaluated(self, plan: Plan, worker: Worker) -> tuple[Tiers, Score]:
        classes = self._classes
        tiers, everyone = settle_fully(plan, worker.budget), range(len(classes.machines))
        if plan.loads[WAITING]:
            return tiers, (plan.loads[WAITING],)
        cost = classes.cost(plan.loads)
        if self._offered is None or cost < self._offered:
            self._offered = cost
            worker.offer(plan.rows())
        if classes.adds_up or not classes.batch:
            # A makespan is blind to all machines but one, so the sum guides that search too.
            return tiers, (0, sum(map(classes.sum_of_prices, everyone, plan.loads)))
        last = sum(plan.loads[m] for m in everyone if classes.durations[m] == cost)
        return tiers, (0, cost, last)

    def _neighbour(self) -> Plan:
        plan, draw = self._plan.copy(), self._random.random()
        vertex, source, machine = self._wanted_move()
        if source == WAITING or draw < TUNING.forced:
            self._force_in(plan, vertex, machine)
        elif draw < TUNING.forced + TUNING.kempe:
            self._exchange(plan, self._kempe_chain(vertex, source, machine), source, machine)
        else:
            self._exchange(plan, plan.carried[source] | plan.carried[machine], source, machine)
        return plan

    def _wanted_move(self) -> tuple[int, int, int]:
        """Draw a class, its place and another machine: mostly one to which it would gladly go."""
        plan, choice = self._plan, self._random.choice
        everyone = range(len(self._classes.machines))
        sources, machines = [m for m in everyone if plan.loads[m]], list(everyone)
        if self._random.random() < TUNING.downhill:
            if plan.loads[WAITING]:
                sources = [WAITING]
            elif len(self._tiers) > 1:
                ranked = list(itertools.chain.from_iterable(self._tiers))
                dear = [m for m in ranked[len(self._tiers[0]) :] if plan.loads[m]]
                if dear:
                    sources = [choice(dear)]
                    machines = ranked[: ranked.index(sources[0])]
        source = choice(sources or [WAITING])
        vertex = choice(list(plan.amounts[source]))
        return vertex, source, choice(self._allowing(vertex, machines, {source}) or machines)

    def _allowing(self, vertex: int, machines: Iterable[int], but: set[int]) -> list[int]:
        allowed = self._classes.allowed
        return [m for m in machines if m not in but and allowed[m] >> vertex & 1]

    def _force_in(self, plan: Plan, vertex: int, machine: int) -> None:
        """Clear a machine for a class, and then other machines for classes left without any."""
        conflicts, everyone = self._classes.conflicts, range(len(self._classes.machines))
        touched: list[tuple[int, int]] = []
        for _ in range(TUNING.longest_chain):
            for rival in members(plan.carried[machine] & conflicts[vertex]):
                plan.unload(rival, machine)
            touched.append((vertex, machine))
            plan.reopen()
            for pair in touched:
                plan.reserve(*pair)
            homeless = plan.carried[WAITING] & ~sum({1 << placed for placed, _ in touched})
            for other in everyone:
                homeless &= ~plan.open[other]
            vertex = homeless.bit_length() - 1
            free = homeless and self._allowing(vertex, everyone, {taken for _, taken in touched})
            if not free:
                break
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
                reached |= self._classes.conflicts[member]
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
