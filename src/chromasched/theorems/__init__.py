"""The polynomial cases. To add one, write its file and add a line to `THEOREMS`."""

from chromasched.theorems import (
    batch_degree_four,
    batch_equal_fastest,
    batch_equal_slowest,
    batch_makespan,
    batch_regular,
    bicubic,
    no_conflicts,
    one_fast_machine,
    one_machine,
    two_machines,
)

# The first that applies is used, so the cheaper of two overlapping results comes first.
THEOREMS = (
    bicubic.THEOREM,
    one_fast_machine.THEOREM,
    batch_regular.THEOREM,
    batch_equal_fastest.THEOREM,
    batch_equal_slowest.THEOREM,
    batch_degree_four.THEOREM,
    batch_makespan.THEOREM,
    one_machine.THEOREM,
    two_machines.THEOREM,
    no_conflicts.THEOREM,
)
