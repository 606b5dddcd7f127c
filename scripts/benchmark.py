"""Measure chromasched beside its peers, and print Markdown tables.

Every speed figure is a ratio to a baseline that is timed in the same run, with compilation
excluded. Needs the `benchmark` extra. Run it on an otherwise idle machine.
"""

from __future__ import annotations

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

from benchmarks.measure import Options

SECTIONS = (
    "theorems", "startup", "cases", "proofs", "bipartite", "conjecture", "colouring", "scale",
    "loading", "quantities", "sized", "peers",
)  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to try the script")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--dimacs", type=Path, help="folder with chromatic_sums.csv and its .col graphs"
    )
    parser.add_argument(
        "--public", type=Path, help="folder with dimacs, exams, lists, makespan and packing"
    )
    parser.add_argument("--no-rivals", action="store_true", help="skip the slow other solvers")
    arguments = parser.parse_args()
    if arguments.public and not arguments.dimacs:
        arguments.dimacs = arguments.public / "dimacs"
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"no section is called {name!r}")
    if arguments.dimacs and not (arguments.dimacs / "chromatic_sums.csv").is_file():
        parser.error(f"{arguments.dimacs} holds no chromatic_sums.csv")
    # Small graphs would otherwise start the compiler in the middle of some timed call.
    os.environ["CHROMASCHED_ALWAYS_COMPILE"] = "1"
    options = Options(
        arguments.quick, arguments.dimacs, arguments.seed, arguments.public, not arguments.no_rivals
    )
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    for name in arguments.sections or SECTIONS:
        print(f"running {name}", file=sys.stderr)
        for table in importlib.import_module(f"benchmarks.{name}").run(options):
            print(table.markdown(), flush=True)


if __name__ == "__main__":
    main()
