"""Find a first schedule where the lists are as tight as those of a Latin square with holes.

A clique is tight if its jobs may use no more machines than they are. Each of those machines must
then hold one of them. So an unused machine of a tight clique is a fault just as a job without a
machine is, and a search that mends both kinds has far more moves that cost nothing.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from chromasched.graphs.clique_cover import clique_cover
from chromasched.model.arrays import Flags, Ints, run_entries
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below, random_state
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.local_search.algorithm import Improver, Toolkit
from chromasched.search.general.local_search.greedy import EVERY_JOB_REQUIRED
from chromasched.search.general.local_search.jobs import JobArrays


@dataclass(frozen=True)
class TightCliquesTuning:
    # It needs a cover of the conflicts with so few cliques a job, of which this share is tight.
    most_cliques_a_job: int = 4
    tight_share: float = 0.5
    most_options: int = 2_000_000
    # In turn: the chance in 1,000 of displacing two options for one, and how long they stay out.
    regimes: tuple[tuple[int, int], ...] = ((20, 10), (35, 10), (20, 16))
    stage: int = 2_000_000
    # Its share of each thread, beside the local search.
    share: float = 3.0


TUNING = TightCliquesTuning()
_STATE, _CLOCK, _FAULTS = range(3)


class _Cover(NamedTuple):
    """An option is a job on a machine. A seat is a job, or a machine of a clique.

    Option v takes the `seats` from `first_seat[v]` on, and seat s can be taken by the `options`
    from `first_option[s]` on. A seat takes one option at most, and must take one if it is `needed`.
    """

    first_seat: Ints
    seats: Ints
    first_option: Ints
    options: Ints
    needed: Flags


class _Seating(NamedTuple):
    """Each seat's option, or -1. The empty needed seats come first in `faults`."""

    holders: Ints
    faults: Ints
    fault_places: Ints
    banned_until: Ints
    counters: Ints


class TightCliques(Algorithm):
    """A random walk over partial exact covers. It ignores loads, which the local search mends."""

    supports = EVERY_JOB_REQUIRED
    opens_at = 2

    def __init__(self, search: Search):
        super().__init__(search)
        self._cover: _Cover | None = None
        self._seatings: dict[int, _Seating] = {}

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return problem.allowed is not None and search.facts.max_degree > 1

    def open(self) -> None:
        jobs = self.search.shared(JobArrays.of)
        if self.search.incumbent.best is None and jobs.allowed.choices.sum() <= TUNING.most_options:
            _, entries = run_entries(jobs.allowed.starts, jobs.allowed.row_of)
            self._machines = jobs.allowed.machines[entries]
            self._cover = _tight_cover(jobs, self._machines)

    def tasks(self, this_round: Round) -> list[Task]:
        if self._cover is None or self.search.incumbent.value is not None:
            return []
        tools, seed = Toolkit.of(self.search), self.search.budget.seed
        for lane in range(this_round.width):
            if lane not in self._seatings or not self._seatings[lane].counters[_FAULTS]:
                state = random_state(seed, this_round.number, lane)
                self._seatings[lane] = _empty_seating(self._cover, state)
        run = partial(self._run, tools, self._cover)
        return [Task(partial(run, each), TUNING.share) for each in self._seatings.values()]

    def _run(self, tools: Toolkit, cover: _Cover, seating: _Seating, worker: Worker) -> None:
        stage = min(TUNING.stage, worker.effort)
        for turn in range(worker.index, worker.index + worker.effort // stage):
            if not worker.proceed(stage):
                return
            _walk(stage, *TUNING.regimes[turn % len(TUNING.regimes)], cover, seating)
            if not seating.counters[_FAULTS]:
                schedule = self._machines[seating.holders[: len(tools.jobs)]]
                worker.offer(Improver(tools, worker).mended(schedule, worker.effort // 2))
                return


def _tight_cover(jobs: JobArrays, machines: Ints) -> _Cover | None:
    """Return the options and seats, unless too few cliques are tight. The jobs' seats are first."""
    found = clique_cover(jobs.graph, TUNING.most_cliques_a_job * len(jobs))
    if found is None or not len(found.cliques):
        return None
    starts = np.append(0, np.cumsum(jobs.allowed.choices))
    at, options = run_entries(starts, found.members)
    keys = found.cliques[at].astype(np.int64) * jobs.width + machines[options]
    keys, seats = np.unique(keys, return_inverse=True)
    clique_of = keys // jobs.width
    tight = (np.bincount(clique_of) <= np.bincount(found.cliques))[clique_of]
    if tight.mean() < TUNING.tight_share:
        return None
    seats = np.append(np.arange(len(jobs)).repeat(np.diff(starts)), len(jobs) + seats)
    options = np.append(np.arange(len(machines)), options)
    return _Cover(
        first_seat=np.append(0, np.cumsum(np.bincount(options))),
        seats=seats[np.argsort(options, kind="stable")].astype(np.int32),
        first_option=np.append(0, np.cumsum(np.bincount(seats))),
        options=options[np.argsort(seats, kind="stable")].astype(np.int32),
        needed=np.append(np.ones(len(jobs), np.bool_), tight),
    )


def _empty_seating(cover: _Cover, state: int) -> _Seating:
    faults = np.flatnonzero(cover.needed)
    return _Seating(
        holders=np.full(len(cover.needed), -1, np.int32),
        faults=faults,
        fault_places=np.cumsum(cover.needed) - 1,
        banned_until=np.zeros(len(cover.first_seat), np.int64),
        counters=np.array([state, 0, len(faults)]),
    )


@stepped_kernel
def _walk(steps: int, daring: int, tenure: int, cover: _Cover, seating: _Seating) -> None:
    """Fill a random empty seat with the option that displaces the fewest others."""
    counters, holders = seating.counters, seating.holders
    state, clock = counters[_STATE], counters[_CLOCK]
    while steps > 0 and counters[_FAULTS]:
        state, clock = advance(state), clock + 1
        empty = seating.faults[below(state, counters[_FAULTS])]
        chosen, lowest = -1, 1 << 62
        for at in range(cover.first_option[empty], cover.first_option[empty + 1]):
            option, taken = natural(cover.options[natural(at)]), 0
            for slot in range(cover.first_seat[option], cover.first_seat[option + 1]):
                taken += holders[natural(cover.seats[natural(slot)])] >= 0
            state = advance(state)
            score = taken << 16 | state & 0xFFFF
            if score < lowest and not (taken and seating.banned_until[option] > clock):
                chosen, lowest = option, score
        steps -= 2 + cover.first_option[empty + 1] - cover.first_option[empty]
        state = advance(state)
        if chosen < 0 or (lowest >> 16 > 1 and below(state, 1000) >= daring):
            continue
        for slot in range(cover.first_seat[chosen], cover.first_seat[chosen + 1]):
            if holders[cover.seats[slot]] >= 0:
                seating.banned_until[holders[cover.seats[slot]]] = clock + tenure
                _assign(cover, seating, holders[cover.seats[slot]], -1)
        _assign(cover, seating, chosen, chosen)
        steps -= 6
    counters[_STATE], counters[_CLOCK] = state, clock


@subroutine
def _assign(cover: _Cover, seating: _Seating, option: int, holder: int) -> None:
    """Give all seats of an option to a holder, or with -1 empty them."""
    faults, places, counters = seating.faults, seating.fault_places, seating.counters
    for slot in range(cover.first_seat[option], cover.first_seat[option + 1]):
        seat = natural(cover.seats[slot])
        seating.holders[seat] = holder
        if cover.needed[seat]:
            border = counters[_FAULTS] - (holder >= 0)
            other = faults[border]
            faults[places[seat]], places[other] = other, places[seat]
            faults[border], places[seat] = seat, border
            counters[_FAULTS] += 1 if holder < 0 else -1
