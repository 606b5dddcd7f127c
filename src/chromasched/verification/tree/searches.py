"""Answer a leaf's questions by branch and bound, or by a diagram where that is quicker."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.verification.deadline import Deadline
from chromasched.verification.tree.bitsets import Search
from chromasched.verification.tree.by_load import load_search
from chromasched.verification.tree.frontier import Diagram, diagram_of, narrow_order
from chromasched.verification.tree.heaviest import weight_search
from chromasched.verification.tree.profit import Profit, profit_search
from chromasched.verification.tree.tuning import TUNING


class Searches:
    """Looks for heavy sets without conflicts, for the leaves of one tree.

    Neither method is given much more time than the other has had. What one leaf learns about
    diagrams serves the next.
    """

    def __init__(self, deadline: Deadline):
        self.deadline = deadline
        self._first_steps = TUNING.first_steps
        self._diagram: Diagram | None = None
        self._states_worth_trying = TUNING.least_states

    def breaks_table(
        self, conflicts: Flags, items: Ints, weights: Ints, sizes: Ints, limits: Ints
    ) -> bool:
        """Whether some set of `items` with load k weighs more than `limits[k]`."""
        if limits[0] < 0:
            return True
        # If the limits never fall, a set still breaks one without its weightless items.
        useful = items[weights[items] > 0] if (limits[1:] >= limits[:-1]).all() else items
        exact = partial(load_search, conflicts, useful, weights, sizes, limits)
        level = limits.min() == limits.max()

        def by_diagram(diagram: Diagram) -> bool | None:
            if level and diagram.heaviest(weights) <= limits[0]:
                return False
            most = diagram.heaviest_by_load(weights, sizes, len(limits) - 1)
            return None if most is None else bool((most > limits[: len(most)]).any())

        if not level:
            return self._race(exact(), conflicts, items, by_diagram)
        relaxed = weight_search(conflicts, useful, weights, int(limits[0]))
        return self._race(_side_by_side(relaxed, exact), conflicts, items, by_diagram)

    def beats(self, profit: Profit, items: Ints, limit: int) -> bool:
        """Whether some set of `items`, which fit one by one, has a profit above `limit` >= 0."""
        conflicts, gains = profit.conflicts, profit.gains
        useful = items[gains[items] > 0]
        if int(gains[useful].sum()) <= limit:
            return False
        if not profit.is_additive:
            search = profit_search(profit, useful, limit)
        else:
            search = weight_search(conflicts, useful, gains, limit)
            dimensions = zip(profit.demands, profit.rooms, strict=True)
            if all(demands[useful].sum() <= room for demands, room in dimensions):
                return self._race(
                    search, conflicts, items, lambda found: found.heaviest(gains) > limit
                )
            search = _side_by_side(search, partial(profit_search, profit, useful, limit))
        return next(found for found in map(search, self._stages()) if found is not None)

    def _stages(self) -> Iterator[int]:
        steps = self._first_steps
        while True:
            self.deadline.check()
            yield steps
            self._first_steps = max(self._first_steps, min(steps, TUNING.most_first_steps))
            steps = min(3 * steps, TUNING.most_steps)

    def _race(
        self,
        search: Search,
        conflicts: Flags,
        items: Ints,
        by_diagram: Callable[[Diagram], bool | None],
    ) -> bool:
        spent, tried = 0, False
        for steps in self._stages():
            found = search(steps)
            spent += steps
            if (
                found is None
                and not tried
                and (diagram := self._affordable(conflicts, items, spent))
            ):
                found, tried = by_diagram(diagram), True
            if found is not None:
                break
        return bool(found)

    def _affordable(self, conflicts: Flags, items: Ints, spent: int) -> Diagram | None:
        """Return a diagram of `items`, if one is to be had for about `spent` steps."""
        states, last = min(spent // TUNING.steps_of_a_state, TUNING.most_states), self._diagram
        if last is not None:
            if 2 * states < len(last.moves):
                return None
            if last.is_for(conflicts, items):
                return last
            # Decisions on pairs change the graph little, so the last order is likely to serve.
            order = np.append(
                np.setdiff1d(items, last.order), last.order[np.isin(last.order, items)]
            )
            room = min(4 * len(last.moves), TUNING.most_states)
            self._diagram = diagram_of(conflicts, order, room, self.deadline)
        if self._diagram is None and states >= self._states_worth_trying:
            order = narrow_order(conflicts, items)
            self._diagram = diagram_of(conflicts, order, states, self.deadline)
            if self._diagram is None:
                capped = states == TUNING.most_states
                self._states_worth_trying = (
                    states + 1 if capped else min(4 * states, TUNING.most_states)
                )
        return self._diagram


def _side_by_side(relaxed: Search, start_exact: Callable[[], Search]) -> Search:
    """A search that ignores the room is often the quicker, but a set that it finds may not fit."""
    exact, hopeful, spent = cache(start_exact), True, 0

    def search(steps: int) -> bool | None:
        nonlocal hopeful, spent
        spent += steps
        if hopeful:
            found = relaxed(steps)
            if found is False or (found is None and spent < TUNING.head_start):
                return found
            hopeful = found is None
        return exact()(steps)

    return search
