"""The tabu search loop for colourings that may have conflicts (TabuCol: Hertz and de Werra).

A *fault* is a conflict, or a job above a quota. A *cell* is a move: `job * width + colour`.
"""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.lanes import add_to_lanes, lanes_at_most, natural
from chromasched.runtime.randomness import advance, below

_OWN = 1 << 14
MOST_TIES = 256
# A job may not return to a colour for up to so many moves, and some tenths for each clashing job.
_TENURE, _TENURE_TENTHS = 10, 6


class Colouring(NamedTuple):
    """The colours, the `room` left in each, and each colour's `members` as a row of bits.

    `table[colour * stride + job]` counts the job's neighbours of that colour, so that a move
    changes two rows by vector operations. `adjacency` has a row of bits for each job.
    """

    adjacency: Ints
    colours: Ints
    room: Ints
    members: Ints
    table: Ints
    stride: int


class Clashing(NamedTuple):
    """The `jobs` that have a conflict, how many `clashes` each has, and the same jobs as `bits`.

    Each has its counts of neighbours side by side in the cells of `rows`, where one comparison
    weighs 64 of its moves. There its own colour has `_OWN` added, and so never qualifies.
    """

    jobs: Ints
    clashes: Ints
    bits: Ints
    rows: Ints
    width: int


class Moves(NamedTuple):
    """The `banned` cells as bits, and a wheel of their `expiries`, two for each move, or -1.

    `ties` lists the best cells so far, and `hits` is scratch.
    """

    banned: Ints
    expiries: Ints
    hits: Ints
    ties: Ints


@stepped_kernel
def search(
    steps: int,
    state: int,
    limited: bool,
    colouring: Colouring,
    clashing: Clashing,
    moves: Moves,
    best: Ints,
) -> tuple[int, int]:
    """Leave the last colouring with the fewest faults in `best`. Return those, and the steps left.

    Only if `limited` may a colour run out of room. All counts and bits must begin as zeros.
    """
    colours, width, words = colouring.colours, natural(clashing.width), len(clashing.bits)
    table, room, stride = colouring.table, colouring.room, natural(colouring.stride)
    listed = faults = now = entered = old = 0
    fewest = 1 << 60
    while True:
        # The first moves only bring in the jobs, one by one.
        moving = int(entered == len(colours))
        mover, target = entered, 0
        if not moving:
            target, entered = colours[entered], entered + 1
        else:
            if faults <= fewest:
                fewest = faults
                for job in range(len(colours)):
                    best[job] = colours[job]
            if steps <= 0 or not faults:
                return fewest, steps
            now = _lift_bans(moves, now)
            found, work = _best_moves(colouring, clashing, moves, listed, limited, faults == fewest)
            steps -= 10 + listed * (1 + width // 64) // 3 + words // 2 + work
            if not found:
                continue
            state = advance(state)
            cell = natural(moves.ties[below(state, min(found, MOST_TIES))])
            mover = natural(cell // width)
            old, target = natural(colours[mover]), cell - mover * width
            state = advance(state)
            tenure = below(state, _TENURE) + _TENURE_TENTHS * listed // 10
            _ban(moves, mover * width + old, now, tenure)
            faults -= table[old * stride + mover] + (room[old] < 0)

        mover, target, old = natural(mover), natural(target), natural(old)
        faults += table[target * stride + mover] + (room[target] <= 0)
        _recolour(colouring, mover, old, target, moving)
        kept = _update_clashing(colouring, clashing, listed, mover, old, moving)
        listed = _list_new_clashes(colouring, clashing, kept, mover)
        steps -= (listed - kept) * (len(room) // 14)


@subroutine
def _lift_bans(moves: Moves, now: int) -> int:
    """Turn the wheel by one move, and return its new position."""
    now = natural((now + 2) & (len(moves.expiries) - 1))
    for end in range(2):
        cell, moves.expiries[now + end] = moves.expiries[now + end], -1
        moves.banned[natural(max(cell, 0) >> 6)] &= ~(single_bit(cell) * (cell >= 0))
    return now


@subroutine
def _ban(moves: Moves, cell: int, now: int, tenure: int) -> None:
    size = len(moves.expiries)
    end = (now + 4 + min(2 * tenure, size // 2)) & (size - 1)
    while moves.expiries[end] >= 0:
        end = (end + 1) & (size - 1)
    moves.expiries[end] = cell
    moves.banned[natural(cell >> 6)] |= single_bit(cell)


@subroutine
def _best_moves(
    colouring: Colouring, clashing: Clashing, moves: Moves, listed: int, limited: bool, record: bool
) -> tuple[int, int]:
    """List in `ties` the moves that add the fewest faults. Return their number, and extra work.

    It weighs the moves up to some change in the faults, and raises that until one is found. If
    the colouring holds the `record`, bans are lifted for the moves that would improve it.
    """
    (jobs, clashes, _, rows, width), room, hits = clashing, colouring.room, moves.hits
    found, change, work, width = 0, -int(record), 0, natural(width)
    while not found and change < _OWN // 2:
        hit, bans = 0, -int(change >= 0)
        for block in range(width >> 6):
            for index in range(listed):
                # No branch here depends on a comparison: it would often be mispredicted.
                start, relief = natural(jobs[index] * width + 64 * block), clashes[index]
                if limited:
                    relief += room[natural(colouring.colours[natural(jobs[index])])] < 0
                lanes = lanes_at_most(rows, start, relief + change)
                lanes &= ~(moves.banned[start >> 6] & bans)
                hits[hit], hits[hit + 1] = lanes, start << 16 | relief
                hit = natural(hit + 2 * (lanes != 0))
        least, index = change, 0
        while index < hit:
            lanes, origin = hits[natural(index)], hits[natural(index + 1)]
            cell = natural((origin >> 16) + lowest_bit(lanes))
            lanes = hits[natural(index)] = lanes ^ single_bit(lowest_bit(lanes))
            index += 2 * (lanes == 0)
            delta = rows[cell] - (origin & 0xFFFF)
            if limited:
                delta += room[cell % width] <= 0
            found, least = found * (delta >= least), min(least, delta)
            moves.ties[natural(min(found, MOST_TIES))] = cell
            found += delta == least
        if limited:
            found, more = _add_moves_off_full_colours(
                colouring, clashing, moves, found, least, bans
            )
            work += more
        change += 1 + max(0, change) // 2
    return found, work


@subroutine
def _add_moves_off_full_colours(
    colouring: Colouring, clashing: Clashing, moves: Moves, found: int, least: int, bans: int
) -> tuple[int, int]:
    """Weigh the jobs without conflict in overfull colours. Return the ties and the work."""
    _, _, room, members, table, stride = colouring
    count, words, stride, work = len(room), len(clashing.bits), natural(stride), 0
    for word in range(words):
        movable = 0
        for colour in range(count):
            movable |= members[natural(colour * words + word)] * (room[colour] < 0)
        movable &= ~clashing.bits[word]
        work += count // 8
        for colour in range(count if movable else 0):
            start, price = colour * stride + 64 * word, (room[colour] <= 0) - 1
            lanes = lanes_at_most(table, start, least - price) & movable
            lanes &= ~members[natural(colour * words + word)]
            work += colour & 1
            while lanes:
                lane = lowest_bit(lanes)
                lanes, work = lanes ^ single_bit(lane), work + 1
                cell, delta = (
                    (64 * word + lane) * clashing.width + colour,
                    table[start + lane] + price,
                )
                if delta <= least and not moves.banned[natural(cell >> 6)] & bans & single_bit(
                    cell
                ):
                    found, least = found * (delta == least), delta
                    moves.ties[natural(min(found, MOST_TIES))] = cell
                    found += 1
    return found, work


@subroutine
def _recolour(colouring: Colouring, mover: int, old: int, target: int, moving: int) -> None:
    """Give a job the `target` colour. It leaves the `old` one if `moving` is 1 and not 0."""
    adjacency, colours, room, members, table, stride = colouring
    words, stride = (len(colours) + 63) >> 6, natural(stride)
    room[old] += moving
    members[old * words + (mover >> 6)] ^= single_bit(mover) * moving
    colours[mover], room[target] = target, room[target] - 1
    members[target * words + (mover >> 6)] |= single_bit(mover)
    for word in range(words):
        lanes = adjacency[natural(mover * words + word)]
        add_to_lanes(table, old * stride + 64 * word, lanes, -moving)
        add_to_lanes(table, target * stride + 64 * word, lanes, 1)


@subroutine
def _update_clashing(
    colouring: Colouring, clashing: Clashing, listed: int, mover: int, old: int, moving: int
) -> int:
    """Correct the clashing jobs' counts after a move. Keep those that still clash; count them."""
    jobs, clashes, bits, rows, width = clashing
    target, width, kept = natural(colouring.colours[mover]), natural(width), 0
    own = _OWN * (bits[mover >> 6] >> (mover & 63) & 1)
    rows[mover * width + old] -= own
    rows[mover * width + target] += own
    for index in range(listed):
        job = jobs[kept] = natural(jobs[index])
        adjacent = colouring.adjacency[natural(mover * len(bits) + (job >> 6))] >> (job & 63) & 1
        rows[job * width + old] -= adjacent & moving
        rows[job * width + target] += adjacent
        left = clashes[kept] = rows[job * width + natural(colouring.colours[job])] - _OWN
        bits[job >> 6] ^= single_bit(job) * (left == 0)
        kept = natural(kept + (left > 0))
    return kept


@subroutine
def _list_new_clashes(colouring: Colouring, clashing: Clashing, listed: int, mover: int) -> int:
    """Add the mover and its neighbours in its new colour, if any. Return how many now clash."""
    adjacency, colours, room, members, table, stride = colouring
    jobs, clashes, bits, rows, width = clashing
    target, words = natural(colours[mover]), len(bits)
    stride, width = natural(stride), natural(width)
    for word in range(words if table[target * stride + mover] else 0):
        lanes = adjacency[natural(mover * words + word)] | single_bit(mover) * (word == mover >> 6)
        lanes &= members[natural(target * words + word)] & ~bits[word]
        bits[word] |= lanes
        while lanes:
            job = jobs[listed] = natural(64 * word + lowest_bit(lanes))
            clashes[listed] = table[target * stride + job]
            lanes, listed = lanes ^ single_bit(job), listed + 1
            for colour in range(len(room)):
                rows[natural(job * width + colour)] = table[natural(colour * stride + job)]
            rows[job * width + target] += _OWN
    return listed
