"""What a problem uses. It is derived from the fields, so that none can be forgotten."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any


def used_fields(description: Any, ignoring: Collection[str]) -> frozenset[str]:
    """Name the fields of a dataclass that are neither `None` nor an empty tuple."""
    entries = ((name, getattr(description, name)) for name in description.__dataclass_fields__)
    return frozenset(
        name
        for name, entry in entries
        if entry is not None and name not in ignoring and (not isinstance(entry, tuple) or entry)
    )
