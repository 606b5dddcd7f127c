"""Read conflicts, stock lists and fleets as people save them, and write graphs and schedules."""

from chromasched.formats.plans.fleets import parse_speeds, read_fleet
from chromasched.formats.reading import read, read_all, read_shipment
from chromasched.formats.writing import (
    check_graph_path,
    check_result_path,
    graph_text,
    write_graph,
    write_result,
)

__all__ = [
    "check_graph_path",
    "check_result_path",
    "graph_text",
    "parse_speeds",
    "read",
    "read_all",
    "read_fleet",
    "read_shipment",
    "write_graph",
    "write_result",
]
