"""Cross-check an algorithm against an exact oracle on many instances."""

from __future__ import annotations

import contextlib
import inspect
import math
import numbers
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from chromasched.harness import replay
from chromasched.harness.cases import Case
from chromasched.harness.families import family_named
from chromasched.harness.findings import (
    KEPT_DISAGREEMENTS,
    CrosscheckReport,
    Example,
    example_of,
    size_of,
)
from chromasched.harness.pool import chunked, run_in_order
from chromasched.harness.referee import Referee, Ruling
from chromasched.harness.sandbox import Sandbox
from chromasched.harness.shrinking import Shrinker
from chromasched.harness.solvers import Solver
from chromasched.harness.sources import (
    RANDOM,
    CaseMaker,
    Jobs,
    given_fleets,
    given_graphs,
    random_graphs,
)
from chromasched.model.errors import InputError
from chromasched.model.numbers import parse_amount, parse_count
from chromasched.model.objective import ObjectiveName
from chromasched.search.general.cpsat.oracles import ORACLES

_OF_THE_PAPER = (ObjectiveName.MAKESPAN, ObjectiveName.TOTAL_COMPLETION)
_JOBS_PER_CHUNK = 3000
# Nothing could be told apart in a picture of more.
_MOST_JOBS_DRAWN = 150


def crosscheck(
    graphs: Any = None,
    speeds: Any = None,
    objective: str | Iterable[str] | None = None,
    batch: bool | None = None,
    *,
    algorithm: str | Callable[..., Any] = "auto",
    ratio: Any = None,
    oracle: str = "auto",
    grid: tuple[int, int] | None = None,
    capacities: Any = None,
    sizes: Any = None,
    allowed: Any = None,
    together: Any = None,
    demands: Any = None,
    limits: Any = None,
    costs: Any = None,
    values: Any = None,
    soft: Any = None,
    previous: Any = None,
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

    `capacities` to `previous`, and what a file states, apply as in `solve`. What an objective needs
    is drawn at random unless it is given, and the objective "random" is drawn too, with its ranks.
    `sized` draws the other rules, and adds the fewest machines to the default objectives.

    `algorithm` is a method of `solve`, or a function `(graph, speeds)` over jobs 0..n-1, or
    "module:function". A function returns what `verify` takes, or `None` for "no schedule exists".
    It is told `objective`, `batch` and `time_limit` if it has such parameters, and is otherwise
    held to makespan on standard machines unless they are given here. An instance's rules come as
    keyword arguments. It skips an instance by raising `NotPolynomialError`. With `workers=1`, a
    function given as such runs in this process, and ends the run if it ends that.

    A schedule agrees if it is optimal, or within the factor `ratio`. An algorithm that crashes,
    hangs or dies disagrees. Disagreements are shrunk within `family`, and written to `output`.

    >>> print(crosscheck(speeds=[1, 1], family="bipartite", count=5, max_jobs=6, workers=1))
    20 instances on 5 graphs: 20 agreed, 0 disagreed
    """
    referee = _referee(Solver.of(algorithm), workers, oracle, ratio, time_limit, seed)
    given = {"sizes": sizes, "allowed": allowed, "together": together, "demands": demands}
    given |= {
        "limits": limits,
        "costs": costs,
        "values": values,
        "soft": soft,
        "previous": previous,
    }
    # Each fleet reads them anew, which would use an iterator up.
    given = {
        k: list(v) if isinstance(v, Iterator) else v for k, v in given.items() if v is not None
    }
    models = _models(objective, batch, sized, referee.solver)
    fleets = given_fleets(speeds, grid, capacities)
    maker = CaseMaker(
        *(fleets, capacities, given, models, sized),
        draws_resources=_expects_resources(referee.solver, models),
        opens_fleet=referee.solver.is_method,
        seed=referee.seed,
    )
    folder = None if output is None else _writable_folder(Path(output))
    source = _graphs(graphs, family, count, max_jobs, sized, referee.seed)
    chunks = chunked(map(referee.accepted, maker.cases(source)), _work, _JOBS_PER_CHUNK)
    report, found, shrunk = CrosscheckReport(), list[Ruling](), dict[int, Ruling]()
    try:
        with contextlib.closing(run_in_order(referee, chunks, workers, scheduler)) as outcomes:
            for rulings in outcomes:
                for ruling in rulings:
                    report._count(ruling)
                report.graphs = math.ceil(
                    (report.total.instances + report.skipped) / maker.per_graph
                )
                found = _smallest(found + [each for each in rulings if each.fault])
                if on_progress is not None:
                    on_progress(report)
        shrinker = Shrinker(referee, family)
        for index, ruling in enumerate(found):
            for smaller in shrinker.steps(ruling):
                shrunk[index] = smaller
    finally:  # what was found before Ctrl-C or a bad line of input is kept
        if referee.sandbox is not None:
            referee.sandbox.close()
        report.disagreements = _disagreements(found, shrunk, referee, family, folder)
    return report


def _work(case: Case) -> int:
    return case.jobs + 1


def _graphs(
    graphs: Any, family: str | None, count: int | None, max_jobs: int | None, sized: bool, seed: int
) -> Iterator[Jobs]:
    if family is not None:
        family_named(family)
    if graphs is None:
        max_jobs = (10 if sized else 14) if max_jobs is None else max_jobs
        return random_graphs(family, 200 if count is None else count, max_jobs, seed)
    if (count, max_jobs) != (None, None):
        raise InputError("count and max-jobs describe random graphs, but graphs are given")
    return given_graphs(graphs, family)


def _smallest(rulings: list[Ruling]) -> list[Ruling]:
    """Let the kinds of fault take turns, so that a frequent one cannot hide a rare one."""
    seen, turns = Counter[str](), list[tuple[int, int, Ruling]]()
    for ruling in sorted(rulings, key=size_of):
        seen[ruling.fault] += 1
        turns.append((seen[ruling.fault], len(turns), ruling))
    return [ruling for *_, ruling in sorted(turns)[:KEPT_DISAGREEMENTS]]


def _disagreements(
    found: list[Ruling],
    shrunk: dict[int, Ruling],
    referee: Referee,
    family: str | None,
    folder: Path | None,
) -> list[Example]:
    """Describe and save the findings, smallest first. Several may have shrunk to the same one."""
    pairs = [(shrunk.get(index, original), original) for index, original in enumerate(found)]
    examples: dict[str, Example] = {}
    for ruling, original in sorted(pairs, key=lambda pair: size_of(pair[0])):
        if (key := ruling.case.identity()) in examples:
            continue
        before = None if ruling is original else example_of(original)
        if ruling.case.jobs <= _MOST_JOBS_DRAWN:
            ruling = referee.with_optimum(ruling)
        example = replace(example_of(ruling), original=before)
        if folder is not None:
            path, command = replay.save(ruling, referee, family, folder)
            example = replace(example, path=path, replay=command)
            if ruling.case.jobs <= _MOST_JOBS_DRAWN:
                from chromasched.harness.picture import write_picture

                example = replace(example, picture=path.with_suffix(".png"))
                write_picture(ruling, str(example), path.with_suffix(".png"))
        examples[key] = example
    return list(examples.values())


def _referee(
    solver: Solver, workers: int | None, oracle: str, ratio: Any, time_limit: float, seed: int
) -> Referee:
    if oracle not in ("auto", *ORACLES):
        raise InputError(f"oracle {oracle!r} is not one of: {', '.join(['auto', *ORACLES])}")
    if not isinstance(time_limit, numbers.Real) or not time_limit > 0:
        raise InputError(f"the time limit must be above zero, not {time_limit!r}")
    sandbox = None
    if workers != 1 or not callable(solver.target):
        # What cannot be sent stays here. The pool refuses it if the run is long enough to need one.
        with contextlib.suppress(InputError):
            sandbox = Sandbox(solver.attempt)
    seed = parse_count(seed, "crosscheck", "seed")
    return Referee(solver, sandbox, oracle, _parsed_ratio(ratio), time_limit, seed)


def _parsed_ratio(ratio: Any) -> Fraction | float | None:
    if ratio is None or ratio in (math.inf, "inf"):
        return ratio and math.inf
    factor = parse_amount(ratio, "crosscheck", "ratio")
    if factor < 1:
        raise InputError(f"the ratio is value / optimum, so it must be 1 or more, not {ratio}")
    return factor


def _models(
    objective: str | Iterable[str] | None, batch: bool | None, sized: bool, solver: Solver
) -> list[tuple[str, bool]]:
    """Return each objective to try, with each kind of machine that bears on it."""
    goals: list[Sequence[str]] = [[ObjectiveName.MAKESPAN]]
    if objective is not None:
        goals = [[RANDOM] if objective == RANDOM else ObjectiveName.parse_ranked(objective)]
    elif "objective" in solver.settings_taken:
        goals += [[ObjectiveName.TOTAL_COMPLETION]] + [[ObjectiveName.FEWEST_MACHINES]] * bool(
            sized
        )
    models = []
    for ranks in goals:
        is_timed = not set(ranks).isdisjoint([RANDOM, *_OF_THE_PAPER])
        both = batch is None and is_timed and "batch" in solver.settings_taken
        models += [(",".join(ranks), kind) for kind in ([False, True] if both else [bool(batch)])]
    return models


def _expects_resources(solver: Solver, models: list[tuple[str, bool]]) -> bool:
    """A function with only `**rules` may be older than resources, and would silently drop them."""
    if "demands" not in solver.settings_taken:
        return False
    oldest = {*_OF_THE_PAPER, ObjectiveName.FEWEST_MACHINES}
    is_named = "demands" in inspect.signature(solver.function).parameters
    return is_named or any(objective not in oldest for objective, _ in models)


def _writable_folder(folder: Path) -> Path:
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"cannot write disagreements to {folder}: {existing} is no writable folder"
        )
    return folder
