"""Node-link JSON, as networkx, D3 and Cytoscape write it, or a bare list of pairs."""

from __future__ import annotations

import functools
import json
from collections.abc import Iterator
from typing import Any

from chromasched.formats.advice import (
    AS_ADJACENCY_LIST,
    AS_GROUPS,
    AS_MEMBERSHIPS,
    UnclearError,
    choice,
    doubt,
)
from chromasched.formats.conflicts.chart.grid import Grid
from chromasched.formats.conflicts.chart.reader import read_chart
from chromasched.formats.conflicts.edge_list import attributes
from chromasched.formats.conflicts.marks import ZERO, kind_of
from chromasched.formats.conflicts.node_graph import NodeGraph
from chromasched.formats.messages import UnreadWarning, listed, quoted, warn
from chromasched.formats.names import written_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.json_rows import JsonTable, parsed
from chromasched.formats.tables.table import HEAD_ROWS
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

_NODE_KEYS = ("nodes", "vertices", "jobs")
_EDGE_KEYS = ("links", "edges", "conflicts")
_WRAPPERS = ("elements", "graph")
_DECORATIONS = ("data", "attributes", "options", "metadata", "meta", "style", "layout", "pan")
_NUMBER = "\0number"
_NAME_KEYS = ("id", "key", "name", "label")
_END_KEYS = (("source", "target"), ("from", "to"))


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    content = parsed(document)
    if _is_matrix(document, content, options):
        table = JsonTable(document, content)
        rows = list(table.raw_rows())
        grid = Grid([row.cells for row in rows], [row.line for row in rows], len(rows))
        yield read_chart(table, grid, options)
        return
    if options.columns not in (None, ("1", "2")) and isinstance(content, list):
        raise InputError(f"{document.name}: in JSON, the names are always --columns 1,2")
    nodes, edges = _lists(document, content)
    if not nodes and edges[1:] and _is_header(edges[0], edges[1:HEAD_ROWS]):
        edges = [
            dict(zip(edges[0], e, strict=False)) if isinstance(e, list) else e for e in edges[1:]
        ]
    graph = NodeGraph(document, weighted=options.weights)
    graph.directed = isinstance(content, dict) and content.get("directed") is True
    names = [_node_name(document, number, node) for number, node in enumerate(nodes)]
    for name in names:
        if not graph.add_node(name):
            raise InputError(f"{document.name}: two nodes are named {quoted(name)}")
    pairs = [_edge_ends(document, number, edge) for number, edge in enumerate(edges)]
    ends = {end for pair in pairs for end in pair}
    if by_place := _names_by_place(document, nodes, names, ends, options.format):
        pairs = [(by_place[source], by_place[target]) for source, target in pairs]
    if not (options.marks or options.weights):
        _warn_of_third_items(document, edges, options)
    _warn_of_unread_keys(document, content)
    graph.attributes = _attributes(nodes, edges)
    marked = _marked_edges(document, edges, options, graph)
    for number, (source, target) in enumerate(pairs, 1):
        if marked is None or number in marked:
            values = _with_ends_first(edges[number - 1]) if options.weights else {}
            graph.add_edge(source, target, str(values.get("weight", values.get("value")) or ""))
        else:
            graph.add_harmless_pair(source, target)
    yield graph.build("node-link JSON")


def _is_header(first: Any, below: list[Any]) -> bool:
    """Whether a table was saved as lists, with ["source", "target"] at the top."""
    if not isinstance(first, list) or not all(isinstance(word, str) for word in first):
        return False
    others = (name for edge in below if isinstance(edge, list) for name in edge)
    return headings.certain_pair(first) is not None and not any(name in first for name in others)


def _marked_edges(
    document: Document, edges: list[Any], options: ReadOptions, graph: NodeGraph
) -> set[int] | None:
    """Treat further values as an edge list's further columns. Count the marked edges from 1."""
    if not edges or ((options.columns or options.weights) and not options.marks):
        return None
    records = list(map(_with_ends_first, edges if options.marks else edges[:HEAD_ROWS]))
    if not options.marks:
        attributes.check_unused_marks(document, records)
        return None
    if (marked := attributes.marked_records(document, records, options.marks)) is None:
        return None
    graph.attributes.discard(marked[0])
    return set(marked[1])


def _with_ends_first(edge: Any) -> dict[str, Any]:
    fields = _fields(edge)
    if isinstance(fields, list):
        rest = fields[2] if fields[2:] and isinstance(fields[2], dict) else {}
        rest = rest or dict(zip(["value"], fields[2:], strict=False))
        return {"source": fields[0], "target": fields[1]} | rest
    ends = _end_keys(fields) or ()
    rest = {key: value for key, value in fields.items() if key not in (*ends, "data")}
    return dict(zip(("source", "target"), map(fields.get, ends), strict=True)) | rest


def _warn_of_unread_keys(document: Document, content: Any) -> None:
    """Name further lists, as of sizes or machines."""
    known = (*_NODE_KEYS, *_EDGE_KEYS, *_WRAPPERS, *_DECORATIONS)
    parts = content if isinstance(content, dict) else {}
    unread = [k for k, v in parts.items() if k not in known and v and isinstance(v, list | dict)]
    if unread:
        warn(
            document.name,
            f"only the nodes and edges were read, and not {listed(map(quoted, unread))}",
        )


def _attributes(nodes: list[Any], edges: list[Any]) -> set[str]:
    """Return the keys of the nodes and edges, but for those that name jobs."""
    found: set[str] = set()
    for keys in {tuple(each) for each in map(_fields, nodes) if isinstance(each, dict)}:
        found |= set(keys) - {next((key for key in _NAME_KEYS if key in keys), "")}
    for keys in {tuple(each) for each in map(_fields, edges) if isinstance(each, dict)}:
        found |= set(keys) - set(_end_keys(dict.fromkeys(keys)) or ())
    return found - {"data"}


def _names_by_place(
    document: Document, nodes: list[Any], names: list[str], ends: set[str], format: str | None
) -> dict[str, str] | None:
    """D3 gives an edge's ends as places in the list of nodes. Return their names, if it is so."""
    by_place = {str(place): name for place, name in enumerate(names)}
    if format == "d3":
        for end in sorted(ends - by_place.keys())[:1]:
            raise InputError(f"{document.name}: no node stands at position {quoted(end)}")
        return by_place
    if not ends <= by_place.keys() or all(by_place[end] == end for end in ends):
        return None
    first = _fields(nodes[0])
    identified = isinstance(first, dict) and "id" in first
    if ends.isdisjoint(names) if identified else not ends <= {*names}:
        return by_place
    by_networkx = identified and ends <= {*names} and b'"multigraph"' in document.data
    if format is None and not by_networkx and _counts_among_names(document):
        end = min(end for end in ends if by_place[end] != end)
        message = (
            f"the JSON is ambiguous: an edge's end {end} may be the node named "
            f"{quoted(end)}, or the node at position {end}, which is {quoted(by_place[end])}"
        )
        choices = choice("they are names", format="json"), choice("they are positions", format="d3")
        if not identified:
            raise UnclearError(document.name, message, *choices)
        doubt(document.name, f"the ends of edges were read as names, but {message}", *choices)
    return None


def _counts_among_names(document: Document) -> bool:
    """Whether the ends are written as numbers, and the nodes are not bare numbers themselves."""
    nodes, edges = _lists(document, parsed(document, lambda _: _NUMBER))
    is_keyed = isinstance(first := _fields(nodes[0]), dict) and "key" in first
    return first != _NUMBER and not is_keyed and _edge_ends(document, 0, edges[0])[0] == _NUMBER


def _is_matrix(document: Document, content: Any, options: ReadOptions) -> bool:
    """Three lists of three numbers may also be three edges with weights."""
    size = len(content) if isinstance(content, list) and not options.columns else 0
    if size < (2 if options.matrix else 3):
        return False
    for row in content:
        if not isinstance(row, list) or len(row) != size:
            return False
        if not all(isinstance(cell, str | bool) and is_number(kind_of(str(cell))) for cell in row):
            return False
    symmetric = content == [list(column) for column in zip(*content, strict=True)]
    loopless = all(kind_of(str(row[at])) == ZERO for at, row in enumerate(content))
    binary = all(kind_of(str(cell)) in (ZERO, "1") for row in content for cell in row)
    if options.matrix or not (symmetric or loopless or binary):
        return bool(options.matrix)
    if size == 3:
        raise UnclearError(
            document.name,
            "the JSON is ambiguous",
            choice("it is a matrix in JSON", matrix="adjacency"),
            choice("it is a list of edges with weights", columns=("1", "2")),
        )
    return True


def _warn_of_third_items(document: Document, edges: list[Any], options: ReadOptions) -> None:
    triples = [edge for edge in edges if isinstance(edge, list) and len(edge) == 3 and edge[2]]
    if triples:
        fault = f"the third items, such as {quoted(triples[0][2])}, were ignored"
        are_names = all(
            isinstance(third, str) and third not in (*ends, "0", "1") for *ends, third in triples
        )
        if are_names and not options.columns:
            doubt(document.name, fault, AS_GROUPS)
        else:
            warn(document.name, fault, UnreadWarning)


def text(graph: ConflictGraph) -> str:
    names = written_names(graph.labels)
    ids = names if isinstance(graph.labels, range) else list(map(json.dumps, names))
    nodes = ",\n".join(f'{{"id": {identifier}}}' for identifier in ids)
    edges = ",\n".join(
        f'{{"source": {ids[u]}, "target": {ids[v]}}}' for u, v in graph.edges.tolist()
    )
    return (
        '{"directed": false, "multigraph": false, "graph": {},\n'
        f'"nodes": [\n{nodes}],\n"edges": [\n{edges}]}}\n'
    )


def _lists(document: Document, content: Any) -> tuple[list[Any], list[Any]]:
    if isinstance(content, list):
        return [], content
    parts = content if isinstance(content, dict) else {}
    if str(parts.get("format")).startswith("chromasched-result"):
        raise InputError(f"{document.name}: this is a result, where the conflicts were expected")
    for wrapper in _WRAPPERS:
        if isinstance(parts.get(wrapper), dict) and "nodes" in parts[wrapper]:
            parts = parts[wrapper]
    nodes: Any = next((parts[key] for key in _NODE_KEYS if key in parts), [])
    edge_lists = [parts[key] for key in _EDGE_KEYS if key in parts]
    if not edge_lists or not all(isinstance(part, list) for part in (nodes, *edge_lists)):
        if parts and all(isinstance(v, str) and is_number(v) for v in parts.values()):
            raise InputError(
                f"{document.name}: names with numbers are a job list, which goes after --jobs"
            )
        raise UnclearError(
            document.name,
            "node-link JSON needs a list of 'edges' or 'links', and a list of 'nodes'",
            AS_ADJACENCY_LIST,
            AS_MEMBERSHIPS,
        )
    return nodes, [edge for edge_list in edge_lists for edge in edge_list]


def _fields(item: Any) -> Any:
    """Cytoscape keeps an item's fields under "data"."""
    wrapped = isinstance(item, dict) and isinstance(item.get("data"), dict)
    return {**item["data"], **item} if wrapped else item


def _name(value: Any) -> str | None:
    """networkx writes a tuple, such as a place in a grid, as a list."""
    if isinstance(value, list) and all(isinstance(part, str) for part in value):
        return f"({', '.join(value)})"
    return value if isinstance(value, str) else None


def _node_name(document: Document, number: int, node: Any) -> str:
    node = _fields(node)
    if isinstance(node, dict):
        node = next((node[k] for k in _NAME_KEYS if k in node), str(number))
    name = _name(node)
    if name is None:
        raise InputError(f"{document.name}: the id of node {number + 1} is not text or a number")
    return name


def _end_keys(edge: dict[str, Any]) -> tuple[str, str] | None:
    usual = next(((a, b) for a, b in _END_KEYS if a in edge and b in edge), None)
    return usual or _keys_like_a_header(tuple(edge))


@functools.lru_cache(64)
def _keys_like_a_header(keys: tuple[str, ...]) -> tuple[str, str] | None:
    pair = headings.certain_pair(keys) or headings.likely_pair(keys)
    return pair and (keys[pair[0]], keys[pair[1]])


def _edge_ends(document: Document, number: int, edge: Any) -> tuple[str, str]:
    edge = _fields(edge)
    if isinstance(edge, dict):
        edge = [edge[key] for key in _end_keys(edge) or ()] or None
    if isinstance(edge, list) and len(edge) in (2, 3):
        source, target = _name(edge[0]), _name(edge[1])
        if source is not None and target is not None:
            return source, target
    raise UnclearError(
        document.name,
        f"edge {number + 1} needs a 'source' and a 'target'",
        AS_GROUPS if isinstance(edge, list) else AS_MEMBERSHIPS,
    )
