from fractions import Fraction

import pytest

from chromasched import Fleet, InputError, InputWarning, TooLargeError, read_fleet
from chromasched.formats import parse_speeds

FLEET = Fleet.of({"rail": "4.5", "road": 2}, [1200, None])


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ("5,5,3", [5, 5, 3]),
        (" 5, 1/3 ,0.1,", [5, "1/3", "1/10"]),
        ("5 5 3", [5, 5, 3]),
        ("[5, 3]", [5, 3]),
        ("1,5;2", ["3/2", 2]),
        ("7", [7]),
        ("rail=4,big truck = 2", {"rail": 4, "big truck": 2}),
        ("big truck=2", {"big truck": 2}),
        ("=1+1=2,b=1", {"=1+1": 2, "b": 1}),
    ],
)
def test_inline_speeds(text, speeds):
    assert parse_speeds(text) == Fleet.of(speeds)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no machines"),
        ("5,,3", "speed 2 is empty"),
        ("5,0", "above zero"),
        ("5,-1", "above zero"),
        ("nan", "not a finite number"),
        ("fast", "not a number"),
        ("1e999999999", "more digits"),
        ("rail=4,2", "name every machine or none"),
        ("a=1,a=2", "two machines are named 'a'"),
    ],
)
def test_bad_inline_speeds(text, message):
    with pytest.raises(InputError, match=message):
        parse_speeds(text)


@pytest.mark.parametrize(
    "text",
    [
        "name,speed,capacity\nrail,4.5,1200\nroad,2,\n",
        "CAPACITY , Speed (t/h),Machine\n1200.0,9/2,rail\n-,2e0,road\n",
        "Our fleet\n\nname;speed;capacity;\nrail;4,5;1.200;\n;;;\nroad;2;;\n",
        'name,speed,capacity\nrail,"4,5",1 200\nroad,\uff12,unlimited\n',
        'name,speed,capacity\nrail,4.5,"1,200"\nroad,2\n',
        "# name speed capacity\nrail 4.5 1200\nroad 2\n",
        "Truck\tspeed\tmax units\nrail\t4.5\t1200\nroad\t2\t\n",
    ],
)
def test_fleets_as_people_save_them(saved, text):
    assert read_fleet(saved(text)) == FLEET


@pytest.mark.parametrize("cell", ["2000000000000", "2e12", "2 000 000 000 000"])
def test_a_capacity_in_bytes_is_not_held_to_the_limit_on_units(saved, cell):
    assert read_fleet(saved(f"name,capacity\ndisk,{cell}\n")).capacities == (2 * 10**12,)


def test_a_fleet_in_a_workbook(workbook):
    rows = [["name", "speed", "capacity"], ["rail", 4.5, 1200], ["road", 2, None]]
    assert read_fleet(workbook(S=rows)) == FLEET


@pytest.mark.parametrize(
    ("cell", "speed"), [("1,250", "5/4"), ("1.234,5", "2469/2"), ("0.125", "1/8"), ("0,1", "1/10")]
)
def test_decimal_commas_between_semicolons(saved, cell, speed):
    assert read_fleet(saved(f"name;speed\na;{cell}\n")).speeds == (Fraction(speed),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,speed\nrail,4\nroad,slow\n", "line 3: speed 'slow' is not a number"),
        ("name,speed\nrail,\n", "line 2: the speed is empty"),
        ("name,speed\nrail,0\n", "line 2: speed 0 must be above zero"),
        ("name,speed\n,4\n", "line 2: the machine has no name"),
        ("name,speed\nrail,4\nrail,2\n", "line 3: machine 'rail' is already on line 2"),
        ("name,speed\nrail,4,5\n", "line 2: the row has 3 cells and the header 2"),
        ('name,speed\nrail,"1,200"\n', "may mark decimals or thousands"),
        ("name;speed\nrail;1.200\n", "may mark decimals or thousands"),
        ("name,speed,capacity\nrail,4,1.000\n", "may mark decimals or thousands"),
        ("name,speed,capacity\nrail,4,-1\n", "line 2: capacity -1 must not be negative"),
        ("name,speed,speed\nrail,4,2\n", "two columns are headed 'speed'"),
        (
            "lorry,velocity\nrail,4\n",
            "with 'speed' or 'capacity' or 'name' or 'cost', but line 1 has 'lorry', 'velocity'",
        ),
        ("name,speed\n", "no machines"),
        ("", "empty"),
    ],
)
def test_a_fault_is_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_fleet(saved(text))


@pytest.mark.parametrize("row", ["a,1e999999999,", "a,1,1e999999999", "a,1," + "9" * 5000])
def test_huge_numbers_are_refused_unexpanded(saved, row):
    with pytest.raises(TooLargeError, match="line 2"):
        read_fleet(saved(f"name,speed,capacity\n{row}\n"))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,speed\nrail,4\nTotal,4\n", "totals"),
        ("name,speed,owner,colour\nrail,4,us,red\n", "columns 'owner', 'colour' were ignored"),
        ("name,,speed\nrail,9,4\n", "column 2 .with '9'. was ignored"),
        ("name,speed\n,t/h\nrail,4\n", "units"),
        ("name,speed,capcity\nrail,4,10\n", "'capcity' was ignored; to use it, head it 'capacity'"),
    ],
)
def test_what_is_left_out_is_named(saved, text, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read_fleet(saved(text)) == Fleet.of({"rail": 4})


def test_a_count_of_machines_is_not_dropped_silently(saved):
    with pytest.warns(InputWarning, match="line 1: column 'Qty' was ignored; .* head it 'count'"):
        assert read_fleet(saved("name,speed,Qty\ntruck,1,3\n")).names == ("truck",)


@pytest.mark.parametrize(
    ("text", "fleet"),
    [
        ("name,capacity\nT1,7\nT2,\n", Fleet.of({"T1": 1, "T2": 1}, [7, None])),
        ("Table;Capacity\nT1;7,5\n", Fleet.of({"T1": 1}, [Fraction(15, 2)])),
        ("name\nBig truck\nSmall truck\n", Fleet.of({"Big truck": 1, "Small truck": 1})),
        ("capacity\n0\n0.25\n", Fleet.of([1, 1], [0, Fraction(1, 4)])),
    ],
)
def test_a_fleet_without_speeds_has_equal_ones(saved, text, fleet):
    assert read_fleet(saved(text)) == fleet


def test_speeds_under_an_unknown_header_are_named_and_the_warning_is_kept(saved):
    with pytest.warns(InputWarning, match="'velocity' was ignored; .* equally fast") as caught:
        fleet = read_fleet(saved("name,velocity\nrail,4\n"))
    assert Fleet.of(fleet, 5)._warnings == (str(caught[0].message),)


def test_tables_and_periods_are_machines(saved):
    fleet = read_fleet(saved("Table,Seats\nTop,8\nWindow,10\n"))
    assert (fleet.names, fleet.capacities) == (("Top", "Window"), (8, 10))
    assert read_fleet(saved("period\nMon am\nMon pm\n")).names == ("Mon am", "Mon pm")


def test_the_seats_of_a_vehicle_are_no_capacity(saved):
    with pytest.warns(InputWarning, match="'seats' was ignored"):
        assert read_fleet(saved("name,speed,seats\nvan,3,2\n")).capacities == (None,)
