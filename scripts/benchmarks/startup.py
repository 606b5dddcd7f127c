"""A small solve from the shell, beside one cached numba function; and a first run."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import chromasched as cs
from benchmarks.measure import Options, Table, best_times

_CUBE = Path(__file__).parents[2] / "instances" / "cube.csv"
_BASELINE = "import numba\n@numba.njit(cache=True)\ndef one(x):\n    return x + 1\none(1)\n"
_FIRST_RUN = """
import itertools, time, numpy as np, chromasched as cs
squares = itertools.combinations(itertools.product(range(8), repeat=2), 2)
queens = [(p, q) for p, q in squares if len({{0, abs(p[0] - q[0]), abs(p[1] - q[1])}}) < 3]
pairs = np.random.default_rng(0).integers(200_000, size=(600_000, 2))
pairs = pairs[pairs[:, 0] != pairs[:, 1]]
started = time.perf_counter()
result = cs.solve({call}, time_limit=2)
print(time.perf_counter() - started, result.status, result.value and float(result.value))
"""
_FIRST_RUNS = {
    "queen8_8 on 9 equal machines": "queens, [1] * 9",
    "200,000 jobs on 6 batch machines": "pairs, [12, 6, 4, 3, 2, 1], 'total-completion', True",
}


def run(options: Options) -> list[Table]:
    environment = {k: v for k, v in os.environ.items() if k != "CHROMASCHED_ALWAYS_COMPILE"}

    def python(*arguments: object) -> None:
        command = [sys.executable, *map(str, arguments)]
        subprocess.run(command, env=environment, check=True, capture_output=True)

    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "baseline.py")
        script.write_text(_BASELINE)
        baseline, solve, usage = best_times(
            partial(python, script),
            partial(python, "-m", "chromasched", "solve", _CUBE, "--speeds", "5,5,3"),
            partial(python, "-m", "chromasched", "--help"),
            repeats=1 if options.quick else 9,
        )
    table = Table("Start-up", ["command", "ms", "ratio"])
    table.add("import numba, call one cached function", 1000 * baseline, 1.0)
    table.add("`solve instances/cube.csv`", 1000 * solve, solve / baseline)
    table.add("`--help`", 1000 * usage, usage / baseline)
    return [table] if options.quick else [table, _first_runs(environment)]


def _first_runs(environment: dict[str, str]) -> Table:
    """Each case runs twice, in new processes that share a copy of the package with no cache."""
    columns = ["instance, 2 s limit", "run", "wall s", "status", "value", "compiled"]
    table = Table("First and second run on a machine", columns)
    for name, call in _FIRST_RUNS.items():
        with tempfile.TemporaryDirectory() as folder:
            package = Path(cs.__file__).parent
            uncached = shutil.ignore_patterns("*.nb?")
            shutil.copytree(package, Path(folder, package.name), ignore=uncached)
            cold = environment | {"NUMBA_CACHE_DIR": folder, "XDG_CACHE_HOME": folder}
            script = _FIRST_RUN.format(call=call)
            for turn in ("first", "second"):
                done = subprocess.run(
                    [sys.executable, "-c", script],
                    env=cold,
                    cwd=folder,
                    check=True,
                    capture_output=True,
                    text=True,
                )
                seconds, status, value = done.stdout.split()
                table.add(name, turn, float(seconds), status, value, "compiling" in done.stderr)
    return table
