"""Machines, from a table or from the text of `--speeds`."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction

from chromasched.formats.messages import WarningRecord, check_size, quoted, warn
from chromasched.formats.names import cleaned, warn_of_lookalikes
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import decimal_mark_of, read_capacity, read_positive
from chromasched.formats.tables.document import PathLike
from chromasched.formats.tables.records import Records, Schema, find_records, one_table
from chromasched.formats.tables.table import Row
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.limits import MAX_MACHINES

_FLEET = Schema(
    "a fleet",
    {
        "name": ("name", *headings.MACHINE, *headings.OTHER_MACHINES),
        "speed": headings.SPEED,
        "capacity": (*headings.CAPACITY, *headings.OTHER_CAPACITY),
    },
    required=("speed",),
    sufficient=("capacity", "name"),
    sheets=("fleet", "machines", "vehicles"),
    amount="speed",
)
_COUNTS = ("count", "quantity", "qty", "howmany")
# A price, or the time that one job takes.
_NO_SPEED = re.compile(
    r"(?i)[(\[] *([$€£]|(usd|eur|gbp)\b|(s|secs?|seconds|mins?|minutes|h|hrs?|hours|days) ?(/|per))"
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
    """Read a table with `name`, `speed` and `capacity` (empty for none), or with some of them.

    Without speeds the machines are equal. `encoding` is that of a file which is not Unicode.
    """
    with WarningRecord() as warned:
        fleet = _fleet(one_table(find_records(path, _FLEET, encoding, sheet), _FLEET))
    return replace(fleet, _warnings=tuple(warned))


def _fleet(records: Records) -> Fleet:
    if "speed" in records.columns:  # beside speeds, "seats" or "room" may only describe a vehicle
        loose, cells = (*headings.OTHER_MACHINES, *headings.OTHER_CAPACITY), records.header.cells
        kept = {f: at for f, at in records.columns.items() if headings.key(cells[at]) not in loose}
        records = replace(records, columns=kept)
    table, rows = records.table, records.entries("name", ("speed", "capacity"))
    if not rows:
        raise InputError(f"{table.name}: no machines are listed below the header")
    check_size(table.name, len(rows), MAX_MACHINES, "machines")
    numbers = [records.get(row, field) for row in rows for field in ("speed", "capacity")]
    decimal_mark = decimal_mark_of(numbers, table.separator)
    speeds: list[Fraction] = []
    capacities: list[int | Fraction | None] = []
    for row in rows:
        place = table.place(row.line)
        speed = records.get(row, "speed") if "speed" in records.columns else "1"
        if not speed:
            raise InputError(f"{place}: the speed is empty")
        speeds.append(read_positive(speed, place, "speed", decimal_mark))
        capacity = records.get(row, "capacity")
        unlimited = capacity.casefold() in _NO_CAPACITY
        capacities.append(None if unlimited else read_capacity(capacity, place, decimal_mark))
    _warn_of_other_rates(records)
    column = _name_column(records)
    records.warn_of_unread(_FLEET, [] if column is None else [column], _advice(records, column))
    if column is None:
        return Fleet.of(speeds, capacities)
    names = _machine_names(records, rows, column)
    return Fleet.of(dict(zip(names, speeds, strict=True)), capacities)


def _warn_of_other_rates(records: Records) -> None:
    heading = records.header.cells[records.columns["speed"]] if "speed" in records.columns else ""
    if _NO_SPEED.search(heading):
        warn(
            records.place,
            f"column {quoted(heading)} was read as speeds, so a larger number is faster; "
            "give the work that a machine does in one unit of time",
        )


def _advice(records: Records, name_column: int | None) -> str:
    """A column of how many there are of each kind would leave most of the fleet unused."""
    if any(headings.key(cell) in _COUNTS for cell in records.header.cells):
        return "give each machine its own row"
    lacks = {
        "without a column 'speed', the machines are equally fast": "speed" not in records.columns,
        "without a column 'name', the machines are called M1, M2, ...": name_column is None,
    }
    return "; ".join(text for text, applies in lacks.items() if applies)


def _name_column(records: Records) -> int | None:
    """Under a header such as "Truck", the names are in the one column left over."""
    spare = set(range(len(records.header.cells))) - set(records.columns.values())
    is_name = spare == {0} and headings.key(records.header.cells[0]) not in _COUNTS
    return records.columns.get("name", 0 if is_name else None)


def _machine_names(records: Records, rows: list[Row], column: int) -> list[str]:
    line_of: dict[str, int] = {}
    for row in rows:
        place, name = records.table.place(row.line), records.cell(row, column)
        if not name:
            raise InputError(f"{place}: the machine has no name")
        if line_of.setdefault(name, row.line) != row.line:
            raise InputError(f"{place}: machine {quoted(name)} is already on line {line_of[name]}")
    warn_of_lookalikes(records.table.name, list(line_of), "machines")
    return list(line_of)
