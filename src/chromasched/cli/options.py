"""The options that several commands share.

A command takes a whole group as one parameter, such as `reading: Reading`, and typer sees its
fields as flags.
"""

from __future__ import annotations

import functools
import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_type_hints

from typer import Argument, Option

from chromasched.model.errors import InputError
from chromasched.model.objective import ObjectiveName

if TYPE_CHECKING:
    from chromasched.formats.options import ReadOptions
    from chromasched.model.graph import ConflictGraph


def _reading(flag: str, metavar: str | None, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, show_default=False)


_FOR_RESOURCES = "; give each further capacity as --resource NAME=LIMIT"
_INSTEAD = {
    "--size-column": _FOR_RESOURCES,
    "--capacity": _FOR_RESOURCES,
    **dict.fromkeys(
        ("--objective", "--marks", "--columns", "--speeds"), "; join several with commas"
    ),
}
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
    str,
    Option(
        "--objective",
        metavar="NAME[,NAME...]",
        help=f"{', '.join(ObjectiveName)}; several are ranked, the most important first.",
    ),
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
            "vbp, graph6, sparse6, mtx, graphml, gml or json.",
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
        str | None,
        _reading("--columns", "A,B,...", "A job or an owner, then the jobs: names or numbers."),
    ] = None
    size_column: Annotated[
        str | None,
        _reading(
            "--size-column", "NAME", "The column of --jobs with the sizes, or a graph's weight."
        ),
    ] = None
    only_listed: Annotated[
        bool, _reading("--only-listed", None, "Leave out the jobs that --jobs does not list.")
    ] = False

    @property
    def read_options(self) -> ReadOptions:
        from chromasched.formats.options import ReadOptions

        table = self.marks, self.header, self.matrix, self.encoding, self.sheet, self.columns
        return ReadOptions.of(self.format, *table, size_column=self.size_column)

    def graphs(self, path: str) -> Iterator[ConflictGraph]:
        """Read each graph of a file."""
        from chromasched.formats.reading import read_each

        return read_each(path, self.read_options)

    def check_without_lists(self, graph: ConflictGraph, path: str) -> None:
        from chromasched.formats.reading import check_sizes_found

        if self.only_listed:
            raise InputError("--only-listed needs a job list, after --jobs")
        check_sizes_found(graph, path, self.read_options)


def check_inputs(
    files: list[str], stock: list[str] | None, *others: str | None, has_jobs: bool = False
) -> None:
    """Refuse a call without jobs, with standard input twice, or with speeds among its files."""
    if not files and not stock and not has_jobs:
        raise InputError("missing argument 'FILE': give the conflicts, or --jobs if there are none")
    for file in files[1:]:
        if looks_like_speeds(file):
            raise InputError(f"{file}: no such file; join speeds with commas, as in --speeds 5,5,3")
    if [*files, *others, *(stock or []) * max(1, len(files))].count("-") > 1:
        raise InputError("standard input (-) can be read only once")


def refuse_repeats(parent: Any, name: str, words: list[str]) -> None:
    """Refuse an option that is given twice, where only the last would count."""
    command = parent.command.commands[name]
    context = command.context_class(command, parent, resilient_parsing=True)
    _, _, given = command.make_parser(context).parse_args(list(words))
    for option in given:
        if option.param_type_name == "option" and not option.multiple and given.count(option) > 1:
            flags = " or ".join([*option.opts[:1], *option.secondary_opts])
            raise InputError(f"{flags} is given twice{_INSTEAD.get(flags, '')}")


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
