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
    # A search starts with few steps, so that a small one stays interpreted, or with more if earlier
    # ones needed them. It looks at the clock, and hears Ctrl-C, after at most `most_steps`.
    first_steps: int = 100
    most_first_steps: int = 8000
    most_steps: int = 2_000_000
    # The steps that a search which ignores the room takes alone.
    head_start: int = 20_000
    # A diagram is first tried, and is given up, at these numbers of states.
    least_states: int = 100_000
    most_states: int = 8_000_000
    steps_of_a_state: int = 8
    # The greedy order for a diagram is the best of so many, and favours items beside earlier ones.
    orders_tried: int = 8
    pull_of_a_decided_neighbour: float = 0.6
    # The search for a profitable set takes so many steps before it prepares tables and dominance,
    # and tries so many mixes of the dimensions. Its tables grow with the steps, within this range.
    hasty_steps: int = 100_000
    surrogate_attempts: int = 25
    least_table_cells: int = 40_000
    most_table_cells: int = 30_000_000


TUNING = Tuning()
