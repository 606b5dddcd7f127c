"""What `info` says about a job list: its classes, sizes and rules, as they were understood."""

from __future__ import annotations

from typing import Any

import numpy as np

from chromasched.cli.readable import fact_lines
from chromasched.cli.terminal import table_lines
from chromasched.formats.messages import listed
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import amount_text, counted, fraction_text
from chromasched.model.shipment import Shipment
from chromasched.report.text import printable

_CLASSES_SHOWN = 60


def list_lines(conflicts: ConflictGraph | Shipment) -> list[str]:
    """Say how each job list was read."""
    lists = conflicts._lists if isinstance(conflicts, Shipment) else ()
    return [f"Read {name} as {source}" for name, source in lists]


def rule_facts(conflicts: ConflictGraph | Shipment) -> list[tuple[str, str]]:
    stated, facts = conflicts._stated, []
    if stated.sizes:
        ends = dict.fromkeys(map(amount_text, (min(stated.sizes), max(stated.sizes))))
        facts.append(("Sizes", f"{' to '.join(ends)}, {amount_text(_total(conflicts))} in all"))
    if stated.capacity is not None:
        facts.append(("Capacity", amount_text(stated.capacity)))
    if stated.allowed:
        pinned = sum(len(choice) == 1 for choice in stated.allowed.values())
        limited = counted(len(stated.allowed), "job")
        facts.append(("Allowed machines", f"given for {limited}, {pinned:,} of them pinned"))
    if stated.together:
        members = counted(sum(map(len, stated.together)), "job")
        facts.append(("Kept together", f"{members} in {counted(len(stated.together), 'group')}"))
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


def document(conflicts: ConflictGraph | Shipment) -> dict[str, Any]:
    """Return the keys that `info --json` gains. Jobs that only have conflicts gain none."""
    stated, keys = conflicts._stated, dict[str, Any]()
    if isinstance(conflicts, Shipment):
        keys["job_lists"] = [{"file": name, "read_as": how} for name, how in conflicts._lists]
        keys |= {"listed_jobs": len(conflicts), "units": conflicts.unit_count}
        keys["classes"] = _classes(conflicts, len(conflicts.classes))
    if stated.sizes:
        keys["total_size"] = fraction_text(_total(conflicts))
    if stated.capacity is not None:
        keys["capacity"] = str(stated.capacity)
    if stated.allowed:
        keys["jobs_with_allowed_machines"] = len(stated.allowed)
    if stated.together:
        keys["groups"] = len(stated.together)
    return keys


def _total(conflicts: ConflictGraph | Shipment) -> Any:
    sizes = conflicts._stated.sizes
    if not isinstance(conflicts, Shipment):
        return sum(sizes)
    return sum(size * n for size, n in zip(sizes, conflicts.quantities.tolist(), strict=True))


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
