"""Finding out what our functions say in a cell.

Calc does not tell an add-in which cell is calling, so the cell is calculated again while we listen.
"""

from __future__ import annotations

import re
from typing import Any, Callable

from com.sun.star.sheet.FormulaResult import ERROR
from com.sun.star.table.CellContentType import FORMULA

from vitalicia_calc.declared import FUNCTIONS
from vitalicia_calc.formula_text import arguments, is_one_call, without_cell_by_cell
from vitalicia_calc.functions import recording
from vitalicia_calc.office import enter, formulas, members, unnoticed, whole_formula

_LONGEST_TRAIL = 20


def active_cell(controller: Any) -> Any:
    """The cell with the cursor, which only the view's data gives when a range is selected."""
    sheet = controller.getActiveSheet()
    view = controller.getViewData().split(";")[3 + sheet.getRangeAddress().Sheet]
    column, row = re.split("[/+]", view)[:2]
    return sheet.getCellByPosition(int(column), int(row))


class Examiner:
    """Calculates each formula once, however many cells depend on it."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._heard: dict[str, dict[str, Any] | None] = {}

    def sheet(self, sheet: Any, progress: Callable[[float], None]) -> list[tuple]:
        """The column, row, text and error of each formula, and what `cell` gives for it. An array counts once."""
        texts, found = formulas(sheet), []
        with unnoticed(self._document):
            # Formulas mostly read those before them, which go last so as not to be calculated for each that follows.
            for column, row, text in reversed(texts):
                progress(len(found) / len(texts))
                cell = sheet.getCellByPosition(column, row)
                heard = self._traced(cell) if next(arguments(text, FUNCTIONS), None) else None
                found.append((column, row, without_cell_by_cell(text), cell.getError(), heard))
        return found[::-1]

    def cell(self, cell: Any) -> dict[str, Any] | None:
        """The arguments of the engine's `explanation`; None if our functions play no part in the cell."""
        with unnoticed(self._document):
            return self._traced(cell)

    def _traced(self, cell: Any) -> dict[str, Any] | None:
        """An error that only passes through a cell is explained where it arose."""
        found, source = self._own(cell), cell
        for _ in range(_LONGEST_TRAIL):
            if (found and found["messages"]) or not source.getError():
                break
            source = _failed_precedent(source)
            if source is None:
                break
            place = source.AbsoluteName.replace("$", "")
            earlier = self._own(source)
            if earlier and earlier["messages"]:
                return {**earlier, "messages": [f"{place}: {message}" for message in earlier["messages"]]}
            if found:
                found = {**found, "source": (place, source.getError())}
        return found

    def _own(self, cell: Any) -> dict[str, Any] | None:
        place = cell.AbsoluteName
        if place not in self._heard:
            self._heard[place] = _listen(cell)
        return self._heard[place]


def _listen(cell: Any) -> dict[str, Any] | None:
    text = cell.getFormula()
    called = {found.function for found in arguments(text, FUNCTIONS)} if cell.getType() == FORMULA else ()
    if not called:
        return None
    first, shown = cell, (1, 1)
    if text[0] == "{":
        cells = whole_formula(cell)
        first, shown = cells.getCellByPosition(0, 0), (cells.Rows.Count, cells.Columns.Count)
    first.getError()  # Whatever it depends on is calculated before we listen.
    with recording() as calls:
        enter(cell, text)
        first.getError()
    calls = [call for call in calls if call[0] in called]
    # Only a call that is the whole formula has to fit its cells.
    rows = calls[-1][1] if calls and is_one_call(without_cell_by_cell(text), FUNCTIONS) else None
    return {
        "messages": list(dict.fromkeys(message for _, _, messages in calls for message in messages)),
        "error": cell.getError(),
        "source": None,
        "shown": shown,
        "result": (len(rows), len(rows[0])) if rows else None,
        "protected": not calls and cell.getSpreadsheet().isProtected(),
    }


def _failed_precedent(cell: Any) -> Any:
    first = whole_formula(cell).getCellByPosition(0, 0)
    own = whole_formula(cell).getRangeAddress()
    for found in members(first.queryPrecedents(False).queryFormulaCells(ERROR).getCells()):
        if whole_formula(found).getRangeAddress() != own:
            return found
    return None
