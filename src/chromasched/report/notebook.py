"""How a result shows itself in a notebook."""

from __future__ import annotations

from chromasched.model.result import Result
from chromasched.report.lanes import lanes_of, last_to_finish
from chromasched.report.listing import job_list
from chromasched.report.rendering import render

_MAX_MACHINES = 12
_LIST_COLUMNS = 60


def summary_html(result: Result) -> str:
    """Return a short fragment with no script, which keeps the notebook's own colours."""
    lanes = lanes_of(result) if result.value is not None else []
    shown = last_to_finish(lanes, _MAX_MACHINES)
    return render(
        "notebook.html",
        result,
        rows=[(lane, job_list(result, lane, _LIST_COLUMNS)[0]) for lane in shown],
        horizon=max((lane.finish for lane in shown), default=0) or 1,
        hidden=len(lanes) - len(shown),
    )
