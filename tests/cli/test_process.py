"""What only a real process shows: imports, pipes, encodings, terminals and signals."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys

import numpy as np
import pytest

PROGRAM = [sys.executable, "-m", "chromasched"]
HEAVY = {"numba", "scipy", "ortools", "pulp", "networkx", "matplotlib", "jinja2", "rich"}
PATIENCE_SECONDS = 180
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and terminals")


def run(line, *, environment=None, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    variables = os.environ | (environment or {})
    return subprocess.run([*PROGRAM, *line.split()], env=variables, text=True, **streams)


def imported_by(line):
    done = run(line, environment={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    return {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}


def test_help_imports_no_solver():
    modules = imported_by("--help")
    assert "chromasched.cli.app" in modules
    assert not modules & (HEAVY | {"numpy", "chromasched.solver", "chromasched_exact"})


def test_a_small_solve_imports_nothing_heavy(folder):
    assert imported_by("solve square.csv --speeds 2,1") & (HEAVY | {"numpy"}) == {"numpy"}


def test_standard_input():
    done = run("solve - --speeds 1,1 --json", input="Cr\nBw\n")
    statuses = [json.loads(line)["status"] for line in done.stdout.splitlines()]
    assert (done.returncode, statuses) == (1, ["optimal", "infeasible"])
    assert "Read standard input, graph 2" in done.stderr


def test_a_terminal_that_cannot_encode_a_name(folder):
    (folder / "names.csv").write_text("source,target\nżółć,酸\n", "utf-8")
    done = run("solve names.csv --speeds 1,1", environment={"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, "")
    assert r"\u9178" in done.stdout


def test_compiling_is_announced(folder):
    cold = {"CHROMASCHED_ALWAYS_COMPILE": "1", "NUMBA_CACHE_DIR": str(folder / "cache")}
    done = run("generate 4 --max-degree 1", environment=cold)
    assert done.stderr.count("compiling") == 1
    assert "compiling" not in done.stdout


@posix_only
@pytest.mark.parametrize(("flags", "status", "files"), [("", 141, 0), ("--output out.csv", 1, 3)])
def test_a_closed_pipe_ends_quietly_and_costs_no_files(folder, flags, status, files):
    reader, writer = os.pipe()
    os.close(reader)
    done = run(
        f"solve three.g6 --speeds 1,1 {flags}", stdout=writer, environment={"PYTHONUNBUFFERED": ""}
    )
    os.close(writer)
    assert (done.returncode, len(list(folder.glob("out*")))) == (status, files)
    assert [line.split()[0] for line in done.stderr.splitlines()] == ["Wrote"] * files


@posix_only
def test_unread_messages_do_not_change_the_status(folder):
    reader, writer = os.pipe()
    os.close(reader)
    line = "solve square.csv --speeds 1,1 --json"
    done = run(line, stderr=writer, environment={"PYTHONUNBUFFERED": ""})
    os.close(writer)
    assert (done.returncode, json.loads(done.stdout)["value"]) == (0, "2")


def read_until(descriptor, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([descriptor], [], [], PATIENCE_SECONDS)[0], seen
        chunk = os.read(descriptor, 4096)
        assert chunk, seen
        seen += chunk
    return seen


@contextlib.contextmanager
def started(line, **streams):
    def hear_ctrl_c():  # a test run in the background would pass on that it ignores the signal
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    variables = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [*PROGRAM, *line.split()], env=variables, preexec_fn=hear_ctrl_c, **streams
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@posix_only
def test_ctrl_c_while_reading(folder):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with started("info square.csv -", **pipes) as process:
        read_until(process.stdout.fileno(), b"Class")
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_SECONDS) == 130
        assert process.stderr.read() == b"interrupted\n"


@posix_only
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_so_far(folder):
    """No solver proves a chromatic sum of a dense random graph of this size."""
    pairs = np.argwhere(np.triu(np.random.default_rng(0).random((120, 120)) < 0.5, 1))
    (folder / "dense.csv").write_text("".join(f"{a},{b}\n" for a, b in pairs))
    speeds = ",".join(f"1/{colour}" for colour in range(1, 41))
    flags = "--batch --objective total-completion --time-limit 900 --json --output best.csv"
    screen, terminal = os.openpty()
    line = f"solve dense.csv --speeds {speeds} {flags}"
    with started(line, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        assert b"bound " in read_until(screen, b"gap ")
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in read_until(screen, b"Wrote best.csv")
        document = json.loads(process.stdout.readline())
        assert (process.wait(PATIENCE_SECONDS), document["status"]) == (0, "feasible")
    os.close(screen)
    assert len((folder / "best.csv").read_text().splitlines()) == 121
