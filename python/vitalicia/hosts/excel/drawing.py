"""Drawing described sheets in the active workbook: all of them, or none."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from vitalicia.formulas.cells import CellError
from vitalicia.hosts.excel.charts import draw_chart
from vitalicia.hosts.excel.library import MANUAL_CALCULATION, ExcelRefusal, macro, quietly, settings, unfinished
from vitalicia.hosts.excel.looks import Formats, cells_of, dress
from vitalicia.hosts.excel.validation import validate
from vitalicia.hosts.excel.values import as_typed, from_excel
from vitalicia.hosts.steps import CALCULATING, FORMATTING, WRITING
from vitalicia.messages import InputError
from vitalicia.workbooks.sheet import Builtin, Call, Dialect, Ref, Sheet

_A1_NOTATION = 1
_CELLS_A_CALL = 50_000
# FormulaArray takes 255 characters, counted in R1C1 notation, which is a little longer.
_LONG_FORMULA = 200
_REFERENCE = r"'(?:[^']|'')*'![$A-Z0-9:]+"
_ANY_REFERENCE = rf"{_REFERENCE}|\$[$A-Z0-9:]+"
_INDEX = r"""(?:[^(),'"]|\([^()'"]*\))*"""
_CHOICES = rf"(?P<lead>CHOOSE\({_INDEX},)(?P<choices>(?:(?:{_ANY_REFERENCE}),)+(?:{_ANY_REFERENCE}))(?=[,)])"
_TEXT_OR_REFERENCE = re.compile(rf""""[^"]*"|{_CHOICES}|(?P<reference>{_REFERENCE})""")


def draw_sheets(app: Any, sheets: Sequence[Sheet], progress: Callable[[float, str], None]) -> None:
    if not sheets:
        return
    with quietly(app), unfinished(app) as record, ExitStack() as undo:
        book = _open_book(app, undo, record)
        with settings(app, Calculation=MANUAL_CALCULATION, ReferenceStyle=_A1_NOTATION), ExitStack() as erase:
            pages = [_add_page(book, sheet.name, erase, record) for sheet in sheets]
            for sheet in sheets:
                for name, ref in sheet.names:
                    _add_name(book, name, ref, erase, record)
            _fill(app, book, sheets, pages, progress)
            pages[0].api.Activate()
            erase.pop_all()
        undo.pop_all()


def _open_book(app: Any, undo: ExitStack, record: Callable[[Any], None]) -> Any:
    if app.api.ActiveWorkbook is None:
        book = app.books.add()
        undo.callback(book.close)
        record(book.api)
        return book
    book = app.books.active
    if book.api.ProtectStructure:
        raise InputError(
            "El libro está protegido y no admite hojas nuevas. Desprotéjalo en Revisar > Proteger libro.",
            "The workbook is protected and takes no new sheets. Unprotect it under Review > Protect Workbook.",
        )
    active = book.api.ActiveSheet
    # Excel adds as many sheets as are selected, and repeats each entry in all of them.
    active.Select()
    undo.callback(setattr, book.api, "Saved", book.api.Saved)
    undo.callback(active.Activate)
    return book


def _add_page(book: Any, name: str, erase: ExitStack, record: Callable[[Any], None]) -> Any:
    # xlwings' own `add` miscounts in a workbook that has chart sheets.
    added = book.api.Worksheets.Add(None, book.api.Sheets(book.api.Sheets.Count))
    erase.callback(added.Delete)
    record(added)
    added.Name = name
    return book.sheets[name]


def _add_name(book: Any, name: str, ref: Ref, erase: ExitStack, record: Callable[[Any], None]) -> None:
    if any(taken.Name.casefold() == name.casefold() for taken in book.api.Names):
        raise InputError(
            f"El libro ya usa el nombre {name}. Cámbielo en Fórmulas > Administrador de nombres.",
            f"The workbook already uses the name {name}. Change it under Formulas > Name Manager.",
        )
    cells_of(book.sheets[ref.sheet.name], ref).name = name
    erase.callback(book.names[name].delete)
    record(book.names[name].api)


def _fill(
    app: Any, book: Any, sheets: Sequence[Sheet], pages: Sequence[Any], progress: Callable[[float, str], None]
) -> None:
    formats, page_of = Formats(app), dict(zip(sheets, pages, strict=True))
    for sheet, page in page_of.items():
        progress(0, str(WRITING + sheet.name))
        for ref in sheet.constants:
            _write_constants(page, ref)
    formulas = in_calculation_order(sheets)
    steps = len(formulas) + len(sheets)
    for count, (ref, term) in enumerate(formulas):
        if count % max(steps // 20, 1) == 0:
            progress(count / steps, str(CALCULATING + ref.sheet.name))
        _enter(app, page_of[ref.sheet], ref, term)
    for count, (sheet, page) in enumerate(page_of.items(), len(formulas)):
        progress(count / steps, str(FORMATTING + sheet.name))
        dress(page, sheet, formats)
        links = [[ref.row + 1, ref.column + 1, Dialect().reference(target)] for ref, target in sheet.links]
        if links and (refusal := macro(app, "VitaliciaLink", page.api, links)):
            raise ValueError(f"Excel refused a link: {refusal}")
        validate(app, page, sheet)
        for ref, chart in sheet.charts:
            draw_chart(book, page, ref, chart, formats)
    progress(1, "")


def in_calculation_order(sheets: Sequence[Sheet]) -> list[tuple[Ref, Any]]:
    """Every formula, after those whose cells it uses.

    Each is calculated as it is entered, so in this order all are right even if the user's calculation is manual.
    """
    formulas = [formula for sheet in sheets for formula in sheet.formulas]
    edges = np.array([_edges(ref) for ref, _ in formulas]).reshape(-1, 4)
    homes = np.array([ref.sheet.name for ref, _ in formulas], dtype=str)
    order: TopologicalSorter[int] = TopologicalSorter()
    for at, (_, term) in enumerate(formulas):
        order.add(at)
        for used in _references(term):
            top, left, bottom, right = _edges(used)
            meets = (edges[:, 0] < bottom) & (edges[:, 1] < right) & (edges[:, 2] > top) & (edges[:, 3] > left)
            order.add(at, *np.flatnonzero(meets & (homes == used.sheet.name)).tolist())
    return [formulas[at] for at in order.static_order()]


def _edges(ref: Ref) -> tuple[int, int, int, int]:
    return ref.row, ref.column, ref.row + ref.height, ref.column + ref.width


def _references(term: Any) -> Iterator[Ref]:
    if isinstance(term, Ref):
        yield term
    elif isinstance(term, Call | Builtin):
        for argument in term.arguments:
            yield from _references(argument)


def _write_constants(page: Any, ref: Ref) -> None:
    step = max(_CELLS_A_CALL // ref.width, 1)
    for start in range(0, ref.height, step):
        part = ref[start : start + step, :]
        rows = [[as_typed(value) for value in row] for row in part.values()]
        if any(value != "" for row in rows for value in row):
            cells_of(page, part).raw_value = rows if part.height * part.width > 1 else rows[0][0]


def _enter(app: Any, page: Any, ref: Ref, term: Any) -> None:
    cells, formula = cells_of(page, ref), Dialect().formula(term, ref.sheet)
    swaps: list[tuple[str, str, str]] = []
    if len(formula) > _LONG_FORMULA and not macro(app, "VitaliciaCanSpill"):
        formula, swaps = _abbreviated(formula)
    if refusal := macro(app, "VitaliciaSetFormula", cells, formula):
        raise _bad_formula(ref, refusal)
    for swap in swaps:
        if refusal := macro(app, "VitaliciaSwapMark", cells, *swap):
            raise _bad_formula(ref, refusal)
    page.api.Calculate()
    # Our function had a value in Python, so an error in Excel means that the sheet is not what was meant.
    if isinstance(term, Call):
        cell = cells_of(page, ref[0, 0]).api
        if isinstance(shown := from_excel(cell.Value2), CellError):
            raise _bad_formula(ref, " ".join([str(shown), *reasons(app, cell)]))


def _abbreviated(formula: str) -> tuple[str, list[tuple[str, str, str]]]:
    """`formula` with short marks for its references to other sheets, and the swaps that spell it out again.

    Replace can lengthen an array formula beyond what FormulaArray takes, and a reference reads alike in any locale.
    A swap is a mark, its reference and, within CHOOSE's list of ranges, a mark for the rest of the list.
    """
    marks: dict[tuple[str, ...], str] = {}
    swaps: list[tuple[str, str, str]] = []

    def mark(references: tuple[str, ...]) -> str:
        if references and references not in marks:
            rest = mark(references[1:])
            marks[references] = f"_vtl{len(marks)}_"
            swaps.append((marks[references], references[0], rest))
        return marks.get(references, "")

    def shortened(found: re.Match[str]) -> str:
        if found["choices"]:
            return found["lead"] + mark(tuple(re.findall(_ANY_REFERENCE, found["choices"])))
        return mark((found[0],)) if found["reference"] else found[0]

    return _TEXT_OR_REFERENCE.sub(shortened, formula), swaps[::-1]


def reasons(app: Any, cell: Any) -> list[str]:
    """The errors and warnings that our functions give in a cell, in the order in which they arise."""
    return [reason for reason in dict.fromkeys((macro(app, "VitaliciaReasons", cell) or "").split("\n\n")) if reason]


def _bad_formula(ref: Ref, detail: str) -> ExcelRefusal:
    place = Dialect().reference(ref[0, 0])
    return ExcelRefusal(
        f"Excel no pudo calcular la fórmula de {place} ({detail}). El libro quedó como estaba. Si se repite, ejecute "
        "«vitalicia doctor».",
        f"Excel could not calculate the formula in {place} ({detail}). The workbook is as it was. If this happens "
        "again, run “vitalicia doctor”.",
    )
