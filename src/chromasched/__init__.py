"""Schedule jobs on machines of different speeds, keeping conflicting jobs apart.

>>> import chromasched as cs
>>> result = cs.solve([("acid", "cyanide"), ("acid", "bleach")], {"rail": 2, "road": 1})
>>> result.status, result.value, result.assignment["acid"]
(<Status.OPTIMAL: 'optimal'>, Fraction(1, 1), 'road')

The names in `__all__` are the public interface. Each loads on first use, so that importing the
package starts no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from chromasched.version import __version__ as __version__

if TYPE_CHECKING:
    from chromasched.explanation import explain
    from chromasched.formats import read, read_all, read_fleet, read_shipment, write_result
    from chromasched.graphs.generators import random_bounded_bipartite, random_regular_bipartite
    from chromasched.harness import CrosscheckReport, compare, crosscheck, load_vectors, optima
    from chromasched.model.errors import (
        ChromaschedError,
        InputError,
        InputWarning,
        NotPolynomialError,
        TooLargeError,
    )
    from chromasched.model.fleet import Fleet
    from chromasched.model.graph import ConflictGraph
    from chromasched.model.result import Progress, Result, Status
    from chromasched.model.shipment import Shipment
    from chromasched.overview import info
    from chromasched.report.page import write_report
    from chromasched.report.plots import plot_conflicts, plot_gantt, plot_loads, write_plot
    from chromasched.solver import export_milp, solve
    from chromasched.verification import Finding, Verdict, verify

_NAMES_BY_MODULE = {
    "explanation": "explain",
    "formats": "read read_all read_fleet read_shipment write_result",
    "graphs.generators": "random_bounded_bipartite random_regular_bipartite",
    "harness": "CrosscheckReport compare crosscheck load_vectors optima",
    "model.errors": "ChromaschedError InputError InputWarning NotPolynomialError TooLargeError",
    "model.fleet": "Fleet",
    "model.graph": "ConflictGraph",
    "model.result": "Progress Result Status",
    "model.shipment": "Shipment",
    "overview": "info",
    "report.page": "write_report",
    "report.plots": "plot_conflicts plot_gantt plot_loads write_plot",
    "solver": "export_milp solve",
    "verification": "Finding Verdict verify",
}

__all__ = [
    "ChromaschedError",
    "ConflictGraph",
    "CrosscheckReport",
    "Finding",
    "Fleet",
    "InputError",
    "InputWarning",
    "NotPolynomialError",
    "Progress",
    "Result",
    "Shipment",
    "Status",
    "TooLargeError",
    "Verdict",
    "compare",
    "crosscheck",
    "explain",
    "export_milp",
    "info",
    "load_vectors",
    "optima",
    "plot_conflicts",
    "plot_gantt",
    "plot_loads",
    "random_bounded_bipartite",
    "random_regular_bipartite",
    "read",
    "read_all",
    "read_fleet",
    "read_shipment",
    "solve",
    "verify",
    "write_plot",
    "write_report",
    "write_result",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # a visible __getattr__ would hide users' typos from type checkers

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"chromasched.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'chromasched' has no attribute {name!r}")
