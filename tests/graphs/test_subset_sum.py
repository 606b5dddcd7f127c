import itertools

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from chromasched.graphs.subset_sum import SubsetSums, nearest_subsets


def nearest_by_listing(values, target):
    sums = {sum(each) for each in itertools.product(*((0, value) for value in values))}
    below, above = sorted(s for s in sums if s < target), sorted(s for s in sums if s >= target)
    return below[-1:] + above[:1]


@given(
    st.lists(st.integers(-9, 9) | st.integers(-(10**15), 10**15), max_size=9), st.integers(-30, 30)
)
@example([3**power for power in range(15)], 1000)
def test_meeting_in_the_middle_finds_the_nearest_sums(values, target):
    found = nearest_subsets(values, target)
    assert [subset.total for subset in found] == nearest_by_listing(values, target)
    for total, members in found:
        assert sum(value for bit, value in enumerate(values) if members >> bit & 1) == total


@given(st.lists(st.integers(0, 9), max_size=9), st.integers(0, 60))
def test_the_table_of_sums_finds_the_same(values, target):
    values = np.array(values, np.int64)
    sums = SubsetSums(values)
    assert sums.around(target) == nearest_by_listing(values.tolist(), target)
    assert [values[sums.subset(total)].sum() for total in sums.around(target)] == sums.around(
        target
    )
