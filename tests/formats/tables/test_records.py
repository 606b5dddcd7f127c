"""Finding the header of a job list or a fleet."""

import pytest

from chromasched import InputWarning, read_fleet, read_shipment
from tests.formats.shapes import expected, job_conflicts

CHART = "class,3,5.1,8\n3,,X,\n5.1,X,,\n8,,,\n"


@pytest.mark.parametrize(
    "header",
    [
        "Item,Hazard,,Qty\n,Primary,Secondary,",
        "Item,Hazard,Hazard,Qty\nItem,Primary,Secondary,Qty",
        "Item,Primary,Subsidiary,Qty\n,class,risk,",
        ",Hazard,,\nProper shipping name,Class,Subsidiary,Qty",
    ],
)
def test_a_stock_list_with_a_header_in_two_rows(saved, header):
    stock = saved(f"{header}\nfuel,3,,20\nacid,8,5.1,5\n", "stock.csv")
    shipment = read_shipment(saved(CHART), stock)
    assert job_conflicts(shipment) == expected("fuel~acid")
    assert shipment.quantities.tolist() == [20, 5]


def test_a_fleet_with_a_header_in_two_rows(saved):
    fleet = read_fleet(saved("name,Max,\n,speed,load\nT1,2,1000\nT2,3,500\n"))
    assert (fleet.names, fleet.speeds, fleet.capacities) == (("T1", "T2"), (2, 3), (1000, 500))


def test_a_table_above_a_fuller_one_is_named(saved):
    stock = saved("job,class\nfuel,3\n\njob,class,quantity\nacid,8,5\n", "stock.csv")
    with pytest.warns(InputWarning, match="line 1: 'job class', 'fuel 3' were skipped"):
        read_shipment(saved(CHART), stock)


def test_a_sheet_with_fewer_columns_is_named(saved, workbook):
    book = workbook(A=[["job", "class", "qty"], ["fuel", 3, 2]], B=[["job", "class"], ["ox", 5.1]])
    with pytest.warns(InputWarning, match="'B' left out"):
        read_shipment(saved(CHART), book)


@pytest.mark.parametrize("heading", ["speed (min/job)", "Rate ($/h)"])
def test_a_rate_that_is_no_speed_is_named(saved, heading):
    with pytest.warns(InputWarning, match="a larger number is faster"):
        read_fleet(saved(f"name,{heading}\nA,2\nB,4\n"))
