"""Every formula of a sheet, with what our functions say in it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from vitalicia.actions.host import FormulaCell
from vitalicia.formulas.cells import CellError
from vitalicia.hosts.excel.library import macro
from vitalicia.hosts.excel.values import from_excel
from vitalicia.messages import Text, refusal

NO_ROOM = Text(
    "El resultado ocupa varias celdas y algunas no están libres. Vacíe las que quedan debajo y a la derecha, o saque "
    "la fórmula de la tabla de Excel o de la celda combinada en que está.",
    "The result takes several cells and some are not free. Clear those below and to the right, or move the formula "
    "out of the Excel table or merged cell that it is in.",
)


def formula_cells(app: Any, page: Any, filled: Any) -> Iterator[FormulaCell]:
    """`filled` is the range from A1 that holds all of the sheet's contents."""
    if filled.HasFormula is False:
        return
    heard, name = _overheard(app, page), page.name
    texts, values = (_rows(from_excel(cells)) for cells in (macro(app, "VitaliciaFormulas", filled), filled.Value2))
    # Text that starts with `=` is its own value.
    formulas = {
        (row, column): text
        for row, line in enumerate(texts)
        for column, text in enumerate(line)
        if isinstance(text, str) and text.startswith("=") and text != values[row][column]
    }
    covered: set[tuple[int, int]] = set()
    for (row, column), text in formulas.items():
        if (row, column) in covered:
            continue
        # Each cell of an array formula has its text. Asking Excel costs a call, so only such cells are asked about.
        if text in (formulas.get((row + 1, column)), formulas.get((row, column + 1))):
            cell = page.range((row + 1, column + 1)).api
            if cell.HasArray:
                height, width = cell.CurrentArray.Rows.Count, cell.CurrentArray.Columns.Count
                covered |= {(row + down, column + across) for down in range(height) for across in range(width)}
        error = str(values[row][column]) if isinstance(values[row][column], CellError) else None
        said = [*[str(NO_ROOM)] * (error == "#SPILL!" and "_" in text), *heard.get((row, column), ())]
        yield FormulaCell(name, row, column, text, error, tuple(dict.fromkeys(said)))


def _rows(cells: Any) -> Any:
    return cells if isinstance(cells, tuple) else ((cells,),)


def _overheard(app: Any, page: Any) -> dict[tuple[int, int], list[str]]:
    failure, *remarks = macro(app, "VitaliciaRemarks", page.api).split("\x1e")
    if failure:
        raise refusal("checking.not_examined", sheet=page.name, reason=failure)
    heard: dict[tuple[int, int], list[str]] = {}
    for remark in filter(None, remarks):
        row, column, messages = remark.split("|", 2)
        heard.setdefault((int(row) - 1, int(column) - 1), []).extend(messages.split("\n\n"))
    return heard
