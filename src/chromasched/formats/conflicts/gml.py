"""GML: nested lists of keys and values.

networkx's reader recurses, and refuses repeated edges, nodes without labels and text beyond ASCII,
all of which real files have.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NoReturn

from chromasched.formats.conflicts.node_graph import NodeGraph
from chromasched.formats.messages import quoted
from chromasched.formats.names import written_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

MAX_DEPTH = 200
# A comment, a closing bracket, or a key with its value; anything else is a fault.
_ITEM = re.compile(r'#[^\n]*|(\])|([A-Za-z_][\w.-]*+)\s*+(\[|"[^"]*+"|(?<=\s)[^\s\[\]"]++)|(\S+)')
_REFERENCE = re.compile(r"&#(\d{1,7});|&#?\w{1,10};")


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    path: list[str] = []
    graph = NodeGraph(document, weighted=options.weights)
    member: dict[str, str] = {}
    for item in _ITEM.finditer(document.text):
        closing, key, value, stray = item.groups()
        if stray or (closing and not path):
            _refuse(document, item, f"expected a key and its value, not {quoted(item[0])}")
        if closing:
            if path in (["graph", "node"], ["graph", "edge"]):
                _add_member(graph, path[1], member, item)
            if path.pop() == "graph" and not path:
                yield graph.build("GML", by_label=True)
                graph = NodeGraph(document, weighted=options.weights)
        elif value == "[":
            path.append(key.lower())
            member = {} if len(path) == 2 else member
            if len(path) == 3:
                member.setdefault(key.lower(), "")
            if len(path) > MAX_DEPTH:
                _refuse(document, item, f"lists are nested more than {MAX_DEPTH} deep")
        elif key and len(path) == 2:
            member[key.lower()] = _REFERENCE.sub(_character, value.strip('"'))
        elif key == "directed" and path == ["graph"]:
            graph.directed = value != "0"
    if path:
        last_line = document.text.rstrip().count("\n") + 1
        raise InputError(f"{document.place(last_line)}: the file ends inside {quoted(path[-1])}")


def _add_member(graph: NodeGraph, kind: str, member: dict[str, str], end: re.Match[str]) -> None:
    for needed in ("id",) if kind == "node" else ("source", "target"):
        if needed not in member:
            _refuse(graph.document, end, f"this {kind} has no {needed}")
    graph.attributes |= member.keys() - {"id", "source", "target"}
    if kind == "edge":
        graph.add_edge(member["source"], member["target"], member.get("weight", ""))
    elif not graph.add_node(member["id"], member.get("label", member.get("name", ""))):
        _refuse(graph.document, end, f"two nodes have the id {quoted(member['id'])}")


def _character(reference: re.Match[str]) -> str:
    # html.unescape follows browsers, which drop or change control characters.
    if reference[1] and int(reference[1]) < 0x110000:
        return chr(int(reference[1]))
    return html.unescape(reference[0])


def _refuse(document: Document, item: re.Match[str], fault: str) -> NoReturn:
    line = document.text.count("\n", 0, item.start()) + 1
    raise InputError(f"{document.place(line)}: {fault}")


def text(graph: ConflictGraph) -> str:
    def escaped(name: str) -> str:
        return re.sub(r'[^ -~]|[&"]', lambda found: f"&#{ord(found[0])};", name)

    names = map(escaped, written_names(graph.labels))
    nodes = (f'  node [ id {job} label "{name}" ]\n' for job, name in enumerate(names))
    edges = (f"  edge [ source {u} target {v} ]\n" for u, v in graph.edges.tolist())
    return "".join(["graph [\n", *nodes, *edges, "]\n"])
