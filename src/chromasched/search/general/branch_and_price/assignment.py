"""From a partition of the jobs to a schedule."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.model.problem import LEFT_OUT


def assign_sets(sets: Flags, costs: Floats) -> Ints | None:
    """Give each set its own machine, at the least finite total of `costs[set, machine]`.

    A job in no set is left out.
    """
    from scipy.optimize import linear_sum_assignment

    if len(sets) > costs.shape[1]:
        return None
    try:
        machines = linear_sum_assignment(costs)[1]
    except ValueError:
        return None
    schedule, (owners, jobs) = np.full(sets.shape[1], LEFT_OUT, np.int32), np.nonzero(sets)
    schedule[jobs] = machines[owners]
    return schedule
