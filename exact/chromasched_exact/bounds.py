"""What is known of a problem before any search."""

from __future__ import annotations

import bisect
import heapq
import math
from collections.abc import Iterable
from itertools import accumulate

from chromasched_exact.problem import Problem


def is_plainly_infeasible(problem: Problem) -> bool:
    """Tell whether the jobs lack room, or a group holds a conflict."""
    rooms = [machine.room for machine in problem.machines]
    if min(rooms) < 0 or sum(rooms) < sum(problem.weights):
        return True
    if max(problem.weights, default=0) > max(rooms):
        return True
    if not problem.groups:
        return False
    ends = problem.leaders[problem.pairs]
    return bool((ends[:, 0] == ends[:, 1]).any())


def fluid_bound(problem: Problem) -> int:
    """Bound the cost as if there were no conflicts and jobs could be split."""
    if problem.is_count:
        return _fewest_by_room(problem)
    work = sum(problem.weights) + sum(machine.base for machine in problem.machines)
    largest = max(problem.weights, default=min(work, 1))
    fastest = min(problem.durations)
    if problem.batch:
        return (work if problem.is_sum else largest) * fastest
    pace = sum(machine.speed for machine in problem.machines)
    pace *= problem.time_unit / problem.size_unit
    if not problem.is_sum:
        return max(math.ceil(work / pace), largest * fastest)
    if problem.is_unit:
        return math.ceil(work * work / (2 * pace))
    return least_completions(problem.weights, ((0, duration) for duration in problem.durations))


def least_completions(weights: Iterable[int], machines: Iterable[tuple[int, int]]) -> int:
    """Return the least that jobs without conflicts add to the total completion time.

    A machine is (its number of larger jobs, its duration). A job delays itself and all the larger
    ones on its machine, so the largest job takes the place that delays least, and so on.
    """
    places = [((larger + 1) * duration, duration) for larger, duration in machines]
    heapq.heapify(places)
    total = 0
    for weight in sorted(weights, reverse=True):
        delay, duration = places[0]
        total += weight * delay
        heapq.heapreplace(places, (delay + duration, duration))
    return total


def _fewest_by_room(problem: Problem) -> int:
    in_use = [machine.room for machine in problem.machines if machine.base]
    empty = [max(machine.room, 0) for machine in problem.machines if not machine.base]
    room = list(accumulate(sorted(empty, reverse=True), initial=sum(in_use)))
    return len(in_use) + bisect.bisect_left(room, sum(problem.weights))
