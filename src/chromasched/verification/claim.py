"""What a result asserts, in the instance's own numbering. None of it is believed yet."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate, Counting
from chromasched.model.fleet import Fleet
from chromasched.model.foreign import is_gap
from chromasched.model.limits import MAX_MACHINES, MAX_UNITS
from chromasched.model.result import Result, Status
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.stated import StatedRules
from chromasched.verification.objectives import OBJECTIVES
from chromasched.verification.objectives.base import Objective
from chromasched.verification.problem import (
    IMPOSSIBLE,
    Bound,
    Directory,
    Instance,
    check_range,
    integers,
    quoted,
    rational,
)
from chromasched.verification.verdict import FaultError


class Placements(NamedTuple):
    """Columns of equal length, within range. No `jobs` means each in turn; no `units`, all."""

    machines: Ints
    jobs: Ints | None = None
    units: Ints | None = None


class Rank(NamedTuple):
    """What is stated of one objective. A document may state its value twice, in `values`."""

    objective: Objective
    values: Sequence[Fraction] = ()
    lower_bound: Fraction | None = None
    certificate: Certificate | None = None
    solver_bound: Bound = Fraction(0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Claim:
    """`None` stands for what is not stated.

    `renumber` maps the certificates' vertices to ours, and `renumber_jobs` their jobs. A `Result`
    brings its `rules`, which include those `stated` with its conflicts. A document only names the
    rules that it `needs`, and lists `consequences`. The `limits` are filled in from the rules.
    """

    fleet: Fleet
    ranks: Sequence[Rank]
    batch: bool
    placements: Placements
    status: Status = Status.FEASIBLE
    loads: Sequence[int | Fraction | None] | None = None
    renumber: Ints | None = None
    renumber_jobs: Ints | None = None
    open_fleet: bool = False
    rules: JobRules | None = None
    stated: StatedRules | None = None
    needs: Sequence[str] = ()
    consequences: Mapping[str, Any] = field(default_factory=dict)
    limits: Mapping[str, Sequence[int | Fraction | None]] = field(default_factory=dict)


def objectives_named(names: Sequence[object], batch: bool) -> list[Objective]:
    """Return the checker's objectives for a ranked list of names."""
    for rank, name in enumerate(names):
        if not isinstance(name, str) or name not in OBJECTIVES:
            raise FaultError(f"objective {quoted(name)} is not one of: {', '.join(OBJECTIVES)}")
        if name in names[:rank]:
            raise FaultError(f"the objective {name} is listed twice")
        if rank and OBJECTIVES[name].leaves_jobs_out:
            raise FaultError(f"the objective {name} must come first")
    objectives = [OBJECTIVES[str(name)] for name in names]
    return [each.on_batch_machines() for each in objectives] if batch else objectives


def claim_of_result(result: Result, instance: Instance) -> Claim:
    """Read a `Result`. Its copy of the conflicts lends the names of the jobs, and nothing else."""
    own = result.conflicts
    own_vertices = own.classes.labels if isinstance(own, Shipment) else own.labels
    jobs = _renumbering(own.labels, instance.jobs)
    same_vertices = own_vertices is own.labels and instance.vertices is instance.jobs
    status = one_of(Status, result.status, "status")
    if result.value is None and status in (Status.OPTIMAL, Status.FEASIBLE):
        raise FaultError(f"the status is {status}, yet there is no value")
    objectives = objectives_named([rank.objective for rank in result._ranks], bool(result.batch))
    ranks = []
    for objective, (_, value, bound, certificate) in zip(objectives, result._ranks, strict=True):
        bound, values = rational(bound, "lower_bound"), [] if value is None else [value]
        word = IMPOSSIBLE if status is Status.INFEASIBLE else bound
        values = [rational(each, "value") for each in values]
        ranks.append(Rank(objective, values, bound, certificate or Counting(), word))
    return Claim(
        fleet=result.fleet,
        ranks=ranks,
        batch=bool(result.batch),
        placements=_result_placements(result, jobs),
        status=status,
        loads=None if result.value is None else _loads(result.loads),
        renumber=jobs if same_vertices else _renumbering(own_vertices, instance.vertices),
        renumber_jobs=jobs,
        open_fleet=bool(result.open_fleet),
        rules=result.rules,
        stated=own._stated,
    )


def _loads(stated: Any) -> list[Fraction]:
    if not isinstance(stated, Iterable):
        raise FaultError(f"loads {quoted(stated)} is not a list of numbers")
    return [rational(load, "the load") for load in stated]


def one_of(choices: Any, stated: object, what: str) -> Any:
    if not isinstance(stated, str) or stated not in list(choices):
        raise FaultError(f"{what} {quoted(stated)} is not one of: {', '.join(choices)}")
    return choices(stated)


def _renumbering(labels: Sequence[Hashable], directory: Directory) -> Ints | None:
    if labels is directory.labels or (
        type(labels) is type(directory.labels) and labels == directory.labels
    ):
        return None
    return directory.find(labels, "the result")


def _result_placements(result: Result, renumber: Ints | None) -> Placements:
    machine_of = None
    if result.machine_of is not None:
        machine_of = _machine_vector(result.machine_of, len(result.conflicts), result.fleet)
        if not isinstance(result.conflicts, Shipment):
            return _placements_of_vector(machine_of, renumber)
    jobs, machines, units = integers(result.placements, "placements", 3).T
    check_range(jobs, len(result.conflicts), "a job index")
    check_range(machines, len(result.fleet), "a machine index")
    check_range(units, MAX_UNITS + 1, "a number of units")
    if machine_of is not None and (machine_of[jobs] != machines).any():
        raise FaultError("machine_of and placements put a job on different machines")
    return Placements(machines, jobs if renumber is None else renumber[jobs], units)


def _machine_vector(stated: Any, job_count: int, fleet: Fleet) -> Ints:
    machine_of = integers(stated, "the schedule")
    if len(machine_of) != job_count:
        raise FaultError(f"the schedule has {len(machine_of):,} entries for {job_count:,} jobs")
    if machine_of.size and not (machine_of.min() >= -1 and machine_of.max() < len(fleet)):
        check_range(machine_of[machine_of != -1], len(fleet), "a machine index")
    return machine_of


def _placements_of_vector(machine_of: Ints, renumber: Ints | None) -> Placements:
    """Leave out the jobs whose machine is -1."""
    if machine_of.min(initial=0) >= 0:
        return Placements(machine_of, renumber)
    jobs = np.flatnonzero(machine_of >= 0)
    return Placements(machine_of[jobs], jobs if renumber is None else renumber[jobs])


def _is_no_machine(machine: object) -> bool:
    return is_gap(machine) or (isinstance(machine, int | np.integer) and machine == -1)


def placements_of_schedule(schedule: Any, instance: Instance, fleet: Fleet) -> Placements:
    """Read a mapping of job to machine or to units by machine, rows, or a machine for each job."""
    if isinstance(schedule, Mapping):
        return _placements_of_rows(_rows_of_mapping(schedule), instance, fleet)
    if _is_vector(schedule):
        return _placements_of_vector(_machine_vector(schedule, len(instance.jobs), fleet), None)
    return _placements_of_rows(schedule, instance, fleet)


def machines_of_schedule(schedule: Any) -> Iterable[Any]:
    """Return the machines that a schedule names, passing over rows that are malformed."""
    if isinstance(schedule, Mapping):
        return (row[1] for row in _rows_of_mapping(schedule))
    if _is_vector(schedule):
        highest = int(integers(schedule, "the schedule").max())
        return [min(max(highest, 0), MAX_MACHINES - 1)]
    return (row[1] for row in schedule if isinstance(row, Sequence | np.ndarray) and len(row) > 1)


def _is_vector(entries: Any) -> bool:
    return len(entries) > 0 and not isinstance(entries[0], tuple | list | np.ndarray)


def _rows_of_mapping(schedule: Mapping[Any, Any]) -> Iterable[tuple[Any, ...]]:
    for job, place in schedule.items():
        if isinstance(place, Mapping):
            yield from ((job, machine, units) for machine, units in place.items())
        else:
            yield job, place


def _placements_of_rows(rows: Iterable[Any], instance: Instance, fleet: Fleet) -> Placements:
    machine_index: dict[Any, int] = {name: index for index, name in enumerate(fleet.names)}
    machine_index.update((key, index) for index, key in enumerate(fleet.keys))
    jobs, machines, counts, behind = [], [], [], []
    for row in rows:
        try:
            job, machine, units = row if len(row) == 3 else (*row, None)
            hash((job, machine))
        except (TypeError, ValueError):
            raise FaultError(f"{quoted(row)} is not a job with its machine") from None
        if machine not in machine_index and _is_no_machine(machine):
            behind.append(job)
            continue
        if machine not in machine_index:
            known = ", ".join(map(quoted, fleet.names[:8])) + (", ..." if len(fleet) > 8 else "")
            raise FaultError(
                f"job {quoted(job)} is on {quoted(machine)}, but the machines are {known}"
            )
        jobs.append(job)
        machines.append(machine_index[machine])
        counts.append(units)
    instance.jobs.find(behind, "the schedule")
    found = instance.jobs.find(jobs, "the schedule")
    stated = zip(counts, instance.quantities(found).tolist(), strict=True)
    units = integers([whole if count is None else count for count, whole in stated], "the units")
    check_range(units, MAX_UNITS + 1, "a number of units")
    return Placements(np.array(machines, np.int32), found, units)
