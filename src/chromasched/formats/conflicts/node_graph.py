"""A graph given as nodes with identifiers and edges between them, as in GraphML, GML and JSON."""

from __future__ import annotations

from array import array

import numpy as np

from chromasched.formats.conflicts.weights import pair_weight, weigh_pairs
from chromasched.formats.messages import UnreadWarning, listed, quoted, warn
from chromasched.formats.names import cleaned, warn_of_lookalikes
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph

_NAMING = ("label", "name")


class NodeGraph:
    """Collects nodes and edges in any order. Jobs come in the order of the nodes."""

    def __init__(self, document: Document, *, weighted: bool):
        self.document = document
        self.weights: list[str] | None = [] if weighted else None
        self.directed = False
        self.label_of: dict[str, str] = {}
        # The names of the nodes' and edges' further values.
        self.attributes: set[str] = set()
        self._ends: list[str] = []
        self._harmless: list[str] = []

    def add_node(self, identifier: str, label: str = "") -> bool:
        """Add a node, and say whether it is new."""
        new = identifier not in self.label_of
        self.label_of.setdefault(identifier, label)
        return new

    def add_edge(self, source: str, target: str, weight: str = "") -> None:
        self._ends += (source, target)
        if self.weights is not None:
            self.weights.append(weight)

    def add_harmless_pair(self, source: str, target: str) -> None:
        """Keep the jobs of an edge that lacks the mark of a conflict."""
        self._harmless += (source, target)

    def build(self, kind: str, *, by_label: bool = False) -> ConflictGraph:
        """With `by_label`, name the jobs by their labels if each has one of its own."""
        index_of = {identifier: index for index, identifier in enumerate(self.label_of)}
        if not index_of.keys() >= set(self._ends):
            self._match_loosely()
        ends = array("i", [index_of.setdefault(end, len(index_of)) for end in self._ends])
        identifiers = list(dict.fromkeys([*index_of, *self._harmless]))
        if self.label_of and (undeclared := identifiers[len(self.label_of) :]):
            names = listed(map(quoted, undeclared))
            warn(self.document.name, f"edges name nodes that are not listed, read as jobs: {names}")
        labels = [cleaned(self.label_of.get(identifier, "")) for identifier in identifiers]
        by_label = by_label and all(labels) and len(set(labels)) == len(labels) > 0
        jobs = labels if by_label else self._tidy(identifiers)
        try:
            "".join(jobs).encode()
        except UnicodeEncodeError:
            raise InputError(f"{self.document.name}: a name holds half a character") from None
        warn_of_lookalikes(self.document.name, jobs)
        read = [*_NAMING * (by_label or labels == jobs), *["weight"] * (self.weights is not None)]
        if unread := sorted(name for name in self.attributes if name.casefold() not in read):
            fault = f"attributes were ignored ({listed(map(quoted, unread), 20)})"
            if any(map(headings.describes, set(unread) - {"weight", "label", "id", "key"})):
                fault += "; sizes, machines and groups are read from a job list, after --jobs"
            warn(self.document.name, fault, UnreadWarning)
        naming = "jobs named by " + ("label" if by_label else "id")
        source = self.document.source(kind, naming, "directions ignored" * self.directed)
        pairs = np.array(ends).reshape(-1, 2)
        graph = build_graph(pairs, labels=jobs, source=source)
        if self.weights is None:
            return graph
        cells = enumerate(self.weights, 1)
        weights = [pair_weight(cell, f"{self.document.name}, edge {at}") for at, cell in cells]
        return weigh_pairs(graph, pairs, weights, add=True)

    def _match_loosely(self) -> None:
        """Let an edge find its node although one of them spells the name with padding."""
        node_of = {cleaned(identifier): identifier for identifier in self.label_of}
        self._ends = [
            end if end in self.label_of else node_of.get(cleaned(end), cleaned(end))
            for end in self._ends
        ]

    @staticmethod
    def _tidy(identifiers: list[str]) -> list[str]:
        """Clean the names as a table's are, so that they match, unless that would merge two."""
        tidy = list(map(cleaned, identifiers))
        return tidy if tidy == identifiers or len(set(tidy)) == len(tidy) else identifiers
