"""Choose which machines to use, where opening one costs something.

Moving single jobs hardly ever empties a machine. So the search closes and exchanges whole machines
first, and then repairs the schedule on those that are left.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints, run_entries
from chromasched.search.general.local_search.jobs import CLOSED, JobArrays, Rooms, as_float, inverse
from chromasched.search.general.local_search.set_costs import OPENING
from chromasched.search.general.local_search.sums import Sum


@dataclass(frozen=True)
class FleetTuning:
    # So many random exchanges are drawn among so many machines in use, and as many idle ones.
    samples: int = 400
    pool: int = 12
    # Of the idle machines, no more than this are alike.
    most_alike: int = 4
    # The chance of taking the roomiest exchange, and failing that the next.
    greed: float = 0.5
    # The lists with the fewest open machines, which an exchange must not empty.
    most_lists: int = 200


TUNING = FleetTuning()


class Fleet(NamedTuple):
    """The `kept` machines, and a schedule in which newcomers have the jobs of closed machines.

    It is `settled` if no other choice within the budgets differs in anything but names.
    """

    kept: Flags
    schedule: Ints
    settled: bool


def choose_fleet(
    jobs: JobArrays,
    schedule: Ints,
    rooms: Rooms,
    budgets: Sequence[tuple[Sum, Fraction]],
    random: np.random.Generator,
) -> Fleet | None:
    """Keep the opening costs of each sum within its budget, with much room and few changes.

    Return `None` if the choice lacks room for the jobs that must be placed.
    """
    costs = np.column_stack([each.rates[:-1, OPENING] for each, _ in budgets])
    most = np.array([as_float(each.threshold(most) / each.unit) for each, most in budgets])
    used = np.bincount(schedule + 1, minlength=jobs.width + 1)[1:] > 0
    bulk = np.bincount(schedule + 1, jobs.bulks + 1e-12, jobs.width + 1)[1:]
    worth = bulk * random.uniform(1, 2, jobs.width) / costs[:, 0].clip(1e-9)
    kept = _worthiest(jobs, used & (rooms.largest != CLOSED), worth, costs, most)
    traits = np.column_stack((rooms.limits, rooms.largest, costs))[rooms.largest != CLOSED]
    settled = jobs.problem.allowed is None and bool((traits == traits[:1]).all())
    if settled:
        idle = np.flatnonzero(~kept & (rooms.largest != CLOSED))
        affordable = (kept @ costs + np.cumsum(costs[idle], axis=0) <= most).all(axis=1)
        kept[idle[affordable]] = True
    else:
        kept ^= _exchange(jobs, rooms, kept, worth, costs, most, random)
    room = rooms.limits[kept].sum(axis=0, dtype=object)
    if (kept @ costs > most).any() or (room < _needed(jobs)).any():
        return None
    closed, newcomers = np.flatnonzero(used & ~kept), np.flatnonzero(kept & ~used)
    closed = closed[np.argsort(-bulk[closed], kind="stable")][: len(newcomers)]
    sizes = (rooms.limits[newcomers] / jobs.mean_demands).sum(axis=1)
    successor = np.append(np.arange(jobs.width), -1).astype(np.int32)
    successor[closed] = newcomers[np.argsort(-sizes, kind="stable")][: len(closed)]
    return Fleet(kept, successor[schedule], settled)


def _needed(jobs: JobArrays) -> Ints:
    """Add up the demands of the jobs that must be placed."""
    needed: Ints = jobs.demands[:-1][~jobs.optional].sum(axis=0)
    return needed


def _open_in_lists(jobs: JobArrays, kept: Flags) -> Floats:
    """Count the kept machines of each list, but infinitely many if no required job has it."""
    allowed = jobs.allowed
    counts = np.bincount(allowed.rows, kept[allowed.machines], allowed.row_count)
    needed = np.bincount(allowed.row_of[~jobs.optional], minlength=allowed.row_count) > 0
    return np.where(needed, counts, np.inf)


def _worthiest(jobs: JobArrays, used: Flags, worth: Floats, costs: Floats, most: Floats) -> Flags:
    """Close the least worthy machines until the rest is affordable, but the last of a list last."""
    allowed, needed = jobs.allowed, np.zeros(jobs.width, np.bool_)
    needed[allowed.machines[_open_in_lists(jobs, used)[allowed.rows] == 1]] = True
    order = np.lexsort((-worth, ~needed))
    order, kept = order[used[order]], np.zeros(jobs.width, np.bool_)
    kept[order[(np.cumsum(costs[order], axis=0) <= most).all(axis=1)]] = True
    return kept


def _exchange(
    jobs: JobArrays,
    rooms: Rooms,
    kept: Flags,
    worth: Floats,
    costs: Floats,
    most: Floats,
    random: np.random.Generator,
) -> Flags:
    """Draw ways to close and open a few machines, and mark those of a roomy, affordable one."""
    in_lists = _open_in_lists(jobs, kept)
    pool = _pool(jobs, rooms, kept, worth, costs, in_lists, random)
    signs = np.where(kept[pool], -1.0, 1.0)
    density = random.uniform(0, 0.35, (TUNING.samples, 1))
    draws = np.where(random.random((TUNING.samples, len(pool))) < density, signs, 0.0)
    spent = kept @ costs + draws @ costs[pool]
    # Whatever can still be afforded is opened too.
    for at in random.permutation(np.flatnonzero(signs > 0)):
        opened = (draws[:, at] == 0) & (spent + costs[pool[at]] <= most).all(axis=1)
        draws[opened, at] = 1
        spent[opened] += costs[pool[at]]
    shares = rooms.limits.clip(max=jobs.total_demands) / jobs.total_demands.clip(1)
    shares[:, jobs.total_demands == 0] = 1
    held = kept @ shares + draws @ shares[pool]
    too_small = (held < _needed(jobs) / jobs.total_demands.clip(1) - 1e-9).any(axis=1)
    room = held.min(axis=1).clip(0)
    if jobs.graph.conflict_count and random.random() < 0.5:  # conflicts ask for many machines
        room *= (kept.sum() + draws.sum(axis=1)) ** random.random()
    room = np.round(room / room.max(initial=1e-100), 9)
    room[too_small | (spent > most).any(axis=1) | _empty_a_list(jobs, pool, draws, in_lists)] = -1
    ranked = np.unique(room)[::-1]
    ranked = ranked[: max(1, np.count_nonzero(ranked >= 0))]
    equals = np.flatnonzero(room == ranked[(random.geometric(TUNING.greed) - 1) % len(ranked)])
    changes = np.abs(draws[equals]).sum(axis=1)
    if jobs.problem.allowed is not None:  # machines with equal room may serve other jobs
        changes += random.uniform(0, 4, len(equals))
    changed = np.zeros(jobs.width, np.bool_)
    changed[pool] = draws[equals[changes.argmin()]] != 0
    return changed


def _pool(
    jobs: JobArrays,
    rooms: Rooms,
    kept: Flags,
    worth: Floats,
    costs: Floats,
    in_lists: Floats,
    random: np.random.Generator,
) -> Ints:
    """Pick the least worthy and some random machines in use, and idle ones of several kinds."""
    used, half = np.flatnonzero(kept), TUNING.pool // 2
    used = used[np.argsort(worth[used], kind="stable")]
    idle = random.permutation(np.flatnonzero(~kept & (rooms.largest != CLOSED)))
    traits = np.column_stack((rooms.limits, rooms.largest, costs))[idle]
    _, kinds = np.unique((traits * random.random(traits.shape[1])).sum(axis=1), return_inverse=True)
    seen = inverse(np.argsort(kinds, kind="stable")) - np.searchsorted(np.sort(kinds), kinds)
    varied = idle[seen < TUNING.most_alike]
    # Among very many kinds, those with the most room for their cost need a place too.
    value = (rooms.limits[varied] / jobs.mean_demands).min(axis=1) / costs[varied, 0].clip(1e-9)
    best = varied[np.argsort(-value, kind="stable")[: half // 2]]
    wanted = jobs.allowed.machines[in_lists[jobs.allowed.rows] <= 1]
    wanted = random.permutation(np.intersect1d(wanted, idle))[:half]
    some = random.permutation(used[half:])[:half]
    return np.unique(np.concatenate((used[:half], some, varied[: TUNING.pool], best, wanted)))


def _empty_a_list(jobs: JobArrays, pool: Ints, draws: Floats, in_lists: Floats) -> Flags:
    """Mark the draws that leave one of the shortest lists without a machine."""
    rows = np.argsort(in_lists, kind="stable")[: TUNING.most_lists]
    at, entries = run_entries(jobs.allowed.starts, rows)
    column = np.full(jobs.width, len(pool))
    column[pool] = np.arange(len(pool))
    holds = np.zeros((len(pool) + 1, len(rows)))
    holds[column[jobs.allowed.machines[entries]], at] = 1
    return np.asarray((in_lists[rows] + draws @ holds[:-1] <= 0).any(axis=1))
