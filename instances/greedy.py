"""Two simple greedy algorithms for unit jobs on three machines, for docs/research.md."""

import networkx as nx

from chromasched import NotPolynomialError


def in_order(graph, speeds):
    """Every job may use every machine."""
    return _greedy(graph, speeds, {job: [0, 1, 2] for job in range(len(graph))})


def by_sides(graph, speeds):
    """Each side of a component has a machine of its own, and both share the slowest."""
    network = nx.empty_graph(len(graph))
    network.add_edges_from(graph.edges.tolist())
    side, choices = nx.bipartite.color(network), {}
    for component in map(sorted, nx.connected_components(network)):
        larger = 2 * sum(side[job] for job in component) > len(component)
        choices |= {job: [0, 2] if side[job] == larger else [1, 2] for job in component}
    return _greedy(graph, speeds, choices)


def _greedy(graph, speeds, choices):
    """Put each job in turn where it ends first. `choices` counts the machines from the fastest."""
    if len(speeds) != 3:
        raise NotPolynomialError("the question is about three machines")
    by_speed = sorted(range(3), key=lambda machine: -speeds[machine])
    machine_of, loads = {}, [0, 0, 0]
    for job, ranks in choices.items():
        others = graph.neighbours[graph.offsets[job] : graph.offsets[job + 1]].tolist()
        taken = {machine_of.get(other) for other in others}
        free = [by_speed[rank] for rank in ranks if by_speed[rank] not in taken]
        if not free:
            return None
        machine_of[job] = min(free, key=lambda machine: (loads[machine] + 1) / speeds[machine])
        loads[machine_of[job]] += 1
    return machine_of
