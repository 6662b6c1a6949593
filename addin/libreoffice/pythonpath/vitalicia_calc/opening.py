"""Binding our functions in a workbook that Excel saved, which Calc loads with their names unknown."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any, Container

import unohelper
from com.sun.star.task import XJob
from com.sun.star.uno import Exception as UnoException

from vitalicia_calc.declared import FUNCTIONS, NAMES
from vitalicia_calc.formula_text import SPILL, from_excel, replace_spills
from vitalicia_calc.mending import mend
from vitalicia_calc.office import SPREADSHEET, cell_at, enter, formulas, is_a, members, unnoticed, whole_formula

_MACRO = re.compile(r"^[ \t]*(?:(?:Public|Static)[ \t]+)*Function[ \t]+(\w+)", re.IGNORECASE | re.MULTILINE)


class Opening(unohelper.Base, XJob):
    """Runs when any document has been loaded."""

    def __init__(self, context: Any) -> None:
        """LibreOffice passes its context to every component."""

    def execute(self, arguments: tuple) -> None:
        environment = {one.Name: one.Value for one in arguments}["Environment"]
        document = {one.Name: one.Value for one in environment}.get("Model")
        # Calc's own format holds the functions under their full names.
        if is_a(document, SPREADSHEET) and {one.Name: one.Value for one in document.Args}.get("FilterName") != "calc8":
            bind(document)


def bind(document: Any) -> None:
    """A workbook with none of our functions is left as it is."""
    sheets = list(members(document.Sheets))
    scopes = [(None, document.NamedRanges), *((sheet, sheet.NamedRanges) for sheet in sheets)]
    # In Excel the workbook's own macro or LAMBDA wins over an add-in's function of the same name.
    own = {name.upper() for _, scope in scopes for name in scope.getElementNames()} | _macro_functions(document)
    ours = {name: places for name, places in FUNCTIONS.items() if name not in own}
    names = [(sheet, name, name.Content) for sheet, scope in scopes for name in members(scope)]
    names = [found for found in names if _is_foreign(found[2], ours)]
    cells = [(sheet, *found) for sheet in sheets for found in formulas(sheet) if _is_foreign(found[2], ours)]
    texts = {text for *_, text in names + cells}
    if all(_bound(text, ours) == text for text in texts):
        return
    with unnoticed(document):
        for sheet, column, row, text in cells:
            enter(sheet.getCellByPosition(column, row), _respelled(document, sheet, text, ours))
        # Changing a name makes Calc read its unbound formulas again, so names go last.
        for sheet, name, text in names:
            name.setContent(_respelled(document, sheet, text, ours))
        mend(document, ours, ours)
        if names:
            document.calculateAll()


def _macro_functions(document: Any) -> set[str]:
    """The names of the functions in the workbook's VBA or Basic, which is read and not run."""
    libraries, found = document.BasicLibraries, set()
    for name in libraries.getElementNames() if libraries else ():
        # A library with a password cannot be read.
        with suppress(UnoException):
            libraries.loadLibrary(name)
            library = libraries.getByName(name)
            for module in library.getElementNames():
                found.update(_MACRO.findall(library.getByName(module).upper()))
    return found


def _bound(text: str, ours: Container[str]) -> str:
    return from_excel(text, ours, NAMES["FUNCTIONS"])


def _is_foreign(text: str, ours: Container[str]) -> bool:
    return SPILL in text.upper() or _bound(text, ours) != text


def _respelled(document: Any, sheet: Any, text: str, ours: Container[str]) -> str:
    def spilled(reference: str) -> str | None:
        cell = cell_at(document, sheet, reference)
        return whole_formula(cell).AbsoluteName if cell else None

    return replace_spills(_bound(text, ours), spilled)
