"""How a result shows itself in a notebook."""

from __future__ import annotations

from chromasched.model.result import Result

_MAX_MACHINES = 12
_LIST_COLUMNS = 60


def summary_html(result: Result) -> str:
    """Return a short fragment with no script, which keeps the notebook's own colours."""
    # Every solve imports this module, and few are shown.
    from chromasched.report.listing import job_list
    from chromasched.report.machines import last_to_finish, machine_views
    from chromasched.report.rendering import render
    from chromasched.report.verdict import as_shown

    result = as_shown(result)
    machines = machine_views(result) if result.value is not None else []
    shown = last_to_finish(machines, _MAX_MACHINES)
    return render(
        "notebook.html",
        result,
        rows=[(machine, job_list(result, machine, _LIST_COLUMNS)[0]) for machine in shown],
        horizon=max((machine.finish for machine in shown), default=0) or 1,
        hidden=len(machines) - len(shown),
    )
