import zipfile

import openpyxl
import pytest

from chromasched import InputError, InputWarning, TooLargeError, read, read_fleet, read_shipment
from chromasched.formats.tables import document
from tests.formats.shapes import expected, shape

EDGES = [["from", "to"], ["a", "b"]]
SHEET = "xl/worksheets/sheet1.xml"


def patched(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[SHEET]
    parts[SHEET] = parts[SHEET].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_cells_read_as_they_were_typed(workbook):
    path = workbook(S=[["Title"], [], [None, "from", "to"], [None, 7, "007"], [None, 2.5, " NA "]])
    graph = read(patched(path, b"<v>7</v>", b"<v>7.0</v>"))
    assert shape(graph) == expected("7~007/2.5~NA")


def test_a_format_that_pads_with_zeros_is_part_of_the_name(workbook):
    path = workbook(S=[[7, 7]])
    book = openpyxl.load_workbook(path)
    book["S"]["A1"].number_format = "000"
    book.save(path)
    assert read(path).labels == ["007", "7"]


@pytest.mark.parametrize(
    ("rows", "graph"),
    [
        ([[None, "a", "b", "c"], ["a", None, "X"], ["b", None, None, "X"], ["c"]], "a~b/b~c"),
        ([[], [None, 0, 1, 0], [None, 1, 0, 1], [None, 0, 1, 0]], "1~2/2~3"),
        ([[None, "X"], ["X", None, "X"], [None, "X"]], "1~2/2~3"),
        ([["class", 2.1, 3], [2.1, None, True], [3, True, None]], "2.1~3"),
    ],
)
def test_charts(workbook, rows, graph):
    assert shape(read(workbook(S=rows))) == expected(graph)


def test_each_reader_finds_its_sheet(workbook):
    path = workbook(
        Cover=[["Plan for May"]],
        A=[["Name", "Speed"], ["rail", 4]],
        B=[["job", "class"], ["HCl", "a"]],
        C=[[None, "a", "b"], ["a", None, "X"], ["b", "X", None]],
    )
    assert shape(read(path)) == expected("a~b")
    assert read_fleet(path).names == ("rail",)
    assert read_shipment(path, path).labels == ["HCl"]


def test_several_sheets_of_conflicts(workbook):
    path = workbook(May=EDGES, June=[["from", "to"], ["c", "d"]])
    with pytest.warns(InputWarning, match="'May' was read, and 'June' left out.*--sheet"):
        assert read(path).labels == ["a", "b"]
    assert read(path, sheet="june").labels == read(path, sheet=2).labels == ["c", "d"]
    with pytest.raises(InputError, match="no sheet 'July'; it has 'May', 'June'"):
        read(path, sheet="July")


def test_a_formula_without_a_value_is_not_an_empty_cell(workbook):
    with pytest.warns(InputWarning, match="row 2: the formula '=1\\+1' has no stored value"):
        assert read(workbook(S=[["from", "to"], ["a", "=1+1"]])).labels == ["a", "=1+1"]


def test_a_wrong_declared_size_loses_no_rows(workbook):
    path = patched(workbook(S=EDGES), b'ref="A1:B2"', b'ref="A1:A1"')
    assert shape(read(path)) == expected("a~b")


def test_bombs_are_refused(workbook, monkeypatch):
    with pytest.raises(TooLargeError, match="far more cells"):
        read(patched(workbook(S=EDGES), b'<row r="2"', b'<row r="999999999999"'))
    with pytest.raises(InputError, match="entity"):
        read(patched(workbook(S=EDGES), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'))
    monkeypatch.setattr(document, "FREE_EXPANSION_BYTES", 2**16)
    with pytest.raises(TooLargeError, match="expand"):
        read(patched(workbook(S=EDGES), b"<sheetData>", b"<sheetData>" + b" " * 10**7))


def test_a_damaged_sheet_is_named(workbook):
    with pytest.raises(InputError, match="damaged"):
        read(patched(workbook(S=EDGES), b"</sheetData>", b"</oops>"))
