"""The pricer for any charges and limits: a tabu search, and an exact one."""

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
from chromasched.search.general.branch_and_price.pricing.problem import (
    ClassSets,
    GeneralProblem,
    starting_sets,
)
from chromasched.search.general.branch_and_price.pricing.tabu import improve_sets


@dataclass(frozen=True)
class GeneralTuning:
    # The table of bounds starts with this many cells for each job, and grows with the searches.
    first_columns: int = 8
    most_cells: int = 16_000_000
    # The sets that a pass may return, which the machines share, and the fewest for one machine.
    sets_a_pass: int = 40
    sets_a_machine: int = 3
    # The sets that a pass of tabu search starts from, and the fewest for a machine.
    starts: int = 40
    fewest_starts: int = 4
    steps_a_pass: int = 35_000
    steps_a_start: int = 3000


TUNING = GeneralTuning()


class GeneralPricer:
    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._memory: tuple[Stack, Scratch] | None = None
        self._cells: Ints = np.zeros(0, np.int64)
        self._slice = search.TUNING.first_slice

    def heuristically(
        self, problem: GeneralProblem, used: ClassSets, moves: int
    ) -> Steps[tuple[ClassSets, Ints]]:
        """Return the best sets that a tabu search finds, and how far they exceed their limits."""
        jobs, machines, classes = problem
        count = max(TUNING.fewest_starts, TUNING.starts // len(classes))
        starts = [
            starting_sets(used, machine_class, np.maximum(gains, 0), count, self._random)
            for machine_class, gains in zip(classes.tolist(), machines.gains, strict=True)
        ]
        on = np.arange(len(classes)).repeat(list(map(len, starts)))
        seed = int(self._random.integers(1, 2**60))
        sets, excess, steps = improve_sets(jobs, machines, np.vstack(starts), on, moves, seed)
        yield steps + TUNING.steps_a_start * len(classes)
        best = np.argsort(-excess, kind="stable")[: max(search.TUNING.tabu_sets, len(classes))]
        return ClassSets(sets[best], classes[on[best]]), excess[best]

    def exactly(
        self, problem: GeneralProblem, margin: int, limit: float
    ) -> Steps[tuple[bool, ClassSets]]:
        """Return whether the limits, raised by `margin`, are now true, and sets that exceeded them.

        A search may stop early with a set in hand, and gives up after about `limit` steps.
        """
        jobs, machines, classes = problem
        machines.limits[:] += margin
        ended, sets, on = yield from self._search(jobs, machines, limit)
        if len(sets) and sets.shape[1] > search.TUNING.tiny and not machines.rates.any():
            sets, _, steps = improve_sets(jobs, machines, sets, on, 0, 1)
            yield steps
        return ended, ClassSets(sets, classes[on])

    def _search(
        self, jobs: Jobs, machines: Machines, limit: float
    ) -> Steps[tuple[bool, Flags, Ints]]:
        """Run the kernel in slices. Each set's machine is returned too."""
        count, width = machines.gains.shape
        stack, scratch = self._memory_for(jobs)
        table = Table(self._cells, np.zeros(width, np.int64), np.zeros(2, np.int64))
        slots = count, max(TUNING.sets_a_machine, TUNING.sets_a_pass // max(1, count))
        found = Found(
            np.zeros((*slots, width), np.int8), np.full(slots, BARRED), machines.limits.copy()
        )
        until = kernel.Patience(int(min(limit, 2**62)), search.TUNING.patience, search.TUNING.hard)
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
