"""Bounds, constructions and local search for the instances that no theorem covers."""

from chromasched.search.oracles import solve_alone


def search(graph, machines, budget, facts=None):
    return solve_alone(graph, machines, budget, "cpsat", None)
