from fractions import Fraction

import pytest

from chromasched import InputError, InputWarning


def sizes_of(joined, cells, heading="duration"):
    rows = "".join(f'{job},"{cell}"\n' for job, cell in zip("ab", cells, strict=True))
    return joined("a,b\n", f"job,{heading}\n{rows}")


@pytest.mark.parametrize(
    ("cells", "sizes", "unit"),
    [
        (["00:01:30", "1:00:00.5"], [90, Fraction(7201, 2)], "seconds"),
        (["1:30", "0:45"], [90, 45], "minutes"),
        (["1:30.5", "0:00.0"], [Fraction(181, 2), 0], "seconds"),
        (["1 day, 1:00:00", "0 days 00:00:10"], [90_000, 10], "seconds"),
        (["1h 30m", "2 hours"], [90, 120], "minutes"),
        (["1.5s", "200ms"], [1500, 200], "milliseconds"),
        (["PT1M30S", "PT1H"], [90, 3600], "seconds"),
        (["12 kg", "2,5 kg"], [12, Fraction(5, 2)], "kg"),
    ],
)
def test_sizes_with_units(joined, cells, sizes, unit):
    shipment = sizes_of(joined, cells)
    assert shipment._stated.sizes == sizes
    assert f"as sizes in {unit}" in shipment._lists[0][1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1h", "30"], "line 3: size '30' stands among times"),
        (["1h", "1:30"], "line 3: size '1:30' stands among times"),
        (["2 kg", "3 t"], "line 3: size '3 t' is in another unit than '2 kg'"),
    ],
)
def test_an_unclear_size_is_refused(joined, cells, message):
    with pytest.raises(InputError, match=message):
        sizes_of(joined, cells)


def test_a_short_time_beside_a_long_one_is_named(joined):
    with pytest.warns(InputWarning, match="'1:30' was read as minutes and seconds"):
        assert sizes_of(joined, ["1:30", "1:00:00"])._stated.sizes == [90, 3600]


def test_the_unit_may_stand_in_the_heading(joined):
    assert sizes_of(joined, ["3", "4"], "duration_ms")._stated.sizes == [3, 4]


@pytest.mark.parametrize(
    ("heading", "cells"), [("work", ["welding", "painting"]), ("allowed", ["yes", "no"])]
)
def test_a_column_of_remarks_is_ignored_whatever_its_heading(joined, heading, cells):
    with pytest.warns(InputWarning, match=f"column '{heading}' was ignored$"):
        stated = sizes_of(joined, cells, heading)._stated
    assert (stated.sizes, stated.allowed) == (None, None)
