"""Cross-check an algorithm against an exact oracle on many instances."""

from __future__ import annotations

import contextlib
import itertools
import math
import numbers
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from chromasched.assembly.options import METHODS
from chromasched.formats import read_all
from chromasched.harness.comparison import Agreement, Case, Comparison, Referee
from chromasched.harness.findings import (
    KEPT_DISAGREEMENTS,
    CrosscheckReport,
    Tally,
    disagreement,
    size_of,
)
from chromasched.harness.instances import FAMILIES, random_graph, random_speeds, speed_grid
from chromasched.harness.pool import chunked, run_in_order
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.limits import check_limit
from chromasched.model.numbers import parse_count
from chromasched.model.objective import Objective
from chromasched.search.oracles import ORACLES

_JOBS_PER_CHUNK = 3000
_MAX_RANDOM_JOBS = 100_000


def crosscheck(
    graphs: Any = None,
    speeds: Any = None,
    objective: str | None = None,
    batch: bool | None = None,
    *,
    algorithm: str | Callable[..., Any] = "auto",
    oracle: str = "auto",
    grid: tuple[int, int] | None = None,
    family: str | None = None,
    count: int | None = None,
    max_jobs: int | None = None,
    seed: int = 0,
    time_limit: float = 10.0,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    on_progress: Callable[[CrosscheckReport], object] | None = None,
) -> CrosscheckReport:
    """Solve every graph at every list of speeds, and compare with an exact oracle.

    `graphs` is a path, one graph or an iterable of graphs; without it, `count` graphs of up to
    `max_jobs` jobs are drawn from `family`. `speeds` is one list or several, and `grid` adds all
    lists for (machines, top speed); without either, each graph gets random speeds. `objective` and
    `batch` default to both choices.

    `algorithm` is a method of `solve`, or a function `(graph, speeds)` over jobs 0..n-1 that
    returns what `verify` takes, or `None` for "no schedule exists". It is told `objective` and
    `batch` if it has such parameters, and is otherwise held to makespan on standard machines unless
    they are given here. It skips an instance by raising `NotPolynomialError`.

    >>> print(crosscheck(speeds=[1, 1], family="bipartite", count=5, max_jobs=6, workers=1))
    20 instances on 5 graphs: 20 agreed, 0 disagreed
    """
    referee = _referee(algorithm, oracle, time_limit, seed)
    models = _models(objective, batch, referee.settings_taken)
    speed_lists = _speed_lists(speeds, grid)
    folder = None if output is None else _writable_folder(Path(output))
    if graphs is None:
        source = _random_graphs(family, count, max_jobs, referee.seed)
    elif (family, count, max_jobs) == (None, None, None):
        source = _given_graphs(graphs)
    else:
        raise InputError("family, count and max-jobs describe random graphs, but graphs are given")
    report, smallest = CrosscheckReport(), list[Comparison]()
    cases = _cases(source, speed_lists, models, referee.seed)
    chunks = chunked(cases, lambda case: case.jobs + 1, _JOBS_PER_CHUNK)
    try:
        with contextlib.closing(run_in_order(referee, chunks, workers, scheduler)) as outcomes:
            for comparisons in outcomes:
                _count(comparisons, report, len(models) * max(1, len(speed_lists)))
                smallest += [comparison for comparison in comparisons if comparison.case]
                smallest = sorted(smallest, key=size_of)[:KEPT_DISAGREEMENTS]
                if on_progress is not None:
                    on_progress(report)
    finally:  # what was found before Ctrl-C or a bad line of input is kept
        report.disagreements = [
            disagreement(each.case, each, referee, folder) for each in smallest if each.case
        ]
    return report


def _count(comparisons: list[Comparison], report: CrosscheckReport, per_graph: int) -> None:
    for comparison in comparisons:
        if comparison.agreement is Agreement.SKIPPED:
            report.skipped += 1
        else:
            report.by_method.setdefault(comparison.method, Tally()).count(comparison.agreement)
    report.graphs = math.ceil((report.total.instances + report.skipped) / per_graph)


def _referee(algorithm: Any, oracle: str, time_limit: float, seed: int) -> Referee:
    if not callable(algorithm):
        _check_choice("method", algorithm, METHODS)
    _check_choice("oracle", oracle, ["auto", *ORACLES])
    if not isinstance(time_limit, numbers.Real) or not time_limit > 0:
        raise InputError(f"the time limit must be above zero, not {time_limit!r}")
    return Referee(algorithm, oracle, time_limit, parse_count(seed, "crosscheck", "seed"))


def _check_choice(what: str, given: object, choices: Iterable[str]) -> None:
    if given not in list(choices):
        raise InputError(f"{what} {given!r} is not one of: {', '.join(choices)}")


def _models(objective: str | None, batch: bool | None, taken: set[str]) -> list[tuple[str, bool]]:
    objectives = list(Objective) if "objective" in taken else [Objective.MAKESPAN]
    kinds = [False, True] if "batch" in taken else [False]
    return list(
        itertools.product(
            map(str, objectives if objective is None else [Objective.parse(objective)]),
            kinds if batch is None else [bool(batch)],
        )
    )


def _speed_lists(speeds: Any, grid: tuple[int, int] | None) -> list[tuple[Fraction, ...]]:
    def is_list(value: Any) -> bool:
        return isinstance(value, Fleet | Iterable) and not isinstance(value, str)

    lists = [] if speeds is None else [speeds]
    if is_list(speeds) and not isinstance(speeds, Fleet | Mapping):
        entries = list(speeds)
        lists = entries if entries and all(map(is_list, entries)) else [entries]
    fleets = [Fleet.of(each) for each in lists]
    if any(capacity is not None for fleet in fleets for capacity in fleet.capacities):
        raise InputError("crosscheck takes machines without capacities")
    if grid is None:
        return [fleet.speeds for fleet in fleets]
    if not isinstance(grid, tuple | list) or len(grid) != 2:
        raise InputError(f"grid must be (machines, top speed), not {grid!r}")
    machines, fastest = (parse_count(number, "the grid", "size") for number in grid)
    return [fleet.speeds for fleet in fleets] + speed_grid(machines, fastest)


def _writable_folder(folder: Path) -> Path:
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"cannot write disagreements to {folder}: {existing} is no writable folder"
        )
    return folder


def _random_graphs(
    family: str | None, count: int | None, max_jobs: int | None, seed: int
) -> Iterator[ConflictGraph]:
    if family is not None:
        _check_choice("family", family, FAMILIES)
    count = parse_count(200 if count is None else count, "crosscheck", "count")
    max_jobs = parse_count(14 if max_jobs is None else max_jobs, "crosscheck", "number of jobs")
    check_limit(max_jobs, _MAX_RANDOM_JOBS, "jobs in a random graph")
    return (random_graph(Random(f"graph {seed} {n}"), max_jobs, family) for n in range(count))


def _given_graphs(graphs: Any) -> Iterator[ConflictGraph]:
    if isinstance(graphs, str | os.PathLike):
        return iter(read_all(graphs))
    if not isinstance(graphs, Iterable) or hasattr(graphs, "edges") or hasattr(graphs, "nnz"):
        return iter([as_graph(graphs)])
    return (_numbered_graph(graph, number) for number, graph in enumerate(graphs, 1))


def _numbered_graph(graph: Any, number: int) -> ConflictGraph:
    try:
        return as_graph(graph)
    except InputError as error:
        raise InputError(f"graph {number} of the list: {error}") from None


def _cases(
    graphs: Iterable[ConflictGraph],
    speed_lists: list[tuple[Fraction, ...]],
    models: list[tuple[str, bool]],
    seed: int,
) -> Iterator[Case]:
    for number, graph in enumerate(graphs, 1):
        # In one fixed order, so that a replay from a file takes the very same steps.
        edges = graph.edges[np.lexsort(graph.edges.T[::-1])]
        for speeds in speed_lists or [random_speeds(Random(f"speeds {seed} {number}"))]:
            for objective, batch in models:
                yield Case(number, len(graph), edges, speeds, objective, batch)
