"""Filling a regulator's or a company's own .xlsx form."""

from __future__ import annotations

import copy
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vitalicia.messages import InputError, Text, refusal
from vitalicia.reports.form_checks import damaged, losses, parts_of, refuse_active_content
from vitalicia.reports.placeholders import PLACEHOLDER, Placeholders
from vitalicia.study.loading import under
from vitalicia.workbooks.sheet import MOST_COLUMNS, MOST_ROWS

_MARGINS = [f"{pages}{edge}" for pages in ("odd", "even", "first") for edge in ("Header", "Footer")]


def fill_form(form: Path, out: Path, placeholders: Placeholders) -> list[Text]:
    """Write `form` to `out` with its placeholders filled. Returns a note on each thing that could not be kept."""
    import openpyxl

    before = parts_of(form)
    refuse_active_content(before)
    with warnings.catch_warnings():
        # What openpyxl warns of dropping, and more, is found by comparing the two files.
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(io.BytesIO(form.read_bytes()), rich_text=True)
        except Exception:
            raise damaged() from None
        notes: list[Text] = []
        filled = sum(_fill_sheet(sheet, placeholders, notes) for sheet in book.worksheets)
        book.calculation.fullCalcOnLoad = True
        book.save(out)
    if not filled:
        notes.append(Text("no tiene marcadores, como {{title}}.", "it has no placeholders, such as {{title}}."))
    return notes + losses(before, parts_of(out))


def _fill_sheet(sheet: Any, placeholders: Placeholders, notes: list[Text]) -> int:
    # `iter_rows` would create every cell up to the last formatted one, which may be a million rows down.
    marked = [cell for cell in sheet._cells.values() if "{{" in str(getattr(cell.value, "text", cell.value))]
    planned: list[tuple[Any, Any]] = []
    taken = {(cell.row, cell.column) for cell in marked}
    for cell in marked:
        with under(f"{sheet.title}!{cell.coordinate}"):
            if cell.data_type == "f":
                raise refusal("reports.placeholder_in_formula")
            value = placeholders.cell(str(cell.value))
            if isinstance(value, list):
                planned += _spread(sheet, cell, value, taken)
            elif isinstance(cell.value, str) or not isinstance(value, str) or not _fill_runs(cell.value, placeholders):
                planned.append((cell, value))
                if not isinstance(cell.value, str):
                    place = f"{sheet.title}!{cell.coordinate}"
                    notes.append(Text(f"{place} perdió su formato parcial.", f"{place} lost its partial formatting."))
    for cell, value in planned:
        cell.value = value
        if isinstance(value, str):
            cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
    return len(marked) + _fill_margins(sheet, placeholders)


def _fill_runs(runs: Any, placeholders: Placeholders) -> bool:
    """Fill text in several formats run by run, unless a placeholder itself is split between two."""
    if sum(len(PLACEHOLDER.findall(str(run))) for run in runs) != len(PLACEHOLDER.findall(str(runs))):
        return False
    for at, run in enumerate(runs):
        if isinstance(run, str):
            runs[at] = placeholders.fill(run)
        else:
            run.text = placeholders.fill(run.text)
    return True


def _spread(sheet: Any, corner: Any, rows: list[list[Any]], taken: set[tuple[int, int]]) -> Iterator[tuple[Any, Any]]:
    """A table's cells, down and to the right. One that has no format of its own takes that of the cell above."""
    from openpyxl.cell import MergedCell

    size = len(rows), len(rows[0])
    for row, values in enumerate(rows, corner.row):
        for column, value in enumerate(values, corner.column):
            if row > MOST_ROWS or column > MOST_COLUMNS:
                raise InputError("la tabla no cabe en la hoja.", "the table does not fit on the sheet.")
            cell = sheet.cell(row, column)
            if cell is not corner and (
                cell.value is not None or isinstance(cell, MergedCell) or (row, column) in taken
            ):
                raise refusal("reports.table_would_cover", first_size=size[0], size=size[1], coordinate=cell.coordinate)
            taken.add((row, column))
            # A whole table's header is formatted as a header, so its body does not follow it.
            if not cell.has_style and row > corner.row + (size[1] > 1):
                cell._style = copy.copy(sheet.cell(row - 1, column)._style)
            elif not cell.has_style and row == corner.row:
                cell._style = copy.copy(corner._style)
            yield cell, value


def _fill_margins(sheet: Any, placeholders: Placeholders) -> int:
    parts = [getattr(getattr(sheet, name), side) for name in _MARGINS for side in ("left", "center", "right")]
    marked = [part for part in parts if "{{" in (part.text or "")]
    for part in marked:
        with under(sheet.title + Text(", encabezado o pie", ", header or footer")):
            # & starts a code there.
            part.text = PLACEHOLDER.sub(lambda match: placeholders.fill(match[0]).replace("&", "&&"), part.text)
    return len(marked)
