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
_OF_COMPATIBILITY = re.compile(
    r"(?i)\b(compatib|allowed|permitted|together|can share|no (conflict|clash))"
)
# Not "0 = conflict", "1 = no conflict" or "never together unless marked".
_OF_CONFLICT = re.compile(
    r"(?is)^(?!.*\b((0|blank|empty) ?[=:]|no (conflict|clash)|unless|except))"
    r".*(incompatib|conflict|clash|apart|not\b|n't|never|forbidden)"
)


def kind_of(mark: str) -> str:
    """Unify the spellings of a mark: "x" is "X", "1.0" and "TRUE" are "1"."""
    if re.fullmatch(r"\d{1,3}( \d{3})+", mark):
        return mark.replace(" ", "")
    if is_number(mark):
        return f"{float(mark.replace(',', '.')) + 0.0:.15g}"
    return _SYNONYMS.get(mark.casefold(), mark.casefold())


def speaks_of_conflict(caption: str) -> bool:
    return _OF_CONFLICT.search(caption) is not None


def praising(captions: list[str], sheet: str) -> list[str]:
    """Return the captions that speak of what goes together, unless one speaks of conflicts."""
    if any(map(speaks_of_conflict, captions)):
        return []
    return list(
        filter(_OF_COMPATIBILITY.search, [*captions, sheet * (not speaks_of_conflict(sheet))])
    )
