"""Copy the units of a problem with quantities, so that a method for single jobs can take it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chromasched.graphs.subgraph import blown_up, blown_up_edges
from chromasched.model.arrays import Ints, sums_by
from chromasched.model.graph import ConflictGraph
from chromasched.model.previous import PreviousPlan
from chromasched.model.problem import LEFT_OUT, Problem

# In units and their conflicts.
MAX_EXPANDED_SIZE = 1_000_000


def expanded_size(problem: Problem, counts: Ints | None = None) -> float:
    """Return about how many jobs and conflicts `copies_of` would make, by default of all units."""
    counts = problem.job_units if counts is None else counts
    edges = blown_up_edges(problem.graph, _by_leader(problem, counts), problem.exclusive)
    return int(counts.sum()) + edges


def copies_of(problem: Problem, counts: Ints) -> tuple[Problem, Ints]:
    """Return `counts[j]` units of each job `j` as single jobs, and the job that each belongs to."""
    owners = np.arange(len(problem)).repeat(counts)
    graph = blown_up(problem.graph, _by_leader(problem, counts), problem.exclusive)
    return as_single_units(problem, owners, graph), owners


def as_single_units(problem: Problem, owners: Ints, graph: ConflictGraph) -> Problem:
    """Return the problem whose job `k` is one unit of `owners[k]`, which must not fall.

    Each unit of a previous plan gets a copy of its own. Where that cannot be, or where soft
    conflicts join products of several units, `product_of` says which copies count together.
    """
    units = replace(problem.of_jobs(owners, graph), quantities=None, exclusive=None)
    soft, previous = units.soft, units.previous
    firsts, copies = np.searchsorted(owners, owners), np.bincount(owners)[owners]
    together = soft is not None and bool((copies[soft.pairs] > 1).any())
    if previous is None:
        return replace(units, product_of=firsts) if together else units
    several = problem.job_units[owners] > 1
    at_stake = np.where(several, np.minimum(previous.at_stake, copies), previous.at_stake)
    previous = PreviousPlan.of(previous.jobs, previous.machines, previous.units, at_stake)
    reduced = several & (sums_by(previous.jobs, previous.units, len(units)) > at_stake)
    if together or reduced.any():
        return replace(units, previous=previous, product_of=firsts)
    lengths = np.where(several[previous.jobs], previous.units, 1)
    jobs, machines = previous.jobs.repeat(lengths), previous.machines.repeat(lengths)
    spread, amounts = several[jobs], previous.units.repeat(lengths)
    jobs = jobs + spread * (np.arange(len(jobs)) - np.searchsorted(jobs, jobs))
    at_stake = np.where(several, np.bincount(jobs, minlength=len(units)), at_stake)
    return replace(units, previous=PreviousPlan.of(jobs, machines, amounts, at_stake))


def _by_leader(problem: Problem, counts: Ints) -> Ints:
    totals = np.zeros(len(problem), np.int64)
    np.add.at(totals, problem.leaders, counts)
    return totals


def rows_of_units(owners: Ints, machine_of: Ints, width: int) -> Ints:
    """Turn each unit's machine into rows (job, machine, units)."""
    placed = machine_of != LEFT_OUT
    places, units = np.unique((owners * width + machine_of)[placed], return_counts=True)
    return np.column_stack((*np.divmod(places, width), units))
