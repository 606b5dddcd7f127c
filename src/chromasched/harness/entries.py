"""The instances of a comparison: named, checked, and each with a fingerprint of its setup."""

from __future__ import annotations

import hashlib
import inspect
import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from chromasched.assembly.options import checked_budget
from chromasched.formats import read_all
from chromasched.harness.cases import Case
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph
from chromasched.model.instance import Instance
from chromasched.model.shipment import Shipment
from chromasched.solver import solve

_SETTINGS = inspect.signature(solve).parameters.keys() - {"conflicts", "method", "on_progress"}
_OF_THE_PROBLEM = inspect.signature(Instance.of).parameters.keys()


class Entry(NamedTuple):
    """`arguments` are `solve`'s. Two entries with one `setup` are the same run for any solver."""

    name: str
    conflicts: ConflictGraph | Shipment
    arguments: dict[str, Any]
    setup: str = ""

    @property
    def is_stock_list(self) -> bool:
        jobs = self.conflicts
        return isinstance(jobs, Shipment) and (
            jobs.classified or bool((jobs.quantities != 1).any())
        )

    def problem(self) -> dict[str, Any]:
        """Return the arguments that state the problem, which `verify` takes too."""
        return {name: value for name, value in self.arguments.items() if name in _OF_THE_PROBLEM}

    def run_settings(self) -> dict[str, Any]:
        return {key: value for key, value in self.arguments.items() if key not in _OF_THE_PROBLEM}

    def case(self) -> Case:
        return Case.of(Instance.of(self.conflicts, **self.problem()))


def entries_of(instances: Any, common: Mapping[str, Any]) -> list[Entry]:
    """Check every instance before any runs. `common` holds what an instance does not state."""
    entries: dict[str, Entry] = {}
    for name, conflicts, own in _named(instances):
        name = " ".join(name.splitlines())
        if name in entries:
            raise InputError(f"two instances are called {name!r}")
        try:
            entries[name] = _checked(name, conflicts, {**common, **own})
        except InputError as error:
            raise InputError(f"instance {name}: {error}") from None
    if not entries:
        raise InputError("there are no instances to compare on")
    return list(entries.values())


def _named(instances: Any) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    is_one = isinstance(instances, str | os.PathLike) or not isinstance(instances, Iterable)
    if (
        is_one
        or hasattr(instances, "edges")
        or hasattr(instances, "nnz")
        or (isinstance(instances, Mapping) and "conflicts" in instances)
    ):
        instances = [instances]
    pairs = instances.items() if isinstance(instances, Mapping) else ((None, x) for x in instances)
    for number, (key, instance) in enumerate(pairs, 1):
        own = dict(instance) if isinstance(instance, Mapping) else {"conflicts": instance}
        name = own.pop("name", None) if key is None else key
        if "conflicts" not in own:
            raise InputError(f"instance {name or number}: the key 'conflicts' is missing")
        conflicts = own.pop("conflicts")
        if not isinstance(conflicts, str | os.PathLike):
            yield str(number if name is None else name), conflicts, own
            continue
        name = os.fspath(conflicts) if name is None else name
        graphs = iter(read_all(conflicts))
        first = list(itertools.islice(graphs, 2))
        for place, graph in enumerate(itertools.chain(first, graphs), 1):
            yield f"{name}, graph {place}" if len(first) > 1 else str(name), graph, own


def _checked(name: str, conflicts: Any, arguments: dict[str, Any]) -> Entry:
    if unknown := sorted(arguments.keys() - _SETTINGS):
        raise InputError(f"{unknown[0]!r} is not one of: {', '.join(sorted(_SETTINGS))}")
    # Every solver reads the arguments anew, which would use an iterator up.
    arguments = {k: list(v) if isinstance(v, Iterator) else v for k, v in arguments.items()}
    budget = checked_budget(arguments["time_limit"], arguments["seed"], arguments["threads"], None)
    arguments |= {"time_limit": budget.time_limit, "seed": budget.seed, "threads": budget.threads}
    jobs = conflicts if isinstance(conflicts, Shipment) else as_graph(conflicts)
    entry = Entry(name, jobs, arguments)
    case = entry.case()
    arrays: list[Any] = [case.edges]
    if isinstance(jobs, Shipment):
        arrays += [jobs.quantities, jobs.class_of, jobs.exclusive]
    digest = hashlib.sha256(b"".join(array.astype("<i8").tobytes() for array in arrays))
    digest.update(
        repr((case._replace(edges=arrays[0][:0]), sorted(entry.run_settings().items()))).encode()
    )
    return entry._replace(setup=digest.hexdigest()[:12])
