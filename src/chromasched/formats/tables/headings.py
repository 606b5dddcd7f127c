"""The words that people put at the top of a column."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple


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
    "testname examid examname courseid coursename module modulecode subject testid testcase "
    "nodeid testfile spec suite file filename party propershippingname shippingname "
    "chemicalname substancename materialname goods article sku"
)
PRIMARY_CLASS = _words(
    "primaryclass primaryhazard primaryhazardclass primaryrisk mainclass mainhazard classes "
    "hazards hazardclasses class1 hazard1 hazardclass1"
)
SIZE = (
    *_words("duration processingtime work durations processingtimes"),
    *(
        f"{word}{link}{unit}"
        for word in ("duration", "processingtime")
        for link in ("", "in")
        for unit in _words("ms s sec secs seconds min mins minutes h hrs hours days")
    ),
)
# These count only in a fleet without speeds.
OTHER_MACHINES = _words(
    "machines table tablename room period slot timeslot session shard runner worker truck bin"
)
OTHER_CAPACITY = _words("seats places")
NAMES = frozenset(JOB + OTHER_JOBS + MACHINE + OTHER_MACHINES)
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
    f"separate|segregate|neighbou?r|other|avoids?|dislikes?|(keep|stay)away|"
    f"(can|must)notsit)(with|from)?{_TAIL}"
)
_NOUN = re.compile(f"{_NOUNS}(id|name)?")
_PAIRED = f"({_NOUNS}|guest|employee|subject|module|meeting|session)(id|name)?"
_FIRST = re.compile(f"(first|left){_TAIL}|{_PAIRED}(1|a|i|u|x|one|left)(id|name)?")
_SECOND = re.compile(f"(second|right){_TAIL}|{_PAIRED}(2|b|j|v|y|two|right)(id|name)?")
_PLAIN_PAIRS = [
    ("u", "v"), ("i", "j"), ("x", "y"), ("v1", "v2"), ("n1", "n2"), ("head", "tail"),
    ("origin", "destination"), ("parent", "child"), ("row", "col"), ("row", "column"),
    ("start", "end"), ("von", "nach"), ("quelle", "ziel"), ("od", "do"),
]  # fmt: skip
_EXTRA = re.compile(
    "|id|no|nr|index|edge|edgeid|key|unnamed0|weights?|value|count|cost|notes?|comments?|remarks?|"
    "reason|why|type|label|date|time|timestamp|severity|mark|rule|description"
)
_DETAIL = r"s?(id|no|nr|num|number|name|code)?s?"
# Students sit exams, and are never scheduled beside them. People and events may both be jobs.
_LEARNER = (
    "student|pupil|candidate|learner|examinee|cohort|teacher|lecturer|instructor|invigilator|"
    "(roll|reg|registration|enroll?ment|matric|matriculation)(no|number)|matrikel(nummer)?|"
    "schüler|[eé]tudiant|[eé]l[eè]ve|estudiante|alumno|aluno"
)
_LESSON = (
    "exam|examination|course|module|subject|paper|class(es)?|lecture|lesson|unit|section|"
    "prüfung|klausur|kurs|fach|modul|examen|cours|mati[eè]re|asignatura|curso|disciplina"
)
_OWNER = (
    f"{_LEARNER}|owner|person|people|user|attendee|participant|speaker|employee|staff|"
    "player|team|resource|fixture|group|set|family|year|programme|program|curriculum|sid|actor"
)
_OWNED = (
    f"{_LESSON}|job|task|test|event|session|meeting|talk|workshop|activit(y|ies)|shift|match(es)?|"
    "game|member|guest|choice|option|elective|cid|scene"
)
_PART_OF_NAME = "(student|pupil|candidate)?(first|last|sur|fore|given|family|middle)name"
_NAMED = f"name|id|fullname|email|{_PART_OF_NAME}"
_ATTENDED = "exam|course|module|subject|event|session|meeting|workshop|choice|elective"
_COMPATIBILITY = re.compile(
    "(is|are|can|may)?(be)?(compatible|compatibility|compat|allowed|permitted|ok|okay|safe|"
    "together|share|mix|mixed|combine|coload)(together|flag|yn)?|"
    "(can(?!not|t|never)|may(?!not|never)|(ok|okay|safe)to)[a-z]+together|"
    "same(table|machine|truck|vehicle|container|room|period|slot)"
)
_CONFLICT = re.compile(
    "(is|has|in)?(conflict|conflicting|incompatible|incompatibility|clash|forbidden|keepapart|apart|"
    "separate|segregate)(flag|yn)?"
)
_PARTNER = re.compile(
    "(compatible|together|allowed|sits?|goes|shares?|canshare)with|compatible|likes|(sits?)?nextto"
)
_RECORD_WORDS = frozenset(JOB + CLASS + QUANTITY + MACHINE + SPEED + CAPACITY)


def key(cell: str) -> str:
    """Reduce "Speed (t/h)" or "Job_Name" to "speed" or "jobname"."""
    if cell.startswith(("{'", '{"')):  # a dict of attributes heads nothing
        return ""
    return re.sub(r"(?<=.)[(\[].*|[\W_]", "", cell[:80].casefold())


def is_extra(cell: str) -> bool:
    """Whether this heads a column that describes a conflict and names no job."""
    return _EXTRA.fullmatch(key(cell)) is not None


def stem(cell: str) -> str:
    """Reduce "Exam 1" and "Exam B" to the word that they share."""
    return key(re.sub(r"(?<=\w)[ _][A-Za-z]$", "", cell)).rstrip("0123456789")


def describes(cell: str) -> bool:
    """Whether this heads a column that is known to hold no conflicting jobs."""
    word, rules = stem(cell), (*SIZE, *QUANTITY, *ALLOWED, *TOGETHER)
    is_flag = is_compatibility(cell) or is_partner(cell)
    return bool(word) and (is_extra(word) or word in rules or is_flag)


def is_learner(cell: str) -> bool:
    return re.fullmatch(f"({_LEARNER}){_DETAIL}", key(cell)) is not None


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
    opposed = len(keys) > 1 and keys[0] and is_opponent(cells[1])
    return _pair(cells, _FIRST, _SECOND) or next(plain, (0, 1) if opposed else None)


def is_opponent(cell: str) -> bool:
    """Whether this heads what a job conflicts with, as "avoid" or "Conflict 1" does."""
    return _OPPONENT.fullmatch(stem(cell)) is not None


def is_rival(cell: str) -> bool:
    """Whether this heads one of several columns of conflicts. "Other" alone is too vague."""
    return is_opponent(cell) and key(cell) != "other"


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


def is_remark(cell: str) -> bool:
    return is_note(cell) or key(cell) in ("reason", "why", "description", "label", "type", "id")


def is_descriptive(cell: str) -> bool:
    """Whether this heads a column that says more about the rows of a chart."""
    return is_note(cell) or key(cell) in ("name", "description", "code", "label", *CLASS)


def is_subsidiary_class(cell: str) -> bool:
    """Whether this heads a job's further classes, as "Subsidiary risk" or "Class (secondary)"."""
    in_brackets = re.search(r"(?i)[(\[] *(subsidiary|secondary)", cell) and key(cell) in CLASS
    return bool(in_brackets or _SUBSIDIARY.fullmatch(key(cell)))


class MembershipColumns(NamedTuple):
    """`certain` says that the owners can hardly be jobs themselves."""

    owner: int
    jobs: list[int]
    certain: bool


def membership_columns(cells: Sequence[str]) -> MembershipColumns | None:
    """Find the columns of a header such as "student,exam" or "Cohort,Course 1,Course 2"."""
    keys = list(enumerate(map(key, cells[:MOST_COLUMNS])))
    for owners, owned in ((_LEARNER, _LESSON), (_OWNER, _OWNED), (_NAMED, _ATTENDED)):
        first = [at for at, word in keys if re.fullmatch(f"({owners}){_DETAIL}", word)]
        jobs = [at for at, word in keys if re.fullmatch(rf"({owned}){_DETAIL}\d*", word)]
        if first and jobs:
            return MembershipColumns(
                _identifying(keys, first), _of_one_kind(cells, jobs), owners is _LEARNER
            )
    return None


def _identifying(keys: list[tuple[int, str]], columns: list[int]) -> int:
    """Two students may share a name, and never a number."""
    stem = keys[columns[0]][1].removesuffix("name")
    numbers = [stem + word for word in ("id", "no", "nr", "num", "number")] if stem else []
    return next((at for at in columns if keys[at][1] in numbers), columns[0])


def is_part_of_name(cell: str) -> bool:
    return re.fullmatch(_PART_OF_NAME, key(cell)) is not None


def is_scheduled(cell: str) -> bool:
    """Whether this heads what is given a period or a machine, and hardly owns other jobs."""
    return re.fullmatch(f"(job|task|test|exam|examination){_DETAIL}", key(cell)) is not None


def is_owned(cell: str) -> bool:
    return re.fullmatch(rf"({_OWNED}){_DETAIL}\d*", key(cell)) is not None


def is_owner(cell: str) -> bool:
    return re.fullmatch(rf"({_OWNER}){_DETAIL}\d*", key(cell)) is not None


def _of_one_kind(cells: Sequence[str], columns: list[int]) -> list[int]:
    """Of "section", "course code" and "course name", only one names the jobs."""
    stems = [key(cells[at]).rstrip("0123456789") for at in columns]
    best = min(stems, key=lambda stem: not stem.startswith(("exam", "course", "module")))
    return [at for at, stem in zip(columns, stems, strict=True) if stem == best]


def names_a_kind(cell: str) -> bool:
    """Whether this is a word such as "name" or "paper", which hardly names one job."""
    return not cell[-1:].isdigit() and (key(cell) in NAMES or is_owner(cell) or is_owned(cell))


def is_group_heading(cell: str) -> bool:
    return is_heading(cell) or is_owner(cell) or is_owned(cell)


def is_compatibility(cell: str) -> bool:
    """Whether this heads a flag that is set where two jobs may share a machine."""
    return _COMPATIBILITY.fullmatch(key(cell)) is not None


def is_conflict(cell: str) -> bool:
    return _CONFLICT.fullmatch(key(cell)) is not None


def is_partner(cell: str) -> bool:
    """Whether this heads the jobs that go well with those in another column."""
    return _PARTNER.fullmatch(key(cell)) is not None
