"""The words that people put at the top of a column."""

from __future__ import annotations

import re
from collections.abc import Sequence


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Headers are looked for in this many columns.
MOST_COLUMNS = 200

# In each list, an earlier word wins where a table has several.
JOB = _words("job jobname jobid item itemname product task name substance chemical material id")
CLASS = _words(
    "class hazardclass jobclass classordivision classname hazclass dgclass imdgclass imoclass "
    "unclass division hazard category group"
)
QUANTITY = _words("quantity qty units amount count quantities numberofunits pieces pcs")
MACHINE = _words("machine machinename name vehicle container machineid resource id")
SPEED = _words("speed machinespeed rate")
CAPACITY = _words("capacity cap maxunits maxjobs maxload maxcapacity limit max")
# These count in a job list only: elsewhere they may well be names.
OTHER_JOBS = _words(
    "jobs names productname taskname guest guestname person exam examcode course coursecode test "
    "testname"
)
PRIMARY_CLASS = _words(
    "primaryclass primaryhazard primaryhazardclass primaryrisk mainclass mainhazard classes "
    "hazards hazardclasses class1 hazard1 hazardclass1"
)
SIZE = _words("duration processingtime work durations processingtimes")
ALLOWED = _words("allowed allowedmachines allowedmachine machine machines")
TOGETHER = _words("together keeptogether")

_SUBSIDIARY = re.compile(
    r"(subsidiary|subsid|secondary|tertiary|sub|(second|third|2nd|3rd|additional|other)(?=[hrc]))"
    r"(hazard|haz|risk|danger|class|division|label|e?s)*\d?|(hazard|class|hazardclass)[2-9]"
)
_NOUNS = (
    "(job|node|vertex|task|item|class|id|name|exam|course|chemical|substance|product|material|"
    "person|student|user|event|cargo|hazard|group|protein|gene|character|endpoint|end|col|column)"
)
_TAIL = f"({_NOUNS}(id|name)?|label|index)?"
_SOURCE = re.compile(f"{_NOUNS}?(source|src|from){_TAIL}")
_TARGET = re.compile(f"{_NOUNS}?(target|tgt|dst|dest|destination|to){_TAIL}")
_OPPONENT = re.compile(
    "(conflict(s|ing)?|incompatible|clash(es)?|excludes?|not(together)?|keepapart|apart|"
    f"separate|segregate|neighbou?r|other)(with|from)?{_TAIL}"
)
_NOUN = re.compile(f"{_NOUNS}(id|name)?")
_FIRST = re.compile(f"(first|left){_TAIL}|{_NOUNS}(id|name)?(1|a|i|u|x|one|left)(id|name)?")
_SECOND = re.compile(f"(second|right){_TAIL}|{_NOUNS}(id|name)?(2|b|j|v|y|two|right)(id|name)?")
_PLAIN_PAIRS = [
    ("u", "v"), ("i", "j"), ("x", "y"), ("v1", "v2"), ("n1", "n2"), ("head", "tail"),
    ("origin", "destination"), ("parent", "child"), ("row", "col"), ("row", "column"),
    ("start", "end"), ("von", "nach"), ("quelle", "ziel"), ("od", "do"),
]  # fmt: skip
_EXTRA = re.compile(
    "|id|no|nr|index|edge|edgeid|key|unnamed0|weights?|value|count|cost|notes?|comments?|remarks?|"
    "reason|why|type|label|date|time|timestamp|severity|mark|rule|description"
)
_RECORD_WORDS = frozenset(JOB + CLASS + QUANTITY + MACHINE + SPEED + CAPACITY)


def key(cell: str) -> str:
    """Reduce "Speed (t/h)" or "Job_Name" to "speed" or "jobname"."""
    return re.sub(r"(?<=.)[(\[].*|[\W_]", "", cell[:80].casefold())


def is_extra(cell: str) -> bool:
    """Whether this heads a column that describes a conflict and names no job."""
    return _EXTRA.fullmatch(key(cell)) is not None


def is_heading(cell: str) -> bool:
    word = key(cell)
    patterns = (_SOURCE, _TARGET, _OPPONENT, _NOUN, _FIRST, _SECOND, _EXTRA)
    return bool(word) and (word in _RECORD_WORDS or any(p.fullmatch(word) for p in patterns))


def certain_pair(cells: Sequence[str]) -> tuple[int, int] | None:
    """Find two columns under words that hardly name jobs, such as source and target."""
    return _pair(cells, _SOURCE, _TARGET) or _pair(cells, _NOUN, _OPPONENT)


def likely_pair(cells: Sequence[str]) -> tuple[int, int] | None:
    """Find two columns under words that could also name jobs, such as job1 and job2."""
    keys = [key(cell) for cell in cells[:MOST_COLUMNS]]
    plain = ((keys.index(a), keys.index(b)) for a, b in _PLAIN_PAIRS if a in keys and b in keys)
    opposed = len(keys) > 1 and keys[0] and _OPPONENT.fullmatch(keys[1])
    return _pair(cells, _FIRST, _SECOND) or next(plain, (0, 1) if opposed else None)


def _pair(
    cells: Sequence[str], first: re.Pattern[str], second: re.Pattern[str]
) -> tuple[int, int] | None:
    keys = list(enumerate(map(key, cells[:MOST_COLUMNS])))
    firsts = [column for column, word in keys if first.fullmatch(word)]
    seconds = [column for column, word in keys if second.fullmatch(word)]
    firsts.sort(key=lambda column: is_extra(cells[column]))
    return (firsts[0], seconds[0]) if firsts and seconds else None


def is_note(cell: str) -> bool:
    return key(cell).removesuffix("s") in ("note", "comment", "remark")


def is_descriptive(cell: str) -> bool:
    """Whether this heads a column that says more about the rows of a chart."""
    return is_note(cell) or key(cell) in ("name", "description", "code", "label", *CLASS)


def is_subsidiary_class(cell: str) -> bool:
    """Whether this heads a job's further classes, as "Subsidiary risk" or "Class (secondary)"."""
    in_brackets = re.search(r"(?i)[(\[] *(subsidiary|secondary)", cell) and key(cell) in CLASS
    return bool(in_brackets or _SUBSIDIARY.fullmatch(key(cell)))
