"""Machines, from a table or from the text of `--speeds`."""

from __future__ import annotations

import re
from fractions import Fraction

from chromasched.formats.messages import check_size, quoted, warn
from chromasched.formats.names import cleaned, warn_of_lookalikes
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import decimal_mark_of, read_count, read_speed
from chromasched.formats.tables.document import PathLike
from chromasched.formats.tables.records import Records, Schema, find_records, one_table
from chromasched.formats.tables.table import Row
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.limits import MAX_MACHINES

_FLEET = Schema(
    "a fleet",
    {"name": ("name", *headings.MACHINE), "speed": headings.SPEED, "capacity": headings.CAPACITY},
    required=("speed",),
    sheets=("fleet", "machines", "vehicles"),
)
_NO_CAPACITY = ("", "-", "\u2013", "none", "unlimited", "no limit", "inf", "infinity", "∞")


def parse_speeds(text: str) -> Fleet:
    """Read "5,5,3" or "rail=4,road=1/3". Between semicolons, speeds may have decimal commas.

    >>> parse_speeds("rail=4, road=1/3").names
    ('rail', 'road')
    """
    text = text.strip().removeprefix("[").removesuffix("]") if "=" not in text else text.strip()
    separator = ";" if ";" in text else "," if "," in text or text.count("=") == 1 else None
    items = [item.strip() for item in text.removesuffix(separator or " ").split(separator)]
    if "" in items:
        raise InputError(f"--speeds {quoted(text)}: speed {items.index('') + 1} is empty")
    if separator == ";":
        items = [re.sub(r"(?<=\d),(?=\d+$)", ".", item) for item in items]
    if "=" not in text:
        return Fleet.of(items)
    speeds: dict[str, str] = {}
    for item in items:
        name, _, speed = map(cleaned, item.rpartition("="))
        if not name:
            raise InputError(
                f"--speeds: {quoted(item)} has no name; name every machine or none, "
                "and write decimals with a point"
            )
        if name in speeds:
            raise InputError(f"--speeds: two machines are named {quoted(name)}")
        speeds[name] = speed
    warn_of_lookalikes("--speeds", list(speeds), "machines")
    return Fleet.of(speeds)


def read_fleet(
    path: PathLike, *, encoding: str | None = None, sheet: str | int | None = None
) -> Fleet:
    """Read a CSV or xlsx table with `name`, `speed` and optionally `capacity` (empty for none).

    `encoding` is that of a file which is not Unicode.
    """
    records = one_table(find_records(path, _FLEET, encoding, sheet), _FLEET)
    table, rows = records.table, records.entries("name", ("speed", "capacity"))
    if not rows:
        raise InputError(f"{table.name}: no machines are listed below the header")
    check_size(table.name, len(rows), MAX_MACHINES, "machines")
    _warn_of_counts(records)
    numbers = [records.get(row, field) for row in rows for field in ("speed", "capacity")]
    decimal_mark = decimal_mark_of(numbers, table.separator)
    speeds: list[Fraction] = []
    capacities: list[int | None] = []
    for row in rows:
        place, speed = table.place(row.line), records.get(row, "speed")
        if not speed:
            raise InputError(f"{place}: the speed is empty")
        speeds.append(read_speed(speed, place, decimal_mark))
        capacity = records.get(row, "capacity")
        unlimited = capacity.casefold() in _NO_CAPACITY
        capacities.append(
            None if unlimited else read_count(capacity, place, "capacity", decimal_mark)
        )
    names = _machine_names(records, rows)
    return Fleet.of(dict(zip(names, speeds, strict=True)) if names else speeds, capacities)


def _warn_of_counts(records: Records) -> None:
    """A column of how many there are of each kind would leave most of the fleet unused."""
    for cell in records.header.cells:
        if headings.key(cell) in ("count", "quantity", "qty", "howmany"):
            place = records.table.place(records.header.line)
            warn(place, f"column {quoted(cell)} was ignored; give each machine its own row")


def _machine_names(records: Records, rows: list[Row]) -> list[str]:
    """Return the names. Under a header such as "Truck", they are in the one column left over."""
    spare = set(range(len(records.header.cells))) - set(records.columns.values())
    column = records.columns.get("name", 0 if spare == {0} else None)
    if column is None:
        return []
    line_of: dict[str, int] = {}
    for row in rows:
        place, name = records.table.place(row.line), row.cell(column)
        if not name:
            raise InputError(f"{place}: the machine has no name")
        if line_of.setdefault(name, row.line) != row.line:
            raise InputError(f"{place}: machine {quoted(name)} is already on line {line_of[name]}")
    warn_of_lookalikes(records.table.name, list(line_of), "machines")
    return list(line_of)
