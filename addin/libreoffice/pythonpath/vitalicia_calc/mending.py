"""Respelling the formulas that Calc would otherwise get wrong, with no change to what they say.

Calc does not tell an add-in which cell is calling. So when a call shows that a formula may need it, we wait until
Calc has finished calculating and then look through the open workbooks.

- Calc hands an add-in a blank `B2` as 0, but a blank `B2:B2` as blank.
- Older versions of Calc cannot compare the text in an add-in's array: a look-up misses it, and SUMIF gives 0.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Container, Mapping

from com.sun.star.sheet.FormulaResult import STRING
from com.sun.star.table.CellContentType import EMPTY

from vitalicia_calc.declared import FUNCTIONS, NAMES
from vitalicia_calc.formula_text import arguments, cell_by_cell, is_one_call, single_cell, with_searchable_tables
from vitalicia_calc.main_thread import later
from vitalicia_calc.office import (
    SPREADSHEET,
    cell_at,
    enter,
    formulas,
    is_a,
    members,
    options,
    service,
    unnoticed,
    whole_formula,
)

# Any function of ours returns this text when it is given it, without starting the engine.
PROBE = "vitalicia: is this text compared?"


@lru_cache(maxsize=None)
def misses_text() -> bool:
    """Whether this Calc has the fault with text, found by trying it in a hidden workbook."""
    document = service("frame.Desktop").loadComponentFromURL("private:factory/scalc", "_blank", 0, options(Hidden=True))
    try:
        cell = document.Sheets.getByIndex(0).getCellByPosition(0, 0)
        cell.setFormula(f'=SUMPRODUCT({NAMES["FUNCTIONS"]}.{min(FUNCTIONS)}("{PROBE}")="{PROBE}")')
        return cell.getValue() != 1
    finally:
        document.close(True)


class Watch:
    """Gathers what the calls of one calculation reveal, and mends the workbooks after it."""

    def __init__(self) -> None:
        self._zeros: dict[str, set[int]] = {}
        self._texts: set[str] = set()

    def zero_given(self, function: str, place: int) -> None:
        self._wait()
        self._zeros.setdefault(function, set()).add(place)

    def text_returned(self, function: str) -> None:
        self._wait()
        self._texts.add(function)

    def _wait(self) -> None:
        if not self._zeros and not self._texts:
            later(self._mend_all)

    def _mend_all(self) -> None:
        zeros, texts, self._zeros, self._texts = self._zeros, self._texts, {}, set()
        for document in list(members(service("frame.Desktop").getComponents())):
            if is_a(document, SPREADSHEET):
                mend(document, zeros, texts)


def mend(document: Any, zeros: Mapping[str, Container[int]], texts: Container[str]) -> None:
    """`zeros` has the places of the arguments to check, by function; `texts` has the functions that may give text."""
    texts = texts if texts and misses_text() else ()
    for sheet in members(document.Sheets) if zeros or texts else ():
        places: dict[str, list[tuple[int, int]]] = {}
        for column, row, text in formulas(sheet):
            places.setdefault(text, []).append((column, row))
        changes = {}
        for text, (first, *_) in places.items():
            new = with_searchable_tables(_with_blanks(document, sheet, text, zeros), texts)
            if text[0] == "{" and is_one_call(text, texts) and _shows_text(sheet.getCellByPosition(*first)):
                new = cell_by_cell(new)
            if new != text:
                changes[text] = new
        if changes:
            with unnoticed(document):
                for text, new in changes.items():
                    for cell in (sheet.getCellByPosition(*place) for place in places[text]):
                        if cell.getFormula() == text:
                            enter(cell, new)


def _shows_text(cell: Any) -> bool:
    return whole_formula(cell).queryFormulaCells(STRING).hasElements()


def _with_blanks(document: Any, sheet: Any, formula: str, zeros: Mapping[str, Container[int]]) -> str:
    doubted = [found for found in arguments(formula, zeros) if found.place in zeros[found.function]]
    for found in sorted(doubted, key=lambda found: -found.start):
        text = formula[found.start : found.end].strip()
        cell = cell_at(document, sheet, text)
        if cell and cell.getType() == EMPTY:
            again = (single_cell(text) or (None, text))[1]
            formula = f"{formula[: found.start]}{text}:{again}{formula[found.end :]}"
    return formula
