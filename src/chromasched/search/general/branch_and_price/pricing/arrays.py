"""The arrays that the kernels of the general pricer share."""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Floats, Ints
from chromasched.search.general.branch_and_price.products import Products

# The columns of `Machines.rates`.
COMPLETION, BATCH, SQUARED, CLASH, MOVE = range(5)
# The gain of a job that may not go on a machine.
BARRED = -(2**62)


class Jobs(NamedTuple):
    """A node's jobs. A merged job has `units` members of total size `work`, at most `peaks` each.

    `conflicts` has a row of bits for each job. Two jobs on one machine add their entry of `waits`
    to its total completion time, and that of `soft` to its clashes. `demands` has a column for the
    size and for each resource.
    """

    conflicts: Ints
    waits: Ints
    soft: Ints
    work: Ints
    units: Ints
    peaks: Ints
    demands: Ints
    products: Products


class Machines(NamedTuple):
    """A row for each machine to be priced: look for a set that gains more than its `limits`.

    `gains` are the weights, less what each job is charged alone. `rates` charge for jobs together.
    `bulks` fold all demands into one, of which a set that fits has at most `most_bulk`. Of each
    product, `stays` copies move nothing.
    """

    gains: Ints
    rates: Ints
    rooms: Ints
    bulks: Ints
    most_bulk: Ints
    stays: Ints
    limits: Ints


class Stack(NamedTuple):
    """A row for each depth of the search.

    The first `length` of `jobs` could join the set, and would add their `gains` to its `value`.
    Those from `next` up to `stop` are still to be tried. `keys` are for sorting them. The set holds
    `copies` of each product, and has soft conflicts of weight `exposure` with it.
    """

    jobs: Ints
    gains: Ints
    length: Ints
    next: Ints
    stop: Ints
    value: Ints
    rooms: Ints
    bulk_left: Ints
    copies: Ints
    exposure: Ints
    keys: Floats


class Table(NamedTuple):
    """The most that the candidates from each on can gain within each bulk, without conflicts.

    `shape` holds the number of columns, and the low bits that a bulk loses to become one.
    """

    cells: Ints
    row_of: Ints
    shape: Ints


class Scratch(NamedTuple):
    """For each clique of a cover, its weight and the jobs that could join it; and `by_count`."""

    clique_weights: Ints
    joiners: Ints
    by_count: Ints


class Found(NamedTuple):
    """For each machine a few sets whose `values` are above its `floors`."""

    sets: Ints
    values: Ints
    floors: Ints
