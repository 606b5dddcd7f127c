"""What a problem uses. It is derived from the fields, so that none can be forgotten."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import fields
from typing import Any


def used_fields(description: Any, ignoring: Collection[str]) -> frozenset[str]:
    """Name the fields of a dataclass that are neither `None` nor an empty tuple."""
    entries = ((field.name, getattr(description, field.name)) for field in fields(description))
    return frozenset(
        name
        for name, entry in entries
        if name not in ignoring and entry is not None and (not isinstance(entry, tuple) or entry)
    )
