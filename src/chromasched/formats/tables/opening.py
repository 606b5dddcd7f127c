"""The tables in a file: that of a text, or the sheets of a workbook."""

from __future__ import annotations

import importlib
import io
import zipfile

from chromasched.formats.messages import listed, quoted
from chromasched.formats.tables.document import OLD_OFFICE, Document
from chromasched.formats.tables.foreign import xml_kind
from chromasched.formats.tables.sheet import Sheet, encrypted, refusing_damage
from chromasched.formats.tables.table import Table, TextTable
from chromasched.model.errors import InputError


def tables_of(document: Document, sheet: str | int | None = None) -> list[Table]:
    """Return a text file's table, or a workbook's visible sheets, or the sheet asked for."""
    if not document.is_workbook:
        if kind := xml_kind(document.data):
            raise InputError(f"{document.name}: this is {kind}, where a table was expected")
        return [TextTable(document)]
    sheets = document.sheets = document.sheets or _sheets(document)
    if sheet is None:
        return [table for table in sheets if table.visible] or [*sheets]
    by_name = [table for table in sheets if table.sheet.casefold() == str(sheet).casefold()]
    by_number = [table for number, table in enumerate(sheets, 1) if str(number) == str(sheet)]
    if not by_name and not by_number:
        names = listed((quoted(table.sheet) for table in sheets), 10)
        raise InputError(f"{document.name}: there is no sheet {quoted(sheet)}; it has {names}")
    return [(by_name or by_number)[0]]


def _sheets(document: Document) -> list[Sheet]:
    with refusing_damage(document.name):
        reader = importlib.import_module(f"{__package__}.{_workbook_kind(document)}")
        sheets: list[Sheet] = reader.read_sheets(document)
    if not sheets:
        raise InputError(f"{document.name}: the workbook has no sheet with cells")
    return sheets


def _workbook_kind(document: Document) -> str:
    """Name the module that reads the workbook. Each imports a library of its own."""
    if document.data.startswith(OLD_OFFICE):
        if "EncryptedPackage".encode("utf-16-le") in document.data:
            raise encrypted(document.name)
        return "xls"
    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        names = archive.namelist()

        def mentions(part: str, word: bytes) -> bool:
            return part in names and word in archive.open(part).read(2**16)

        if mentions("META-INF/manifest.xml", b"encryption-data"):
            raise encrypted(document.name)
        if mentions("xl/workbook.xml", b"purl.oclc.org/ooxml") or "xl/workbook.bin" in names:
            kind = "Binary (xlsb)" if "xl/workbook.bin" in names else "Strict Open XML"
            raise InputError(
                f"{document.name}: {kind} workbooks are not read; save it as a plain .xlsx workbook"
            )
    if "[Content_Types].xml" in names and any(name.endswith("workbook.xml") for name in names):
        return "xlsx"
    if "content.xml" in names:
        return "ods"
    raise InputError(
        f"{document.name}: this zip archive is not an xlsx or ods workbook; "
        "unpack it, or save it as .xlsx or CSV"
    )
