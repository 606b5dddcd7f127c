"""What a cross-check found: counts, the worst ratio, and the disagreements."""

from __future__ import annotations

from dataclasses import astuple, dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from chromasched.harness.referee import Agreement, Ruling
from chromasched.harness.runs import deciding_rank
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph, build_graph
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


class _NumberedGraph(ConflictGraph, int):
    """A graph that is also its number in the input, which is what `graph` first held."""

    def __new__(cls, number: int, jobs: int, edges: Ints) -> _NumberedGraph:
        return int.__new__(cls, number)

    def __init__(self, number: int, jobs: int, edges: Ints):
        graph = build_graph(edges, jobs)
        ConflictGraph.__init__(self, graph.offsets, graph.neighbours)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return int(self), len(self), self.edges

    def __str__(self) -> str:
        return str(int(self))


@dataclass(frozen=True)
class Example:
    """An instance over jobs 0..jobs-1, with the algorithm's answer beside the optimum.

    `graph` is its `ConflictGraph`, and as an integer the number of the input's graph that it came
    from. `rules` holds its further keyword arguments for `solve`. `value`, `optimum` and their
    `ratio` are in the first objective in which the two differ, and `None` without such a schedule.
    `problem` says what went wrong, and `original` is the instance before it was shrunk. `path`,
    `replay` and `picture` are set if it was written to a folder.
    """

    graph: _NumberedGraph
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
    value: Fraction | None = None
    optimum: Fraction | None = None
    ratio: Fraction | float | None = None
    machine_of: list[int] | None = None
    optimal_machine_of: list[int] | None = None
    original: Example | None = None
    picture: Path | None = None

    def __str__(self) -> str:
        speeds = ",".join(map(fraction_text, self.speeds))
        jobs = ", ".join([counted(self.jobs, "job"), *self.rules])
        shrunk = "" if self.original is None else ", shrunk"
        problem = self.problem or f"gives {self.value}, and the optimum is {self.optimum}"
        return (
            f"graph {self.graph}{shrunk} ({jobs}), speeds {speeds}, "
            f"{'batch ' * self.batch}{self.objective}, {self.method}: {problem}"
        )


Disagreement = Example


@dataclass
class CrosscheckReport:
    """True if some instance agreed and none disagreed. `disagreements` has up to ten, shrunk."""

    graphs: int = 0
    skipped: int = 0
    by_method: dict[str, Tally] = field(default_factory=dict)
    disagreements: list[Example] = field(default_factory=list)
    # The smallest instance of the highest ratio, for each objective and kind of machine.
    _worst: dict[str, Example] = field(default_factory=dict, repr=False)

    @property
    def worst(self) -> Example | None:
        """The instance, not shrunk, on which a valid schedule was furthest from the optimum."""
        return max(self._worst.values(), key=_badness, default=None)

    def _count(self, ruling: Ruling) -> None:
        if ruling.agreement is Agreement.SKIPPED:
            self.skipped += 1
            return
        self.by_method.setdefault(ruling.method, Tally()).count(ruling.agreement)
        if ruling.ratio is not None:
            model = f"{'batch ' * ruling.case.batch}{ruling.case.objective}"
            badness = ruling.ratio, -ruling.case.jobs, -len(ruling.case.edges)
            if model not in self._worst or badness > _badness(self._worst[model]):
                self._worst[model] = example_of(ruling)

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


def _badness(example: Example) -> tuple[Any, int, int]:
    return example.ratio, -example.jobs, -len(example.edges)


def size_of(ruling: Ruling) -> tuple[int, int, int]:
    return ruling.case.jobs, len(ruling.case.edges), len(ruling.case.speeds)


def example_of(ruling: Ruling) -> Example:
    case, value, optimum = ruling.case, ruling.values, ruling.optimum
    rank = deciding_rank(value, optimum) if value and optimum else 0
    return Example(
        _NumberedGraph(case.number, case.jobs, case.edges),
        *(case.jobs, case.edges.tolist(), case.speeds, case.objective, case.batch),
        *(ruling.method, ruling.problem),
        rules=case.rules.given(),
        value=None if value is None else value[rank],
        optimum=None if optimum is None else optimum[rank],
        ratio=ruling.ratio,
        machine_of=ruling.machine_of,
        optimal_machine_of=ruling.oracle.machine_of if ruling.oracle and optimum else None,
    )
