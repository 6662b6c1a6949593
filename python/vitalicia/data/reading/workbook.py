"""The sheets of an xlsx, xlsm, xlsb, xls or ods file, whatever it is named."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections import defaultdict
from typing import Any

from vitalicia.data.column_letters import column_letters, column_number
from vitalicia.data.reading import limits
from vitalicia.data.reading.error_cells import error_cells, ods_cells, sheet_chunks, xlsb_cells
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.markup import damaged
from vitalicia.data.reading.request import Request, question
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.messages.words import fold

OLD_WORKBOOK_SHEETS = ("datos_total", "datos_estados")
_FILLED_CELL = re.compile(rb"""\br=["']([A-Za-z]{1,7})([0-9]{1,10})["'][^<>]*(?<!/)>""")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name in ("[Content_Types].xml", "content.xml", "xl/workbook.xml") for name in archive.namelist())


def choose_sheets(names: list[str], wanted: str) -> list[str]:
    """The sheet with that name, or else that number counting from 1."""
    chosen = [name for name in names if name == wanted] or [name for name in names if fold(name) == fold(wanted)]
    chosen = chosen or [name for number, name in enumerate(names, 1) if str(number) == wanted]
    if not chosen:
        raise question(Text(f"no hay ninguna hoja «{wanted}».", f"there is no sheet “{wanted}”."), "sheet", names)
    return chosen[:1]


def workbook_grids(data: bytes, request: Request, wanted: str | None) -> list[Grid]:
    import python_calamine as calamine

    try:
        if data.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(data)))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if wanted is not None or len(names) > 1:
            request.bears("sheet")
        if wanted is not None:
            names = choose_sheets(names, wanted)
        elif old := [name for name in names if fold(name) in OLD_WORKBOOK_SHEETS]:
            names = old
        elif hidden := [sheet.name for sheet in sheets if sheet.visible != calamine.SheetVisibleEnum.Visible]:
            names = [name for name in names if name not in hidden]
            request.assume(["sheet"], wording("reading.hidden_sheets", hidden=listing(hidden)))
        grids, cells, errors = [], 0, _errors(data, book.sheet_names, request)
        for name in names:
            sheet = book.get_sheet_by_name(name)
            cells += (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
            limits.check_cells(cells, 1)
            rows = sheet.to_python(skip_empty_area=False)
            _mark_missing(rows, errors[name], name, request)
            grid = Grid.of(rows, name)
            grids.append(Grid.of(_undated(rows), name) if sum(map(_is_early, grid.values)) >= 10 else grid)
        return grids
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        if isinstance(error, calamine.PasswordError) or "EncryptedPackage".encode("utf-16-le") in data:
            raise refusal("reading.password") from None
        raise damaged(str(error)[:80]) from None


def _is_early(cell: object) -> bool:
    return type(cell) is datetime.date and datetime.date(1899, 12, 30) <= cell < datetime.date(1900, 6, 1)


def _undated(rows: list[list[Any]]) -> list[list[Any]]:
    """Ages in cells formatted as dates. Excel counts a 29 February 1900, which calamine gives as a second 28th."""
    calc = any(_is_early(cell) and cell.year < 1900 for row in rows for cell in row)
    last: dict[int, int] = {}
    for row in rows:
        for at, cell in enumerate(row):
            if _is_early(cell):
                day = (cell - datetime.date(1899, 12, 30)).days
                row[at] = last[at] = day - (not calc and day <= 60 and (day, last.get(at)) != (60, 59))
            elif cell == datetime.time(0):
                row[at] = 0
    return rows


def _errors(data: bytes, sheets: list[str], request: Request) -> dict[str, list[tuple[int, int]]]:
    found = defaultdict(list)
    try:
        for count, (sheet, row, column) in enumerate(error_cells(data, sheets), 1):
            limits.check_errors(count)
            found[sheet].append((row, column))
    except (InputError, MemoryError):
        raise
    except Exception:
        # The libraries that find them refuse some files that calamine reads.
        request.notes.append(wording("reading.errors_unchecked"))
    return found


def _mark_missing(rows: list[list[Any]], errors: list[tuple[int, int]], sheet: str, request: Request) -> None:
    for row, column in errors:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = "NA"
    if errors:
        cells = listing(f"{column_letters(column)}{row + 1}" for row, column in errors)
        request.notes.append(wording("reading.error_values", sheet=sheet, cells=cells))


def _check_size(archive: zipfile.ZipFile) -> None:
    """calamine allocates the whole rectangle of a sheet, so one far cell must be found before it looks."""
    limits.check_bytes(sum(member.file_size for member in archive.infolist()), limits.WORKBOOK_BYTES, unzipped=True)
    if "content.xml" in archive.namelist():
        _check_repeats(archive.read("content.xml"))
    if "xl/workbook.bin" in archive.namelist():
        corners: dict[str, tuple[int, int]] = defaultdict(lambda: (0, 0))
        for sheet, row, column, _ in xlsb_cells(archive):
            corners[sheet] = max(corners[sheet][0], row + 1), max(corners[sheet][1], column + 1)
            limits.check_cells(*corners[sheet])
    rows = columns = 0
    for chunk in sheet_chunks(archive):
        if chunk is None:
            rows = columns = 0
        elif cells := _FILLED_CELL.findall(chunk):
            rows = max(rows, *(int(row) for _, row in cells))
            columns = max(columns, *(column_number(column.decode()) + 1 for column in {column for column, _ in cells}))
            limits.check_cells(rows, columns)


def _check_repeats(content: bytes) -> None:
    """In an ods file a few bytes can repeat a cell millions of times."""
    current, before, height, width = 0, 0, 0, 0
    for sheet, rows, columns, _ in ods_cells(content):
        if sheet != current:
            current, before, width = sheet, before + height * width, 0
        height, width = rows.stop, max(width, columns.stop)
        limits.check_cells(before + height * width, 1)
