"""Keep the list of kernels and their argument types, which `chromasched compile` works from.

CHROMASCHED_SIGNATURE_LOG=calls.txt python -m pytest    note the calls, also of any other run
python scripts/signatures.py add calls.txt              add them, and drop what no longer fits
python scripts/signatures.py replace calls.txt          list only them
python scripts/signatures.py check calls.txt            fail if the list lacks one of them
"""

import importlib
import pkgutil
import sys
from collections import Counter
from pathlib import Path

import chromasched
from chromasched.runtime.kernels import Kernel, Subroutine
from chromasched.runtime.signatures import TABLE, read_table

HEADING = "# Written by scripts/signatures.py. A kernel that is listed twice is compiled twice.\n"


def package_kernels() -> dict[str, Kernel]:
    """Return every kernel that Python calls, by name."""
    modules = pkgutil.walk_packages(chromasched.__path__, "chromasched.")
    values = [v for each in modules for v in vars(importlib.import_module(each.name)).values()]
    return {v.name: v for v in values if isinstance(v, Kernel) and not isinstance(v, Subroutine)}


def fitting(rows: list[tuple[str, str]], kernels: dict[str, Kernel]) -> list[tuple[str, str]]:
    """Keep the rows whose kernel exists with that many parameters, if only in another folder."""

    def current(name: str, signature: str) -> list[str]:
        moved = [each for each in kernels if each.split(".")[-2:] == name.split(".")[-2:]]
        names = [name] if name in kernels else moved
        count = len(signature.split())
        return [each for each in names if kernels[each].function.__code__.co_argcount == count]

    return sorted(
        {(now, signature) for name, signature in rows for now in current(name, signature)}
    )


def main(action: str, log: str) -> int:
    kernels, listed = package_kernels(), read_table()
    called = fitting(read_table(Path(log)), kernels)
    if action == "check":
        for name, signature in (unlisted := sorted(set(called) - set(listed))):
            print(f"{TABLE.name} lacks {name} {signature}")
        return bool(unlisted)
    rows = called if action == "replace" else sorted({*called, *fitting(listed, kernels)})
    TABLE.write_text(HEADING + "".join(f"{name} {signature}\n" for name, signature in rows))
    counts = Counter(name for name, _ in rows)
    for name in sorted(kernels):
        if counts[name] != 1:
            print(f"{name}: {f'compiled {counts[name]} times' if counts[name] else 'never called'}")
    return 0


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ("add", "replace", "check"):
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
