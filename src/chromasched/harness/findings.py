"""What a cross-check found, and the files that replay its disagreements."""

from __future__ import annotations

import hashlib
import shlex
from dataclasses import astuple, dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from chromasched.formats.atomic import atomic_path
from chromasched.harness.cases import Case, Rules
from chromasched.harness.referee import Agreement, Comparison, Referee
from chromasched.model.numbers import counted, fraction_text

KEPT_DISAGREEMENTS = 10


@dataclass
class Tally:
    """Counts of instances. `proved` are those of the `agreed` that a certificate proves too."""

    agreed: int = 0
    proved: int = 0
    undecided: int = 0
    disagreed: int = 0

    @property
    def instances(self) -> int:
        return self.agreed + self.undecided + self.disagreed

    def count(self, agreement: Agreement) -> None:
        self.agreed += agreement in (Agreement.AGREED, Agreement.PROVED)
        self.proved += agreement is Agreement.PROVED
        self.undecided += agreement is Agreement.UNDECIDED
        self.disagreed += agreement is Agreement.DISAGREED


@dataclass(frozen=True)
class Disagreement:
    """An instance over jobs 0..jobs-1, from the input's graph number `graph`, and what went wrong.

    `path` and `replay` are set if the instance was written to a file. `rules` holds its sizes,
    allowed machines, groups and capacities, as keyword arguments of `solve`.
    """

    graph: int
    jobs: int
    edges: list[list[int]]
    speeds: tuple[Fraction, ...]
    objective: str
    batch: bool
    method: str
    problem: str
    path: Path | None = None
    replay: str | None = None
    rules: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        speeds = ",".join(map(fraction_text, self.speeds))
        jobs = ", ".join([counted(self.jobs, "job"), *self.rules])
        return (
            f"graph {self.graph} ({jobs}), speeds {speeds}, "
            f"{'batch ' * self.batch}{self.objective}, {self.method}: {self.problem}"
        )


@dataclass
class CrosscheckReport:
    """True if some instance agreed and none disagreed. `disagreements` has the ten smallest."""

    graphs: int = 0
    skipped: int = 0
    by_method: dict[str, Tally] = field(default_factory=dict)
    disagreements: list[Disagreement] = field(default_factory=list)

    @property
    def total(self) -> Tally:
        return Tally(*map(sum, zip(*map(astuple, self.by_method.values()), strict=True)))

    def __bool__(self) -> bool:
        return self.total.agreed > 0 and not self.total.disagreed

    def __str__(self) -> str:
        total = self.total
        counts = {"undecided": total.undecided, "skipped": self.skipped}
        instances = counted(total.instances + self.skipped, "instance")
        return (
            f"{instances} on {counted(self.graphs, 'graph')}: "
            f"{total.agreed:,} agreed, {total.disagreed:,} disagreed"
        ) + "".join(f", {count:,} {word}" for word, count in counts.items() if count)


def size_of(comparison: Comparison) -> tuple[int, int, int]:
    case = comparison.case
    return (0, 0, 0) if case is None else (case.jobs, len(case.edges), len(case.speeds))


def disagreement(
    case: Case, comparison: Comparison, referee: Referee, folder: Path | None
) -> Disagreement:
    """Describe a disagreement, and write it to `folder` as DIMACS, which keeps the job order.

    Rules for the jobs go to a job list beside it.
    """
    path = replay = None
    edges, problem = case.edges.tolist(), " ".join(comparison.problem.split())
    if folder is not None:
        body = [f"p edge {case.jobs} {len(edges)}", *(f"e {a + 1} {b + 1}" for a, b in edges)]
        model = case.speeds, case.objective, case.batch
        identity = repr((body, *model, referee.name, *case.rules.given().items()))
        path = folder / f"{hashlib.sha256(identity.encode()).hexdigest()[:10]}.col"
        rows = _job_list(case.jobs, case.rules)
        job_list = path.with_suffix(".csv") if rows else None
        replay = _replay(case, referee, path, job_list)
        notes = [f"{comparison.method}: {problem}", "(messages number the jobs from 0)", replay]
        comments = [f"c {line}" for note in notes for line in note.splitlines()]
        folder.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as temporary:
            temporary.write_text("\n".join([*comments, *body, ""]), "utf-8", "backslashreplace")
        if job_list is not None:
            with atomic_path(job_list) as temporary:
                temporary.write_text("\n".join([*rows, ""]), "utf-8")
    instance = (case.number, case.jobs, edges, case.speeds, case.objective, case.batch)
    return Disagreement(*instance, comparison.method, problem, path, replay, case.rules.given())


def _job_list(jobs: int, rules: Rules) -> list[str]:
    """Return the lines of a job list, or none if the jobs have no rules."""
    columns: dict[str, dict[int, str]] = {}
    if rules.sizes is not None:
        columns["duration"] = dict(enumerate(map(_text, rules.sizes)))
    if rules.allowed is not None:
        choices = rules.allowed.items()
        columns["allowed"] = {job: " ".join(f"M{m + 1}" for m in own) for job, own in choices}
    if rules.together is not None:
        groups = enumerate(rules.together, 1)
        columns["together"] = {job: f"G{number}" for number, group in groups for job in group}
    rows = [
        [str(job + 1), *(each.get(job, "") for each in columns.values())] for job in range(jobs)
    ]
    return [",".join(row) for row in [["job", *columns], *rows]] if columns else []


def _text(amount: int | Fraction) -> str:
    return fraction_text(Fraction(amount))


def _replay(case: Case, referee: Referee, path: Path, job_list: Path | None) -> str:
    speeds = [fraction_text(speed) for speed in case.speeds]
    rooms = [None if room is None else _text(room) for room in case.rules.capacities or ()]
    if not isinstance(referee.algorithm, str):
        source = repr(str(path))
        if job_list is not None:
            source = f"chromasched.read_shipment({source}, {str(job_list)!r})"
        return (
            f"chromasched.crosscheck({source}, {speeds}, {case.objective!r}, {case.batch}, "
            f"{f'capacities={rooms}, ' * bool(rooms)}"
            f"algorithm={referee.name}, oracle={referee.oracle!r}, time_limit={referee.time_limit})"
        )
    options = {
        "--jobs": str(job_list or ""),
        "--speeds": "" if case.open_fleet else ",".join(speeds),
        "--capacity": ",".join(room or "none" for room in rooms[: 1 if case.open_fleet else None]),
        "--objective": case.objective,
        "--method": referee.algorithm,
        "--oracle": referee.oracle,
        "--time-limit": f"{referee.time_limit:g}",
        "--seed": str(referee.seed),
    }
    words = ["chromasched", "crosscheck", str(path), "--batch" if case.batch else "--standard"]
    return shlex.join(words + [word for option in options.items() if option[1] for word in option])
