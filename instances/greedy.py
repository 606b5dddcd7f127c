"""A simple greedy for unit jobs, to try `crosscheck` and `compare` on."""

from chromasched import NotPolynomialError


def schedule(graph, speeds):
    """Take the jobs in order, and put each where it ends first among the machines it may join."""
    if len(speeds) != 3:
        raise NotPolynomialError("the question is about three machines")
    machine_of, loads = {}, [0, 0, 0]
    for job in range(len(graph)):
        others = graph.neighbours[graph.offsets[job] : graph.offsets[job + 1]].tolist()
        free = [machine for machine in range(3) if machine not in map(machine_of.get, others)]
        if not free:
            return None
        machine_of[job] = min(free, key=lambda machine: (loads[machine] + 1) / speeds[machine])
        loads[machine_of[job]] += 1
    return machine_of
