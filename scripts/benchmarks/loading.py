"""Reading and writing large files, beside the usual tool for each format."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import chromasched as cs
from benchmarks.measure import Options, Table, best_times
from chromasched.formats import graph_text, write_graph


def run(options: Options) -> list[Table]:
    jobs = 20_000 if options.quick else 1_000_000
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return [
            _edge_lists(folder, jobs, options),
            _other_formats(folder, jobs, options),
            _schedules(folder, jobs, options),
        ]


def _times(options: Options, *calls: Callable[[], object]) -> list[float]:
    return best_times(*calls, repeats=1 if options.quick else 2)


def _edge_lists(folder: Path, jobs: int, options: Options) -> Table:
    import pandas as pd

    def with_pandas(path: Path, separator: str) -> object:
        frame = pd.read_csv(path, sep=separator, dtype=str, keep_default_na=False)
        return pd.factorize(pd.concat([frame["source"], frame["target"]]))

    rows = jobs * 3 // 2
    table = Table(
        f"An edge list of {rows:,} rows with text names",
        ["file", "read (s)", "pandas.read_csv + factorize (s)", "ratio"],
        summary="`read` also builds the graph and checks the names.",
    )
    random = np.random.default_rng(options.seed)
    path = folder / "edges.csv"
    for title, line, separator, names in (
        ("plain", "job-{},job-{}\n", ",", jobs),
        ("few names", "job-{},job-{}\n", ",", jobs // 100),
        ("quotes, accents, CRLF", '"Säure {}, rein","Säure {}, rein"\r\n', ",", jobs),
    ):
        first = random.integers(names, size=rows)
        second = (first + random.integers(1, names, size=rows)) % names
        body = "".join(map(line.format, first.tolist(), second.tolist()))
        path.write_bytes(f"source{separator}target\n{body}".encode())
        ours, theirs = _times(
            options, partial(cs.read, path), partial(with_pandas, path, separator)
        )
        table.add(title, ours, theirs, ours / theirs)
    return table


def _other_formats(folder: Path, jobs: int, options: Options) -> Table:
    table = Table(
        f"A bicubic graph of {jobs:,} jobs in the numbered formats",
        ["format", "MB", "write (s)", "read (s)", "growth of read from a tenth of the size"],
    )
    small, large = (
        cs.random_regular_bipartite(size, seed=options.seed).graph() for size in (jobs // 10, jobs)
    )
    for format in ("dimacs", "mtx", "sparse6"):
        write_graph(small, folder / "small", format)
        write, read, read_small = _times(
            options,
            partial(write_graph, large, folder / "large", format),
            partial(cs.read, folder / "large"),
            partial(cs.read, folder / "small"),
        )
        table.add(format, (folder / "large").stat().st_size / 1e6, write, read, read / read_small)
    table.summary = _tiny_graphs(folder, jobs // 20, options)
    return table


def _tiny_graphs(folder: Path, count: int, options: Options) -> str:
    import networkx as nx

    path = folder / "tiny.g6"
    graph = cs.random_regular_bipartite(12, seed=options.seed).graph()
    path.write_text(graph_text(graph, "graph6") * count)
    ours, theirs = _times(
        options,
        lambda: sum(map(len, cs.read_all(path))),
        lambda: sum(len(nx.from_graph6_bytes(line)) for line in path.read_bytes().split()),
    )
    return (
        f"A graph6 file of {count:,} graphs of 12 jobs takes {ours:.3g} s, "
        f"{ours / theirs:.2f} times as long as with networkx."
    )


def _schedules(folder: Path, jobs: int, options: Options) -> Table:
    import pandas as pd

    result = cs.solve(cs.random_regular_bipartite(jobs, seed=options.seed).graph(), [5, 5, 3])
    cs.write_result(result, folder / "plan.csv")
    frame = pd.read_csv(folder / "plan.csv")
    as_csv, as_json, with_pandas = _times(
        options,
        partial(cs.write_result, result, folder / "plan.csv"),
        partial(cs.write_result, result, folder / "plan.json"),
        partial(frame.to_csv, folder / "pandas.csv", index=False),
    )
    table = Table(
        f"Writing a schedule of {jobs:,} jobs",
        ["format", "write (s)", "ratio to pandas' to_csv of the finished table"],
    )
    table.add("CSV", as_csv, as_csv / with_pandas)
    table.add("JSON", as_json, as_json / with_pandas)
    return table
