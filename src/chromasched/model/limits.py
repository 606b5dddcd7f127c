"""The largest input that chromasched accepts. Check a declared size before allocating for it."""

from chromasched.model.errors import TooLargeError

MAX_JOBS = 50_000_000
# The adjacency of two joined copies of the graph must fit 32-bit offsets.
MAX_CONFLICTS = 400_000_000
# Products of conflicting classes that differ in size or in a rule conflict pair by pair.
MAX_BLOWN_UP_EDGES = 50_000_000
MAX_MACHINES = 10_000
MAX_UNITS = 10**12
# Of a speed's numerator and of its denominator.
MAX_SPEED_DIGITS = 1000


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse `count` of `what` ("jobs", "machines") if it is above `limit`."""
    if count > limit:
        shown = f"{count:,}" if count < 10**30 else "over 10^30"
        raise TooLargeError(f"{shown} {what} are more than the limit of {limit:,}")
