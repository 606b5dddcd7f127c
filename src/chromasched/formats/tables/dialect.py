"""How the lines of a text table split into cells, and which lines are comments."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass, replace

from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document

SPACES = " "
WIDE_SPACES = "  "
# The rarer a character is inside names, the earlier it stands.
_SEPARATOR_NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_SAMPLE_BYTES = 2**16
_SAMPLE_LINES = 200
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')
_SEP_LINE = re.compile(r'"?sep=([^\w"])"?[,;\t]*', re.I)
_NUMBERS = re.compile(r"[-+\d.eE \t]+")
# What networkx writes after an edge, with the separator before it.
_DICT = re.compile(r"""([\t,;|] ?| )(?=\{(?:\}|['"]))""")
# Other attributes after an edge, or a weight with a decimal comma.
_SPACED_EDGE = re.compile(r"[^\s,;]+ +[^\s,;]+ +(\{.*\}|\d+,\d+)")
_ATOM = r"""(?:np\.\w++\([^()]*+\)|[-+.\w]++|'[^']*+')"""
_FLAT_TUPLE = rf"\((?:{_ATOM}, ?+)++{_ATOM}?+\)"
_ITEM = rf"(?:{_FLAT_TUPLE}|{_ATOM})"
_TUPLE = re.compile(rf"(?<![^ \t,;|])\((?:{_ITEM}, ?+)++{_ITEM}?+\)(?![^ \t,;|])")
# Unicode sets these code points aside for use inside a program.
_MASK = str.maketrans(" ,;|", "\ufdd0\ufdd1\ufdd2\ufdd3")
_UNMASK = {masked: plain for plain, masked in _MASK.items()}


@dataclass(frozen=True)
class Dialect:
    """`hash_names` is set where the file shows that names may begin with '#'.

    `tuples` is set where names are Python's tuples without quotes, as networkx writes them, and
    `dicts` where its rows end in such a dict.
    """

    separator: str
    hash_names: bool = False
    tuples: bool = False
    dicts: bool = False

    @property
    def spaced(self) -> bool:
        return self.separator in (SPACES, WIDE_SPACES)

    @property
    def is_csv(self) -> bool:
        return not (self.spaced or self.tuples or self.dicts)

    @property
    def description(self) -> str:
        name = "space" if self.spaced else _SEPARATOR_NAMES.get(self.separator)
        return f"{name or repr(self.separator)}-separated"

    def split(self, line: str) -> list[str]:
        """Split one line, leaving the cells' padding."""
        if self.dicts and (found := _DICT.search(line)):
            return [*replace(self, dicts=False).split(line[: found.start()]), line[found.end() :]]
        if self.tuples:
            cells = Dialect(self.separator).split(_with_tuples_masked(line))
            return [cell.translate(_UNMASK) for cell in cells]
        if self.separator == WIDE_SPACES:
            return re.split(r"[ \t]{2,}|\t", line.strip())
        if self.separator == SPACES:
            words = [bare or inner.replace('""', '"') for inner, bare in _WORD.findall(line)]
            return words[: words.index("#", 1)] if "#" in words[1:] else words
        if '"' in line:
            try:
                return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                pass  # reported, with its line, when the table is read
        return line.split(self.separator)

    def is_comment(self, line: str) -> bool:
        """Tell "# a remark" and "%remark" from rows such as "#3,#4" and "#,source,target"."""
        line = line.strip(" \n")
        if line[:1] not in ("#", "%") or line.startswith(("#N/A", "#REF!", "#VALUE!", "#NAME?")):
            return False
        if len(line) == 1 or line[1] in "#%!" or line[1].isspace():
            return not (line[1:2] == self.separator == "\t" and _is_header(self.split(line)))
        if self.hash_names and line[0] == "#":
            return False
        cells = self.split(line)
        if self.spaced or len(cells) == 1:
            return self.spaced or not line[1].isdigit()
        return line[1].isalpha() and " " in cells[0].strip()

    def commented_header(self, line: str) -> list[str] | None:
        """Return the cells of a header written as a comment, as numpy and SNAP write it."""
        cells = self.split(line.strip().lstrip("#% \t"))
        return cells if len(cells) > 1 and all(map(headings.is_heading, cells)) else None


def is_sep_line(line: str) -> bool:
    """Whether this is the `sep=;` line that tells Excel the separator."""
    return _SEP_LINE.fullmatch(line.strip(" \n")) is not None


def detect_dialect(document: Document) -> Dialect:
    lines = _sample(document)
    before_dicts = _separator_before_dicts(lines)
    lines = [_DICT.split(line, 1)[0] for line in lines] if before_dicts else lines
    lines = list(filter(None, lines))
    tuples = any(map(_has_tuple_name, lines))
    lines = list(map(_with_tuples_masked, lines)) if tuples else lines
    declared = _SEP_LINE.fullmatch(lines[0]) if lines else None
    plain = [line for line in lines if line[0] not in "#%"]
    unspaced = [line for line in lines if not re.match(r"[#%]([\s#%]|$)", line)]
    if declared and declared[1].isascii():
        separator = declared[1]
    elif before_dicts not in ("", SPACES):
        separator = before_dicts
    else:
        separator = _separator(plain or unspaced, unspaced, document.suffix)
    rows = map(Dialect(separator).split, unspaced)
    hash_names = any(re.match(r" *#\w", cell) for row in rows for cell in row[1:2])
    return Dialect(separator, hash_names, tuples, dicts=bool(before_dicts))


def _separator_before_dicts(lines: list[str]) -> str:
    """Return nothing, unless most rows end in a dict."""
    rows = [line for line in lines if line[0] not in "#%"]
    found = [match[1][0] for row in rows if row.endswith("}") and (match := _DICT.search(row))]
    return max(found, key=found.count) if found and 2 * len(found) >= len(rows) else ""


def _with_tuples_masked(line: str) -> str:
    return _TUPLE.sub(lambda found: found[0].translate(_MASK), line)


def _has_tuple_name(line: str) -> bool:
    """Whether a tuple is one of a row's first two names, and not the whole row."""
    if "(" not in line or line[0] in "#%" or '"' in line:
        return False
    words = re.split(r"[ \t,;|]+", _with_tuples_masked(line).strip(" ,"))
    return len(words) > 1 and any("\ufdd1" in word for word in words[:2])


def _sample(document: Document) -> list[str]:
    """Return the first lines that hold anything, below the remarks at the top."""
    remarks = re.match(rb"(?:\s*+[#%](?:[ #%][^\n]*+|(?=\n)))*+\s*+", document.data)
    first_row = document.data.rfind(b"\n", 0, remarks.end() if remarks else 0) + 1
    text = document.data[first_row : first_row + _SAMPLE_BYTES].decode(errors="ignore")
    return [line.strip(" ") for line in text.split("\n") if line.strip()][:_SAMPLE_LINES]


def _separator(lines: list[str], possible_rows: list[str], suffix: str) -> str:
    for line in possible_rows[:20]:
        for separator in _SEPARATOR_NAMES:
            if _splits(line, separator) and _is_header(Dialect(separator).split(line)):
                return separator
    if _heads_one_column(lines, suffix):
        return ","
    votes = {s: sum(_splits(line, s) for line in lines) for s in _SEPARATOR_NAMES}
    best = max(votes, key=votes.__getitem__)
    if not votes[best]:  # a chart or a list of lone jobs may have one filled cell a row
        bare = [line.rstrip() if " " in line else line for line in lines]
        votes = {s: sum(s in line for line in bare) for s in _SEPARATOR_NAMES}
        best = max(votes, key=votes.__getitem__)
    if best == "\t" and _mixes_tabs_and_spaces(lines):
        return SPACES
    spaced = sum(
        bool(_SPACED_EDGE.fullmatch(line)) or (best not in line.rstrip() and " " in line)
        for line in lines
    )
    # A few commas may be those of a title or a note, where a space follows them.
    stray = all(best + " " in line or best not in line for line in lines)
    if spaced == len(lines) or (suffix not in (".csv", ".tsv") and stray and spaced > votes[best]):
        return _kind_of_spaces(lines)
    if votes[best]:
        return best
    # In a CSV file of one column, a few names may hold spaces.
    one_column = suffix == ".csv" and 2 * spaced <= len(lines) and not _NUMBERS.fullmatch(lines[-1])
    return "," if one_column or not spaced else _kind_of_spaces(lines)


def _heads_one_column(lines: list[str], suffix: str) -> bool:
    """Whether a header such as "name" stands alone, so that spaces below it are within names."""
    if any(re.search(r"[\t;|]", line.strip()) for line in lines):
        return False
    for position, line in enumerate(lines[:3]):
        alone = "," not in line and (suffix == ".csv" or " " not in line)
        if alone and headings.key(line) in headings.NAMES:
            return position == 0 or suffix == ".csv"
    return False


def _splits(line: str, separator: str) -> bool:
    if separator not in line:
        return False
    cells = [cell for cell in map(str.strip, Dialect(separator).split(line)) if cell]
    # In "a,<tab>b" the tab is padding.
    return len(cells) > 1 and cells[0][-1] not in ",;" and cells[1][0] not in ",;"


def _is_header(cells: list[str]) -> bool:
    return sum(map(headings.is_heading, cells[:30])) > 1


def _mixes_tabs_and_spaces(lines: list[str]) -> bool:
    numeric = all(_NUMBERS.fullmatch(line) for line in lines)
    return numeric and any(re.search(r"\d +\d", line) for line in lines)


def _kind_of_spaces(lines: list[str]) -> str:
    """Columns aligned by runs of spaces may hold names with single spaces."""
    wide = [Dialect(WIDE_SPACES).split(line) for line in lines]
    cells = [cell for row in wide for cell in row]
    aligned = {len(row) for row in wide} in ({2}, {3}) and '"' not in "".join(lines)
    worded = any(" " in cell and not _NUMBERS.fullmatch(cell) for cell in cells)
    uneven = len({len(line.split()) for line in lines}) > 1
    doubled = all(len(line.split()) == 2 * len(row) for line, row in zip(lines, wide, strict=True))
    return WIDE_SPACES if aligned and worded and (uneven or doubled) else SPACES
