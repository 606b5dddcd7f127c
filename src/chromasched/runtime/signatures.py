"""The argument types of kernels, as text such as "int64 int32[] bool[,]".

`signatures.txt` lists every kernel with the types that it is called with. That is what
`chromasched compile` compiles. scripts/signatures.py writes the list from a run of the tests.
"""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

TABLE = Path(__file__).with_suffix(".txt")
# A file to which every process adds the calls that it makes, in the form of the table.
LOG = os.environ.get("CHROMASCHED_SIGNATURE_LOG")

_SCALARS = {"b": "bool", "i": "int64", "u": "int64", "f": "float64"}


def signature_of(arguments: Sequence[Any]) -> str:
    """Leave out what would only compile one loop again: a number's width, an array's flags.

    >>> signature_of([np.int32(3), np.zeros(4, np.int8), np.zeros((2, 2))[:, 0], True])
    'int64 int8[] float64[]strided bool'
    """
    return " ".join(map(_type_text, arguments))


def _type_text(argument: Any) -> str:
    if isinstance(argument, np.ndarray):
        layout = "" if argument.flags.c_contiguous else "strided"
        return f"{argument.dtype}[{',' * (argument.ndim - 1)}]{layout}"
    kind = np.dtype(type(argument)).kind
    if kind not in _SCALARS:
        raise TypeError(f"a kernel takes arrays and numbers, not {type(argument).__name__}")
    return _SCALARS[kind]


def numba_types(signature: str) -> tuple[Any, ...]:
    import numba

    types = []
    for text in signature.split():
        name, is_array, shape = text.partition("[")
        element = numba.from_dtype(np.dtype(name))
        layout = "A" if shape.endswith("strided") else "C"
        types.append(
            numba.types.Array(element, shape.count(",") + 1, layout) if is_array else element
        )
    return tuple(types)


def read_table(path: Path = TABLE) -> list[tuple[str, str]]:
    """Return pairs of a kernel's full name and a signature."""
    lines = (line.partition(" ") for line in path.read_text("ascii").splitlines())
    return sorted({(name, signature) for name, _, signature in lines if name != "#"})


@functools.cache
def log_call(name: str, signature: str) -> None:
    if LOG and name.startswith("chromasched."):
        with Path(LOG).open("a", encoding="ascii") as log:
            log.write(f"{name} {signature}\n")
