"""Where a workbook holds error values. calamine reads them as blanks, and a blank count can mean zero."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import product

from vitalicia.data.reading.markup import parse_xml

# A sheet's name, and a row and a column from zero.
Place = tuple[str, int, int]

_ODS_PART = re.compile(rb"<table:(?:covered-)?table(|-row|-cell)(?=[\s/>])([^<>]*)")
_XLSX_ERROR = re.compile(rb"""t=["']e["']""")
_RECORD_HEAD = re.compile(rb"([\x80-\xff]?[\x00-\x7f])([\x80-\xff]{0,3}[\x00-\x7f])")
_ROW, _VALUES, _ERRORS, _SHEET = 0, range(2, 12), (3, 11), 156  # BrtRowHdr; BrtCellError, BrtFmlaError; BrtBundleSh


def error_cells(data: bytes, sheets: list[str]) -> Iterator[Place]:
    """Of an xlsx, xlsb, ods or xls file whose size has been checked."""
    if not data.startswith(b"PK"):
        yield from _in_xls(data)
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        for sheet, rows, columns, attributes in ods_cells(archive.read("content.xml")):
            if b'value-type="error"' in attributes:
                yield from product([sheets[sheet]], rows, columns)
    elif "xl/workbook.bin" in archive.namelist():
        yield from ((sheet, row, column) for sheet, row, column, error in xlsb_cells(archive) if error)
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


def xlsb_cells(archive: zipfile.ZipFile) -> Iterator[tuple[str, int, int, bool]]:
    """Each cell with a value: its sheet, row and column, and whether it is an error. The records are [MS-XLSB]'s."""
    links = parse_xml(archive.read("xl/_rels/workbook.bin.rels").decode("utf-8-sig"))
    parts = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            middle = 12 + 2 * int.from_bytes(body[8:12], "little")
            link, name, row = body[12:middle].decode("utf-16-le"), body[middle + 4 :].decode("utf-16-le"), 0
            for inner, cell in _records(archive.read(parts[link]) if link in parts else b""):
                if inner == _ROW:
                    row = int.from_bytes(cell[:4], "little")
                elif inner in _VALUES:
                    yield name, row, int.from_bytes(cell[:4], "little"), inner in _ERRORS


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each starts with its kind and its size, seven bits to a byte."""
    at = 0
    while head := _RECORD_HEAD.match(data, at):
        kind, size = (sum((byte & 127) << 7 * place for place, byte in enumerate(part)) for part in head.groups())
        at = head.end() + size
        yield kind, data[head.end() : at]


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
