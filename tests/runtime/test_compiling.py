"""Compilation is off the clock, and Ctrl-C gets through it."""

import signal
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import chromasched as cs
from chromasched.cli.progress import progress_text
from chromasched.runtime import clock, code_cache, compiler, precompile
from chromasched.runtime.budget import Budget, OutOfTime
from chromasched.runtime.kernels import INTERPRETED_WORK, kernel
from chromasched.runtime.signatures import read_table
from chromasched.runtime.supervisor import supervise
from signatures import fitting, package_kernels

LARGE = np.ones(INTERPRETED_WORK + 1, np.int64)


@pytest.fixture
def wall(monkeypatch):
    """Stand in for the real time, which then passes only when a test says so."""
    wall = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: wall.seconds))
    monkeypatch.setattr(clock._CLOCK, "_state", (0.0, None))
    return wall


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """Return a function that makes a kernel, and calls `action` as its compilation starts."""
    monkeypatch.setattr(code_cache, "_folders", lambda source: [tmp_path])

    def make(action):
        made = kernel(lambda values: values[0] + 1)
        linked = made._for_numba
        made._for_numba = lambda: (action(), linked())[1]
        return made

    return make


def test_overlapping_stops_count_once(wall):
    first, second = clock.stopped(), clock.stopped()
    budget = Budget(10)
    for step in (first.__enter__, second.__enter__, lambda: first.__exit__(None, None, None)):
        wall.seconds += 1
        step()
    wall.seconds += 100
    assert budget.elapsed == 1
    second.__exit__(None, None, None)
    wall.seconds += 2
    assert (budget.elapsed, budget.aside(1).remaining) == (3, 7)


def test_a_limit_outlasts_a_long_compilation(wall, fresh):
    def take_an_hour():
        wall.seconds += 3600
        assert compiler.is_compiling()

    budget = Budget(1)
    assert supervise(lambda: fresh(take_an_hour)(LARGE), budget) == 2
    assert (budget.elapsed, compiler.is_compiling()) == (0, False)


def test_a_worker_stops_compiling_when_its_call_is_stopped(fresh, tmp_path):
    budget, ended = Budget(1000), []

    def work():
        budget.adopt_thread()
        with pytest.raises(OutOfTime):
            fresh(budget.stop.set)(LARGE)
        ended.append(True)

    worker = threading.Thread(target=work)
    worker.start()
    worker.join()
    assert ended
    assert not list(tmp_path.iterdir())


def interrupt():
    signal.raise_signal(signal.SIGINT)


@pytest.fixture
def default_handler():
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach only the main thread")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_leaves_the_caller_the_kernel_for_its_answer(fresh, default_handler):
    budget = Budget(1000)
    with budget.running():
        assert fresh(interrupt)(LARGE) == 2
    assert budget.stop.is_set()


def test_ctrl_c_outside_a_call_ends_the_compilation(fresh, default_handler, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        fresh(interrupt)(LARGE)
    assert not list(tmp_path.iterdir())
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_progress_line_says_so():
    assert progress_text(None, 0.2, 5, compiling=True).startswith("compiling")
    assert progress_text(cs.Progress(None, 1, 0.2), 0.2, 5).startswith("value")


def test_every_kernel_is_listed_for_compile():
    """After adding or changing a kernel, see scripts/signatures.py."""
    kernels, listed = package_kernels(), read_table()
    assert fitting(listed, kernels) == listed
    assert sorted(kernels.keys() - dict(listed).keys()) == []


def test_compile_leaves_nothing_to_compile(monkeypatch, tmp_path, capsys):
    from chromasched.cli import main
    from tests.runtime.test_kernels import BUILD, run

    needed = [row for row in read_table() if row[0].endswith("adjacency._fill")]
    monkeypatch.setattr(precompile, "read_table", lambda: needed)
    monkeypatch.setattr(compiler.start_numba().config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert (main(["compile"]), main(["compile"])) == (0, 0)
    assert capsys.readouterr().err.count("Compiling") == 1
    assert run(BUILD, CHROMASCHED_ALWAYS_COMPILE="1").stderr == ""


def test_compile_gives_up_early_where_nothing_can_be_kept(monkeypatch):
    taken = []

    def compile_one(wanted):
        taken.append(wanted)
        return False

    pool = SimpleNamespace(map=map, shutdown=lambda cancel_futures: None)
    monkeypatch.setattr(precompile, "ProcessPoolExecutor", lambda *_: pool)
    monkeypatch.setattr(precompile, "_compile", compile_one)
    precompile.compile_all(list(precompile.read_table()), 1)
    assert len(taken) == 1
