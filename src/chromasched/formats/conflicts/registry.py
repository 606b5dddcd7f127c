"""The formats: their names, their extensions, and how each begins."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from chromasched.formats.conflicts import graph6
from chromasched.formats.messages import quoted
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

_START_BYTES = 2**16
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


@dataclass(frozen=True)
class Format:
    """`module` has `read(document, options)`, and `writer(graph)` if the format is written."""

    name: str
    module: str
    suffixes: tuple[str, ...] = ()
    signature: bytes = b""
    writer: str = "text"

    def read(self, document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
        if document.is_workbook and self.module != "tabular":
            raise InputError(f"{document.name}: this is a workbook, not {self.name}")
        graphs: Iterator[ConflictGraph] = self._function("read")(document, options)
        return graphs

    def text(self, graph: ConflictGraph) -> str:
        if not self.writer:
            raise InputError(f"a graph cannot be written as {self.name} text")
        return str(self._function(self.writer)(graph))

    def _function(self, name: str) -> Callable[..., Iterator[ConflictGraph]]:
        module = importlib.import_module(f"chromasched.formats.conflicts.{self.module}")
        function: Callable[..., Iterator[ConflictGraph]] = getattr(module, name)
        return function


_DIMACS = (
    rb"\s*+(?:[c#%][^\n]*+\s*+)*+"
    rb"(?:p[ \t]+(?:edges?|col|band|sp|tw|td|ds|cep|graph|clq|w?cnf)[ \t]+-?\d"
    rb"|(?:e[ \t]+\d+[ \t]+\d+\s++){3})"
)
_GML = (
    rb"\s*+(?:(?:#|(?:Creator|Version|comment)\s)[^\n]*+\s*+)*+"
    rb'(?:Creator\s+"[^"]*"\s*)?graph\s*\['
)
FORMATS = (
    Format("edges", "tabular", (".edges", ".edgelist", ".txt")),
    Format("chart", "tabular", writer=""),
    Format("adjacency-list", "tabular", (".adjlist",), writer=""),
    Format("csv", "tabular", (".csv",)),
    Format("tsv", "tabular", (".tsv",), writer="tab_text"),
    Format("xlsx", "tabular", (".xlsx",), writer=""),
    Format("dimacs", "dimacs", (".col", ".dimacs", ".clq"), _DIMACS),
    Format("graph6", "graph6", (".g6", ".graph6")),
    Format("sparse6", "graph6", (".s6", ".sparse6"), writer="sparse_text"),
    Format("mtx", "matrix_market", (".mtx", ".mm"), rb"(?i)\s*%+ ?MatrixMarket"),
    Format("graphml", "graphml", (".graphml", ".xml"), rb"\s*<(?:\?xml|!--|!DOCTYPE|graphml)"),
    Format("gml", "gml", (".gml",), _GML),
    Format("json", "node_link", (".json",), rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])'),
)
_OTHER_NAMES = {"edgelist": "edges", "edge-list": "edges", "matrix": "chart", "node-link": "json"}
_OTHER_NAMES |= {"matrix-market": "mtx", "col": "dimacs", "g6": "graph6", "s6": "sparse6"}
_NOT_READ = {
    rb"(?i)\s*\*(?:vertices|network)\s": "Pajek",
    rb"\s*(?:strict\s+)?(?:di)?graph(?:\s+[^\s{]+)?\s*\{": "Graphviz",
}


def named(name: str) -> Format:
    wanted = _OTHER_NAMES.get(str(name).lower(), str(name).lower())
    for format in FORMATS:
        if format.name == wanted:
            return format
    known = ", ".join(format.name for format in FORMATS)
    raise InputError(f"--format {quoted(name)} is not one of: {known}")


def by_suffix(suffix: str) -> Format | None:
    return next((format for format in FORMATS if suffix in format.suffixes), None)


def detect(document: Document) -> Format:
    """Go by the content first, and by the extension where the content has no signature."""
    if document.is_workbook:
        return named("xlsx")
    for format in FORMATS:
        if format.signature and re.match(format.signature, document.data):
            return format
    start = document.data[:_START_BYTES]
    for signature, name in _NOT_READ.items():
        if re.match(signature, start):
            raise InputError(f"{document.name}: {name} files are not read; save it as GraphML")
    if is_graph6(start, document.suffix, whole=len(start) < _START_BYTES):
        return named("graph6")
    if _is_bare_matrix_market(document):
        return named("mtx")
    return by_suffix(document.suffix) or named("csv")


def is_graph6(start: bytes, suffix: str, *, whole: bool) -> bool:
    """A short word can be graph6 by chance, so a table's extension counts against it."""
    in_table = suffix in TABLE_SUFFIXES and not start.startswith((b">>", b":"))
    return not in_table and graph6.looks_like(start, whole=whole)


def _is_bare_matrix_market(document: Document) -> bool:
    """Whether a line "rows columns entries" stands above just that many lines, all in range."""
    data = document.data
    sizes = re.match(rb"\s*+(?:%[^\n]*+\s*+)*+(\d{1,18}) +(\d{1,18}) +(\d{1,18}) *\n", data)
    if sizes is None or re.match(rb"\s*% *(?:bip|sym|asym)\b", data):
        return False
    rows, columns, entries = map(int, sizes.groups())
    body = data[sizes.end() :].strip()
    if entries != body.count(b"\n") + 1 or (entries < 10 and rows != columns) or entries < 3:
        return False
    sample = re.findall(rb"(?m)^ *(\d{1,18}) +(\d{1,18})\b", body[:_START_BYTES])
    return bool(sample) and all(0 < int(r) <= rows and 0 < int(c) <= columns for r, c in sample)
