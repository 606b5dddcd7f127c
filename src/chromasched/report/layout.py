"""Where the vertices of a small graph go in a picture."""

from __future__ import annotations

import math

import networkx as nx
import numpy as np

from chromasched.model.arrays import Floats

WIDTH = 920.0
_TALLEST = 560.0
_ASPECT = 1.6
_LARGEST_CELL = 150.0
_STEPS = 80


def place(
    count: int, links: list[tuple[int, int]], spacing: tuple[float, float]
) -> tuple[Floats, float]:
    """Return a point for each vertex, and the height of the picture, which is `WIDTH` wide.

    Components stand side by side on shelves, each in a box whose area matches its size. Points
    keep `spacing` (across, down) from each other, where there is room.
    """
    graph = nx.empty_graph(count)
    graph.add_edges_from(links)
    parts = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    sides = [math.sqrt(len(part)) for part in parts]
    shelves = _shelves(sides)
    widest = max((sum(sides[part] for part in shelf) for shelf in shelves), default=1.0)
    stacked = sum(sides[shelf[0]] for shelf in shelves) or 1.0
    across = min(WIDTH / widest, _LARGEST_CELL * _ASPECT)
    down = min(across / _ASPECT, _TALLEST / stacked, 0.8 * _LARGEST_CELL)
    points, top = np.zeros((count, 2)), 0.0
    for shelf in shelves:
        left = (WIDTH - across * sum(sides[part] for part in shelf)) / 2
        height = down * sides[shelf[0]]
        for part in shelf:
            box = np.array([across, down]) * sides[part]
            centre = np.array([left + box[0] / 2, top + height / 2])
            margin = np.minimum([0.4 * across, 0.4 * down], [70, 34]).clip(np.divide(spacing, 2))
            points[parts[part]] = centre + _shape(graph, parts[part]) * (box / 2 - margin).clip(0)
            left += box[0]
        top += height
    points = _spread(points / spacing, np.divide([WIDTH, top], spacing)) * spacing
    points[:, 1] += spacing[1] / 2 - points[:, 1].min()
    return points, float(points[:, 1].max() + 0.6 * spacing[1])


def _shelves(sides: list[float]) -> list[list[int]]:
    diagonal = math.hypot(*sides)
    has_giant = diagonal > 2.5 and sides[0] > 0.8 * diagonal  # which gets a shelf to itself
    room = max(sides[0], 3.0) if has_giant else max(1.1 * diagonal, 5.0)
    shelves: list[list[int]] = []
    used = math.inf
    for part, side in enumerate(sides):
        if used + side > room:
            shelves.append([])
            used = 0.0
        shelves[-1].append(part)
        used += math.inf if has_giant and part == 0 else side
    return shelves


def _shape(graph: nx.Graph, part: list[int]) -> Floats:
    """Lay out one component within [-1, 1] squared, with its long axis across."""
    if len(part) == 1:
        return np.zeros((1, 2))
    component = graph.subgraph(part)
    start = nx.spring_layout(component, seed=0)
    points = _relaxed(
        np.array([start[vertex] for vertex in part]), nx.floyd_warshall_numpy(component, part)
    )
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    low, high = points.min(axis=0), points.max(axis=0)
    reach = np.maximum(high - low, 0.4 * (high - low).max()) / 2
    return np.asarray((points - (low + high) / 2) / reach)


def _relaxed(points: Floats, hops: Floats) -> Floats:
    """Bring distances closer to those in the graph, by stress majorisation.

    networkx's Kamada-Kawai layout has the same aim but no bound on its steps, and a long path
    needs very many.
    """
    pull = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.inv(np.diag((pull**2).sum(axis=1)) - pull**2 + 1 / len(hops))
    for _ in range(_STEPS):
        x, y = points.T
        ratios = pull / np.hypot(x[:, None] - x, y[:, None] - y).clip(1e-9)
        points = inverse @ (ratios.sum(axis=1, keepdims=True) * points - ratios @ points)
    return points


def _spread(points: Floats, frame: Floats) -> Floats:
    """Push apart the points that are less than 1 from each other."""
    for _ in range(40):
        apart = points[:, None] - points[None]
        distance = np.linalg.norm(apart, axis=2, keepdims=True).clip(1e-6)
        points = points + (apart / distance * (1 - distance).clip(0)).sum(axis=1) / 2
        points = points.clip(0.5, frame - 0.5)
    return points
