"""The two tiers of the kernels, each in a process of its own."""

import os
import subprocess
import sys

SOLVE = """
import sys, chromasched as cs
graph = cs.random_bounded_bipartite(120, 10, keep=0.85).graph()
for problem in ([[12, 6, 4], "total-completion", True], [[4, 3, 2]]):
    print(cs.solve(graph, *problem).machine_of.tolist())
print("numba" in sys.modules)
"""
BUILD = "import chromasched as cs; print(cs.ConflictGraph.from_edges([(0, 1)]))"


def run(code, **environment):
    inherited = {k: v for k, v in os.environ.items() if k != "CHROMASCHED_ALWAYS_COMPILE"}
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=inherited | environment, capture_output=True, text=True, check=True
    )


def test_a_small_solve_starts_no_compiler_and_both_tiers_agree():
    *interpreted, started_numba = run(SOLVE).stdout.splitlines()
    *compiled, forced_numba = run(SOLVE, CHROMASCHED_ALWAYS_COMPILE="1").stdout.splitlines()
    assert (started_numba, forced_numba) == ("False", "True")
    assert interpreted == compiled


def test_a_first_run_says_so_and_compiles_only_what_it_uses(tmp_path):
    environment = {"CHROMASCHED_ALWAYS_COMPILE": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert "compiling" in run(BUILD, **environment).stderr
    assert [path.name.split("-")[0] for path in tmp_path.rglob("*.nbi")] == ["adjacency._fill"]
    assert run(BUILD, **environment).stderr == ""


def test_numba_can_be_switched_off(tmp_path):
    forced = {"CHROMASCHED_ALWAYS_COMPILE": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    without = run(SOLVE, **forced, NUMBA_DISABLE_JIT="1")
    assert (without.stdout, without.stderr) == (run(SOLVE).stdout, "")
