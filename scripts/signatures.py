"""Keep the list of kernels and their argument types, which `chromasched compile` works from.

python scripts/signatures.py refresh WORD TESTS...      list anew the kernels with WORD in their
                                                        full name, from a run of these tests
CHROMASCHED_SIGNATURE_LOG=calls.txt python -m pytest    note the calls, also of any other run
python scripts/signatures.py add calls.txt              add them, and drop what no longer fits
python scripts/signatures.py replace calls.txt          list only them
python scripts/signatures.py check calls.txt            fail if the list lacks one of them
"""

import importlib
import os
import pkgutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import chromasched
from chromasched.runtime.kernels import Kernel, Subroutine
from chromasched.runtime.signatures import TABLE, parsed, read_table

HEADING = "# Written by scripts/signatures.py. A kernel that is listed twice is compiled twice.\n"


def package_kernels() -> dict[str, Kernel]:
    """Return every kernel that Python calls, by name."""
    modules = pkgutil.walk_packages(chromasched.__path__, "chromasched.")
    values = [v for each in modules for v in vars(importlib.import_module(each.name)).values()]
    return {v.name: v for v in values if isinstance(v, Kernel) and not isinstance(v, Subroutine)}


def fitting(rows: list[tuple[str, str]], kernels: dict[str, Kernel]) -> list[tuple[str, str]]:
    """Keep the rows whose kernel and named tuples still fit. A kernel may have changed folder."""

    def current(name: str, signature: str) -> list[str]:
        moved = [each for each in kernels if each.split(".")[-2:] == name.split(".")[-2:]]
        names = [name] if name in kernels else moved
        try:
            count = len(parsed(signature))
        except LookupError:
            return []
        return [each for each in names if kernels[each].function.__code__.co_argcount == count]

    return sorted(
        {(now, signature) for name, signature in rows for now in current(name, signature)}
    )


def main(action: str, log: str, forgotten: str | None = None) -> int:
    """Do one action with a log of calls. Rows with `forgotten` in their name are dropped first."""
    kernels = package_kernels()
    listed = [row for row in read_table() if forgotten is None or forgotten not in row[0]]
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


def refresh(word: str, *tests: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "calls.txt")
        log.touch()
        environment = os.environ | {"CHROMASCHED_SIGNATURE_LOG": str(log)}
        tested = subprocess.run([sys.executable, "-m", "pytest", "-q", *tests], env=environment)
        return main("add", str(log), word) or tested.returncode


if __name__ == "__main__":
    if len(sys.argv) > 3 and sys.argv[1] == "refresh":
        sys.exit(refresh(*sys.argv[2:]))
    if len(sys.argv) != 3 or sys.argv[1] not in ("add", "replace", "check"):
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
