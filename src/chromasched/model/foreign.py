"""Recognise other libraries' objects without importing those libraries."""

from __future__ import annotations

import importlib
import math
import sys
from types import ModuleType


def is_instance_of(value: object, module: str, *classes: str) -> bool:
    """A caller who holds such an object has imported its module; nobody else should pay for it.

    Another thread may be half way through that import, so a class may not be there yet.
    """
    loaded = sys.modules.get(module)
    return any(isinstance(value, getattr(loaded, name, ())) for name in classes)


def is_gap(cell: object) -> bool:
    """Whether this is what a table holds in an empty cell: `None`, NaN or pandas' NA."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return True
    return cell is getattr(sys.modules.get("pandas"), "NA", None)


def table_reader() -> ModuleType:
    """Return the module that reads a DataFrame by the same rules as a file.

    It is built on the model, and so is loaded only when a caller passes one.
    """
    return importlib.import_module("chromasched.formats.data_frames")
