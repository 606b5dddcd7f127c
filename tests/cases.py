"""The small instances with known optima."""

import json
from fractions import Fraction
from pathlib import Path

from chromasched import ConflictGraph
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import objective_named

ROOT = Path(__file__).parent.parent


def _parse(line):
    case = json.loads(line)
    if isinstance(case["optimum"], list):
        case["optimum"] = list(map(Fraction, case["optimum"]))
    elif case["optimum"] is not None:
        case["optimum"] = Fraction(case["optimum"])
    return case


def _read(name):
    return [_parse(line) for line in (ROOT / "tests/data" / name).read_text().splitlines()]


CASES = _read("optima.jsonl")
SIZED_CASES = _read("sized_optima.jsonl")
WIDE_CASES = _read("wide_optima.jsonl")


def wide_arguments(case):
    """Return the graph of a case with resources and ranks, and the other arguments of `solve`."""
    options = {key: case[key] for key in case.keys() - {"jobs", "conflicts", "optimum"}}
    options |= {key: dict(case[key]) for key in ("allowed", "previous") if key in case}
    return ConflictGraph.from_edges(case["conflicts"], jobs=case["jobs"]), options


def schedule_value(loads, speeds, objective, batch):
    """The value of a load vector of unit jobs."""
    return objective_named(ObjectiveName(objective), batch).value_of_loads(loads, speeds)
