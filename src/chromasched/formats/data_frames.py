"""Read a DataFrame that is passed as a fleet, a stock list or a plan, or the path of a plan."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

from chromasched.formats.messages import WarningRecord
from chromasched.formats.plans.answers import read_answer
from chromasched.formats.plans.fleets import read_fleet_with_limits
from chromasched.formats.plans.job_lists import read_jobs
from chromasched.formats.plans.job_table import NamedColumns
from chromasched.formats.plans.schedules import rows_of_frame
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.shipment import Shipment


def fleet_of_frame(frame: Any) -> Fleet:
    return read_fleet_with_limits(frame, {})


def shipment_of_frame(graph: ConflictGraph, frame: Any) -> Shipment:
    with WarningRecord() as warned:
        shipment = read_jobs([frame], graph, asked=NamedColumns())
    return replace(shipment, _warnings=(*shipment._warnings, *warned))


def plan_of(source: Any, may_leave_out: bool) -> Any:
    if isinstance(source, str | os.PathLike):
        return read_answer(source, may_leave_out=may_leave_out)
    return rows_of_frame(source)
