"""Recognise other libraries' objects without importing those libraries."""

from __future__ import annotations

import math
import sys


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
