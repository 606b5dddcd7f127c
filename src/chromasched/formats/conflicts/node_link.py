"""Node-link JSON, as networkx, D3 and Cytoscape write it, or a bare list of pairs."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from chromasched.formats.conflicts.node_graph import NodeGraph
from chromasched.formats.messages import quoted
from chromasched.formats.names import written_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

_NODE_KEYS = ("nodes", "vertices", "jobs")
_EDGE_KEYS = ("links", "edges", "conflicts")
_END_KEYS = (("source", "target"), ("from", "to"))


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    content = _parsed(document)
    nodes, edges = _lists(document, content)
    graph = NodeGraph(document)
    graph.directed = isinstance(content, dict) and content.get("directed") is True
    names = [_node_name(document, number, node) for number, node in enumerate(nodes)]
    for name in names:
        if not graph.add_node(name):
            raise InputError(f"{document.name}: two nodes are named {quoted(name)}")
    pairs = [_edge_ends(document, number, edge) for number, edge in enumerate(edges)]
    # D3 gives an edge's ends as places in the list of nodes.
    by_place = {str(place): name for place, name in enumerate(names)}
    ends = {end for pair in pairs for end in pair}
    identified = bool(nodes) and isinstance(nodes[0], dict) and "id" in nodes[0]
    if ends <= by_place.keys() and (ends.isdisjoint(names) if identified else not ends <= {*names}):
        pairs = [(by_place[source], by_place[target]) for source, target in pairs]
    for source, target in pairs:
        graph.add_edge(source, target)
    yield graph.build("node-link JSON")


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


def _parsed(document: Document) -> Any:
    try:
        # Numbers stay as they are written, since here they are names.
        return json.loads(document.text, parse_int=str, parse_float=str, strict=False)
    except json.JSONDecodeError as error:
        fault = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        raise InputError(
            f"{document.place(error.lineno)}: the JSON is malformed: {fault}"
        ) from None
    except RecursionError:
        raise InputError(f"{document.name}: the JSON is nested too deeply") from None


def _lists(document: Document, content: Any) -> tuple[list[Any], list[Any]]:
    if isinstance(content, list):
        square = all(isinstance(row, list) and len(row) == len(content) for row in content)
        if square and len(content) > 2 and all(c in ("0", "1") for row in content for c in row):
            raise InputError(f"{document.name}: a matrix in JSON is not read; save it as CSV")
        return [], content
    parts = content if isinstance(content, dict) else {}
    if str(parts.get("format")).startswith("chromasched-result"):
        raise InputError(f"{document.name}: this is a result, where the conflicts were expected")
    for wrapper in ("elements", "graph"):
        if isinstance(parts.get(wrapper), dict) and "nodes" in parts[wrapper]:
            parts = parts[wrapper]
    nodes: Any = next((parts[key] for key in _NODE_KEYS if key in parts), [])
    edge_lists = [parts[key] for key in _EDGE_KEYS if key in parts]
    if not edge_lists or not all(isinstance(part, list) for part in (nodes, *edge_lists)):
        raise InputError(
            f"{document.name}: node-link JSON needs a list of 'edges' or 'links', "
            "and a list of 'nodes'"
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
        node = next((node[k] for k in ("id", "key", "name", "label") if k in node), str(number))
    name = _name(node)
    if name is None:
        raise InputError(f"{document.name}: the id of node {number + 1} is not text or a number")
    return name


def _edge_ends(document: Document, number: int, edge: Any) -> tuple[str, str]:
    edge = _fields(edge)
    if isinstance(edge, dict):
        edge = next(([edge[a], edge[b]] for a, b in _END_KEYS if a in edge and b in edge), None)
    if isinstance(edge, list) and len(edge) in (2, 3):
        source, target = _name(edge[0]), _name(edge[1])
        if source is not None and target is not None:
            return source, target
    raise InputError(f"{document.name}: edge {number + 1} needs a 'source' and a 'target'")
