"""Small conveniences over UNO."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Any, Iterator

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.lang import Locale
from com.sun.star.sheet.CellFlags import FORMULA
from com.sun.star.uno import Exception as UnoException

from vitalicia_calc.formula_text import single_cell

SPREADSHEET = "com.sun.star.sheet.SpreadsheetDocument"


class Refused(Exception):
    """A request that cannot be met. The arguments are a word that the engine has a message for, and its details."""


class Cancelled(Exception):
    """The user closed a dialog."""


def service(name: str) -> Any:
    context = uno.getComponentContext()
    return context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", context)


def command(frame: Any, name: str) -> None:
    """Run one of Calc's own commands in a window."""
    service("frame.DispatchHelper").executeDispatch(frame, f".uno:{name}", "", 0, ())


def options(**values: Any) -> tuple:
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def assign(target: Any, **values: Any) -> None:
    for name, value in values.items():
        target.setPropertyValue(name, value)


def members(collection: Any) -> Iterator[Any]:
    enumeration = collection.createEnumeration()
    while enumeration.hasMoreElements():
        yield enumeration.nextElement()


def is_a(thing: Any, service_name: str) -> bool:
    return hasattr(thing, "supportsService") and thing.supportsService(service_name)


def color(code: str) -> int:
    return int(code[1:], 16)


def number_format(owner: Any, code: str | None) -> int:
    """The key of a format written as in an English Excel, translated to the user's locale."""
    if code in (None, "General"):
        return 0
    return owner.getNumberFormats().addNewConverted(code, Locale("en", "US", ""), Locale())


@contextmanager
def unrecorded(document: Any) -> Iterator[None]:
    """Changes inside the block stay out of the undo list, and are painted once at the end."""
    undo = document.getUndoManager()
    undo.lock()
    document.addActionLock()
    try:
        yield
    except UnoException as error:
        # contextlib would set an attribute on it, which UNO's exceptions refuse.
        raise RuntimeError(f"{type(error).__name__}: {error.Message}") from error
    finally:
        document.removeActionLock()
        undo.unlock()


@contextmanager
def unnoticed(document: Any) -> Iterator[None]:
    """For changes that keep a workbook's meaning: they work on a read-only one, and do not ask to be saved."""
    modified, forced = document.isModified(), document.IsChangeReadOnlyEnabled
    document.IsChangeReadOnlyEnabled = True
    try:
        with unrecorded(document):
            yield
    finally:
        document.IsChangeReadOnlyEnabled = forced
        if document.isModified() != modified:
            document.setModified(modified)


def formulas(sheet: Any) -> list[tuple[int, int, str]]:
    """The column, row and text of each formula, row by row. An array formula comes once, in braces."""
    found: dict[tuple[int, int], str] = {}
    boxes = list(map(_corners, sheet.queryContentCells(FORMULA).getRangeAddresses()))

    def take_array(column: int, row: int, text: str) -> tuple[int, int]:
        left, top, right, bottom = _corners(whole_formula(sheet.getCellByPosition(column, row)).getRangeAddress())
        found[top, left] = text
        return right, bottom

    while boxes:
        left, top, right, bottom = boxes.pop()
        if left > right or top > bottom:
            continue
        text = sheet.getCellByPosition(left, top).getFormula()
        if text.startswith("{"):
            # Each of its thousands of cells would spell the same formula out, so they are stepped over.
            across, down = take_array(left, top, text)
            boxes += [(across + 1, top, right, bottom), (left, down + 1, min(across, right), bottom)]
            continue
        taken = {}  # the last row of the array that covers each column
        for row, texts in enumerate(sheet.getCellRangeByPosition(left, top, right, bottom).getFormulaArray(), top):
            for column, text in enumerate(texts, left):
                if not text.startswith("{"):
                    found[row, column] = text
                elif taken.get(column, -1) < row:
                    across, down = take_array(column, row, text)
                    taken.update(dict.fromkeys(range(column, across + 1), down))
    return [(column, row, text) for (row, column), text in sorted(found.items())]


def _corners(box: Any) -> tuple[int, int, int, int]:
    return box.StartColumn, box.StartRow, box.EndColumn, box.EndRow


def cell_at(document: Any, sheet: Any, text: str) -> Any:
    """The one cell that an address or a name in a formula on `sheet` refers to; None for anything else."""
    reference = single_cell(text)
    # Names come first: one such as YLD2024 reads like an address, and Calc raises an error if asked for its cells.
    scopes = [scope.NamedRanges for scope in (sheet, document) if scope and scope.NamedRanges.hasByName(text)]
    cells = None
    if scopes:
        cells = scopes[0].getByName(text).getReferredCells()
    elif reference and reference[0] is not None and document.Sheets.hasByName(reference[0]):
        cells = document.Sheets.getByName(reference[0]).getCellRangeByName(reference[1])
    elif reference and reference[0] is None:
        cells = sheet and sheet.getCellRangeByName(reference[1])
    return cells if hasattr(cells, "getFormula") else None


def whole_formula(cell: Any) -> Any:
    """The cells that share `cell`'s array formula; itself if it has none."""
    cursor = cell.getSpreadsheet().createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    return cursor


def enter(cell: Any, text: str) -> None:
    """Give a cell, or the whole array that it is part of, a formula spelled as `formulas` yields it."""
    if text.startswith("{"):
        whole_formula(cell).setArrayFormula(text[1:-1])
    else:
        cell.setFormula(text)


def day_zero(settings: Any) -> tuple[int, int, int]:
    """The date from which a workbook counts its days."""
    date = settings.getPropertyValue("NullDate")
    return date.Year, date.Month, date.Day
