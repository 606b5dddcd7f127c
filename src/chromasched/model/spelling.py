"""Suggestions for a name that was not found."""

from __future__ import annotations

import difflib

# Comparing spellings takes some microseconds a name.
_MOST_COMPARED = 20_000


def nearest_names(wanted: str, names: list[str], kind: str) -> str:
    """Return a clause that offers the closest of `names`, which are `kind` ("jobs")."""
    spelling = {name.casefold(): name for name in reversed(names)}
    wanted = wanted.casefold()
    nearest = [name for name in reversed(spelling) if name.startswith(wanted)][:3]
    nearest += difflib.get_close_matches(wanted, list(spelling)[-_MOST_COMPARED:], 3, cutoff=0.4)
    if not names:
        return f"there are no {kind}"
    if not nearest:
        return f"the {kind} include " + ", ".join(map(repr, list(dict.fromkeys(names))[:8]))
    return "the nearest are " + ", ".join(repr(spelling[name]) for name in dict.fromkeys(nearest))
