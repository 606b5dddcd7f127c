"""Which graphs an experiment draws, and in what order."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from random import Random

from chromasched.harness.trials import WORKLOADS, Trial
from chromasched.model.errors import InputError
from chromasched.model.limits import MAX_JOBS, check_limit

_MAX_TRIALS = 10_000_000
_SIZES_PER_DECADE = 4


@dataclass(frozen=True)
class Plan:
    theorem: str
    sizes: list[int]
    repeats: int
    seed: int

    def __post_init__(self) -> None:
        workload = WORKLOADS[self.theorem]
        if self.repeats < 1:
            raise InputError(f"--repeats must be at least 1, not {self.repeats}")
        check_limit(len(self.sizes) * self.repeats, _MAX_TRIALS, "graphs")
        least = 2 * workload.degree
        for n in self.sizes:
            if workload.regular and (n % 2 or n < least):
                raise InputError(f"{self.theorem} needs even sizes from {least} up, not {n}")

    def trials(self) -> list[Trial]:
        """Return the trials shuffled, so that a slow minute is not mistaken for a slow size."""
        trials = [
            Trial(self.theorem, n, self._graph_seed(n, repeat))
            for n in self.sizes
            for repeat in range(self.repeats)
        ]
        Random(self.seed).shuffle(trials)
        return trials

    def _graph_seed(self, n: int, repeat: int) -> int:
        # 48 bits stay exact in a spreadsheet.
        digest = hashlib.sha256(f"{self.seed} {n} {repeat}".encode()).digest()
        return int.from_bytes(digest[:6])


def parse_sizes(text: str) -> list[int]:
    """Read a comma-separated list of `N`, `FIRST:LAST:STEP`, and `FIRST..LAST` (even log steps)."""
    sizes: set[int] = set()
    for part in text.split(","):
        if ".." in part:
            first, last = _numbers(part, "..", 2)
            steps = max(1, round(_SIZES_PER_DECADE * math.log10(last / first)))
            between = (first * (last / first) ** (step / steps) for step in range(1, steps))
            sizes.update([first, last, *(2 * round(size / 2) for size in between)])
        elif ":" in part:
            first, last, step = _numbers(part, ":", 3)
            check_limit((last - first) // step, _MAX_TRIALS, "sizes")
            sizes.update(range(first, last + 1, step))
        else:
            sizes.update(_numbers(part, ",", 1))
    return sorted(sizes)


def _numbers(part: str, separator: str, count: int) -> list[int]:
    try:
        numbers = [float(word) for word in part.split(separator)]
    except ValueError:
        numbers = []
    whole = len(numbers) == count and all(each >= 1 and each.is_integer() for each in numbers)
    if not whole or numbers[:2] != sorted(numbers[:2]):
        raise InputError(f"--sizes: {part!r} is not like 5000, 1000:10000:2 or 1e3..1e7")
    check_limit(int(max(numbers)), MAX_JOBS, "jobs")
    return [int(each) for each in numbers]
