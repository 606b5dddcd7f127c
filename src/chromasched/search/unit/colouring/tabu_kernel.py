"""The tabu search loop for colourings that may have conflicts (TabuCol: Hertz and de Werra).

`table[colour * stride + job]` counts the job's neighbours of that colour, so a move changes two
rows by vector operations. A clashing job also has its counts side by side in `rows`, where one
comparison weighs 64 of its moves. There its own colour has `_OWN` added, and so never qualifies.
"""

from __future__ import annotations

from chromasched.model.arrays import Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.lanes import add_to_lanes, lanes_at_most, natural
from chromasched.runtime.randomness import advance, below

_OWN = 1 << 14
# Entries of `counters`. A fault is a conflict, or a job above a quota.
STATE, FEWEST, TENURE, TENURE_TENTHS = range(4)
MOST_TIES = 256


@subroutine
def _add_moves_from_full_colours(
    found: int,
    least: int,
    bans: int,
    table: Ints,
    banned: Ints,
    members: Ints,
    listed_bits: Ints,
    room: Ints,
    ties: Ints,
    width: int,
) -> tuple[int, int]:
    """Weigh the jobs without conflict in overfull colours. Return the ties and the work."""
    count, words = len(room), len(listed_bits)
    stride, work = len(table) // count, 0
    for word in range(words):
        movable = 0
        for colour in range(count):
            movable |= members[natural(colour * words + word)] * (room[colour] < 0)
        movable &= ~listed_bits[word]
        work += count // 8
        for colour in range(count if movable else 0):
            start, price = colour * stride + 64 * word, (room[colour] <= 0) - 1
            lanes = lanes_at_most(table, start, least - price) & movable
            lanes &= ~members[natural(colour * words + word)]
            work += colour & 1
            while lanes:
                lane = lowest_bit(lanes)
                lanes, work = lanes ^ single_bit(lane), work + 1
                cell, delta = (64 * word + lane) * width + colour, table[start + lane] + price
                if delta <= least and not banned[natural(cell >> 6)] & bans & single_bit(cell):
                    found, least = found * (delta == least), delta
                    ties[natural(min(found, MOST_TIES))] = cell
                    found += 1
    return found, work


@stepped_kernel
def search(
    steps: int,
    limited: bool,
    adjacency: Ints,
    colours: Ints,
    best: Ints,
    table: Ints,
    rows: Ints,
    banned: Ints,
    expiries: Ints,
    members: Ints,
    listed_bits: Ints,
    clashing: Ints,
    clashes: Ints,
    hits: Ints,
    ties: Ints,
    room: Ints,
    counters: Ints,
) -> int:
    """Leave the last colouring with the fewest faults in `best`, and return the steps left.

    Only if `limited` may a colour run out of `room`. `table`, `banned`, `members` and `listed_bits`
    must begin as zeros. `expiries` is a wheel of banned cells, two for each move, or -1.
    """
    jobs, count, words, state = len(colours), len(room), len(listed_bits), counters[STATE]
    stride, width = natural(len(table) // count), natural(len(rows) // jobs)
    listed = faults = now = entered = old = 0
    counters[FEWEST] = 1 << 60
    while True:
        # The first moves only bring in the jobs, one by one.
        moving = int(entered == jobs)
        mover, target = entered, 0
        if not moving:
            target, entered = colours[entered], entered + 1
        else:
            if faults <= counters[FEWEST]:
                counters[FEWEST] = faults
                for vertex in range(jobs):
                    best[vertex] = colours[vertex]
            if steps <= 0 or not faults:
                break
            now = natural((now + 2) & (len(expiries) - 1))
            for end in range(2):
                cell, expiries[now + end] = expiries[now + end], -1
                banned[natural(max(cell, 0) >> 6)] &= ~(single_bit(cell) * (cell >= 0))
            steps -= 10 + listed * (1 + width // 64) // 3 + words // 2

            # Weigh the moves up to some change in the faults, and raise that until one is found.
            # Bans are lifted for a move that would set a record.
            found, change = 0, -int(faults == counters[FEWEST])
            while not found and change < _OWN // 2:
                hit, bans = 0, -int(change >= 0)
                for block in range(width >> 6):
                    for index in range(listed):
                        # No branch here depends on a comparison: it would often be mispredicted.
                        start = natural(clashing[index] * width + 64 * block)
                        relief = clashes[index]
                        if limited:
                            relief += room[natural(colours[natural(clashing[index])])] < 0
                        lanes = lanes_at_most(rows, start, relief + change)
                        lanes &= ~(banned[start >> 6] & bans)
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
                    ties[natural(min(found, MOST_TIES))] = cell
                    found += delta == least
                if limited:
                    found, work = _add_moves_from_full_colours(
                        found, least, bans, table, banned, members, listed_bits, room, ties, width
                    )
                    steps -= work
                change += 1 + max(0, change) // 2
            if not found:
                continue
            state = advance(state)
            cell = natural(ties[below(state, min(found, MOST_TIES))])
            mover = natural(cell // width)
            old, target = natural(colours[mover]), cell - mover * width

            state = advance(state)
            tenure = below(state, counters[TENURE]) + counters[TENURE_TENTHS] * listed // 10
            end = (now + 4 + min(2 * tenure, len(expiries) // 2)) & (len(expiries) - 1)
            while expiries[end] >= 0:
                end = (end + 1) & (len(expiries) - 1)
            expiries[end] = mover * width + old
            banned[natural(expiries[end] >> 6)] |= single_bit(old)
            faults -= table[old * stride + mover] + (room[old] < 0)
            room[old] += 1
            members[old * words + (mover >> 6)] ^= single_bit(mover)

        mover, target, old = natural(mover), natural(target), natural(old)
        faults += table[target * stride + mover] + (room[target] <= 0)
        colours[mover], room[target] = target, room[target] - 1
        members[target * words + (mover >> 6)] |= single_bit(mover)
        rows[mover * width + old] -= _OWN * (listed_bits[mover >> 6] >> (mover & 63) & 1)
        rows[mover * width + target] += _OWN * (listed_bits[mover >> 6] >> (mover & 63) & 1)
        kept = 0
        for index in range(listed):
            vertex = clashing[kept] = natural(clashing[index])
            adjacent = adjacency[natural(mover * words + (vertex >> 6))] >> (vertex & 63) & 1
            rows[vertex * width + old] -= adjacent & moving
            rows[vertex * width + target] += adjacent
            own = clashes[kept] = rows[vertex * width + natural(colours[vertex])] - _OWN
            listed_bits[vertex >> 6] ^= single_bit(vertex) * (own == 0)
            kept = natural(kept + (own > 0))
        listed = kept
        for word in range(words):
            lanes = adjacency[natural(mover * words + word)]
            add_to_lanes(table, old * stride + 64 * word, lanes, -moving)
            add_to_lanes(table, target * stride + 64 * word, lanes, 1)
        for word in range(words if table[target * stride + mover] else 0):
            lanes = adjacency[natural(mover * words + word)] | single_bit(mover) * (
                word == mover >> 6
            )
            lanes &= members[natural(target * words + word)] & ~listed_bits[word]
            listed_bits[word] |= lanes
            while lanes:
                vertex = clashing[listed] = natural(64 * word + lowest_bit(lanes))
                clashes[listed] = table[target * stride + vertex]
                lanes, listed = lanes ^ single_bit(vertex), listed + 1
                for colour in range(count):
                    rows[natural(vertex * width + colour)] = table[
                        natural(colour * stride + vertex)
                    ]
                rows[vertex * width + target] += _OWN
                steps -= count // 14
    counters[STATE] = state
    return steps
