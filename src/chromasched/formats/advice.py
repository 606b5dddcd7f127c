"""Advise an option only after the file has been read with it, and that left no doubt.

A reader that cannot tell what a file means raises `UnclearError`, and one that takes the likelier
meaning calls `doubt`. Both offer choices. `settled` tries each, and words those that hold up.
"""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from chromasched.formats.messages import muted, warn
from chromasched.formats.options import ReadOptions
from chromasched.model.errors import InputError

T = TypeVar("T")
Trial = Callable[[ReadOptions], object]

_doubts: ContextVar[list[UnclearError]] = ContextVar("doubts")


class Choice(NamedTuple):
    """Reading options, and what the file must mean for them to be right."""

    meaning: str
    options: Mapping[str, Any]

    def __str__(self) -> str:
        return " ".join(map(_flag, self.options.items())) + f" if {self.meaning}"


def choice(meaning: str, **options: Any) -> Choice:
    return Choice(meaning, options)


AS_EDGES = choice("the first two names of a row conflict", format="edges")
AS_GROUPS = choice("the jobs in a row all conflict", format="groups")
AS_MEMBERSHIPS = choice("a row is an owner and its jobs", format="memberships")
AS_ADJACENCY_LIST = choice("a row is a job and all that it conflicts with", format="adjacency-list")
AS_MATRIX = (
    choice("row i and column i are one job", matrix="adjacency"),
    choice("rows and columns are different jobs", matrix="rows-columns"),
)
AS_HEADER_OR_NOT = (
    choice("the top row is a header", header=True),
    choice("there is no header", header=False),
)


class UnclearError(InputError):
    """A file may mean several things. `lists_columns` says that the fault shows a table's."""

    def __init__(self, place: str, fault: str, *choices: Choice, lists_columns: bool = False):
        super().__init__(f"{place}: {fault}")
        self.place, self.fault, self.choices = place, fault, choices
        self.lists_columns = lists_columns


def doubt(place: str, fault: str, *choices: Choice) -> None:
    """Warn that the file may mean something else than it is read as."""
    if (doubts := _doubts.get(None)) is None:
        warn(place, fault)
    else:
        doubts.append(UnclearError(place, fault, *choices))


def settled(items: Iterator[T], options: ReadOptions, trial: Trial) -> Iterator[T]:
    """Pass on what a reader yields, and add advice to its doubts. `trial` reads the file again."""

    def advised(unclear: UnclearError) -> str:
        if not options.takes_options:
            return unclear.fault
        sound = ", or ".join(map(str, _sound(unclear.choices, options, trial)))
        is_open = unclear.lists_columns and "--columns" not in sound
        parts = (
            unclear.fault,
            sound and f"pass {sound}",
            "name those to read with --columns" * is_open,
        )
        return "; ".join(filter(None, parts))

    while True:
        try:
            with _collected() as doubts:
                item = next(items, None)
        except UnclearError as unclear:
            raise InputError(f"{unclear.place}: {advised(unclear)}") from None
        for each in doubts:
            warn(each.place, advised(each))
        if item is None:
            return
        yield item


def _sound(
    choices: tuple[Choice, ...], options: ReadOptions, trial: Trial, *, nested: bool = False
) -> Iterator[Choice]:
    """Yield the choices that leave no doubt, alone or with each answer to a further question."""
    for each in choices:
        chosen = replace(options, **each.options)
        try:
            with muted(), _collected() as doubts:
                trial(chosen)
        except UnclearError as unclear:
            doubts = [unclear]
        except InputError:
            continue
        if not doubts:
            yield each
        elif not nested:
            further = tuple(
                c for c in doubts[0].choices if c.options.keys().isdisjoint(each.options)
            )
            # One answer alone would seem the right one, merely because the others fail.
            if len(list(_sound(further, chosen, trial, nested=True))) == len(further):
                for second in further:
                    meaning = f"{each.meaning} and {second.meaning}"
                    yield Choice(meaning, {**each.options, **second.options})


@contextmanager
def _collected() -> Iterator[list[UnclearError]]:
    doubts: list[UnclearError] = []
    token = _doubts.set(doubts)
    try:
        yield doubts
    finally:
        _doubts.reset(token)


def _flag(option: tuple[str, Any]) -> str:
    name, value = option[0].replace("_", "-"), option[1]
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    text = value if isinstance(value, str) else ",".join(value)
    return f"--{name} {shlex.quote(text) if text.isprintable() else repr(text)}"
