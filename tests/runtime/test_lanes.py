import numpy as np
import pytest

from chromasched.runtime.bits import bit_count, single_bit
from chromasched.runtime.kernels import kernel
from chromasched.runtime.lanes import add_to_lanes, lanes_at_most


@kernel
def _lower_the_small(array, start):
    word = lanes_at_most(array, start, -2) & ~single_bit(start)
    return bit_count(add_to_lanes(array, start, word, -100))


@pytest.mark.parametrize("compiled", [False, True])
def test_both_tiers_change_the_same_entries(compiled):
    array = np.random.default_rng(0).integers(-5, 5, 70).astype(np.int16)
    array[[0, 3, 6, 66, 67]] = -2
    chosen = [place for place in range(3, 67) if array[place] <= -2 and place != 6]
    expected = array.copy()
    expected[chosen] -= 100
    assert (
        _lower_the_small.compile("int16[] int64").entry_point if compiled else _lower_the_small
    )(array, 3) == len(chosen)
    assert array.tolist() == expected.tolist()
