"""What holds for xlsx, xls and ods alike: merged cells, errors and uncalculated formulas."""

import zipfile
from itertools import groupby
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

from chromasched import InputError, InputWarning, TooLargeError, read, read_fleet, read_shipment
from tests.formats.shapes import expected, shape

ERROR, FORMULA = "#DIV/0!", "=A1"


def save_xlsx(path, rows, merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for top, left, bottom, right in merged:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def save_xls(path, rows, merged):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell == ERROR:
                sheet.row(row).set_cell_error(column, ERROR)
            elif cell is not None:
                sheet.write(row, column, xlwt.Formula(cell[1:]) if cell == FORMULA else cell)
    book.save(path)


def ods_cell(cell, span):
    if cell is None:
        return "", ""
    if cell == FORMULA:
        return f'table:formula="of:{cell}"', ""
    kind = f'"float" office:value="{cell}"' if isinstance(cell, int | float) else '"string"'
    spans = 'table:number-rows-spanned="{}" table:number-columns-spanned="{}"'.format(*span)
    note = "<office:annotation><text:p>a remark</text:p></office:annotation>"
    text = escape(str(cell)).replace(" ", "<text:s/>")
    return f"office:value-type={kind} {spans}", f"{note}<text:p>{text}</text:p>"


def save_ods(path, rows, merged, last_row=""):
    spans = {(a, b): (c - a + 1, d - b + 1) for a, b, c, d in merged}
    body = ""
    for row, cells in enumerate(rows):
        parts = [ods_cell(cell, spans.get((row, at), (1, 1))) for at, cell in enumerate(cells)]
        body += "<table:table-row>"
        for (attributes, text), copies in groupby(parts + [("", "")] * 1000):
            repeats = f'table:number-columns-repeated="{len(list(copies))}"'
            body += f"<table:table-cell {repeats} {attributes}>{text}</table:table-cell>"
        body += "</table:table-row>"
    body += f'<table:table-row table:number-rows-repeated="1000000">{last_row}</table:table-row>'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


@pytest.fixture(params=[save_xlsx, save_xls, save_ods], ids=["xlsx", "xls", "ods"])
def sheet(request, tmp_path):
    """Save rows, with merged ranges given as top, left, bottom and right from 0."""

    def save(rows, *merged):
        path = tmp_path / request.param.__name__.replace("_", ".")
        request.param(path, rows, merged)
        return path

    return save


def test_cells_read_as_they_were_typed(sheet):
    path = sheet([["from", "to"], [7, "007"], [], [2.5, "Säure & Co"]])
    assert shape(read(path)) == expected("7~007/2.5~Säure & Co")


def test_merged_marks_count_for_each_cell_and_headings_do_not(sheet):
    rows = [
        ["Segregation chart"],
        [None, "Liquids", None, "Solids"],
        ["class", "a", "b", "c", "d"],
        ["a", None, None, "no"],
        ["b"],
        ["c", "no"],
        ["d"],
        [],
        ["no = never together"],
    ]
    merged = (0, 0, 0, 4), (1, 1, 1, 2), (1, 3, 1, 4), (3, 3, 4, 4), (5, 1, 6, 2), (8, 0, 8, 4)
    assert shape(read(sheet(rows, *merged))) == expected("a~c/a~d/b~c/b~d")


def test_a_merged_name_or_number_holds_for_each_row(sheet):
    path = sheet([["from", "to"], ["a", "b"], [None, "c"], ["d"]], (1, 0, 2, 0), (3, 0, 3, 1))
    assert shape(read(path)) == expected("a~b/a~c/d")
    path = sheet([["Fleet"], ["name", "capacity"], ["x", 10], ["y"]], (0, 0, 0, 1), (2, 1, 3, 1))
    assert read_fleet(path).capacities == (10, 10)


@pytest.mark.parametrize(
    ("cell", "fault"), [(ERROR, "error #DIV/0!"), (FORMULA, "never calculated")]
)
def test_a_cell_without_a_value_is_refused_where_it_is_needed(sheet, saved, cell, fault):
    with pytest.raises(InputError, match=f"row 2: cell B2 .*{fault}"):
        read(sheet([["from", "to"], ["a", cell]]))
    with pytest.raises(InputError, match=f"cell C2 .*{fault}"):
        read(sheet([[None, "a", "b"], ["a", 0, cell], ["b", 1, 0]]))
    with pytest.raises(InputError, match=f"cell B3 .*{fault}"):
        read_fleet(sheet([["name", "capacity"], ["x", 1], ["y", cell]]))
    with pytest.raises(InputError, match=f"cell B2 .*{fault}"):
        read_shipment(saved("a,b\n"), sheet([["job", "quantity"], ["a", cell], ["b", 1]]))


@pytest.mark.parametrize("cell", [ERROR, FORMULA])
def test_a_cell_without_a_value_does_no_harm_elsewhere(sheet, cell):
    with pytest.warns(InputWarning, match=r"cell C2 .* not needed"):
        assert read(sheet([["from", "to", "note"], ["a", "b", cell]])).conflict_count == 1
    with pytest.warns(InputWarning, match="column 'age' was ignored"):
        assert len(read_fleet(sheet([["name", "speed", "age"], ["x", 1, cell]]))) == 1


@pytest.mark.parametrize("row", ["a,#N/A", "#REF!,b"])
def test_an_error_that_was_saved_as_text(saved, row):
    with pytest.raises(InputError, match=r"line 2: column . holds the spreadsheet error"):
        read(saved(f"from,to\n{row}\n"))


def test_a_chart_without_marks_may_be_in_colours(sheet):
    with pytest.warns(InputWarning, match="colours are not read"):
        read(sheet([[None, "a", "b"], ["a"], ["b"]]))


def test_repeated_cells_are_counted_before_they_are_made(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="999"><text:p>x</text:p>'
    cell += "</table:table-cell>"
    save_ods(tmp_path / "a.ods", [["a", "b"]], [], last_row=cell)
    with pytest.raises(TooLargeError, match="far more cells"):
        read(tmp_path / "a.ods")
