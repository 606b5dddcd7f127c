"""The problem that the exact solvers take, and the cost of a schedule."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from chromasched_exact.instance import LEFT_OUT, Instance
from chromasched_exact.rules import Rules

_ALWAYS_GIVEN = frozenset({"jobs", "edges", "speeds", "objective", "batch"})
# The features that leave a timed objective of unit jobs a matter of the loads and a colouring.
_PLAIN_FEATURES = frozenset(
    {"capacities", "base_loads", "forbidden", "allowed", "sizes", "together"}
)


@dataclass(frozen=True, eq=False)
class Problem(Instance):
    """Jobs 0..jobs-1, of which the pairs in `edges` may not share a machine.

    `objective` is "makespan", "total-completion", "fewest-machines", "cost", "left-out", "clashes",
    "moves" or "balance". A standard machine runs its jobs shortest first. A batch machine finishes
    them all when the largest ends.

    A capacity limits the total size on a machine, and `None` is no limit. `base_loads` are already
    on the machines, and count toward value and capacity. `forbidden` holds (job, machine) pairs,
    and `allowed` maps a job to the only machines that it may use. Each group in `together` shares a
    machine. `demands` and `limits` map a resource's name to its numbers by job and by machine.

    `costs` are by machine. `values` are by job, 1 by default, and `math.inf` must be placed. `soft`
    has rows (job, job, weight), and `previous` rows (job, machine, units). With `product_of`, jobs
    are units of products, and those rows name products. `stands_for` gives the units of a job that
    is a merged group, and a soft pair of such a job with itself costs wherever it is placed.

    `ceilings` holds pairs of an objective and the most that it may be. Jobs may be left out if
    "left-out" is the objective or has a ceiling.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        rules_of(self)

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self)

    @property
    def is_sum(self) -> bool:
        return self.objective == "total-completion"

    @property
    def is_count(self) -> bool:
        return self.objective == "fewest-machines"

    @property
    def is_batch_makespan(self) -> bool:
        return self.batch and self.objective == "makespan"

    @property
    def is_plain(self) -> bool:
        """Whether it asks for a time, of unit jobs that are placed one by one."""
        is_single = self.is_unit and not self.groups
        return is_single and self._rules.objective.is_timed and features_of(self) <= _PLAIN_FEATURES

    @property
    def useful(self) -> list[int]:
        """The machines that a best schedule may need, the fastest or cheapest first."""
        return self._rules.useful

    @property
    def cost_unit(self) -> Fraction:
        """A cost is the objective's value as a whole number of these."""
        return self._rules.objective.unit

    def cost(self, loads: Sequence[int]) -> int:
        """Return the cost with `loads` added to the machines, in jobs of one size unit."""
        return self._rules.objective.cost_of_loads(loads)

    def cost_of(self, machine_of: Sequence[int]) -> int:
        return self._rules.objective.cost_of(machine_of)

    def allows(self, machine_of: Sequence[int]) -> bool:
        """Tell whether this is a whole schedule that keeps every rule."""
        placed, machines = np.asarray(machine_of, np.int64), self.machines
        if placed.shape != (self.jobs,) or ((placed < LEFT_OUT) | (placed >= len(machines))).any():
            return False
        first, second = placed[self.pairs.T]
        if ((first == second) & (first != LEFT_OUT)).any() or (
            placed != placed[self.leaders]
        ).any():
            return False
        listed = placed.tolist()
        if any(at != LEFT_OUT and job in machines[at].barred for job, at in enumerate(listed)):
            return False
        loaded = zip(machines, self.loads(listed), strict=True)
        fits = all(load <= machine.room for machine, load in loaded)
        return fits and self._rules.are_kept_by(listed)


def rules_of(problem: Problem) -> Rules:
    return problem._rules


def features_of(problem: Problem) -> frozenset[str]:
    """Return the names of the optional fields that are filled in, so that none can be forgotten."""

    def is_filled_in(field: dataclasses.Field[object]) -> bool:
        value = getattr(problem, field.name)
        is_empty = value is None or (isinstance(value, Sized) and not len(value))
        return not is_empty and value is not field.default

    optional = (field for field in dataclasses.fields(problem) if field.name not in _ALWAYS_GIVEN)
    return frozenset(field.name for field in optional if is_filled_in(field))
