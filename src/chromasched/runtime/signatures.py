"""The argument types of kernels, as text such as "int64 int32[] bool[,]".

A named tuple is written with its class and fields: "package.module:Heap(keys=int64[] size=int64)".
`signatures.txt` lists every kernel with the types that it is called with. That is what
`chromasched compile` compiles. scripts/signatures.py writes the list from a run of the tests.
"""

from __future__ import annotations

import functools
import os
import pkgutil
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

TABLE = Path(__file__).with_suffix(".txt")
# A file to which every process adds the calls that it makes, in the form of the table.
LOG = os.environ.get("CHROMASCHED_SIGNATURE_LOG")

_SCALARS = {"b": "bool", "i": "int64", "u": "int64", "f": "float64"}
# The classes of the named tuples passed so far, since not all of them can be imported by name.
_classes_seen: dict[str, type] = {}


class TupleType(NamedTuple):
    """The type of a named tuple, whose fields are each a `TupleType` or text such as "int8[]"."""

    kind: type
    fields: tuple[TupleType | str, ...]


def signature_of(arguments: Sequence[Any]) -> str:
    """Return the types of a call's arguments as text.

    It leaves out what would only compile one loop again: a number's width and an array's flags.

    >>> signature_of([np.int32(3), np.zeros(4, np.int8), np.zeros((2, 2))[:, 0], True])
    'int64 int8[] float64[]strided bool'
    """
    return " ".join(map(_type_text, arguments))


def _type_text(argument: Any) -> str:
    if isinstance(argument, np.ndarray):
        layout = "" if argument.flags.c_contiguous else "strided"
        return f"{argument.dtype}[{',' * (argument.ndim - 1)}]{layout}"
    if hasattr(argument, "_fields"):
        name = f"{type(argument).__module__}:{type(argument).__qualname__}"
        _classes_seen[name] = type(argument)
        fields = (f"{field}={_type_text(value)}" for field, value in argument._asdict().items())
        return f"{name}({' '.join(fields)})"
    kind = np.dtype(type(argument)).kind
    if kind not in _SCALARS:
        given = type(argument).__name__
        raise TypeError(f"a kernel takes arrays, numbers and named tuples of them, not {given}")
    return _SCALARS[kind]


def parsed(signature: str) -> tuple[TupleType | str, ...]:
    """Return a type for each argument. Raise `LookupError` if a class is no longer as written."""
    return tuple(kind for _, kind in _fields(iter(re.findall(r"[^ ()]+\(?|\)", signature))))


def _fields(tokens: Iterator[str]) -> Iterator[tuple[str, TupleType | str]]:
    """Read names and types up to the bracket that closes a tuple."""
    for token in tokens:
        if token == ")":
            return
        field, _, text = token.rpartition("=")
        yield field, _tuple_type(text[:-1], dict(_fields(tokens))) if text.endswith("(") else text


def _tuple_type(name: str, fields: dict[str, TupleType | str]) -> TupleType:
    try:
        kind: Any = _classes_seen.get(name) or pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        raise LookupError(f"there is no class {name}") from None
    if kind._fields != tuple(fields):
        raise LookupError(f"{name} no longer has the fields {', '.join(fields)}")
    return TupleType(kind, tuple(fields.values()))


def numba_types(signature: str) -> tuple[Any, ...]:
    return tuple(map(_numba_type, parsed(signature)))


def _numba_type(kind: TupleType | str) -> Any:
    import numba

    if not isinstance(kind, str):
        return numba.types.BaseTuple.from_types(list(map(_numba_type, kind.fields)), kind.kind)
    name, is_array, shape = kind.partition("[")
    element = numba.from_dtype(np.dtype(name))
    layout = "A" if shape.endswith("strided") else "C"
    return numba.types.Array(element, shape.count(",") + 1, layout) if is_array else element


def read_table(path: Path = TABLE) -> list[tuple[str, str]]:
    """Return pairs of a kernel's full name and a signature."""
    lines = (line.partition(" ") for line in path.read_text("ascii").splitlines())
    return sorted({(name, signature) for name, _, signature in lines if name != "#"})


@functools.cache
def log_call(name: str, signature: str) -> None:
    if LOG and name.startswith("chromasched."):
        with Path(LOG).open("a", encoding="ascii") as log:
            log.write(f"{name} {signature}\n")
