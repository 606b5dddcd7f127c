"""The best load vector that limits on the machines allow, in time that does not grow with n."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Sequence
from fractions import Fraction

from chromasched.model.machines import Machines
from chromasched.model.numbers import integer_ratios


def ideal_loads(total: int, rates: Sequence[int], caps: Sequence[int]) -> list[int]:
    """Take the `total` earliest slots, where machine i offers k / rates[i] for k <= caps[i].

    Ties go to the earlier machine. These loads minimise the makespan and the total completion time
    of standard machines at once. The caps must add up to `total` or more.

    >>> ideal_loads(8, [5, 5, 3], [4, 4, 4])
    [3, 3, 2]
    """
    left, pace = total, sum(rates)
    if any(total * rate > cap * pace for rate, cap in zip(rates, caps, strict=True)):
        for rate, cap in sorted(zip(rates, caps, strict=True), key=lambda m: Fraction(m[1], m[0])):
            if left * rate <= cap * pace:
                break
            left, pace = left - cap, pace - rate
    # Every slot up to the time left / pace is taken, and fewer than one a machine remain.
    loads = [min(cap, left * rate // pace) for rate, cap in zip(rates, caps, strict=True)]
    missing = total - sum(loads)
    if missing:
        slots = [
            (Fraction(load + 1, rates[i]), i) for i, load in enumerate(loads) if load < caps[i]
        ]
        heapq.heapify(slots)
        for _ in range(missing):
            _, machine = heapq.heappop(slots)
            loads[machine] += 1
            if loads[machine] < caps[machine]:
                heapq.heappush(slots, (Fraction(loads[machine] + 1, rates[machine]), machine))
    return loads


def evenest_loads(total: int, speeds: Sequence[Fraction], caps: Sequence[int]) -> list[int]:
    """Return the loads with the least sum of load squared over speed. The caps must hold `total`.

    The k-th job on a machine adds (2k - 1) / speed: the odd slots, on machines twice as large.

    >>> evenest_loads(9, [Fraction(2), Fraction(1), Fraction(1)], [9, 9, 1])
    [5, 3, 1]
    """
    # With at most one more odd slot than even ones a machine, these hold no more than `total`.
    slots = ideal_loads(
        max(0, 2 * total - len(caps)), integer_ratios(speeds), [2 * c for c in caps]
    )
    loads = [(taken + 1) // 2 for taken in slots]
    following = [((2 * k + 1) / speeds[i], i) for i, k in enumerate(loads) if k < caps[i]]
    heapq.heapify(following)
    for _ in range(total - sum(loads)):
        cost, machine = heapq.heappop(following)
        loads[machine] += 1
        if loads[machine] < caps[machine]:
            heapq.heappush(following, (cost + 2 / speeds[machine], machine))
    return loads


def cheapest_loads(total: int, rates: Sequence[int], caps: Sequence[int], batch: bool) -> list[int]:
    """Return the best loads under caps alone. Batch machines fill up, fastest first."""
    if not batch:
        return ideal_loads(total, rates, caps)
    filled = [min(total, room) for room in itertools.accumulate(caps, initial=0)]
    return [after - before for before, after in itertools.pairwise(filled)]


def best_loads(total: int, machines: Machines, limits: Sequence[int] = ()) -> list[int] | None:
    """Return the best loads if any k machines hold at most `limits[k - 1]` jobs, or `None`.

    The limits must be concave in k. Then the loads form a polymatroid, and a set of machines that
    most exceeds its limit in a relaxed optimum is full in the true one, which splits the problem.
    """
    held = [0, *limits[: len(machines)]]
    held += [total] * (len(machines) + 1 - len(held))
    if held[-1] < total:
        return None
    loads = [0] * len(machines)
    parts = [(list(range(len(machines))), 0, total)]  # members, machines ranked above them, jobs
    while parts:
        members, above, jobs = parts.pop()
        caps = [machines.capacities[i] for i in members]
        if sum(caps) < jobs:
            return None
        rates = [machines.rates[i] for i in members]
        for i, load in zip(
            members, cheapest_loads(jobs, rates, caps, machines.load_objective.batch), strict=True
        ):
            loads[i] = load
        ranked = sorted(members, key=lambda i: -loads[i])
        running = itertools.accumulate(loads[i] for i in ranked)
        excess, count = max(
            (load - held[above + k] + held[above], k) for k, load in enumerate(running, 1)
        )
        if excess > 0:
            full = held[above + count] - held[above]
            parts.append((sorted(ranked[:count]), above, full))
            parts.append((sorted(ranked[count:]), above + count, jobs - full))
    return loads
