"""Sized jobs: find a first valid schedule, then ask for a shorter makespan or fewer machines."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.model.support import (
    SIZED_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.whole_model import fits_one_model
from chromasched.search.sized.jobs import Limits, SizedJobs, inverse, is_sized
from chromasched.search.sized.weighting import Repairer


@dataclass(frozen=True)
class TighteningTuning:
    # A leap towards the bound gets one part in so many of the effort that is left.
    leap_share: int = 6
    # After a failure the next leap is so many times shorter.
    retreat: int = 6
    # Up to this many jobs, one thread is left to the provers.
    provable: int = 600


TUNING = TighteningTuning()


def sized_tasks(search: Search, this_round: Round) -> int:
    """Return how many threads local search on sized jobs should take."""
    waiting = this_round.stalled > 0 and fits_one_model(search.problem)
    proving = waiting or len(search.problem) <= TUNING.provable
    return this_round.width - (proving or not this_round.long)


class Tightening(Algorithm):
    supports = SIZED_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        return is_sized(search)

    def tasks(self, this_round: Round) -> list[Task]:
        search = self.search
        if (
            search.problem.machines.load_objective.sums_over_jobs
            and search.incumbent.value is not None
        ):
            return []
        task = Task(partial(_tighten, search.shared(SizedJobs.of)))
        return [task] * sized_tasks(search, this_round)


def _tighten(jobs: SizedJobs, worker: Worker) -> None:
    """Leap to the bound first, since it is often the optimum, and then less and less far."""
    repairer, start, machines = Repairer(worker, jobs), worker.start, jobs.problem.machines
    best: Ints = (jobs.pins if start is None else start.schedule).astype(np.int32)
    if start is None or start.overload:
        if not repairer.repair(best, jobs.limits(), repairer.left):
            return
        worker.offer(best)
    if machines.load_objective.sums_over_jobs:
        return
    random, leap = np.random.default_rng(worker.seed), Fraction(1)
    value = jobs.problem.score(best).value
    while repairer.left > 0 and value > worker.bound:
        limits = nearest = jobs.limits_for(value, strictly=True)
        further = jobs.limits_for(value - leap * (value - worker.bound))
        if further.rooms.sum(dtype=object) >= jobs.problem.volume:
            limits = Limits(*map(np.minimum, nearest, further))
        last = all(map(np.array_equal, limits, nearest))
        steps, trial = repairer.left // (1 if last else TUNING.leap_share), best.copy()
        if machines.load_objective.counts_machines:
            count = int(np.count_nonzero(limits.rooms))
            trial, limits = _on_fewer_machines(jobs, best, count, random)
            if jobs.problem.allowed is not None:  # the wrong machines may have been chosen
                steps = min(steps, worker.effort // 3)
        if repairer.repair(trial, limits, steps):
            worker.offer(best := trial)
            value, leap = jobs.problem.score(best).value, min(Fraction(1), 2 * leap)
        elif last and not machines.load_objective.counts_machines:
            return
        else:
            leap /= TUNING.retreat


def _on_fewer_machines(
    jobs: SizedJobs, schedule: Ints, count: int, random: np.random.Generator
) -> tuple[Ints, Limits]:
    """Choose `count` machines, and close the others: mostly those with light loads."""
    loads, rooms = jobs.loads(schedule), jobs.limits().rooms
    worth = loads * random.uniform(1, 2, jobs.width)
    if jobs.problem.allowed is None:
        kept = np.argsort(-worth, kind="stable")[:count]
        worth[kept] = loads[kept] + worth.max()
        rooms[count:] = 0
        machine_for = inverse(np.argsort(-worth, kind="stable")).astype(np.int32)
        return machine_for[schedule], jobs.limits(rooms)
    idle = np.flatnonzero(loads == 0)
    if len(idle) and random.random() < 0.5:
        # The roomiest come first, and an open fleet has many more that are all alike.
        newcomer = idle[int(len(idle) ** random.random() * random.uniform(0.5, 1.5)) % len(idle)]
        worth[newcomer] = worth.max()
    return schedule.copy(), jobs.limits(np.where(_covering(jobs, worth, count), rooms, 0))


def _covering(jobs: SizedJobs, worth: Floats, count: int) -> Flags:
    """Keep the `count` worthiest machines, but if possible one for each set of allowed machines."""
    table = jobs.usable.reshape(-1, jobs.width)[np.unique(jobs.rows // jobs.width)]
    kept, pinned = worth > 0, np.isin(np.arange(jobs.width), jobs.pins)
    choices, surplus = table[:, kept].sum(axis=1), kept.sum() - count
    for machine in np.argsort(worth)[np.count_nonzero(~kept) :]:
        if surplus > 0 and not pinned[machine] and (choices > table[:, machine]).all():
            kept[machine], choices, surplus = False, choices - table[:, machine], surplus - 1
    kept[np.flatnonzero(kept)[: max(0, surplus)]] = False
    return kept
