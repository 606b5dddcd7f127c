import json
import shlex
import warnings
from pathlib import Path

import openpyxl
import pytest

from chromasched import InputWarning
from chromasched.cli import main
from chromasched.formats.messages import UnreadWarning


@pytest.fixture(autouse=True)
def _unexpected_warnings_fail(request):
    with warnings.catch_warnings():
        if request.node.get_closest_marker("filterwarnings") is None:
            warnings.simplefilter("error", InputWarning)
            warnings.simplefilter("ignore", UnreadWarning)  # test_rules.py checks these
        yield


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, and return the path."""

    def save(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Save sheets, each a list of rows, and return the path."""

    def save(name="book.xlsx", **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / name)
        return tmp_path / name

    return save


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    """A folder for property tests, whose examples may overwrite each other's files."""
    return tmp_path_factory.mktemp("scratch")


@pytest.fixture
def command(monkeypatch, capsys):
    """Run a command among the samples. Return its JSON, or `None` if it fails, and its messages."""
    monkeypatch.chdir(Path(__file__).parent / "samples")

    def run(line):
        main([*shlex.split(line), "--json"])
        out, err = capsys.readouterr()
        return json.loads(out) if out else None, err

    return run
