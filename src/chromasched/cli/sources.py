"""The instances in several files, where one bad file does not stop the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from chromasched.cli.exits import USER_ERRORS, error_text, report_error
from chromasched.cli.problem_options import ProblemOptions
from chromasched.cli.readable import file_name
from chromasched.cli.terminal import say_json
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph
from chromasched.model.shipment import Shipment


@dataclass(frozen=True)
class Source:
    """Graph number `graph` of a file, from 1, and what else the call holds."""

    path: str
    graph: int
    many_graphs: bool
    many_files: bool
    is_last: bool

    @property
    def is_alone(self) -> bool:
        return not (self.many_graphs or self.many_files)

    @property
    def name(self) -> str:
        return file_name(self.path) + (f", graph {self.graph}" if self.many_graphs else "")

    def json_keys(self) -> dict[str, Any]:
        """Return the keys that tell one line of JSON Lines from the others."""
        return {} if self.is_alone else {"file": self.path, "graph": self.graph}


Loaded = tuple[Source, ConflictGraph | Shipment | BaseException]


def load_all(
    paths: Sequence[str], problem: ProblemOptions, stock: list[str] | None
) -> Iterator[Loaded]:
    """Yield each instance, or the error that ended its file.

    Without paths, the job lists or the soft conflicts are the one instance.
    """
    if not paths:
        name = stock[0] if stock else str(problem.soft)
        yield Source(name, 1, False, False, is_last=True), next(_outcomes(None, problem, stock))
    many_files = len(paths) > 1
    for position, path in enumerate(paths, 1):
        outcomes = _outcomes(path, problem, stock)
        current, number = next(outcomes), 1
        # One graph is read ahead: what the first is called depends on whether there is a second.
        for following in outcomes:
            yield Source(path, number, True, many_files, is_last=False), current
            current, number = following, number + 1
        yield Source(path, number, number > 1, many_files, position == len(paths)), current


def report_failure(source: Source, error: BaseException, *, as_json: bool) -> None:
    """Print the line for an instance that could not be read or solved."""
    message = error_text(error)
    if not source.is_alone and not message.startswith(file_name(source.path)):
        message = f"{source.name}: {message}"
    report_error(InputError(message))
    if as_json and not source.is_alone:
        say_json({**source.json_keys(), "error": message})


def _outcomes(
    path: str | None, problem: ProblemOptions, stock: list[str] | None
) -> Iterator[ConflictGraph | Shipment | BaseException]:
    try:
        yield from problem.instances(path, stock)
    except USER_ERRORS as error:
        yield error
