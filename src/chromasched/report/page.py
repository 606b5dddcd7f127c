"""One self-contained HTML page about a result."""

from __future__ import annotations

import os

from chromasched.explanation import Explanation, explain
from chromasched.formats.atomic import atomic_path
from chromasched.formats.plans.loading_sheets import loading_sheets
from chromasched.model.result import Result, Status
from chromasched.model.shipment import has_units
from chromasched.model.words import (
    Words,
    is_classic,
    is_finish_time,
    is_sum_of_times,
    is_timed,
    objectives_of,
)
from chromasched.report import verdict
from chromasched.report.class_chart import class_chart_of
from chromasched.report.consequences import consequences, cut_short
from chromasched.report.job_table import job_table_of
from chromasched.report.machines import last_to_finish, machine_views
from chromasched.report.network import conflicts_between_machines, network_of
from chromasched.report.rendering import render
from chromasched.report.rules import has_placement_rules
from chromasched.report.suffixes import check_report_path
from chromasched.report.timeline import timeline_of

_MAX_LISTED_MACHINES = 400
_MAX_LISTED_LINES = 200
_MAX_SHEET_ROWS = 1500


def write_report(result: Result, path: str | os.PathLike[str], *, title: str | None = None) -> None:
    """Write a page that works offline and prints well. Large results are summarised.

    It holds the verdict, a Gantt chart, each machine against the bound, the conflicts coloured by
    machine, and a searchable table of what goes where. A plan has a loading sheet for each machine,
    and an impossible one leads with what `explain` finds. The file is replaced atomically.
    """
    check_report_path(path)
    page = report_html(result, title)
    with atomic_path(path) as draft:
        draft.write_text(page, encoding="utf-8")


def report_html(result: Result, title: str | None = None) -> str:
    explanation = explain(result) if result.status is Status.INFEASIBLE else None
    result = verdict.as_shown(result)
    machines, graph = machine_views(result), verdict.graph_of(result.conflicts)
    is_shipment = has_units(result.conflicts)
    # Of an impossible plan, the conflicts are drawn only where the picture shows the cause.
    is_drawn = verdict.has_conflicts(result) and (not explanation or bool(verdict.witness(result)))
    chart = class_chart_of(result, machines) if is_drawn else None
    network = network_of(result) if chart is None and is_drawn else None
    sheets = [] if is_timed(result) and is_classic(result) else loading_sheets(result)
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
        counts_machines=any(each.counts_machines for each in objectives_of(result)),
        is_total=is_sum_of_times(result),
        is_makespan=is_finish_time(result),
        machines=machines,
        listed=last_to_finish(machines, _MAX_LISTED_MACHINES),
        timeline=timeline_of(result, machines) if any(result.loads) else None,
        chart=chart,
        network=network,
        between=conflicts_between_machines(result) if network and not network.is_whole else None,
        consequences=consequences(result, _MAX_LISTED_LINES),
        sheets=sheets if sum(len(sheet.rows) for sheet in sheets) <= _MAX_SHEET_ROWS else [],
        **_explained(explanation, Words.of(result)),
        table=job_table_of(result, machines),
    )


def _explained(explanation: Explanation | None, words: Words) -> dict[str, object]:
    if explanation is None:
        return {"explanation": None}
    return {
        "explanation": explanation,
        "at_fault": cut_short([words(rule.text) for rule in explanation.rules], _MAX_LISTED_LINES),
        "fixes": cut_short([words(rule.fix) for rule in explanation.fixes], _MAX_LISTED_LINES),
    }
