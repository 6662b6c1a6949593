"""The summary of the municipalities' tables as sheets: the figures, how to read them, and the repairs."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from vitalicia.actions.layout import show
from vitalicia.graduation.municipal import MunicipalTables
from vitalicia.messages import Text, wording
from vitalicia.results import period
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Sheet


def borrowing_note(tables: MunicipalTables) -> Text:
    count = Counter(one.basis for one in tables.made)
    own, blended, state = (f"{count[basis]:,}" for basis in ("own", "blended", "state"))
    return wording("sheets.borrowed", own=own, blended=blended, state=state)


def summary_sheets(tables: MunicipalTables) -> list[Sheet]:
    page = Page(
        Text("Municipios", "Municipalities"),
        Text("Esperanza de vida por municipio ", "Life expectancy by municipality ") + period(tables.years),
    )
    page.paragraph(borrowing_note(tables))
    page.paragraph(wording("sheets.municipal_interval", level=100 * tables.level, failed_count=len(tables.failed)))
    page.row += 1
    formats = dict.fromkeys(("e0", "e0_lower", "e0_upper", "e65", "state_e0"), style.TWO_PLACES)
    table = show(
        page, tables.summary_rows(), formats | {"deaths": style.WHOLE, "population": style.WHOLE, "borrowed": "0%"}
    )
    page.sheet.widths |= {0: 28, 2: 34, table.width - 1: 70}
    for column in (0, 1, 2, table.width - 1):
        page.sheet.styles += [
            (table[1:, column], style.BODY_TEXT),
            (table[0, column], replace(style.HEADER, align="left")),
        ]
    repairs = Page(Text("Ajustes", "Repairs"), Text("Ajustes y avisos", "Repairs and warnings"))
    repairs.row += 1
    for note in (*tables.notes, *tables.state_notes):
        repairs.paragraph("• " + note)
    return [page.sheet, repairs.sheet]
