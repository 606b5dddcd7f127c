"""One self-contained HTML page about a result."""

from __future__ import annotations

import os

from chromasched.formats.atomic import atomic_path
from chromasched.model.objective import Objective
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.report import verdict
from chromasched.report.class_chart import class_chart_of
from chromasched.report.job_table import job_table_of
from chromasched.report.lanes import lanes_of, last_to_finish
from chromasched.report.network import crossings, network_of
from chromasched.report.rendering import render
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
    lanes, graph = lanes_of(result), verdict.graph_of(result.conflicts)
    is_shipment = isinstance(result.conflicts, Shipment)
    chart = class_chart_of(result, lanes)
    network = network_of(result) if chart is None and len(graph) else None
    return render(
        "page.html",
        result,
        title=title or ("Shipment plan" if is_shipment else "Schedule"),
        advice=verdict.advice(result),
        notice=verdict.COMPLIANCE_NOTICE if is_shipment else "",
        sizes=verdict.sizes_text(result.conflicts),
        source=graph.source,
        unit_count=verdict.unit_count(result.conflicts),
        is_shipment=is_shipment,
        has_classes=verdict.has_classes(result),
        is_makespan=result.objective is Objective.MAKESPAN,
        lanes=lanes,
        listed=last_to_finish(lanes, _MAX_LISTED_MACHINES),
        timeline=timeline_of(result, lanes) if result.value else None,
        chart=chart,
        network=network,
        crossings=crossings(result) if network and not network.is_whole else None,
        table=job_table_of(result, lanes),
    )
