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
