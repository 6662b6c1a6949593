"""Calling the four main functions from cells of a real Excel, and comparing with the engine."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vitalicia.files.user_settings import saved_language
from vitalicia.formulas import FORMULAS
from vitalicia.formulas.cells import grid, is_range
from vitalicia.hosts.excel.host import ExcelHost
from vitalicia.hosts.excel.library import if_possible, load_xlwings, macro, refusals
from vitalicia.hosts.findings import Finding
from vitalicia.messages import InputError, Text, collect_notes, use_language
from vitalicia.messages.failures import describe_failure
from vitalicia.workbooks.sheet import Ref, Sheet, call

TRIED = ("QX_TABLE", "WH_SMOOTH", "LEE_CARTER_FORECAST", "ANNUITY_AX")

_CANNOT_START = Text(
    "Abra Excel una vez, responda a lo que pregunte y ciérrelo; si no abre, repare Office.",
    "Open Excel once, answer whatever it asks and close it; if it does not open, repair Office.",
)
_OLD_EXCEL = Text(
    "Este Excel no tiene matrices dinámicas. Para obtener una tabla, seleccione su rango, escriba la fórmula y "
    "presione Ctrl+Mayús+Entrar; los botones lo hacen por usted.",
    "This Excel has no dynamic arrays. To get a table, select its range, type the formula and press "
    "Ctrl+Shift+Enter; the buttons do so for you.",
)


def try_in_new_excel(addin: Path) -> list[Finding]:
    """In a hidden Excel of its own, so that the user's workbooks are never touched."""
    try:
        with refusals(_CANNOT_START):
            app = load_xlwings().App(visible=False)
        with refusals():
            try:
                # An Excel that a program starts does not open what is in XLSTART.
                app.api.Workbooks.Open(str(addin))
                return list(try_functions(app))
            finally:
                # xlwings' own `quit` goes on to kill every Excel that shows no workbook.
                with if_possible():
                    app.display_alerts = False
                    app.api.Quit()
    except Exception as error:
        lead = Text("No se pudo hacer la prueba en Excel. ", "The trial in Excel could not be run. ")
        return [Finding(False, lead + describe_failure(error))]


def try_functions(app: Any) -> Iterator[Finding]:
    host = ExcelHost(app)
    for name in TRIED:
        with use_language(saved_language()), collect_notes():
            result = example_sheet(name)
        try:
            host.draw([result.sheet])
        except InputError as error:
            yield Finding(False, error.within(name).text)
            continue
        shown = Sheet.existing(name, host.read(name) or [[None]]).sheet
        found = Ref(shown, result.row, result.column, result.height, result.width).values()
        if all(_agree(*pair) for rows in zip(found, result.values(), strict=True) for pair in zip(*rows, strict=True)):
            yield Finding(True, name + Text(" da en Excel el resultado correcto.", " gives the right result in Excel."))
        else:
            differs = Text(
                " da en Excel un resultado distinto al del motor. No lo use, y reporte este fallo.",
                " gives a result in Excel that differs from the engine's. Do not use it, and report this fault.",
            )
            yield Finding(False, name + differs)
    if not macro(app, "VitaliciaCanSpill"):
        yield Finding(True, _OLD_EXCEL)


def example_sheet(name: str) -> Ref:
    """A function's example: each argument in cells, side by side, and then the formula. Returns the result's cells."""
    sheet, column = Sheet(name), 0
    arguments: list[Ref | None] = []
    for value in FORMULAS[name].example_arguments():
        ref = None if value is None else sheet.put(0, column, grid(value) if is_range(value) else value)
        arguments.append(ref)
        column += ref.width + 1 if ref else 0
    return sheet.put(0, column, call(FORMULAS[name].call, *arguments))


def _agree(found: Any, expected: Any) -> bool:
    if isinstance(found, float) and isinstance(expected, int | float):
        return math.isclose(found, expected, rel_tol=1e-9, abs_tol=1e-14)
    return bool(found == (None if expected == "" else expected))
