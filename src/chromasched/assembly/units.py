"""A stock list with a job for each unit, in the caller's order, as an exported model needs it."""

from __future__ import annotations

import numpy as np

from chromasched.assembly.request import Request, as_stated
from chromasched.graphs.subgraph import blown_up, blown_up_edges
from chromasched.model.errors import TooLargeError
from chromasched.model.graph import build_graph
from chromasched.model.problem import Problem
from chromasched.model.shipment import Shipment
from chromasched.search.reductions.units import MAX_EXPANDED_SIZE, as_single_units


def single_units(request: Request) -> Problem:
    instance, stock = request.instance, request.instance.conflicts
    if request.lots is None:
        return request.problem
    assert isinstance(stock, Shipment)
    by_class = stock.classes, stock.class_units, stock.exclusive
    if stock.unit_count + blown_up_edges(*by_class) > MAX_EXPANDED_SIZE:
        raise TooLargeError(
            f"the MILP needs a job for each unit, and {stock.unit_count:,} units with their "
            f"conflicts are more than the limit of {MAX_EXPANDED_SIZE:,}"
        )
    owners = np.arange(len(stock)).repeat(stock.quantities)
    unit_of = np.argsort(stock.class_of[owners], kind="stable")
    graph = build_graph(unit_of[blown_up(*by_class).edges], len(owners))
    stated = as_stated(instance, instance.objectives[:1]).on_machines(request.order)
    return as_single_units(stated, owners, graph)
