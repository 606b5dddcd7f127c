"""Cross-check an algorithm against an exact oracle on many instances."""

from __future__ import annotations

import contextlib
import math
import numbers
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from chromasched.assembly.options import METHODS
from chromasched.harness.findings import (
    KEPT_DISAGREEMENTS,
    CrosscheckReport,
    Tally,
    disagreement,
    size_of,
)
from chromasched.harness.instances import FAMILIES
from chromasched.harness.pool import chunked, run_in_order
from chromasched.harness.referee import Agreement, Comparison, Referee
from chromasched.harness.sources import CaseMaker, given_fleets, given_graphs, random_graphs
from chromasched.model.errors import InputError
from chromasched.model.numbers import parse_count
from chromasched.model.objective import Objective
from chromasched.search.general.cpsat.oracles import ORACLES

_JOBS_PER_CHUNK = 3000


def crosscheck(
    graphs: Any = None,
    speeds: Any = None,
    objective: str | None = None,
    batch: bool | None = None,
    *,
    algorithm: str | Callable[..., Any] = "auto",
    oracle: str = "auto",
    grid: tuple[int, int] | None = None,
    capacities: Any = None,
    sized: bool = False,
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
    `batch` default to the makespan and the total completion time, on both kinds of machine. The
    objective "fewest-machines" without speeds has as many equal machines as it needs.

    `capacities`, and the sizes, machines and groups that a file states, apply as in `solve`.
    `sized` draws those that are not given at random, and adds the fewest machines to the default
    objectives.

    `algorithm` is a method of `solve`, or a function `(graph, speeds)` over jobs 0..n-1 that
    returns what `verify` takes, or `None` for "no schedule exists". It is told `objective` and
    `batch` if it has such parameters, and is otherwise held to makespan on standard machines unless
    they are given here. An instance's `sizes`, `allowed`, `together` and `capacities` come as
    keyword arguments. It skips an instance by raising `NotPolynomialError`.

    >>> print(crosscheck(speeds=[1, 1], family="bipartite", count=5, max_jobs=6, workers=1))
    20 instances on 5 graphs: 20 agreed, 0 disagreed
    """
    referee = _referee(algorithm, oracle, time_limit, seed)
    models = _models(objective, batch, sized, referee.settings_taken)
    fleets = given_fleets(speeds, grid, capacities)
    maker = CaseMaker(fleets, capacities, models, sized, isinstance(algorithm, str), referee.seed)
    folder = None if output is None else _writable_folder(Path(output))
    if graphs is None:
        if family is not None:
            _check_choice("family", family, FAMILIES)
        max_jobs = (10 if sized else 14) if max_jobs is None else max_jobs
        source = random_graphs(family, 200 if count is None else count, max_jobs, referee.seed)
    elif (family, count, max_jobs) == (None, None, None):
        source = given_graphs(graphs)
    else:
        raise InputError("family, count and max-jobs describe random graphs, but graphs are given")
    report, smallest = CrosscheckReport(), list[Comparison]()
    cases = map(referee.accepted, maker.cases(source))
    chunks = chunked(cases, lambda case: case.jobs + 1, _JOBS_PER_CHUNK)
    try:
        with contextlib.closing(run_in_order(referee, chunks, workers, scheduler)) as outcomes:
            for comparisons in outcomes:
                _count(comparisons, report, maker.per_graph)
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


def _models(
    objective: str | None, batch: bool | None, sized: bool, taken: set[str]
) -> list[tuple[str, bool]]:
    objectives = [Objective.MAKESPAN]
    if objective is not None:
        objectives = [Objective.parse(objective)]
    elif "objective" in taken:
        objectives += [Objective.TOTAL_COMPLETION, *[Objective.FEWEST_MACHINES] * bool(sized)]
    models = []
    for goal in objectives:
        # The kind of machine does not bear on how many are needed.
        has_kinds = batch is None and "batch" in taken and goal is not Objective.FEWEST_MACHINES
        models += [(str(goal), kind) for kind in ([False, True] if has_kinds else [bool(batch)])]
    return models


def _writable_folder(folder: Path) -> Path:
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"cannot write disagreements to {folder}: {existing} is no writable folder"
        )
    return folder
