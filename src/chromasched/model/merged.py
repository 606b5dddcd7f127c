"""Interchangeable jobs that are solved as one, and what that one stands for in a certificate."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints, positions_in_runs


class Merged:
    """Merged job `k` is the jobs `jobs[starts[k]:starts[k + 1]]`, and has `units[k]` units.

    If all units lie in a line in that order, those of `jobs[r]` end at `ends[r]`.
    """

    def __init__(self, jobs: Ints, starts: Ints, quantities: Ints):
        self.jobs, self.starts = jobs, starts
        self.ends = np.cumsum(quantities[jobs])
        self.leaders = jobs[starts[:-1]]
        self.units = np.diff(self.ends[starts[1:] - 1], prepend=0)

    def members(self, merged: Ints) -> Ints:
        lengths = np.diff(self.starts)[merged]
        jobs: Ints = self.jobs[self.starts[merged].repeat(lengths) + positions_in_runs(lengths)]
        return jobs

    def gather(self, rows: Ints) -> Ints:
        """Rename the jobs in rows (job, machine, units) to the merged jobs that hold them."""
        owner = np.zeros(self.jobs.max(initial=0) + 1, np.int64)
        owner[self.jobs] = np.arange(len(self.leaders)).repeat(np.diff(self.starts))
        return np.column_stack((owner[rows[:, 0]], rows[:, 1:]))

    def one_job_a_unit(self, merged: Ints) -> Ints:
        """Let the k-th mention of a merged job stand for its k-th unit."""
        order = np.argsort(merged, kind="stable")
        earlier = np.empty(len(merged), np.int64)
        earlier[order] = np.arange(len(merged)) - np.searchsorted(merged[order], merged[order])
        units_before = np.cumsum(self.units) - self.units
        jobs: Ints = self.jobs[np.searchsorted(self.ends, units_before[merged] + earlier, "right")]
        return jobs
