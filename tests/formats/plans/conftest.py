import pytest

from chromasched import read_shipment


@pytest.fixture
def joined(saved):
    """Read the text of a conflict file with the texts of job lists."""

    def load(conflicts, *lists, **options):
        paths = [saved(text, f"list{number}.csv") for number, text in enumerate(lists, 1)]
        return read_shipment(saved(conflicts, "conflicts.csv"), paths, **options)

    return load
