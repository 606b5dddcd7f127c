"""The order in which each machine runs its jobs."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment


@dataclass(frozen=True, eq=False)
class JobSequence:
    """One machine's jobs, shortest first: `units[i]` units of `jobs[i]`, each of size `sizes[i]`.

    Sizes are in the rules' `size_unit`, of which the machine does `rate` in a unit of time.
    """

    jobs: Ints
    units: Ints
    sizes: Ints
    rate: Fraction

    def __len__(self) -> int:
        return len(self.jobs)

    def work_done(self) -> Ints:
        """Return the total size before each job, and then that of all."""
        done = np.zeros(len(self) + 1, self.sizes.dtype)
        np.cumsum(self.units * self.sizes, out=done[1:])
        return done

    @property
    def largest(self) -> int:
        """The size that decides when a batch machine is done."""
        return int(self.sizes[-1]) if len(self) else 0


def job_sequences(result: Result) -> list[JobSequence]:
    """Return each machine's sequence, in the caller's order. Jobs of one size keep theirs."""
    # A plain graph's `placements` would take six times the memory of its `machine_of`.
    every_job_once = not isinstance(result.conflicts, Shipment) and result.rules.values is None
    plain = result.machine_of if every_job_once else None
    machines = (result.placements[:, 1] if plain is None else plain).astype(np.uint16)
    sizes, unit = result.rules.sizes, result.rules.size_unit
    if sizes is None:
        order = np.argsort(machines, kind="stable")  # a radix sort at this width
    else:
        order = np.argsort(
            sizes[result.placements[:, 0]] if plain is None else sizes, kind="stable"
        )
        order = order[np.argsort(machines[order], kind="stable")]
    ends = np.cumsum(np.bincount(machines, minlength=len(result.fleet)))
    sequences = []
    for rows, speed in zip(np.split(order, ends[:-1]), result.fleet.speeds, strict=True):
        ones = np.broadcast_to(np.int64(1), len(rows))
        jobs, units = result.placements[rows][:, ::2].T if plain is None else (rows, ones)
        sequences.append(
            JobSequence(jobs, units, ones if sizes is None else sizes[jobs], speed / unit)
        )
    return sequences
