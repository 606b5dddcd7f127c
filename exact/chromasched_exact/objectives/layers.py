"""Cut a machine's sizes into layers, within each of which the jobs that reach it are unit jobs."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from chromasched_exact.model import Model


class Layer(NamedTuple):
    """The sizes between one job's and the next smaller. `reach` counts the jobs at least as large.

    `newcomers` are the variables of the jobs that end in this layer, and `smaller` says how many
    jobs that the machine may take end below it.
    """

    name: str
    thickness: int
    newcomers: list[Any]
    reach: Any
    most: int
    smaller: int


def layers(model: Model, index: int) -> Iterator[Layer]:
    """Yield a machine's layers from the top down. A job of size 0 reaches none."""
    instance, by_weight = model.instance, defaultdict(list)
    for job, on in model.on[index].items():
        by_weight[instance.weights[job]].append(on)
    steps = itertools.pairwise([*sorted(by_weight.keys() - {0}, reverse=True), 0])
    reach, larger = 0, 0
    for number, (weight, lower) in enumerate(steps):
        name = str(index) if instance.is_unit else f"{number}_{index}"
        larger += len(by_weight[weight])
        most, smaller = min(larger, instance.most_jobs(index)), len(model.on[index]) - larger
        if smaller:
            reach = model.equal_to(f"reach_{name}", reach + model.total(by_weight[weight]), most)
        else:
            above, reach = reach, model.count(index)
            if number:  # implied, but it ties the last layer to the others
                model.add(reach == above + model.total(by_weight[weight]), f"is_reach_{name}")
        yield Layer(name, weight - lower, by_weight[weight], reach, most, smaller)
