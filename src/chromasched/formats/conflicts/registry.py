"""The formats: their names, their extensions, and how each begins."""

from __future__ import annotations

import importlib
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from chromasched.formats.advice import settled
from chromasched.formats.messages import quoted, warn
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.foreign import JUNIT, refuse_by_suffix, xml_kind
from chromasched.formats.tables.json_rows import is_json
from chromasched.formats.tables.opening import tables_of
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

# These say that a file is a table, or text, and leave open what it holds.
_GENERAL_SUFFIXES = (".csv", ".tsv", ".xlsx", ".txt")
_LINES_TRIED = 5000


@dataclass(frozen=True)
class Format:
    """`module` has `read(document, options)`, and `writer(graph)` if the format is written.

    A `signature` at the start of a file proves the format. Failing that, the extension decides.
    Where that says nothing either, a `guessed` format is asked through its `resembles(document)`.
    """

    name: str
    module: str
    suffixes: tuple[str, ...] = ()
    signature: bytes = b""
    writer: str = ""
    guessed: bool = False
    in_workbooks: bool = False
    binary: bool = False

    @property
    def has_marks(self) -> bool:
        return self.module in ("tabular", "groups", "memberships", "node_link")

    def read(self, document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
        if document.is_workbook and not self.in_workbooks:
            raise InputError(f"{document.name}: this is a workbook, not {self.name}")
        if options.marks and not self.has_marks:
            warn(document.name, f"--marks was ignored, as it does not apply to {self.name} files")
        if options.columns and not (self.in_workbooks or self.has_marks):
            warn(document.name, f"--columns was ignored, as {self.name} files have none")
        graphs: Iterator[ConflictGraph] = self._function("read")(document, options)
        return graphs

    def text(self, graph: ConflictGraph) -> str:
        if not self.writer:
            raise InputError(f"a graph cannot be written as {self.name} text")
        return str(self._function(self.writer)(graph))

    def _function(self, name: str) -> Any:
        return getattr(importlib.import_module(f"{__package__}.{self.module}"), name)


_PROBLEM_LINE = rb"p[ \t]+(?:edges?|col|band|sp|tw|td|ds|cep|graph|clq|w?cnf)[ \t]+-?\d"
_DIMACS = rb"\s*+(?:[c#%][^\n]*+\s*+)*+(?:" + _PROBLEM_LINE + rb"|(?:e[ \t]+\d+[ \t]+\d+\s++){3})"
_BINARY_DIMACS = rb"\d{1,9}\n\s*+(?:c[^\n]*+\s*+)*+" + _PROBLEM_LINE
_MATRIX_MARKET = rb"(?i)\s*%+ ?MatrixMarket"
_XML = rb"\s*<(?:\?xml|!--|!DOCTYPE|graphml)"
_GML = (
    rb"\s*+(?:(?:#|(?:Creator|Version|comment)\s)[^\n]*+\s*+)*+"
    rb'(?:Creator\s+"[^"]*"\s*)?graph\s*\['
)
FORMATS = (
    Format("edges", "tabular", (".edges", ".edgelist", ".txt"), writer="text", in_workbooks=True),
    Format("chart", "tabular", in_workbooks=True),
    Format("groups", "groups", (".stu",), in_workbooks=True),
    Format("memberships", "memberships", in_workbooks=True),
    Format("adjacency-list", "adjacency_list", (".adjlist",), in_workbooks=True),
    Format("csv", "tabular", (".csv",), writer="text", in_workbooks=True),
    Format("tsv", "tabular", (".tsv",), writer="tab_text", in_workbooks=True),
    Format("xlsx", "tabular", (".xlsx",), in_workbooks=True),
    Format("dimacs", "dimacs", (".col", ".dimacs", ".clq"), _DIMACS, "text"),
    Format("binary-dimacs", "binary_dimacs", (), _BINARY_DIMACS, binary=True),
    Format("metis", "metis", (".metis", ".chaco"), guessed=True),
    Format("bin-packing", "bin_packing", (".bppc", ".bpp"), guessed=True),
    Format("vbp", "bin_packing", (".vbp",)),
    Format("graph6", "graph6", (".g6", ".graph6"), writer="text", guessed=True),
    Format("sparse6", "graph6", (".s6", ".sparse6"), writer="sparse_text"),
    Format("mtx", "matrix_market", (".mtx", ".mm"), _MATRIX_MARKET, "text", guessed=True),
    Format("graphml", "graphml", (".graphml", ".xml"), _XML, "text"),
    Format("gml", "gml", (".gml",), _GML, "text"),
    Format("json", "node_link", (".json",), rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])', "text"),
    Format("d3", "node_link"),
)
_OTHER_NAMES = {"edgelist": "edges", "edge-list": "edges", "matrix": "chart", "node-link": "json"}
_OTHER_NAMES |= {"matrix-market": "mtx", "col": "dimacs", "g6": "graph6", "s6": "sparse6"}
_OTHER_NAMES |= {"stu": "groups", "bppc": "bin-packing", "bpplib": "bin-packing"}


def named(name: str) -> Format:
    wanted = _OTHER_NAMES.get(str(name).lower(), str(name).lower())
    for format in FORMATS:
        if format.name == wanted:
            return format
    known = ", ".join(format.name for format in FORMATS)
    raise InputError(f"--format {quoted(name)} is not one of: {known}")


def by_suffix(suffix: str) -> Format | None:
    return next((format for format in FORMATS if suffix in format.suffixes), None)


def by_telling_suffix(suffix: str) -> Format | None:
    return None if suffix in _GENERAL_SUFFIXES else by_suffix(suffix)


def is_binary(data: bytes) -> bool:
    """Whether a file is in a format that must not be decoded as text."""
    return any(format.binary and re.match(format.signature, data) for format in FORMATS)


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    """Yield the graphs of a file, in the format that is asked for or detected."""
    yield from settled(_graphs(document, options), options, partial(_try, document))


def _graphs(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    yield from _choose(document, options.format).read(document, options)


def _try(document: Document, options: ReadOptions) -> None:
    """Read a file once more, or of a long text table only the top."""
    is_table = options.format is not None and named(options.format).in_workbooks
    is_text = not document.is_workbook and not is_json(document)
    if is_text and (is_table or options.header is not None or options.columns):
        top = b"".join(islice(io.BytesIO(document.data), _LINES_TRIED))
        document = document if top.count(b'"') % 2 else replace(document, data=top)
    next(_graphs(document, options), None)


def _choose(document: Document, asked: str | None) -> Format:
    if document.is_workbook:
        tables_of(document)  # one that cannot be read is refused by name
        return named(asked or "xlsx")
    if kind := xml_kind(document.data):
        if kind == JUNIT:
            raise InputError(f"{document.name}: this is {kind}, which goes after --jobs")
        if asked not in (None, "graphml"):
            raise InputError(f"{document.name}: this is {kind}, not {asked}")
        return named("graphml")
    if asked is not None and not document.is_binary:
        return named(asked)
    for format in FORMATS:
        if format.signature and re.match(format.signature, document.data):
            return format
    refuse_by_suffix(document.name, document.suffix)
    guesses = (each for each in FORMATS if each.guessed and each._function("resembles")(document))
    return by_telling_suffix(document.suffix) or next(guesses, None) or named("csv")
