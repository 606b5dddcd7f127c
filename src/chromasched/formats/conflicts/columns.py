"""Which columns of a table hold jobs. A header, an option or the format must say so."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from chromasched.formats.advice import Choice, UnclearError, choice
from chromasched.formats.messages import listed, quoted
from chromasched.formats.names import style_of
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Row, Table
from chromasched.formats.tables.unread import first_cells, warn_of_columns
from chromasched.model.errors import InputError


@dataclass(frozen=True)
class Columns:
    """A table's header, if it has one, and the rows below it."""

    table: Table
    header: Row | None
    body: list[Row]

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def name(self, column: int) -> str:
        heading = self.heading(column)
        return quoted(heading) if heading else self.table.column_name(column)

    def cells(self, *columns: int) -> list[str]:
        if len(columns) == 1:
            return [cell for row in self.body if (cell := row.cell(columns[0]))]
        wanted = set(columns)
        return [c for row in self.body for at, c in enumerate(row.cells) if c and at in wanted]

    @cached_property
    def filled(self) -> list[int]:
        return list(first_cells(self.body))

    @cached_property
    def inside(self) -> list[int]:
        """The columns that hold anything, but for the notes beyond an empty column."""
        used = sorted({*self.filled, *first_cells([self.header] if self.header else [])})
        gap = next((b for a, b in pairwise(used[1:]) if b > a + 1), used[-1] + 1 if used else 0)
        return [at for at in self.filled if at < gap or self._is_headed_anew(at, gap)]

    def _is_headed_anew(self, column: int, gap: int) -> bool:
        return self.heading(column) not in {"", *map(self.heading, range(gap))}

    def chosen(self, names: Sequence[str]) -> list[int]:
        """Find the columns of `--columns`, by header or by number from 1."""
        folded = [cell.casefold() for cell in self.header.cells] if self.header else []
        width, found = max([len(folded), *(at + 1 for at in self.filled)]), []
        for name in names:
            if name.casefold() in folded and not name.isdecimal():
                found.append(folded.index(name.casefold()))
            elif name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
                found.append(int(name) - 1)
            else:
                raise InputError(
                    f"{self.table.name}: there is no column {quoted(name)}; "
                    f"the columns are {self._listing}"
                )
        if len(set(found)) < len(found):
            raise InputError(f"{self.table.name}: --columns names one column twice")
        return found

    def of_jobs(
        self, keys: Sequence[int], known: Sequence[int] = (), *, owned: bool = False
    ) -> list[int]:
        """Return the columns of jobs beside the `keys`: a row's job, or if it is `owned` its owner.

        `known` are those that the header calls jobs. Failing these the format says that all
        further cells are jobs, which is believed if their headers are alike.
        """
        further = [at for at in self.inside if at not in keys]
        if not known and not any(map(self.heading, further)):
            if self._is_export(keys, further):
                choices = self._either(keys, self.likely_jobs(keys)) * owned
                raise self.unclear("each column holds values of its own kind", *choices)
            return further
        if not known:
            known = [at for at in further if self.heading(at)]
            known = [at for at in known if not headings.describes(self.heading(at))] or known
            if len({headings.stem(self.heading(at)) for at in known}) > 1:
                first, *others = (set(self.cells(at)) for at in known[: headings.MOST_COLUMNS])
                likely = known if any(first & cells for cells in others) else self.likely_jobs(keys)
                is_safe = owned and headings.is_owner(self.heading(keys[0]))
                fault = "the header does not say which columns hold the jobs"
                choices = self._either(keys, likely) * is_safe
                if owned and headings.is_scheduled(self.heading(keys[0])):
                    meaning = "jobs conflict where they share a name in one of those columns"
                    choices = [choice(meaning, columns=self.as_option([*known, *keys]))]
                raise self.unclear(fault, *choices)
        jobs = [*known, *self.run_on(keys, known)]
        self.refuse_unread_jobs(keys, jobs)
        return jobs

    def run_on(self, keys: Sequence[int], headed: Sequence[int]) -> list[int]:
        """Return the columns into which most rows continue their list, beyond the header."""
        assert self.header is not None
        last = len(self.header.cells) - 1
        beyond = [at for at in self.inside if at > last]
        if last not in headed or not beyond:
            return []
        lists = [row.cells[last : beyond[-1] + 1] for row in self.body]
        lists = ["\0".join(cells).rstrip("\0").split("\0") for cells in lists if any(cells)]
        alike = set(map(style_of, self.cells(*headed))) >= set(map(style_of, self.cells(*beyond)))
        is_list = len(beyond) > 1 or self.heading(last)[-1] in "sS" or self.table.separator == " "
        most = 2 * sum(len(cells) > 1 for cells in lists) >= len(self.body)
        if not most or not all(map(all, lists)):
            return []
        if not (alike and is_list):
            raise self.unclear(
                f"column {self.name(beyond[0])} has no header",
                *self._either(keys, headed, [*headed, *beyond]),
            )
        return beyond

    def refuse_unread_jobs(self, keys: Sequence[int], jobs: Sequence[int]) -> None:
        """Leaving out a column of jobs would lose conflicts, unless its header explains it."""
        names = {name for name in set(self.cells(*jobs)) if not is_number(name)}
        for at in sorted(set(self.inside) - {*keys, *jobs})[: headings.MOST_COLUMNS]:
            if headings.describes(self.heading(at)):
                continue
            cells = self.cells(at)
            if 2 * len(found := [cell for cell in cells if cell in names]) >= len(cells):
                raise self.unclear(
                    f"column {self.name(at)} holds jobs too, such as {quoted(found[0])}, but its "
                    "header does not say what for",
                    *self._either(keys, jobs, [*jobs, at]),
                )

    def _is_export(self, keys: Sequence[int], further: Sequence[int]) -> bool:
        """In a list of jobs the columns are of one kind, and in a database's export they differ."""
        if len(keys) + len(further) < 3 or len(self.body) < 3:
            return False
        owners = self.cells(*keys)
        values = [self.cells(at) for at in further[: headings.MOST_COLUMNS]]
        is_full = all(len(cells) == len(self.body) for cells in values)
        is_apart = sum(map(len, map(set, values))) == len(set().union(*values))
        return is_full and is_apart and len(set(owners)) < len(owners)

    def unclear(self, fault: str, *choices: Choice) -> UnclearError:
        """Refuse the table, and show the columns to choose from."""
        place = self.table.place((self.header or self.body[0]).line)
        return UnclearError(
            place, f"{fault}; the columns are {self._listing}", *choices, lists_columns=True
        )

    def _either(self, keys: Sequence[int], *options: Sequence[int]) -> list[Choice]:
        """Offer each of several sets of columns as those of the jobs."""
        return [
            choice(
                f"the jobs are in column{'s' * (len(jobs) > 1)} {listed(map(self.name, jobs), 10)}",
                columns=self.as_option([*keys, *jobs]),
            )
            for jobs in dict.fromkeys(map(tuple, options))
            if jobs and len(keys) + len(jobs) > 1
        ]

    def likely_jobs(self, keys: Sequence[int]) -> list[int]:
        """Return the first further column that is neither constant nor described by its header."""
        further = (at for at in self.inside if at not in keys and len(set(self.cells(at))) > 1)
        return [at for at in further if not headings.describes(self.heading(at))][:1]

    def as_option(self, columns: Collection[int]) -> tuple[str, ...]:
        """Spell columns for `--columns`: by header, where that is plain, and else by number."""
        headers = [cell.casefold() for cell in self.header.cells] if self.header else []
        names = [self.heading(at) for at in columns]
        plain = all(
            name
            and "," not in name
            and not name.isdecimal()
            and headers.count(name.casefold()) == 1
            for name in names
        )
        return tuple(names if plain else (str(at + 1) for at in columns))

    @property
    def _listing(self) -> str:
        if self.header:
            return listed(map(quoted, filter(None, self.header.cells)), 30)
        cells = first_cells(self.body).items()
        return listed((f"{at + 1} ({quoted(c)})" for at, c in cells), 30)

    def warn_of_unread(self, read: Collection[int]) -> None:
        warn_of_columns(self.table, self.header, self.body, set(read))


def heads_columns(row: Row, below: Sequence[Row]) -> bool:
    """Whether three words or more occur nowhere below, and are familiar or unlike their columns."""
    words = first_cells([row])
    if not 3 <= len(words) <= headings.MOST_COLUMNS or len(below) < 2:
        return False
    columns = {at: {other.cell(at) for other in below} - {""} for at in words}
    if any(map(is_number, words.values())) or set().union(*columns.values()) & {*words.values()}:
        return False
    if any(map(headings.names_a_kind, words.values())):
        return True
    unlike = (
        cells and style_of(words[at]) not in map(style_of, cells) for at, cells in columns.items()
    )
    return 2 * sum(map(bool, unlike)) > len(words)


def refuse_lists_below_names(table: Table, rows: Sequence[Row]) -> None:
    """A name on a line of its own, with its list on the next, fits none of the formats."""
    names, lists = rows[::2], rows[1::2]
    if len(names) == len(lists) > 1 and all(row.filled == 1 for row in names):
        members = {cell for row in lists for cell in row.cells}
        are_lists = any(row.filled > 2 or row.cells[0][:1] == "[" for row in lists)
        if are_lists and members.isdisjoint(row.cells[-1] for row in names):
            raise InputError(
                f"{table.place(names[0].line)}: {quoted(names[0].cells[-1])} stands on a line of "
                "its own, above a list; put each name and its list on one line, below a header "
                "such as exam,students or student,exams"
            )


def refuse_pieces_of_lists(table: Table, rows: Sequence[Row], *, whole_too: bool = False) -> None:
    """Refuse a list such as ['a', 'b'] that was split at its commas, or that stands for a name."""
    for row in rows:
        for cell in row.cells[:2]:
            if cell[:2] in ("['", '["') and (whole_too or cell[-1] != "]"):
                raise InputError(
                    f"{table.place(row.line)}: {quoted(cell)} is a list or a piece of one, and no "
                    "name; put each list in quotes, below a header such as exam,students or "
                    "student,exams"
                )
