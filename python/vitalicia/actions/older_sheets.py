"""All that only the sheets of release a730975 need. They have no statement, and some labels that fed nothing."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from vitalicia.actions.inputs import SUBJECT
from vitalicia.actions.layout import Statement
from vitalicia.messages import Text, wording
from vitalicia.messages.words import SEX_NAMES
from vitalicia.tables.closure import CLOSURES
from vitalicia.workbooks.page import VALUE_COLUMN
from vitalicia.workbooks.sheet import Ref, evaluate, joined

if TYPE_CHECKING:
    from vitalicia.actions.our_sheets import OurSheet

_PLACE = re.compile(r"(?:hoja|sheet) (.+), ([A-Z]+\d+:[A-Z]+\d+)\.$")


def migrated(sheet: OurSheet, typed: dict[str, Any]) -> dict[str, Any]:
    """The cells as today's sheets would have them."""
    if sheet.kind == "forecast" and "exclude" in typed:
        typed["exclude"] = typed["exclude"] or "none"
    if CLOSURES.find(typed.get("closure")) == "open_group":
        typed["close_from"] = None
    if sheet.kind in ("smooth", "forecast") and "sex" in typed:
        # Typing over the sex changed no figure, so the subtitle is surer.
        said = sheet.text(1).rpartition(", ")[2]
        typed["sex"] = next((sex for sex, name in SEX_NAMES.items() if said in (name.es, name.en)), typed["sex"])
    return typed


def statement(sheet: OurSheet) -> Statement:
    """Its captions, and the notes that were written on it when it was made."""
    cells = [cell for one in SUBJECT.values() if (cell := sheet.cell(one.label)) and evaluate(cell)]
    caption: Any = sheet.text(1) if sheet.kind in ("smooth", "forecast") else sheet.text(0)
    if sheet.kind == "life_table" and cells:
        caption = joined(*[part for cell in cells for part in (", ", cell)][1:])
    rows = [row for row, column in sheet.top.cells if column == 0 and sheet.text(row).startswith("• ")]
    notes = Ref(sheet.top, min(rows), 0, max(rows) - min(rows) + 1) if rows else ""
    return Statement(caption, str(wording("sheets.older_sheet")) if sheet.kind else "", notes)


def table_named(sheet: OurSheet, label: Text) -> str | None:
    """`Sheet!A1:B9`, where the cell showed a sex and only its hint said which table the formulas use."""
    cell = sheet.cell(label)
    place = cell and _PLACE.search(sheet.text(cell.row, VALUE_COLUMN + 1))
    return f"{place[1]}!{place[2]}" if place else None
