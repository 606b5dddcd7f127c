"""The marks that tables put on a pair of jobs."""

from __future__ import annotations

import re

from chromasched.formats.tables.amounts import is_number

ZERO = "0"
# What `--marks` calls an empty cell.
BLANK = "blank"
HARMLESS = {
    "ok", "okay", "compatible", "allowed", "permitted", "safe", "none", "no conflict", "together",
    "keep together", "sit together", "same table", "friend", "friends", "like", "likes",
}  # fmt: skip
YES = {"1", "yes", "y", "x", "+", "\u2713", "\u2714"}
NO = {ZERO, "no", "n", "-"}
_SYNONYMS = {"true": "1", "false": ZERO}


def kind_of(mark: str) -> str:
    """Unify the spellings of a mark: "x" is "X", "1.0" and "TRUE" are "1"."""
    if re.fullmatch(r"\d{1,3}( \d{3})+", mark):
        return mark.replace(" ", "")
    if is_number(mark):
        return f"{float(mark.replace(',', '.')) + 0.0:.15g}"
    return _SYNONYMS.get(mark.casefold(), mark.casefold())
