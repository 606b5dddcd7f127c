"""Check that every kernel computes the same as plain Python and compiled, on calls from the tests.

CHROMASCHED_CALL_FOLDER=calls python -m pytest       record a sample of each kernel's calls
python scripts/tiers.py calls                        replay them in both tiers, and compare
NUMBA_BOUNDSCHECK=1 python scripts/tiers.py calls    the same, with every index checked

It fails if the tiers differ in a result or in any array, or if a kernel has no recorded call.
"""

import os
import pickle
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from chromasched.runtime.kernels import Kernel
from chromasched.runtime.signatures import signature_of
from signatures import package_kernels

# Of the calls of one shape these are kept, so that a search is also caught under way.
SAMPLED_CALLS = (1, 8, 64)
LARGEST_RECORD = 4_000_000
# What is interpreted of each kernel: array elements and search steps in all, and steps in a call.
REPLAYED_WORK, REPLAYED_STEPS = 600_000, 20_000


def flattened(value: Any) -> Iterator[Any]:
    """Yield the arrays and numbers in nested tuples."""
    if isinstance(value, tuple):
        for each in value:
            yield from flattened(each)
    else:
        yield value


def recording(folder: Path) -> Callable[[Kernel, tuple], Any]:
    """Return a stand-in for `Kernel.run` that first writes some of the calls to `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    run, calls, smallest = Kernel.run, Counter(), {}

    def record_and_run(kernel: Kernel, arguments: tuple) -> Any:
        values = list(flattened(arguments))
        size = sum(getattr(value, "size", 1) for value in values)
        # A flag or an empty array usually chooses another path through the kernel.
        paths = tuple(v if isinstance(v, bool) else getattr(v, "size", 1) > 0 for v in values)
        shape = kernel.name, size.bit_length() // 2, paths
        calls[shape] += 1
        wanted = size < max(REPLAYED_WORK // 10, smallest.get(kernel.name, LARGEST_RECORD))
        if wanted and calls[shape] in SAMPLED_CALLS:
            smallest[kernel.name] = min(size, smallest.get(kernel.name, size))
            name = f"{kernel.name}-{size:08}-{os.getpid()}-{calls.total()}"
            if kernel.name.startswith("chromasched."):
                (folder / name).write_bytes(pickle.dumps(arguments))
        return run(kernel, arguments)

    return record_and_run


def difference(kernel: Kernel, record: bytes) -> str | None:
    """Make a recorded call in both tiers, and say how they differ, if they do."""
    outcomes = []
    for tier in ("interpreted", "compiled"):
        arguments = pickle.loads(record)
        if kernel.stepped:
            arguments = min(arguments[0], REPLAYED_STEPS), *arguments[1:]
        try:
            if tier == "interpreted":
                result = kernel.interpret(arguments)
            else:
                result = kernel.compile(signature_of(arguments)).entry_point(*arguments)
        except (IndexError, ValueError, TypeError, ArithmeticError) as error:
            return f"{tier}, it raised {error!r}"
        outcomes.append((result, *arguments))
    names = ("the result", *kernel.function.__code__.co_varnames)
    for name, *pair in zip(names, *outcomes, strict=False):
        for first, second in zip(*map(flattened, pair), strict=True):
            if not np.array_equal(first, second, equal_nan=first is not None):
                return f"the tiers differ in {name}"
    return None


def sample(kernel: Kernel, folder: Path) -> Iterator[Path]:
    """Yield the smallest record, and then records of all sizes for as long as the work allows."""
    records, left = sorted(folder.glob(f"{kernel.name}-*")), REPLAYED_WORK
    for index in [0, *1 + np.random.default_rng(0).permutation(len(records) - 1)]:
        work = int(records[index].name.split("-")[1]) + REPLAYED_STEPS * kernel.stepped
        if work <= left or not index:
            left -= work
            yield records[index]


def faults(kernels: dict[str, Kernel], folder: Path) -> Iterator[str]:
    for name, kernel in sorted(kernels.items()):
        if not any(folder.glob(f"{name}-*")):
            yield f"{name}: no test calls it with under {LARGEST_RECORD:,} array elements"
            continue
        for path in sample(kernel, folder):
            if fault := difference(kernel, path.read_bytes()):
                yield f"{name}: {fault}, on {path}"
                break


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    every_kernel = package_kernels()
    found = list(faults(every_kernel, Path(sys.argv[1])))
    print(
        *found, f"{len(every_kernel) - len(found)} of {len(every_kernel)} kernels agree.", sep="\n"
    )
    sys.exit(bool(found))
