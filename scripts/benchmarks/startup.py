"""A small solve from the shell, beside a script that calls one cached numba function."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measure import Options, Table, best_times

_CUBE = Path(__file__).parents[2] / "instances" / "cube.csv"
_BASELINE = "import numba\n@numba.njit(cache=True)\ndef one(x):\n    return x + 1\none(1)\n"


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
    table = Table("Start-up", ["command", "ms", "ratio", "target"])
    table.add("import numba, call one cached function", 1000 * baseline, 1.0, None)
    table.add("`solve instances/cube.csv`", 1000 * solve, solve / baseline, 1.3)
    table.add("`--help`", 1000 * usage, usage / baseline, None)
    return [table]
