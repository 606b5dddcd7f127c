"""The options that several commands share.

A command takes a whole group as one parameter, such as `reading: Reading`, and typer sees its
fields as flags.
"""

from __future__ import annotations

import dataclasses
import functools
import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_type_hints

from typer import Argument, Option

from chromasched.model.errors import InputError
from chromasched.model.objective import Objective

if TYPE_CHECKING:
    from chromasched.model.graph import ConflictGraph
    from chromasched.model.shipment import Shipment


def _reading(flag: str, metavar: str | None, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, show_default=False)


_NO_FILE = " Jobs without conflicts need only --jobs."
FileArgument = Annotated[
    str | None,
    Argument(
        metavar="FILE", help="The conflicts: an edge list, chart or graph; - is stdin." + _NO_FILE
    ),
]
FilesArgument = Annotated[
    list[str] | None,
    Argument(
        metavar="FILE", help="The conflicts: edge lists, charts or graphs; - is stdin." + _NO_FILE
    ),
]
JobsOption = Annotated[
    list[str] | None,
    Option(
        "--jobs",
        metavar="LIST",
        help="A table with job and optional class, quantity, duration, machine and together. "
        "Repeat it to add a written plan, whose rows stay where they are.",
    ),
]
ObjectiveOption = Annotated[
    Objective,
    Option("--objective", metavar="NAME", help="makespan, total-completion or fewest-machines."),
]
BatchOption = Annotated[
    bool, Option("--batch", help="Each machine runs all its jobs at once (p-batch).")
]
TimeLimitOption = Annotated[
    float, Option("--time-limit", metavar="S", min=0, help="Seconds allowed for each instance.")
]
SeedOption = Annotated[
    int, Option("--seed", metavar="N", min=0, help="The same seed gives the same answer.")
]
JsonOption = Annotated[bool, Option("--json", help="Print JSON; all else goes to standard error.")]


class OptionGroup:
    """Base of the dataclasses whose fields are options."""


@dataclass(frozen=True)
class Reading(OptionGroup):
    """How to read the conflict file and the job list. Whatever is not given is detected."""

    format: Annotated[
        str | None,
        _reading(
            "--format",
            "NAME",
            "edges, chart, groups, memberships, adjacency-list, dimacs, metis, bin-packing, "
            "graph6, sparse6, mtx, graphml, gml or json.",
        ),
    ] = None
    marks: Annotated[
        str | None, _reading("--marks", "LIST", "The marks of a chart that mean a conflict: X,O.")
    ] = None
    header: Annotated[
        bool | None, _reading("--header/--no-header", None, "Whether the first row is a header.")
    ] = None
    matrix: Annotated[
        str | None,
        _reading("--matrix", "KIND", "How to read a square matrix: adjacency or rows-columns."),
    ] = None
    encoding: Annotated[
        str | None, _reading("--encoding", "NAME", "The text encoding, such as cp1250.")
    ] = None
    sheet: Annotated[
        str | None, _reading("--sheet", "NAME", "A workbook's sheet: a name or number.")
    ] = None
    columns: Annotated[
        str | None, _reading("--columns", "A,B", "The two columns of jobs: names or numbers.")
    ] = None
    size_column: Annotated[
        str | None, _reading("--size-column", "NAME", "The column of --jobs that holds the sizes.")
    ] = None
    only_listed: Annotated[
        bool, _reading("--only-listed", None, "Leave out the jobs that --jobs does not list.")
    ] = False

    def graphs(self, path: str) -> Iterator[ConflictGraph]:
        """Read each graph of a file."""
        from chromasched.formats import read_all

        return iter(read_all(path, **self._without_job_list()))

    def one(self, path: str | None, stock: list[str] | None = None) -> ConflictGraph | Shipment:
        """Read a file of one graph, joined with the job lists if there are any."""
        from chromasched.formats import read, read_shipment

        if path is not None and not stock:
            return read(path, **self._without_job_list())
        return read_shipment(path, stock or [], **dataclasses.asdict(self))

    def instances(
        self, path: str | None, stock: list[str] | None = None
    ) -> Iterator[ConflictGraph | Shipment]:
        """Read each graph of a file, or its one graph joined with the job lists."""
        return iter([self.one(path, stock)]) if stock or path is None else self.graphs(path)

    def _without_job_list(self) -> dict[str, Any]:
        options = dataclasses.asdict(self)
        for name in ("size_column", "only_listed"):
            if options.pop(name):
                raise InputError(f"--{name.replace('_', '-')} needs a job list, after --jobs")
        return options


def check_inputs(files: list[str], machines: str | None, stock: list[str] | None) -> None:
    """Refuse a call without jobs, with standard input twice, or with speeds among its files."""
    if not files and not stock:
        raise InputError("missing argument 'FILE': give the conflicts, or --jobs if there are none")
    for file in files[1:]:
        if looks_like_speeds(file):
            raise InputError(f"{file}: no such file; join speeds with commas, as in --speeds 5,5,3")
    if [*files, machines, *(stock or []) * max(1, len(files))].count("-") > 1:
        raise InputError("standard input (-) can be read only once")


def looks_like_speeds(path: str) -> bool:
    return re.fullmatch(r"\d[\d.,]{0,99}", path) is not None and not Path(path).exists()


def with_groups_expanded(command: Callable[..., None]) -> Callable[..., None]:
    """Give `command` a signature in which each option group is replaced by its fields."""
    parameters = _parameters(command)
    groups = {
        name: parameter.annotation
        for name, parameter in parameters.items()
        if isinstance(parameter.annotation, type) and issubclass(parameter.annotation, OptionGroup)
    }
    parameters = {
        field: each
        for name, parameter in parameters.items()
        for field, each in (
            _parameters(groups[name]) if name in groups else {name: parameter}
        ).items()
    }

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in _parameters(group)})
        command(**values)

    expanded.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
    expanded.__annotations__ = {name: each.annotation for name, each in parameters.items()}
    return expanded


@functools.cache
def _resolved(source: Callable[..., Any]) -> tuple[inspect.Parameter, ...]:
    hints = get_type_hints(source, include_extras=True)
    return tuple(
        parameter.replace(annotation=hints[name], kind=inspect.Parameter.KEYWORD_ONLY)
        for name, parameter in inspect.signature(source).parameters.items()
    )


def _parameters(source: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    return {parameter.name: parameter for parameter in _resolved(source)}
