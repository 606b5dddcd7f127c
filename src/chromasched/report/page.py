"""One self-contained HTML page about a result."""

from __future__ import annotations

import os

from chromasched.formats.atomic import atomic_path
from chromasched.model.objective import Objective
from chromasched.model.result import Result
from chromasched.model.shipment import has_units
from chromasched.report import verdict
from chromasched.report.class_chart import class_chart_of
from chromasched.report.job_table import job_table_of
from chromasched.report.machines import last_to_finish, machine_views
from chromasched.report.network import conflicts_between_machines, network_of
from chromasched.report.rendering import render
from chromasched.report.rules import has_placement_rules
from chromasched.report.suffixes import check_report_path
from chromasched.report.timeline import timeline_of

_MAX_LISTED_MACHINES = 400


def write_report(result: Result, path: str | os.PathLike[str], *, title: str | None = None) -> None:
    """Write a page that works offline and prints well. Large results are summarised.

    It holds the verdict, a Gantt chart, each machine against the bound, the conflicts coloured by
    machine, and a searchable table of what goes where. The file is replaced atomically.
    """
    check_report_path(path)
    page = report_html(result, title)
    with atomic_path(path) as draft:
        draft.write_text(page, encoding="utf-8")


def report_html(result: Result, title: str | None = None) -> str:
    machines, graph = machine_views(result), verdict.graph_of(result.conflicts)
    is_shipment = has_units(result.conflicts)
    chart = class_chart_of(result, machines)
    network = network_of(result) if chart is None and verdict.has_conflicts(result) else None
    return render(
        "page.html",
        result,
        title=title or ("Shipment plan" if is_shipment else "Schedule"),
        warnings=verdict.reading_warnings(result),
        notice=verdict.COMPLIANCE_NOTICE if is_shipment else "",
        sizes=verdict.sizes_text(result.conflicts),
        source=graph.source,
        unit_count=verdict.unit_count(result.conflicts),
        is_shipment=is_shipment,
        has_classes=verdict.has_classes(result),
        has_conflicts=verdict.has_conflicts(result),
        has_rules=has_placement_rules(result),
        is_total=result.objective is Objective.TOTAL_COMPLETION,
        is_makespan=result.objective is Objective.MAKESPAN,
        machines=machines,
        listed=last_to_finish(machines, _MAX_LISTED_MACHINES),
        timeline=timeline_of(result, machines) if result.value else None,
        chart=chart,
        network=network,
        between=conflicts_between_machines(result) if network and not network.is_whole else None,
        table=job_table_of(result, machines),
    )
