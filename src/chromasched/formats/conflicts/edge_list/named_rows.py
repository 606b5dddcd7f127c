"""The rows of an edge list, with their names numbered."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Ints

EMPTY = -1


@dataclass
class NamedRows:
    """The two name cells of each row, as indices into `names` (in order of first appearance).

    `overfull_line` is the first line with more cells than the header, or 0.
    """

    names: list[str]
    pairs: Ints
    lines: Ints
    overfull_line: int = 0

    def keep(self, wanted: Ints | slice | np.ndarray) -> None:
        """Keep some rows, and the names that they use."""
        self.pairs, self.lines = self.pairs[wanted], self.lines[wanted]
        used, first_seen = np.unique(self.pairs[self.pairs != EMPTY], return_index=True)
        used = used[np.argsort(first_seen)]
        renumbered = np.full(len(self.names) + 1, EMPTY, np.int32)
        renumbered[used] = np.arange(len(used))
        self.names = [self.names[index] for index in used.tolist()]
        self.pairs = renumbered[self.pairs]
