"""The small instances with known optima."""

import json
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).parent.parent


def _parse(line):
    case = json.loads(line)
    case["optimum"] = None if case["optimum"] is None else Fraction(case["optimum"])
    return case


CASES = [_parse(line) for line in (ROOT / "tests/data/optima.jsonl").read_text().splitlines()]
