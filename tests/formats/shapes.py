"""Graphs in a form that tests can compare and write down."""


def shape(graph):
    """Return the job names and the conflicts, free of order."""
    names = list(map(str, graph.labels))
    assert len(set(names)) == len(names)
    return set(names), {frozenset((names[u], names[v])) for u, v in graph.edges.tolist()}


def expected(text):
    """Read "a~b/c" as a conflict between a and b, and a job c."""
    rows = [row.split("~") for row in text.split("/") if row]
    return {name for row in rows for name in row}, {frozenset(r) for r in rows if len(r) == 2}


def job_conflicts(shipment):
    """Return a shipment's conflicts in the form of `expected`, by job whatever their classes."""
    rivals = {frozenset(edge) for edge in shipment.classes.edges.tolist()}
    rivals |= {frozenset([vertex]) for vertex in shipment.exclusive.nonzero()[0].tolist()}
    jobs = list(zip(map(str, shipment.labels), shipment.class_of.tolist(), strict=True))
    pairs = {(a, b) for a, u in jobs for b, v in jobs if a < b and frozenset((u, v)) in rivals}
    return {name for name, _ in jobs}, set(map(frozenset, pairs))
