import csv
import math
import subprocess
import sys
import time
from fractions import Fraction

import numpy as np
import psutil
import pytest

import chromasched as cs
import experiments
from chromasched.harness import trials
from chromasched.harness.trials import WORKLOADS, Run
from chromasched.theorems import THEOREMS, bicubic
from experiment import analysis
from experiment.journal import open_journal
from experiment.plan import Plan, parse_sizes
from tests.cases import ROOT

SMALL = ["--sizes", "10,20,40", "--repeats", "2", "--workers", "1"]


@pytest.fixture(autouse=True)
def _no_warm_up(monkeypatch):
    monkeypatch.setattr(trials, "_warm_up", lambda theorem: None)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run without drawing, which takes most of the time."""
    monkeypatch.setattr("experiment.figures.draw_figures", lambda *_: None)
    return lambda *words: experiments.main(["--output", str(tmp_path), *words])


def rows_of(folder):
    with (folder / "runs.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_default_is_the_papers_experiment():
    sizes, repeats = experiments.PAPER
    planned = Plan("bicubic", parse_sizes(sizes), repeats, 0).trials()
    assert len(set(planned)) == 90_020
    assert {trial.n for trial in planned} == set(range(1000, 10_001, 2))


def test_the_quick_mode_writes_rows_figures_and_findings(tmp_path, capsys):
    assert experiments.main(["--output", str(tmp_path), "--quick", "--workers", "1"]) == 0
    rows = rows_of(tmp_path)
    assert len(rows) == 148
    assert all(int(row["makespan"]) == math.ceil(int(row["n"]) / 3) for row in rows)
    assert all(float(row["generation_seconds"]) * float(row["solve_seconds"]) > 0 for row in rows)
    for number in (2, 3, 4):
        assert (tmp_path / f"figure{number}.png").read_bytes().startswith(b"\x89PNG")
    assert "growth exponent" in capsys.readouterr().out
    assert len((tmp_path / "summary.txt").read_text().splitlines()) == 4


def test_a_rows_seed_draws_its_graph_again(run, tmp_path):
    assert run("--sizes", "14", "--repeats", "40", "--workers", "1") == 0
    rows = rows_of(tmp_path)
    again = [cs.random_regular_bipartite(14, 3, int(row["seed"])).restarts for row in rows]
    assert [int(row["restarts"]) for row in rows] == again
    assert any(again)


def test_every_theorem_that_takes_conflicts_is_swept(run, tmp_path):
    assert set(WORKLOADS) == {t.name for t in THEOREMS} - {"one-machine", "no-conflicts"}
    assert run("--theorem", "all", *SMALL) == 0
    for name, (regular, degree, *model) in WORKLOADS.items():
        row = rows_of(tmp_path / name)[-1]
        generate = cs.random_regular_bipartite if regular else cs.random_bounded_bipartite
        result = cs.solve(generate(40, degree, int(row["seed"])).graph(), *model)
        assert (result.method, result.value) == (name, Fraction(row["value"]))


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_run_resumes_without_losing_or_repeating_a_row(run, tmp_path):
    words, table = ["--sizes", "10:100:2", "--repeats", "30"], tmp_path / "runs.csv"
    script = [sys.executable, ROOT / "scripts/experiments.py", "--output", tmp_path]
    with subprocess.Popen([*script, *words, "--workers", "2"], stderr=subprocess.DEVNULL) as first:
        while not table.exists() or table.read_bytes().count(b"\n") < 2:
            assert first.poll() is None
            time.sleep(0.01)
        workers = psutil.Process(first.pid).children()
        first.kill()
    before = table.read_text().split("\n")[:-1]
    assert 1 < len(before) <= 46 * 30
    assert run(*words, "--workers", "1") == 0
    assert set(before) < set(table.read_text().splitlines())
    planned = Plan("bicubic", parse_sizes(words[1]), 30, 0).trials()
    assert [(int(row["n"]), int(row["seed"])) for row in rows_of(tmp_path)] == sorted(
        trial[1:] for trial in planned
    )

    def lives(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 60
    while any(map(lives, workers)):
        assert time.monotonic() < deadline, "the workers outlived the run"
        time.sleep(0.05)


@pytest.mark.parametrize("torn_at", [-1, -4, -40, 10, 0])
def test_a_torn_last_row_is_done_again(run, tmp_path, torn_at):
    assert run(*SMALL) == 0
    table, whole = tmp_path / "runs.csv", rows_of(tmp_path)
    table.write_bytes(table.read_bytes()[:torn_at])
    assert run(*SMALL) == 0
    rows = rows_of(tmp_path)
    assert [row["seed"] for row in rows] == [row["seed"] for row in whole]
    assert rows[-1] != whole[-1]
    assert (rows[:-1] == whole[:-1]) == (torn_at < 0)


@pytest.mark.parametrize(
    "other", [["--seed", "1"], ["--repeats", "3"], ["--sizes", "10"], ["--theorem", "two-machines"]]
)
def test_other_settings_are_not_mixed_in(run, tmp_path, capsys, other):
    assert run(*SMALL) == 0
    before = (tmp_path / "runs.csv").read_bytes()
    assert run(*SMALL, *other) == 2
    assert f"other settings ({other[0][2:]})" in capsys.readouterr().err
    assert (tmp_path / "runs.csv").read_bytes() == before


def test_foreign_or_damaged_tables_are_left_alone(run, tmp_path, capsys):
    assert run(*SMALL) == 0
    table = tmp_path / "runs.csv"
    damaged = table.read_text() + table.read_text().splitlines()[1] + "\n"
    table.write_text(damaged)
    assert run(*SMALL) == 2
    assert "line 8: the row is damaged or repeated" in capsys.readouterr().err
    (tmp_path / "settings.json").unlink()
    assert run(*SMALL) == 2
    assert table.read_text() == damaged


@pytest.mark.skipif(sys.platform == "win32", reason="needs flock")
def test_two_runs_cannot_share_a_folder(run, tmp_path, capsys):
    with open_journal(tmp_path, Plan("bicubic", [10, 20, 40], 2, 0)):
        assert run(*SMALL) == 2
    assert "another run is writing" in capsys.readouterr().err


def test_a_wrong_schedule_stops_the_experiment(run, monkeypatch, capsys):
    monkeypatch.setattr(bicubic, "ideal_loads", lambda jobs, *_: [jobs // 2, jobs // 2, 0])
    with pytest.raises(SystemExit, match="1"):
        run(*SMALL)
    assert "The check failed" in capsys.readouterr().err


def test_sizes():
    assert parse_sizes("8,10:14:2,1e3..1e4") == [8, 10, 12, 14, 1000, 1778, 3162, 5624, 10_000]
    assert parse_sizes("1e3..1e7")[-1] == 10**7


@pytest.mark.parametrize("sizes", ["", "ten", "7", "4", "10:2:2", "10:20", "1e12", "nan", "6.5"])
def test_bad_sizes_get_one_line(run, capsys, sizes):
    assert run("--sizes", sizes) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


def made_up_runs(exponent, generation_ratio, restart_cost):
    """A third of the runs meet a busy core, which slows every step alike."""
    random = np.random.default_rng(0)
    runs = []
    for n in range(1000, 10_000, 10):
        restarts, busy = int(random.random() < 0.1), 1.5 if random.random() < 1 / 3 else 1
        first, second = busy * random.uniform(0.97, 1.03, 2)
        generation = generation_ratio * n * first * (1 + restart_cost * restarts)
        solving = 1000 * (n / 1000) ** exponent * second
        runs.append(Run(n, 0, generation, restarts, solving, 0, 0, 0, 0))
    return runs


def test_each_observation_can_hold_and_can_fail():
    def answers(runs):
        return [each.answer for each in analysis.observations(runs)]

    as_in_the_paper, otherwise = made_up_runs(1, 2, 0.5), made_up_runs(2, 0.5, 0)
    assert answers(as_in_the_paper) == ["holds"] * 3
    assert answers(otherwise) == ["does not hold"] * 3
    assert answers(otherwise[:1]) == ["not tested", "does not hold", "not tested"]
    slow_for_other_reasons = [
        run._replace(restarts=0) if run.n % 30 else run for run in as_in_the_paper
    ]
    assert answers(slow_for_other_reasons)[2] == "holds in part"


def test_the_growth_exponent():
    sizes = np.repeat([10.0, 100, 1000], 3)
    one_slow_run_a_size = np.tile([1, 1, 50], 3)
    exponent, error = analysis.growth_exponent(sizes, sizes**1.5 * one_slow_run_a_size)
    assert (exponent, error) == pytest.approx((1.5, 0), abs=1e-9)
