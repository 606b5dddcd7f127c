"""The machines: their names, speeds and capacities."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from chromasched.model.errors import InputError
from chromasched.model.foreign import is_instance_of, table_reader
from chromasched.model.limits import MAX_MACHINES, check_limit
from chromasched.model.numbers import SpeedLike, amount_text, counted, parse_capacity, parse_speed
from chromasched.model.spelling import nearest_names
from chromasched.model.stated import Unit

Speeds: TypeAlias = "Fleet | int | Iterable[SpeedLike] | Mapping[Any, SpeedLike]"
Capacity: TypeAlias = SpeedLike | None
Capacities: TypeAlias = Iterable[Capacity] | Mapping[Any, Capacity] | Capacity


@dataclass(frozen=True)
class Fleet:
    """Machines in the caller's order. Build one with `Fleet.of`.

    `keys` is what a result's `assignment` calls each machine: its name, or else its index.
    """

    speeds: tuple[Fraction, ...]
    capacities: tuple[int | Fraction | None, ...]
    names: tuple[str, ...]
    keys: tuple[Hashable, ...]
    # What was warned of while its file was read.
    _warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    # What its file states: what each machine costs to use, and the limits of each resource.
    _costs: tuple[int | Fraction | None, ...] | None = field(
        default=None, compare=False, repr=False
    )
    _limits: Mapping[str, tuple[int | Fraction | None, ...]] = field(
        default_factory=dict, compare=False, repr=False
    )
    _limit_columns: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    # Why its costs cannot be read, and the unit of each limit, or under "" of the capacities.
    _cost_fault: str = field(default="", compare=False, repr=False)
    _units: Mapping[str, Unit] = field(default_factory=dict, compare=False, repr=False)
    # Its word for a machine, such as "truck".
    _word: str = field(default="", compare=False, repr=False)

    @classmethod
    def of(cls, speeds: Speeds, capacities: Capacities = None) -> Fleet:
        """Check speeds and capacities, each a sequence or a mapping by machine name.

        A whole number for `speeds` is so many machines of speed 1. One number for `capacities` is
        the capacity of every machine. A DataFrame is read as `read_fleet` reads a table.

        >>> Fleet.of({"rail": 4, "road": "1/3"}, {"road": 10}).capacities
        (None, 10)
        """
        speeds, capacities = series_by_name(speeds), series_by_name(capacities)
        if is_instance_of(speeds, "pandas", "DataFrame"):
            speeds = table_reader().fleet_of_frame(speeds)
        if isinstance(speeds, Fleet):
            if capacities is None:
                return speeds
            units = {name: unit for name, unit in speeds._units.items() if name}
            return replace(
                speeds, capacities=speeds._by_machine(capacities, "capacity"), _units=units
            )
        if isinstance(speeds, numbers.Integral) and not isinstance(speeds, bool):
            check_limit(int(speeds), MAX_MACHINES, "machines")
            speeds = [1] * int(speeds)
        if isinstance(speeds, Mapping):
            keys, values = tuple(speeds), list(speeds.values())
            names = tuple(str(key) for key in keys)
        elif isinstance(speeds, Iterable) and not isinstance(speeds, str | bytes | Set):
            values = list(speeds)
            keys = tuple(range(len(values)))
            names = tuple(f"M{index + 1}" for index in range(len(values)))
        else:
            raise InputError(
                "speeds must be a list such as [5, 5, 3], a mapping of name to speed, or a number "
                f"of equal machines, not {type(speeds).__name__}"
            )
        if not values:
            raise InputError("no machines: give at least one speed")
        check_limit(len(values), MAX_MACHINES, "machines")
        if len(set(names)) < len(names):
            repeated = next(name for name in names if names.count(name) > 1)
            raise InputError(f"two machines are named {repeated!r}")
        parsed = tuple(
            parse_speed(value, f"machine {name}") for name, value in zip(names, values, strict=True)
        )
        return cls.of(cls(parsed, (None,) * len(keys), names, keys), capacities)

    def __len__(self) -> int:
        return len(self.speeds)

    @property
    def _numbered(self) -> bool:
        """Whether the machines are called M1, M2 and so on."""
        return all(name == f"M{index + 1}" for index, name in enumerate(self.names))

    @cached_property
    def _by_name(self) -> dict[Hashable, int]:
        indices = range(len(self))
        found: dict[Hashable, int] = {index: index for index in indices}
        found.update(zip(self.names, indices, strict=True))
        found.update(zip(self.keys, indices, strict=True))
        return found

    @cached_property
    def _kinds(self) -> dict[str, list[str]]:
        """The machines that a row with a count became: "Van 1" and "Van 2" under "Van"."""
        kinds: dict[str, list[str]] = {}
        for name in self.names:
            kind, _, number = name.rpartition(" ")
            if number.isdecimal() and kind and kind not in self._by_name:
                kinds.setdefault(kind, []).append(name)
        return kinds

    def find(self, machine: object) -> int | None:
        """Return the index of a machine given by key, name or index, tried in that order."""
        try:
            return None if isinstance(machine, bool) else self._by_name.get(machine)
        except TypeError:  # unhashable
            return None

    def index(self, machine: object, place: str) -> int:
        """Do as `find` does, but refuse an unknown machine."""
        index = self.find(machine)
        if index is not None:
            return index
        if isinstance(machine, numbers.Integral):
            hint = f"the indices are 0 to {len(self) - 1}, for {self.names[0]} to {self.names[-1]}"
        elif self._numbered and len(self) > 1:
            hint = f"the machines are M1 to {self.names[-1]}"
        else:
            hint = nearest_names(str(machine), list(self.names), "machines")
        raise InputError(f"{place}: {reprlib.repr(machine)} is not a machine; {hint}")

    def _at(self, index: int, place: str) -> int:
        """Check a position that a file states. It is never a key, and the file counts from 1."""
        if index >= len(self):
            raise InputError(
                f"{place}: machine {index + 1} is not in the fleet of "
                f"{counted(len(self), 'machine')}"
            )
        return index

    def _by_machine(self, given: Capacities, what: str) -> tuple[int | Fraction | None, ...]:
        """Read a `what` for each machine: from a list, a mapping by name, or one number for all."""
        given, several = (
            series_by_name(given),
            what.removesuffix("y") + "ie" * (what[-1] == "y") + "s",
        )
        values: list[Any]
        if isinstance(given, Mapping):
            known = {*self.keys, *self.names}
            for key in given:
                if key not in known:
                    raise InputError(f"a {what} is given for {key!r}, which is not a machine")
            values = [
                given.get(k, given.get(n)) for k, n in zip(self.keys, self.names, strict=True)
            ]
        elif isinstance(given, Iterable) and not isinstance(given, str | bytes | Set):
            values = list(given)
        elif isinstance(given, numbers.Real | Decimal | str):
            values = [given] * len(self)
        else:
            raise InputError(
                f"{several} must be a list, a mapping of machine name to {what}, or one number"
            )
        if len(values) != len(self):
            raise InputError(f"there are {len(self)} machines but {len(values)} {several}")
        return tuple(
            None if value is None else parse_capacity(value, f"machine {name}", what)
            for name, value in zip(self.names, values, strict=True)
        )

    def require_whole_capacities(self) -> None:
        for name, capacity in zip(self.names, self.capacities, strict=True):
            if isinstance(capacity, Fraction):
                raise InputError(
                    f"machine {name}: capacity {amount_text(capacity)} must be a whole number, "
                    "unless the jobs have sizes"
                )

    def with_default_capacity(self, capacity: int | Fraction | None) -> Fleet:
        """Give `capacity` to the machines that have none."""
        if capacity is None:
            return self
        return Fleet.of(self, [capacity if own is None else own for own in self.capacities])

    def roomiest_first(self) -> list[int]:
        rooms = self.capacities
        return sorted(range(len(self)), key=lambda m: (rooms[m] is not None, -(rooms[m] or 0)))

    def fastest_first(self) -> list[int]:
        """Return the machine indices by falling speed; among equals, the roomier comes first."""

        # Two unequal fractions differ by at least 1 / scale, and integers sort much faster.
        scale = max(speed.denominator for speed in self.speeds) ** 2

        def rank(machine: int) -> tuple[int, bool, int | Fraction]:
            speed, capacity = self.speeds[machine], self.capacities[machine]
            pace = speed.numerator * scale // speed.denominator
            return -pace, capacity is not None, -(capacity or 0)

        return sorted(range(len(self)), key=rank)


def series_by_name(values: Any, of_jobs: bool = False) -> Any:
    """Read a pandas Series whose index holds names as a mapping, and leave all else as it is.

    Whole numbers are names only `of_jobs`.
    """
    if not is_instance_of(values, "pandas", "Series"):
        return values
    if values.index.dtype.kind in "iu" and not of_jobs:
        return values
    repeated = values.index[values.index.duplicated()]
    if len(repeated):
        things = "rows for jobs" if of_jobs else "machines"
        raise InputError(f"two {things} are named {str(repeated[0])!r}")
    return values.to_dict()
