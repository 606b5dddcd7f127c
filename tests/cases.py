"""The small instances with known optima."""

import json
from fractions import Fraction
from pathlib import Path

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import objective_named

ROOT = Path(__file__).parent.parent


def _parse(line):
    case = json.loads(line)
    case["optimum"] = None if case["optimum"] is None else Fraction(case["optimum"])
    return case


def _read(name):
    return [_parse(line) for line in (ROOT / "tests/data" / name).read_text().splitlines()]


CASES = _read("optima.jsonl")
SIZED_CASES = _read("sized_optima.jsonl")


def schedule_value(loads, speeds, objective, batch):
    """The value of a load vector of unit jobs."""
    return objective_named(ObjectiveName(objective), batch).value_of_loads(loads, speeds)
