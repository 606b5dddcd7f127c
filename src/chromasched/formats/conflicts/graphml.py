"""GraphML, read as a stream of tags, so that drawing data and attribute types do not matter."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NoReturn
from xml.sax.saxutils import quoteattr

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, XMLParser

from chromasched.formats.conflicts.node_graph import NodeGraph
from chromasched.formats.messages import quoted
from chromasched.formats.names import written_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

MAX_DEPTH = 200
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _Collector:
    """Receives the parser's events. Graphs nested in nodes join the graph around them."""

    def __init__(self, document: Document, options: ReadOptions):
        self.document, self._options = document, options
        self._key_names: dict[str, str] = {}
        self._is_weight = False
        self.graphs: list[NodeGraph] = []
        self.parser = XMLParser(target=self, encoding="utf-8")
        self._open: list[str] = []
        self._nodes: list[str] = []
        self._label: list[str] | None = None

    def start(self, qualified: str, attributes: dict[str, str]) -> None:
        tag = qualified.rpartition("}")[2]
        if not self._open and tag != "graphml":
            self._refuse(f"this is XML but not GraphML: it begins with {quoted(tag)}")
        if len(self._open) >= MAX_DEPTH:
            self._refuse(f"elements are nested more than {MAX_DEPTH} deep")
        parent = self._open[-1] if self._open else ""
        self._open.append(tag)
        key = attributes.get("key", "") if tag == "data" and parent in ("node", "edge") else ""
        name = self._key_names.get(key, key)
        if name and self.graphs:
            self.graphs[-1].attributes.add(name)
        self._is_weight = parent == "edge" and name.lower() == "weight"
        if tag == "key":
            fallback = attributes.get("yfiles.type", attributes.get("id", ""))
            self._key_names[attributes.get("id", "")] = attributes.get("attr.name", fallback)
        elif tag == "graph":
            if "graph" not in self._open[:-1]:
                self.graphs.append(NodeGraph(self.document, weighted=self._options.weights))
            self.graphs[-1].directed |= attributes.get("edgedefault") == "directed"
        elif parent == "graph":
            self._start_member(tag, attributes)
        elif tag == "NodeLabel" or (parent == "node" and name.lower() in ("name", "label")):
            self._label = []

    def _start_member(self, tag: str, attributes: dict[str, str]) -> None:
        graph = self.graphs[-1]
        if tag == "node":
            if "id" not in attributes:
                self._refuse("a node has no id")
            self._nodes.append(attributes["id"])
            if not graph.add_node(attributes["id"]):
                self._refuse(f"two nodes have the id {quoted(attributes['id'])}")
        elif tag == "edge":
            if "source" not in attributes or "target" not in attributes:
                self._refuse("an edge lacks its source or its target")
            graph.add_edge(attributes["source"], attributes["target"])
        elif tag == "hyperedge":
            self._refuse("hyperedges are not read; give each conflict as an edge")

    def data(self, text: str) -> None:
        if self._label is not None:
            self._label.append(text)
        elif self._is_weight and self.graphs and (weights := self.graphs[-1].weights):
            weights[-1] += text.strip()

    def end(self, qualified: str) -> None:
        tag = self._open.pop()
        if self._label is not None and self._nodes:
            labels, node = self.graphs[-1].label_of, self._nodes[-1]
            labels[node] = labels[node] or "".join(self._label).strip()
        self._label = None
        if tag == "node" and self._open[-1] == "graph":
            self._nodes.pop()

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{self.document.place(self.parser.parser.CurrentLineNumber)}: {fault}")


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    collector = _Collector(document, options)
    try:
        # The text is UTF-8 by now, whatever it declares.
        collector.parser.feed(re.sub(rb"\A(\s*)<\?xml[^>]*>", rb"\1", document.data))
        collector.parser.close()
    except DefusedXmlException:
        raise InputError(f"{document.name}: XML with entity definitions is not read") from None
    except ParseError as error:
        fault = str(error).partition(":")[0]
        raise InputError(
            f"{document.place(error.position[0])}: the XML is malformed: {fault}"
        ) from None
    for graph in collector.graphs:
        # igraph and yEd number their nodes n0, n1, ... and keep the names elsewhere.
        numbered = all(re.fullmatch(r"n\d+(::n\d+)*", identifier) for identifier in graph.label_of)
        yield graph.build("GraphML", by_label=numbered)


def text(graph: ConflictGraph) -> str:
    names = written_names(graph.labels)
    if _NOT_IN_XML.search("".join(names)):
        name = next(filter(_NOT_IN_XML.search, names))
        raise InputError(f"XML cannot hold the characters of {quoted(name)}; write JSON or CSV")
    ids = list(map(quoteattr, names))
    return "".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>\n',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n',
            '<graph edgedefault="undirected">\n',
            *(f"<node id={identifier}/>\n" for identifier in ids),
            *(f"<edge source={ids[u]} target={ids[v]}/>\n" for u, v in graph.edges.tolist()),
            "</graph>\n</graphml>\n",
        ]
    )
