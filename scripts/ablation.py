"""Switch off algorithms of the search in turn, and print what that does to values and bounds.

python scripts/ablation.py benchmarks.awkward:totals Annealing Breeding+ClassSizes

The family is a function that yields `solve`'s keyword arguments, each with a "name". Every run
does a fixed amount of work on one thread, so the figures do not depend on the machine's load.
A cell has the mean value over the seeds, the mean bound, and the mean processor time.
"""

import argparse
import ast
import os
import pkgutil
import statistics
import time
from collections.abc import Collection
from typing import Any
from unittest import mock

os.environ["CHROMASCHED_ALWAYS_COMPILE"] = "1"

import chromasched as cs
from chromasched import search


def cell(names: Collection[str], instance: dict[str, Any], work: float, seeds: int) -> str:
    """Solve an instance without the named algorithms, and without those that need them."""
    kinds = [kind for kind in search.ALGORITHMS if kind.__name__ not in names]
    options = {key: value for key, value in instance.items() if key not in ("name", "conflicts")}
    started = time.process_time()
    with mock.patch.object(search, "ALGORITHMS", kinds):
        results = [
            cs.solve(instance["conflicts"], **options, work_limit=work, seed=seed, threads=1)
            for seed in range(seeds)
        ]
    seconds = (time.process_time() - started) / seeds
    value, bound = (
        "none" if None in numbers else f"{statistics.fmean(numbers):.7g}"
        for numbers in zip(*((each.value, each.lower_bound) for each in results), strict=True)
    )
    return f"{value} ≥ {bound}, {seconds:.1f} s"


def literal(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("family", help="module:function")
    parser.add_argument("algorithms", nargs="*", help="class names; A+B switches off both")
    parser.add_argument("--arguments", nargs="*", type=literal, default=[], help="for the family")
    parser.add_argument("--only", nargs="*", default=[""], help="parts of the instances' names")
    parser.add_argument("--never", nargs="*", default=[], help="algorithms left out of every run")
    parser.add_argument("--work", type=float, default=1.0, help="as `--work-limit`")
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    variants = [[], *(each.split("+") for each in options.algorithms)]
    known = [kind.__name__ for kind in search.ALGORITHMS]
    if unknown := set(options.never).union(*variants).difference(known):
        parser.error(f"unknown: {', '.join(sorted(unknown))}. Choose from {', '.join(known)}")
    print("| instance | all |", *(f"without {each} |" for each in options.algorithms))
    print("| --- " * (len(variants) + 1) + "|")
    for instance in pkgutil.resolve_name(options.family)(*options.arguments):
        if any(part in instance["name"] for part in options.only):
            cells = (
                cell([*names, *options.never], instance, options.work, options.seeds)
                for names in variants
            )
            print("|", " | ".join([instance["name"], *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
