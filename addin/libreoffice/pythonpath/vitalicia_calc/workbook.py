"""What a button asks of the workbook."""

from __future__ import annotations

from typing import Any, Callable

import uno
from com.sun.star.sheet.CellFlags import DATETIME, FORMULA, STRING, VALUE

from vitalicia_calc import drawing, examining, labels
from vitalicia_calc.office import Refused, day_zero, is_a, members, options, service

_MOST_CELLS = 20_000_000


class Workbook:
    def __init__(self, frame: Any, progress: Callable[[float, str], None]) -> None:
        self._frame, self._progress = frame, progress
        self._document = frame.Controller.Model
        self._examiner = examining.Examiner(self._document)

    def sheet_names(self) -> tuple[str, ...]:
        return self._document.Sheets.getElementNames()

    def defined_names(self) -> list[str]:
        scopes = (self._document, *members(self._document.Sheets))
        return [name for scope in scopes for name in scope.NamedRanges.getElementNames()]

    def day_zero(self) -> tuple[int, int, int]:
        return day_zero(self._document)

    def selection(self) -> tuple | None:
        selected = self._frame.Controller.getSelection()
        if is_a(selected, "com.sun.star.sheet.SheetCellRanges"):
            raise Refused("several_parts")
        if not is_a(selected, "com.sun.star.sheet.SheetCellRange"):
            return None
        box = selected.getRangeAddress()
        size = box.EndRow - box.StartRow + 1, box.EndColumn - box.StartColumn + 1
        return (selected.getSpreadsheet().Name, box.StartRow, box.StartColumn, *size)

    def read(self, name: str, most_rows: int | None) -> list[list[Any]]:
        """An error is sent as its code in a list."""
        sheet = self._document.Sheets.getByName(name)
        used = sheet.queryContentCells(VALUE | DATETIME | STRING | FORMULA).getRangeAddresses()
        height = max((box.EndRow + 1 for box in used), default=0)
        height = height if most_rows is None else min(height, most_rows)
        if not height:
            return []
        width = max(box.EndColumn + 1 for box in used)
        if height * width > _MOST_CELLS:
            raise Refused("too_large", name)
        return [
            [[sheet.getCellByPosition(x, y).getError()] if value is None else value for x, value in enumerate(row)]
            for y, row in enumerate(sheet.getCellRangeByPosition(0, 0, width - 1, height - 1).getDataArray())
        ]

    def draw(self, plans: list[dict[str, Any]], formulas: list[dict[str, Any]]) -> None:
        drawing.draw(self._frame, plans, formulas, self._progress)

    def open_workbook(self, path: str) -> None:
        url = uno.systemPathToFileUrl(path)
        if not service("frame.Desktop").loadComponentFromURL(url, "_default", 0, ()):
            raise OSError(path)

    def file_path(self) -> str | None:
        url = self._document.getURL()
        return uno.fileUrlToSystemPath(url) if url.startswith("file:") else None

    def save_copy(self, path: str) -> None:
        self._document.storeToURL(uno.systemPathToFileUrl(path), options(FilterName="Calc MS Excel 2007 XML"))

    def examine_active_cell(self) -> dict[str, Any] | None:
        return self._examiner.cell(examining.active_cell(self._frame.Controller))

    def examine_sheet(self, name: str, done: float, share: float) -> list[tuple]:
        """`done` is how far the check has come, and `share` how much of it this sheet is."""
        sheet = self._document.Sheets.getByName(name)
        return self._examiner.sheet(sheet, lambda part: self._progress(done + part * share, ""))

    def relabel(self, titles: dict[str, str], helps: dict[str, list]) -> None:
        labels.relabel(titles, helps)
