"""Measure chromasched beside its peers, and print Markdown tables.

Every speed figure is a ratio to a baseline that is timed in the same run, with compilation
excluded. Needs the `benchmark` extra. Run it on an otherwise idle machine.
"""

from __future__ import annotations

import argparse
import dataclasses
import importlib
import os
import platform
import sys
from pathlib import Path

from benchmarks.measure import Options

SECTIONS = (
    "theorems", "startup", "cases", "proofs", "bipartite", "conjecture", "colouring", "scale",
    "loading", "quantities", "sized", "mixes", "questions", "planning", "latin", "pressure",
    "peers",
)  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to try the script")
    parser.add_argument(
        "--seed", type=int, action="append", help="repeat it to run each section with several"
    )
    parser.add_argument(
        "--rows", type=Path, metavar="DIR", help="keep every run there, and skip those it holds"
    )
    parser.add_argument(
        "--dimacs", type=Path, help="folder with chromatic_sums.csv and its .col graphs"
    )
    parser.add_argument(
        "--public", type=Path, help="folder with dimacs, exams, lists, makespan, packing and wide"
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
    if arguments.rows:
        arguments.rows.mkdir(parents=True, exist_ok=True)
    options = Options(
        arguments.quick,
        arguments.dimacs,
        public=arguments.public,
        rivals=not arguments.no_rivals,
        rows=arguments.rows,
    )
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    for seed in arguments.seed or [0]:
        for name in arguments.sections or SECTIONS:
            print(f"running {name}, seed {seed}", file=sys.stderr)
            section = importlib.import_module(f"benchmarks.{name}")
            for table in section.run(dataclasses.replace(options, seed=seed)):
                table.title += f" (seed {seed})" * bool(seed)
                print(table.markdown(), flush=True)
    if options.faults:
        sys.exit("\n".join(["These runs went wrong:", *options.faults]))


if __name__ == "__main__":
    main()
