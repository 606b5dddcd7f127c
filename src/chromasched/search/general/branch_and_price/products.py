"""The charges for which the copies of one product count together: its clashes, and its moves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints, positions_in_runs, sums_by
from chromasched.model.problem import Problem


class Products(NamedTuple):
    """A column for each product whose copies count together.

    Each job holds so many `copies` of it, and its single members have soft conflicts of weight
    `partners` with it. `between` has the weights among these products.
    """

    copies: Ints
    partners: Ints
    between: Ints


class Interplay(NamedTuple):
    """A problem's soft conflicts and moves, split into those of single jobs and of `products`.

    `soft` has the weights among single jobs, or is empty. A job moves `moved[i]` units by going to
    machine i, and `at_stake` by being left out. Of each product, `stays[i]` copies move nothing.
    """

    soft: Ints
    moved: Ints
    at_stake: Ints
    products: Products
    stays: Ints


def interplay(problem: Problem, width: int) -> Interplay:
    count, previous = len(problem), problem.previous
    product_of = np.arange(count) if problem.product_of is None else problem.product_of
    copied = np.bincount(product_of, minlength=count) > 1
    soft = np.zeros((0, 0) if problem.soft is None else (count, count), np.int64)
    if problem.soft is not None:
        soft[problem.soft.pairs[:, 0], problem.soft.pairs[:, 1]] = problem.soft.whole
        soft = soft + soft.T
    reduced = np.zeros(count, np.bool_)
    if previous is not None:
        reduced = copied & (sums_by(previous.jobs, previous.units, count) > previous.at_stake)
    shared = np.flatnonzero(reduced | (copied & soft.any(axis=1) if soft.size else False))
    partners = soft[:, shared] if soft.size else np.zeros((count, len(shared)), np.int64)
    partners, between = np.ascontiguousarray(partners), partners[shared].copy()
    partners[shared] = 0
    if soft.size:
        soft[shared] = soft[:, shared] = 0
    copies = (product_of[:, None] == shared).astype(np.int64)
    products = Products(copies, partners, np.ascontiguousarray(between))
    if previous is None:
        none = np.zeros(count, np.int64)
        stays = np.full((width, len(shared)), count)
        return Interplay(soft, np.broadcast_to(none, (width, count)), none, products, stays)
    before = np.zeros((width, count), np.int64)
    before[previous.machines, previous.jobs] = previous.units
    stays = np.where(reduced, before, count)[:, shared]
    at_stake, before = np.where(copied, 0, previous.at_stake), before * ~copied
    # Unless an order was reduced, each unit of the previous plan is dealt to a copy of its own.
    dealt = (copied & ~reduced)[previous.jobs]
    owners, homes = (
        each[dealt].repeat(previous.units[dealt]) for each in (previous.jobs, previous.machines)
    )
    jobs = owners + positions_in_runs(np.bincount(owners))
    at_stake[jobs] = before[homes, jobs] = 1
    return Interplay(soft, at_stake - before, at_stake + reduced[product_of], products, stays)


def shared_terms(products: Products, sets: Flags, stays: Ints) -> tuple[Floats, Floats]:
    """Return what the products add to each set's clashes and moves. It has a row of `stays`."""
    copies = sets @ products.copies
    present = (copies > 0).astype(np.float64)
    clashes = present * (sets @ products.partners + present @ products.between / 2)
    return clashes.sum(axis=1), np.maximum(copies - stays, 0.0).sum(axis=1)
