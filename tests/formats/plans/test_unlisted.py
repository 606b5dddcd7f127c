import pytest

from chromasched import InputWarning
from tests.formats.shapes import expected, job_conflicts

MASTER = "source,target\nP1,P3\nP3,P6\nP5,P9\nP6,P2\n"
STOCK = "job,quantity\nP6,2\nP2,1\nP7,1\n"


def test_names_that_the_list_lacks_are_named_or_left_out(joined):
    with pytest.warns(InputWarning, match="4 jobs .*'P1', 'P3', 'P5', 'P9'; pass --only-listed"):
        assert len(joined(MASTER, STOCK)) == 7
    shipment = joined(MASTER, STOCK, only_listed=True)
    assert job_conflicts(shipment) == expected("P6~P2/P7")
    assert shipment.quantities.tolist() == [2, 1, 1]


@pytest.mark.parametrize("only_listed", [False, True])
@pytest.mark.parametrize(
    ("slip", "name"),
    [("Guest Tow", "Guest Two"), ("Ana", "Anna"), ("7", "007"), ("tank-1", "Tank 1")],
)
def test_a_misspelling_is_named_and_leaving_it_out_is_not_advised(joined, slip, name, only_listed):
    with pytest.warns(InputWarning) as caught:
        shipment = joined(f"from,to\nBo,{slip}\n", f"name\nBo\n{name}\n", only_listed=only_listed)
    (message,) = shipment._warnings
    assert message == str(caught[0].message)
    assert f"'{slip}' (the nearest is '{name}')" in message
    assert "--only-listed" not in message


def test_a_misspelling_is_found_among_many_other_names(joined):
    master = "".join(f"Product {n},Product {n + 1}\n" for n in range(3000)) + "Product 1,Blaech\n"
    with pytest.warns(InputWarning, match=r"misspelt: 'Blaech' \(the nearest is 'Bleach'\)$"):
        joined("from,to\n" + master, "job\nProduct 1\nBleach\n", only_listed=True)


def test_a_list_of_pins_need_not_name_every_job(joined):
    assert len(joined(MASTER, "job,machine\nP1,rail\n")) == 6
    with pytest.warns(InputWarning, match="the conflict file lacks were added.*'Q'"):
        joined(MASTER, "job,machine\nP1,rail\nQ,road\n")
