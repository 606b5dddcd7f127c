"""The rows of an edge list, with their names numbered."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.formats.tables.table import Row
from chromasched.model.arrays import Ints

EMPTY = -1


@dataclass
class NamedRows:
    """The two name cells of each row, as indices into `names` (in order of first appearance).

    `examples` holds, for each column, the first row that fills it.
    """

    names: list[str]
    pairs: Ints
    lines: Ints
    examples: list[Row]

    def rename(self, names: list[str]) -> None:
        """Replace the names, which may merge some and empty others."""
        index_of = {"": EMPTY}
        codes = [index_of.setdefault(name, len(index_of) - 1) for name in names]
        self.names, self.pairs = list(index_of)[1:], np.array([*codes, EMPTY], np.int32)[self.pairs]

    def keep(self, wanted: Ints | slice | np.ndarray) -> None:
        """Keep some rows, and the names that they use."""
        self.pairs, self.lines = self.pairs[wanted], self.lines[wanted]
        used, first_seen = np.unique(self.pairs[self.pairs != EMPTY], return_index=True)
        used = used[np.argsort(first_seen)]
        renumbered = np.full(len(self.names) + 1, EMPTY, np.int32)
        renumbered[used] = np.arange(len(used))
        self.names = [self.names[index] for index in used.tolist()]
        self.pairs = renumbered[self.pairs]
