"""Outside solvers, played by a program named `cbc` that PuLP finds on the path."""

import os
import signal
import sys
import threading
import time
from pathlib import Path

import pulp
import pytest

from chromasched_exact import Limits, Problem, Refusal, solve_enumeration, solve_milp
from tests.exact.problems import AMPLE, CUBE, assert_optimum

pytestmark = [
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
    pytest.mark.skipif(sys.platform != "linux", reason="uses a shell script and /proc"),
]
PROBLEM = Problem(8, CUBE, [997, 991, 583], "total-completion", False)


@pytest.fixture
def install_cbc(tmp_path, monkeypatch):
    def install(script):
        (tmp_path / "cbc").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "cbc").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    return install


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except OSError:
        return False


def comes_true(condition):
    return any(condition() or time.sleep(0.02) for _ in range(3000))


def test_a_real_solver_agrees_and_no_banner_gets_out(tmp_path, monkeypatch, capfd):
    names = sorted({"PULP_CBC_CMD", "CPSAT", "GUROBI"} & set(pulp.listSolvers(onlyAvailable=True)))
    if not names:
        pytest.skip("no solver but HiGHS is installed")
    # PuLP imports every solver's module that it finds, and one may print from native code.
    printed = tmp_path / "printed"
    (tmp_path / "mosek.py").write_text(
        f"import os\nos.write(1, b'Licence\\n')\nopen({str(printed)!r}, 'w').close()\n"
        "raise ImportError"
    )
    monkeypatch.syspath_prepend(tmp_path)
    capfd.readouterr()
    outcome = solve_milp(PROBLEM, AMPLE, names[0].lower())
    assert_optimum(PROBLEM, outcome, solve_enumeration(PROBLEM, AMPLE).value)
    assert printed.exists()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("by_keyboard", [False, True])
def test_a_solver_that_ignores_a_stop_is_ended(tmp_path, install_cbc, by_keyboard):
    note = tmp_path / "note"
    install_cbc(f"trap '' INT TERM; echo $$ $1 > {note}.new; mv {note}.new {note}; exec sleep 900")
    stop = threading.Event()

    def interrupt():
        comes_true(note.exists)
        signal.raise_signal(signal.SIGINT) if by_keyboard else stop.set()

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    limits = Limits(900, stop=stop)
    if by_keyboard:
        with pytest.raises(KeyboardInterrupt):
            solve_milp(PROBLEM, limits, "COIN_CMD")
    else:
        assert solve_milp(PROBLEM, limits, "COIN_CMD").status == "unknown"
    process, model_file = note.read_text().split()
    assert comes_true(lambda: not is_running(process) and not Path(model_file).exists())


def test_a_solver_that_takes_its_process_down_is_one_clear_line(install_cbc):
    install_cbc("kill -KILL $PPID")
    with pytest.raises(Refusal, match=r"^MILP solver COIN_CMD failed: .*$"):
        solve_milp(PROBLEM, AMPLE, "COIN_CMD")
