"""What the picture of the conflict graph shows: all of a small graph, or a part of a large one."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import OddCycle
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.report.machines import units_by_machine
from chromasched.report.marks import IN_PROOF, UNPLACED, Mark, mark_of
from chromasched.report.text import shortened, width_of
from chromasched.report.verdict import graph_of, has_classes, witness

_MAX_WHOLE = 250
_MAX_PART = 100
_MAX_LINKS = 1000
_MAX_NAMED = 40
_LONGEST_LABEL = 20
_MAX_LEGEND = 24
_MAX_COUNTED_MACHINES = 10


@dataclass(frozen=True)
class Node:
    """`label` is drawn, and may be empty. `detail` is for a tooltip."""

    x: float
    y: float
    mark: Mark
    label: str
    detail: str


@dataclass(frozen=True)
class Network:
    """Each link joins two nodes, and says whether it is part of the proof."""

    width: float
    height: float
    radius: float
    nodes: list[Node]
    links: list[tuple[Node, Node, bool]]
    legend: list[tuple[Mark, str]]
    caption: str
    is_whole: bool


def network_of(result: Result) -> Network:
    from chromasched.report import layout

    graph, witnesses = graph_of(result.conflicts), witness(result)
    vertices, pairs = _visible_part(graph, witnesses)
    is_named = len(vertices) <= _MAX_NAMED
    radius = 10.0 if is_named else 9.0 if len(result.fleet) > 8 else 6.5
    spacing = _room_for_names(graph, vertices) if is_named else (2.8 * radius, 2.8 * radius)
    points, height = layout.place(len(vertices), pairs, spacing)
    amounts, witnessing = units_by_machine(result, vertices), set(witnesses)
    nodes = []
    for vertex, (x, y), amount in zip(vertices, points.tolist(), amounts, strict=True):
        name = graph.labels[vertex]
        has_label = is_named or (vertex in witnessing and len(witnessing) <= _MAX_NAMED)
        label = shortened(name, _LONGEST_LABEL) if has_label else ""
        mark = (
            IN_PROOF
            if vertex in witnessing and result.value is None
            else _main_mark(result, amount)
        )
        nodes.append(Node(x, y, mark, label, _detail(result, name, amount)))
    in_proof = _proof_links(result, witnesses[: len(vertices) + 1])
    links = [
        (nodes[a], nodes[b], frozenset((vertices[a], vertices[b])) in in_proof) for a, b in pairs
    ]
    caption = _caption(result, len(vertices), any(len(amount) > 1 for amount in amounts))
    legend = _legend(result, amounts)
    is_whole = len(vertices) == len(graph)
    return Network(layout.WIDTH, height, radius, nodes, links, legend, caption, is_whole)


def conflicts_between_machines(result: Result) -> Ints | None:
    """Count the conflicts between each two machines, if the counts make a legible table."""
    graph, machine_of, size = result.conflicts, result.machine_of, len(result.fleet)
    if isinstance(graph, Shipment) or machine_of is None or not 1 < size <= _MAX_COUNTED_MACHINES:
        return None
    places, span = (machine_of + 1).astype(np.uint8), size + 1  # 0 is for the jobs left out
    cells = np.repeat(places * span, graph.degrees) + places[graph.neighbours]
    return np.bincount(cells, minlength=span * span).reshape(span, span)[1:, 1:]


def _visible_part(
    graph: ConflictGraph, first: list[int]
) -> tuple[list[int], list[tuple[int, int]]]:
    """Choose vertices, and return them with their links as pairs of positions in that list."""
    count = len(graph) if len(graph) <= _MAX_WHOLE else _MAX_PART
    vertices = _neighbourhood(graph, first, count)
    pairs: list[tuple[int, int]] = []
    for later, vertex in enumerate(vertices):
        neighbours = graph.neighbours[graph.offsets[vertex] : graph.offsets[vertex + 1]]
        earlier = np.flatnonzero(np.isin(vertices[:later], neighbours)).tolist()
        if len(pairs) + len(earlier) > _MAX_LINKS:
            return vertices[:later], pairs
        pairs += [(position, later) for position in earlier]
    return vertices, pairs


def _neighbourhood(graph: ConflictGraph, first: list[int], count: int) -> list[int]:
    """Search breadth first from `first`, then from other jobs; those without conflicts last."""
    order = first[:count]
    seen, head = set(order), 0
    roots = iter(np.argsort(graph.degrees == 0, kind="stable"))
    while len(order) < count:
        if head < len(order):
            start, end = graph.offsets[order[head] : order[head] + 2]
            found = graph.neighbours[start:end][:count].tolist()
            head += 1
        else:
            found = [int(next(roots))]
        order += [vertex for vertex in found if vertex not in seen]
        seen.update(found)
    return order[:count]


def _room_for_names(graph: ConflictGraph, vertices: list[int]) -> tuple[float, float]:
    names = (shortened(graph.labels[vertex], _LONGEST_LABEL) for vertex in vertices)
    return max(56.0, 7.6 * max(map(width_of, names), default=0)), 58.0


def _proof_links(result: Result, witnesses: list[int]) -> set[frozenset[int]]:
    if not isinstance(result.certificate, OddCycle):
        return set(map(frozenset, itertools.combinations(witnesses, 2)))
    return set(map(frozenset, itertools.pairwise(witnesses + witnesses[:1])))


def _main_mark(result: Result, amount: dict[int, int]) -> Mark:
    if not amount:
        return UNPLACED
    return mark_of(max(amount, key=amount.__getitem__), len(result.fleet))


def _detail(result: Result, name: object, amount: dict[int, int]) -> str:
    machines = [shortened(result.fleet.names[machine], 40) for machine in sorted(amount)[:6]]
    where = ", ".join(machines) + (", …" if len(amount) > 6 else "")
    return shortened(name, 80) + (f" on {where}" if amount else "")


def _legend(result: Result, amounts: list[dict[int, int]]) -> list[tuple[Mark, str]]:
    if result.value is None and witness(result):
        return [(IN_PROOF, "Cannot all be kept apart")]
    used = sorted({max(amount, key=amount.__getitem__) for amount in amounts if amount})
    if len(used) > _MAX_LEGEND:
        return []
    fleet = result.fleet
    return [(mark_of(machine, len(fleet)), shortened(fleet.names[machine], 24)) for machine in used]


def _caption(result: Result, shown: int, any_split: bool) -> str:
    noun, total = "class" if has_classes(result) else "job", len(graph_of(result.conflicts))
    notes = [f"Each mark is a {noun}, and each line a conflict."]
    if shown < total:
        notes.append(f"This is a part of the graph: {shown} of its {counted(total, noun)}.")
    if result.value is not None and len(result.fleet) > 8:
        notes.append("The number is the machine's place in the fleet.")
    if result.value is not None and witness(result):
        notes.append("The heavy lines are the conflicts that rule out fewer machines.")
    if any_split:
        notes.append(f"A {noun} on several machines has the mark of the one that takes most.")
    return " ".join(notes)
