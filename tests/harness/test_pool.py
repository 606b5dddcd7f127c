"""Local processes and a real Dask cluster on loopback give the same instances and values."""

import csv
import itertools
import json
import os
import socket
import subprocess
import sys
import time
import tomllib

import pytest

import chromasched as cs
import experiments
from chromasched.cli import main
from chromasched.harness import comparison, pool
from chromasched.harness.journal import Journal
from tests.cases import ROOT

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, *words):
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        with (self.folder / "log").open("a") as log:
            command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
            self.processes.append(subprocess.Popen(command, stderr=log, env=environment))
        return self.processes[-1]

    def start_scheduler(self):
        contact = self.folder / "scheduler.json"
        scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", contact)
        while not (contact.exists() and contact.read_text().rstrip().endswith("}")):
            assert scheduler.poll() is None, (self.folder / "log").read_text()
            time.sleep(0.05)
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self):
        """Return the new worker once it has joined."""
        with distributed.Client(self.address) as client:
            before = set(client.nthreads())
            worker = self.start("worker", self.address, "--nthreads", "1", "--no-nanny")
            while set(client.nthreads()) <= before:
                assert worker.poll() is None, (self.folder / "log").read_text()
                time.sleep(0.05)
        return worker


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start_scheduler()
        cluster.add_worker()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def test_the_command_gives_the_same_report_on_a_cluster(cluster, capsys):
    words = ["crosscheck", "--count", "30", "--method", "polynomial", "--json"]
    assert main([*words, "--scheduler", cluster.address]) == 0
    assert main([*words, "--workers", "1"]) == 0
    on_cluster, here = capsys.readouterr().out.splitlines()
    assert on_cluster == here


def test_a_crosscheck_survives_a_worker_killed_in_the_middle_of_a_task(cluster, tmp_path):
    doomed = cluster.add_worker()
    doomed_id, calls = doomed.pid, tmp_path / "calls"

    def algorithm(graph, speeds):
        if os.getppid() == doomed_id:
            with calls.open("a") as tally:
                tally.write(".")
            if calls.stat().st_size == 5:
                os.kill(doomed_id, 9)
        return None if len(graph) == 5 else cs.solve(graph, speeds)

    options = {"speeds": [3, 2], "algorithm": algorithm, "count": 300, "max_jobs": 8}
    report = cs.crosscheck(**options, scheduler=cluster.address)
    assert doomed.wait(60) == -9
    assert report == cs.crosscheck(**options, workers=1)
    assert report.total.instances == 300
    assert report.disagreements


def test_an_experiment_survives_a_killed_worker(cluster, tmp_path, monkeypatch):
    def untimed_rows(folder):
        with (folder / "runs.csv").open() as file:
            return [[row[k] for k in row if "seconds" not in k] for row in csv.DictReader(file)]

    words = ["--sizes", "10:100:2", "--repeats", "8", "--output"]
    monkeypatch.setattr(experiments, "report", lambda *_: None)
    assert experiments.main([*words, str(tmp_path / "local"), "--workers", "1"]) == 0
    doomed, append, done_at_kill = cluster.add_worker(), Journal.append, []

    def append_and_kill(journal, runs):
        append(journal, runs)
        done_at_kill.append(len(journal.rows))
        doomed.kill()

    monkeypatch.setattr(Journal, "append", append_and_kill)
    monkeypatch.setattr(experiments, "JOBS_PER_CHUNK", 10_000)
    assert experiments.main([*words, str(tmp_path / "dask"), "--scheduler", cluster.address]) == 0
    assert done_at_kill[0] < done_at_kill[-1] == 46 * 8
    assert untimed_rows(tmp_path / "dask") == untimed_rows(tmp_path / "local")


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr(pool, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(cs.InputError, match="cannot reach a Dask scheduler"):
            cs.crosscheck(count=1, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_local_processes_keep_the_order_and_read_only_a_little_ahead():
    numbers = itertools.count()
    outcomes = pool.run_in_order(lambda n: n * n, ([n] for n in numbers), workers=2)
    assert list(itertools.islice(outcomes, 50)) == [[n * n] for n in range(50)]
    outcomes.close()
    assert next(numbers) < 100


def test_a_local_worker_that_dies_is_an_error_and_no_hang():
    with pytest.raises(cs.ChromaschedError, match="a worker process died"):
        list(pool.run_in_order(os._exit, [[1], [1]], workers=2))


def test_chunks_grow_to_their_size_and_lose_nothing():
    chunks = list(pool.chunked(range(1000), lambda task: 1, 64))
    assert [task for chunk in chunks for task in chunk] == list(range(1000))
    assert (len(chunks[0]), max(map(len, chunks))) == (4, 64)


def test_psutil_is_required_since_loky_hangs_without_it_where_pgrep_is_missing():
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert any(each.startswith("psutil") for each in required)


def test_a_comparison_gives_the_same_rows_on_a_cluster(cluster, monkeypatch):
    def rows(**where):
        runs = cs.compare(
            graphs, {"dies": lambda graph, speeds: os._exit(3), "auto": "auto"}, [2, 1], **where
        )
        return [(run.instance, run.solver, run.status, run.value, run.note) for run in runs]

    monkeypatch.setattr(comparison, "load_libraries", None)
    graphs = [[(0, 1)], [(0, 1), (1, 2)]]
    assert (found := rows(scheduler=cluster.address)) == rows(workers=1)
    assert [row[2] for row in found] == ["error", "optimal"] * 2
