"""Read a pandas DataFrame that is passed in place of a fleet or of a stock list's rows."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from chromasched.formats.messages import WarningRecord
from chromasched.formats.plans.fleets import read_fleet_with_limits
from chromasched.formats.plans.job_lists import read_jobs
from chromasched.formats.plans.job_table import NamedColumns
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.shipment import Shipment


def fleet_of_frame(frame: Any) -> Fleet:
    return read_fleet_with_limits(frame, {})


def shipment_of_frame(graph: ConflictGraph, frame: Any) -> Shipment:
    with WarningRecord() as warned:
        shipment = read_jobs([frame], graph, asked=NamedColumns())
    return replace(shipment, _warnings=(*shipment._warnings, *warned))
