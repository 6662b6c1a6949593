"""Where a workbook holds error values. calamine reads them as blanks, and a blank count can mean zero."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import product

# A sheet's name, and a row and a column from zero.
Place = tuple[str, int, int]

_ODS_PART = re.compile(rb"<table:(?:covered-)?table(|-row|-cell)(?=[\s/>])([^<>]*)")
_XLSX_ERROR = re.compile(rb"""t=["']e["']""")


def error_cells(data: bytes, sheets: list[str]) -> Iterator[Place]:
    """Of an xlsx, ods or xls file whose size has been checked."""
    if not data.startswith(b"PK"):
        yield from _in_xls(data)
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        for sheet, rows, columns, attributes in ods_cells(archive.read("content.xml")):
            if b'value-type="error"' in attributes:
                yield from product([sheets[sheet]], rows, columns)
    elif any(_XLSX_ERROR.search(chunk) for chunk in sheet_chunks(archive) if chunk):
        yield from _in_xlsx(data)


def sheet_chunks(archive: zipfile.ZipFile) -> Iterator[bytes | None]:
    """The XML of an xlsx file's sheets in overlapping pieces, with None before each sheet."""
    for name in archive.namelist():
        if re.search(r"sheets/[^/]*\.xml$", name, re.IGNORECASE):
            yield None
            tail = b""
            with archive.open(name) as stream:
                while chunk := stream.read(1 << 22):
                    yield tail + chunk
                    tail = chunk[-200:]


def ods_cells(content: bytes) -> Iterator[tuple[int, range, range, bytes]]:
    """Each cell with a value: its sheet, the rows and columns over which it repeats, and its attributes."""
    sheet, rows, columns = -1, range(0), range(0)
    for match in _ODS_PART.finditer(content):
        repeated = re.search(rb"repeated=.([0-9]{1,12})", match[2])
        times = int(repeated[1]) if repeated else 1
        if match[1] == b"":
            sheet, rows = sheet + 1, range(0)
        elif match[1] == b"-row":
            rows, columns = range(rows.stop, rows.stop + times), range(0)
        else:
            columns = range(columns.stop, columns.stop + times)
            if b"value-type" in match[2]:
                yield sheet, rows, columns, match[2]


def _in_xlsx(data: bytes) -> list[Place]:
    from openpyxl import load_workbook

    found: list[Place] = []
    # It warns of the styles and extensions that it would drop on saving.
    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            found += ((sheet.title, c.row - 1, c.column - 1) for row in sheet.rows for c in row if c.data_type == "e")
    return found


def _in_xls(data: bytes) -> Iterator[Place]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    )
    for sheet in book.sheets():
        for row in range(sheet.nrows):
            kinds = sheet.row_types(row)
            yield from ((sheet.name, row, at) for at, kind in enumerate(kinds) if kind == xlrd.XL_CELL_ERROR)
