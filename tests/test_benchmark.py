"""The benchmark script still runs. Its figures are not judged here."""

import subprocess
import sys

from tests.cases import ROOT


def test_sections_that_need_no_peer_print_their_tables():
    command = [sys.executable, ROOT / "scripts/benchmark.py", "--quick", "startup", "colouring"]
    printed = subprocess.check_output(command, text=True)
    assert "| `solve instances/cube.csv` |" in printed
    assert "Skipped: give `--dimacs FOLDER`." in printed
