"""Machines, from a table or from the text of `--speeds`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from chromasched.formats.messages import WarningRecord, check_size, listed, quoted, warn
from chromasched.formats.names import cleaned, warn_of_lookalikes
from chromasched.formats.plans.amount_cells import CURRENCY, read_amounts
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import (
    decimal_mark_of,
    read_count,
    read_limit,
    read_positive,
)
from chromasched.formats.tables.document import PathLike
from chromasched.formats.tables.records import Records, Schema, find_records, one_table
from chromasched.formats.tables.table import Row
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.stated import Unit

_FLEET = Schema(
    "a fleet",
    {
        "name": ("name", *headings.MACHINE, *headings.OTHER_MACHINES),
        "speed": headings.SPEED,
        "capacity": (*headings.CAPACITY, *headings.OTHER_CAPACITY),
        "cost": ("cost",),
        "count": ("count",),
    },
    required=("speed",),
    sufficient=("capacity", "name", "cost"),
    example=("name", "capacity", "speed"),
    sheets=("fleet", "machines", "vehicles"),
    amount="speed",
)
_LIMIT = "limit of "
_PLAIN_NAMES = ("name", "id", "machine", "machinename", "machineid", "machines")
_COUNTS = ("quantity", "qty", "howmany")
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
    """Read a table with `name`, `speed`, `capacity` (empty for none), `cost` and `count`.

    Any of them will do, and without speeds the machines are equal. A row with a `count` stands for
    that many machines. `encoding` is that of a file which is not Unicode.
    """
    return read_fleet_with_limits(path, {}, encoding=encoding, sheet=sheet)


def read_fleet_with_limits(
    source: Any,
    limits: Mapping[str, str],
    *,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Fleet:
    """Read a fleet from a file or a DataFrame. `limits` names the column of each resource."""
    with WarningRecord() as warned:
        records = one_table(find_records(source, _FLEET, encoding, sheet), _FLEET)
        records = _with_limits(records, limits)
        fleet = _fleet(records)
    return replace(fleet, _warnings=tuple(warned), _limit_columns=dict(limits))


def _with_limits(records: Records, limits: Mapping[str, str]) -> Records:
    if "speed" in records.columns:  # beside speeds, "seats" or "room" may only describe a vehicle
        loose, cells = (*headings.OTHER_MACHINES, *headings.OTHER_CAPACITY), records.header.cells
        kept = {f: at for f, at in records.columns.items() if headings.key(cells[at]) not in loose}
        records = replace(records, columns=kept)
    for resource, column in limits.items():
        if records.column_headed(column) is None:
            raise InputError(
                f"{records.place}: the resource {quoted(resource)} has no limit, as there is no "
                f"column {quoted(column)}; the columns are "
                + listed(map(quoted, records.header.cells), 12)
            )
        records = records.with_column(_LIMIT + resource, column, beside=(_LIMIT, "cost"))
    return records


def _fleet(records: Records) -> Fleet:
    fields = [field for field in records.columns if field != "name"]
    table, rows = records.table, records.entries("name", fields)
    places = [table.place(row.line) for row in rows]
    cells = {field: records.numbers(rows, field) for field in fields if field != "cost"}
    mark = decimal_mark_of([c for column in cells.values() for c in column], table.separator)

    def filled(field: str) -> Iterator[tuple[str, str]]:
        for cell, place in zip(cells.get(field, ["1"] * len(rows)), places, strict=True):
            if not cell:
                raise InputError(f"{place}: the {field} is empty")
            yield cell, place

    counts = [read_count(cell, place, "count", mark) for cell, place in filled("count")]
    if not sum(counts):
        raise InputError(f"{table.name}: no machines are listed below the header")
    check_size(table.name, sum(counts), MAX_MACHINES, "machines")

    def repeated(column: list[Any]) -> tuple[Any, ...]:
        return tuple(cell for cell, count in zip(column, counts, strict=True) for _ in range(count))

    def amounts(field: str) -> tuple[tuple[Any, ...], Unit]:
        column = ["" if c.casefold() in _NO_CAPACITY else c.strip(CURRENCY) for c in cells[field]]
        heading = records.header.cells[records.columns[field]]
        numbers, unit = read_amounts(heading, column, places, field, mark, read_limit)
        return repeated(numbers), unit

    speeds = repeated(
        [read_positive(cell, place, "speed", mark) for cell, place in filled("speed")]
    )
    capacities, unit = amounts("capacity") if "capacity" in cells else (None, Unit("", False))
    limits = {f.removeprefix(_LIMIT): amounts(f) for f in fields if f.startswith(_LIMIT)}
    _warn_of_other_rates(records)
    column = _name_column(records)
    records.warn_of_unread(
        _FLEET, rows, [] if column is None else [column], _advice(records, column)
    )
    if column is None:
        fleet = Fleet.of(speeds, capacities)
    else:
        names = _machine_names(records, rows, column, counts)
        word = records.header.cells[column].casefold()
        fleet = replace(
            Fleet.of(dict(zip(names, speeds, strict=True)), capacities),
            _word=word if word.isalpha() and word not in _PLAIN_NAMES else "",
        )
    units = {"": unit} | {name: unit for name, (_, unit) in limits.items()}
    fleet = replace(
        fleet,
        _limits={name: numbers for name, (numbers, _) in limits.items()},
        _units={name: unit for name, unit in units.items() if unit.name},
    )
    if "cost" not in fields:
        return fleet
    try:
        cells["cost"] = records.numbers(rows, "cost")
        for place in [place for cell, place in zip(cells["cost"], places, strict=True) if not cell][
            :1
        ]:
            warn(place, "an empty cost was read as 0")
        return replace(fleet, _costs=amounts("cost")[0])
    except InputError as error:  # it matters only if costs are asked for
        return replace(fleet, _cost_fault=str(error))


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
        return "if a column says how many machines a row stands for, head it 'count'"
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


def _machine_names(records: Records, rows: list[Row], column: int, counts: list[int]) -> list[str]:
    """Return the machines of each row in turn. Several are numbered: "Van 1", "Van 2"."""
    kinds: dict[str, list[str]] = {}
    line_of: dict[str, int] = {}
    for row, count in zip(rows, counts, strict=True):
        place, kind = records.table.place(row.line), records.cell(row, column)
        if not kind:
            raise InputError(f"{place}: the machine has no name")
        kinds[kind] = [kind] if count == 1 else [f"{kind} {copy + 1}" for copy in range(count)]
        for name in (kind, *kinds[kind]):
            if line_of.setdefault(name, row.line) != row.line:
                raise InputError(
                    f"{place}: machine {quoted(name)} is already on line {line_of[name]}"
                )
    warn_of_lookalikes(records.table.name, list(kinds), "machines")
    return [name for copies in kinds.values() for name in copies]
