"""The limits and tuning values of the tree check. None can make it accept a false proof."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # A tree with more items, or a leaf with a larger table of loads, is not checked.
    most_items: int = 8192
    most_load_cells: int = 20_000_000
    # Up to this room, sets of jobs of equal size are searched for all loads at once.
    most_table_room: int = 4096
    # A search starts with few steps, so that a small one stays interpreted. It then looks at the
    # clock, and hears Ctrl-C, after at most the larger number.
    first_steps: int = 100
    most_steps: int = 2_000_000
    # The steps, in all and for each conflict, after which reducing the graph is worth its time.
    steps_before_reducing: int = 20_000
    steps_before_reducing_a_conflict: int = 20
    # A knapsack's table of bounds is rebuilt with a cell for each step so far, within this range.
    least_knapsack_cells: int = 100_000
    most_knapsack_cells: int = 8_000_000


TUNING = Tuning()
