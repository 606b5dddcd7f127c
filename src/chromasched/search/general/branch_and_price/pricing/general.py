"""Drive the general pricer's kernel in slices, and keep its memory from one pass to the next."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.pricing import general_kernel as kernel
from chromasched.search.general.branch_and_price.pricing import search
from chromasched.search.general.branch_and_price.pricing.arrays import (
    BARRED,
    Found,
    Jobs,
    Machines,
    Scratch,
    Stack,
    Table,
)


@dataclass(frozen=True)
class GeneralTuning:
    # The table of bounds starts with this many cells for each job, and grows with the searches.
    first_columns: int = 8
    most_cells: int = 16_000_000
    # The sets that a pass may return, which the machines share, and the fewest for one machine.
    sets_a_pass: int = 40
    sets_a_machine: int = 3
    steps_a_pass: int = 20_000


TUNING = GeneralTuning()


class GeneralPricer:
    def __init__(self) -> None:
        self._memory: tuple[Stack, Scratch] | None = None
        self._cells: Ints = np.zeros(0, np.int64)
        self._slice = search.TUNING.first_slice

    def price(
        self, jobs: Jobs, machines: Machines, patience: int, limit: float
    ) -> Steps[tuple[bool, Flags, Ints]]:
        """Return whether every search ended, sets above their limits, and their machines."""
        count, width = machines.gains.shape
        stack, scratch = self._memory_for(jobs)
        table = Table(self._cells, np.zeros(width, np.int64), np.zeros(2, np.int64))
        slots = count, max(TUNING.sets_a_machine, TUNING.sets_a_pass // max(1, count))
        found = Found(
            np.zeros((*slots, width), np.int8), np.full(slots, BARRED), machines.limits.copy()
        )
        until = kernel.Patience(int(min(limit, 2**62)), patience, search.TUNING.hard)
        state = np.zeros(kernel.STATE_LENGTH, np.int64)
        state[kernel.DEPTH] = -1
        yield TUNING.steps_a_pass
        while state[kernel.MACHINE] < count:
            before = int(state[kernel.STEPS])
            kernel.search_sets(
                self._slice, jobs, machines, until, stack, table, scratch, found, state
            )
            yield int(state[kernel.STEPS]) - before
            if state[kernel.MACHINE] < count:
                self._slice = min(8 * self._slice, search.TUNING.longest_slice)
            table = table._replace(cells=self._more_cells(int(state[kernel.STEPS])))
        held = found.values > BARRED
        return not state[kernel.GIVEN_UP], found.sets[held].view(np.bool_), np.nonzero(held)[0]

    def _memory_for(self, jobs: Jobs) -> tuple[Stack, Scratch]:
        count, words = jobs.conflicts.shape
        rooms = count + 1, jobs.demands.shape[1]
        if self._memory is None or self._memory[0].rooms.shape != rooms:

            def rows(*shape: int) -> Ints:
                return np.zeros((count + 1, *shape), np.int64)

            products = len(jobs.products.between)
            stack = Stack(
                jobs=rows(count + 1),
                gains=rows(count + 1),
                length=rows(),
                next=rows(),
                stop=rows(),
                value=rows(),
                rooms=rows(rooms[1]),
                bulk_left=rows(),
                copies=rows(products),
                exposure=rows(products),
                keys=np.zeros(count),
            )
            self._memory = stack, Scratch(rows(), rows(words), rows())
            self._more_cells(TUNING.first_columns * (count + 1), times=1)
        return self._memory

    def _more_cells(self, steps: int, times: int = 4) -> Ints:
        """Let the table have a few cells for each step that a pass takes."""
        wanted = min(times * steps, TUNING.most_cells)
        if wanted > 2 * len(self._cells):
            cells, self._cells = self._cells, np.zeros(wanted, np.int64)
            self._cells[: len(cells)] = cells
        return self._cells
