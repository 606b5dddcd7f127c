"""What `info` says about a job list: its classes, sizes and rules, as they were understood."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.cli.readable import fact_lines
from chromasched.cli.terminal import table_lines
from chromasched.formats.messages import listed
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import amount_text, counted, fraction_text
from chromasched.model.shipment import Shipment
from chromasched.overview import Overview
from chromasched.report.text import printable

_CLASSES_SHOWN = 60


def rule_facts(found: Overview, capacity: int | Fraction | None) -> list[tuple[str, str]]:
    rules, facts = found.rules, []
    if rules.sized:
        ends = dict.fromkeys(map(amount_text, (rules.smallest_size, rules.largest_size)))
        facts.append(("Sizes", f"{' to '.join(ends)}, {amount_text(rules.total_size)} in all"))
    if capacity is not None:
        facts.append(("Capacity", amount_text(capacity)))
    if rules.restricted:
        limited = counted(rules.restricted, "job")
        facts.append(("Allowed machines", f"given for {limited}, {rules.pinned:,} of them pinned"))
    if rules.groups:
        members = counted(rules.grouped, "job")
        facts.append(("Kept together", f"{members} in {counted(rules.groups, 'group')}"))
    if rules.resources:
        facts.append(("Resources", ", ".join(rules.resources)))
    for name, count, noun in (
        ("Must be placed", rules.required, "job"),
        ("Soft conflicts", rules.soft_conflicts, "pair"),
        ("In the previous plan", rules.previously_placed, "unit"),
    ):
        if count:
            facts.append((name, counted(count, noun)))
    return facts


def class_lines(conflicts: ConflictGraph | Shipment) -> list[str]:
    classes = _classes(conflicts, _CLASSES_SHOWN)
    if not isinstance(conflicts, Shipment) or not classes:
        return []
    rows = [["Class", "Units", "Jobs", "Conflicts with"]]
    for each in classes:
        rivals = ["itself"] * each["exclusive"] + each["conflicts_with"]
        cells = each["name"], f"{each['units']:,}", listed(each["jobs"], 3), listed(rivals, 8)
        rows.append([printable(cell) for cell in cells])
    more = len(conflicts.classes) - len(classes)
    rest = fact_lines([(f"and {more:,} more", "--json lists all")]) if more else []
    return ["", *table_lines(rows, right=[1]), *rest]


def document(
    conflicts: ConflictGraph | Shipment, found: Overview, capacity: int | Fraction | None
) -> dict[str, Any]:
    """Return the keys that `info --json` gains. Jobs that only have conflicts gain none."""
    rules, keys = found.rules, dict[str, Any]()
    if isinstance(conflicts, Shipment):
        keys["job_lists"] = [{"file": name, "read_as": how} for name, how in conflicts._lists]
        keys |= {"listed_jobs": len(conflicts), "units": conflicts.unit_count}
        keys["classes"] = _classes(conflicts, len(conflicts.classes))
    if rules.sized:
        keys["total_size"] = fraction_text(Fraction(rules.total_size))
    if capacity is not None:
        keys["capacity"] = fraction_text(Fraction(capacity))
    if rules.restricted:
        keys |= {"jobs_with_allowed_machines": rules.restricted, "pinned": rules.pinned}
    if rules.groups:
        keys["groups"] = rules.groups
    further = ("resources", "required", "soft_conflicts", "previously_placed")
    return keys | {name: getattr(rules, name) for name in further if getattr(rules, name)}


def _classes(conflicts: ConflictGraph | Shipment, most: int) -> list[dict[str, Any]]:
    if not isinstance(conflicts, Shipment) or not conflicts.classified:
        return []
    graph = conflicts.classes
    by_class = np.argsort(conflicts.class_of, kind="stable")
    members = np.split(by_class, np.bincount(conflicts.class_of).cumsum()[:-1])
    rivals = np.split(graph.neighbours, graph.offsets[1:-1])
    return [
        {
            "name": str(graph.labels[vertex]),
            "units": int(conflicts.class_units[vertex]),
            "jobs": [str(conflicts.labels[job]) for job in members[vertex].tolist()],
            "exclusive": bool(conflicts.exclusive[vertex]),
            "conflicts_with": [str(graph.labels[each]) for each in sorted(rivals[vertex].tolist())],
        }
        for vertex in range(min(most, len(graph)))
    ]
