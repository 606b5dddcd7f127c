"""Tools for research: cross-checks, comparisons, and lists of all optima or load vectors."""

from chromasched.harness.campaign import crosscheck
from chromasched.harness.comparison import compare
from chromasched.harness.findings import CrosscheckReport, Disagreement, Tally
from chromasched.harness.listing import optima
from chromasched.harness.loads import load_vectors

__all__ = [
    "CrosscheckReport",
    "Disagreement",
    "Tally",
    "compare",
    "crosscheck",
    "load_vectors",
    "optima",
]
