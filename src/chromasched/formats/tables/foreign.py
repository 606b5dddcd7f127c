"""The formats that are known and not read. They are refused by name, whatever the options say."""

from __future__ import annotations

import re

from chromasched.model.errors import InputError

_COMMENTS = rb"(?:\s++|(?:[%#]|//)[^\n]*+|/\*.*?\*/)*+"
_ASSIGNMENT = rb"(?!sep=)[a-z]\w*\s*=[^;]++;"
# Each with its extensions and its first words, below any comments.
_NOT_READ = {
    "Pajek": ((".paj",), rb"\*(?:vertices|network|arcs|edges)(?:list)?\b"),
    "Graphviz": (
        (".dot", ".gv"),
        rb'(?:strict\s+)?(?:di)?graph(?:\s*"[^"]*"|\s+[^\s{]+)?' + _COMMENTS + rb"\{",
    ),
    "ITC 2007": (
        (".exam", ".ctt", ".ectt", ".tim"),
        rb"\[Exams: ?\d+\]|Name:[^\n]*\n\s*Courses: ?\d",
    ),
    "MiniZinc": (
        (".dzn", ".mzn"),
        _ASSIGNMENT + _COMMENTS + rb'[a-z]\w*\s*=|include\s+"|int\s*:\s*\w+\s*[=;]',
    ),
    "HTML": ((".html", ".htm"), rb"<(?:!doctype html|html|table)\b"),
    "UCINET": ((".dl",), rb"dl[\s,]+n\s*="),
    "LEDA": ((".gw", ".leda"), rb"LEDA\.GRAPH"),
    "TSPLIB": ((".tsp", ".hcp"), rb"NAME ?:[^\n]*\n\s*(?:TYPE|COMMENT) ?:"),
    "GDF": ((".gdf",), rb"nodedef>"),
    "Tulip": ((".tlp",), rb"\(tlp\s"),
    "Python": ((), rb"\[\s*\([^()]*,|\{\s*(?:\d+|'[^']*')\s*:\s*[\[{]"),
    "YAML": ((".yaml", ".yml"), b""),
    "TGF": ((".tgf",), b""),
    "LGL": ((".lgl",), b""),
    "SIF": ((".sif",), b""),
    "hMETIS": ((".hgr",), b""),
}
_XML = re.compile(
    rb"\s*+(?:<\?.*?\?>\s*+|<!--.*?-->\s*+|<!DOCTYPE[^\[>]*+(?:\[.*?\])?\s*>\s*+)*+"
    rb"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*+)[\s>/]",
    re.S,
)
GRAPHML, JUNIT = "GraphML", "JUnit XML"
_XML_KINDS = {"graphml": GRAPHML, "testsuites": JUNIT, "testsuite": JUNIT, "gexf": "GEXF"}


def xml_kind(data: bytes) -> str:
    """Name an XML document by its first element. The name is empty if this is no XML."""
    found = _XML.match(data)
    if found is None or not (found.start(1) > 1 or re.search(rb"</|/>", data[:65536])):
        return ""
    root = found[1].decode()
    return _XML_KINDS.get(root, f"XML (<{root[:40]}>)")


def refuse_by_content(name: str, data: bytes) -> None:
    comments = re.match(_COMMENTS, data, re.S)
    first = comments.end() if comments else 0
    start = data[first : first + 4096]
    for kind, (_, words) in _NOT_READ.items():
        if words and re.match(words, start, re.I | re.S):
            raise _refusal(name, kind)
    if (kind := xml_kind(data)) not in ("", GRAPHML, JUNIT):
        raise _refusal(name, kind)


def refuse_by_suffix(name: str, suffix: str) -> None:
    for kind, (suffixes, _) in _NOT_READ.items():
        if suffix in suffixes:
            raise _refusal(name, kind)


def _refusal(name: str, kind: str) -> InputError:
    return InputError(f"{name}: {kind} files are not read; convert this one to CSV or GraphML")
