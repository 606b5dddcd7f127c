"""Random numbers for kernels, the same in both tiers and on every platform."""

from __future__ import annotations

import hashlib

from chromasched.runtime.kernels import subroutine


def random_state(*key: object) -> int:
    """Return a start for `advance` that depends on all of `key`."""
    digest = hashlib.blake2b(repr(key).encode(), digest_size=8).digest()
    return 1 + (int.from_bytes(digest) >> 3)


@subroutine
def advance(state: int) -> int:
    """Step a multiply-with-carry generator, which never overflows 63 bits."""
    return 2083801278 * (state & 0xFFFFFFFF) + (state >> 32)


@subroutine
def below(state: int, count: int) -> int:
    """Read a number in `range(count)` from a state. `count` must be under 2^31."""
    return ((state & 0xFFFFFFFF) * count) >> 32
