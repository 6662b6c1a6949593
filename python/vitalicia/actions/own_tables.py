"""The Import table button: a user's table becomes a sheet with a defined name, which formulas then use."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from vitalicia import formulas
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.source import SEX, asking
from vitalicia.formulas.results import Rows, block_rows, table_rows
from vitalicia.messages import Text, wording
from vitalicia.messages.words import SEXES, fold
from vitalicia.study.file_tables import FileTable, file_tables
from vitalicia.study.loading import read_file
from vitalicia.tables.survival import SurvivalTable
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Ref, Sheet, call


@button(
    VALUATION,
    60,
    "library",
    Text("Importar tabla", "Import table"),
    Text(
        "Guarda en el libro una tabla propia, como EMSSA-09, CNSF M 2013 o PERM/F, para usarla por su nombre.",
        "Keeps a table of your own in the workbook, such as EMSSA-09, CNSF M 2013 or PERM/F, to be used by name.",
    ),
)
def import_table(host: Host) -> None:
    sheets: list[Sheet] = []
    for path in host.pick_files(str(Text("Elija el archivo de la tabla", "Pick the table's file"))):
        counts = asking(host, read_file, path=path, expected="qx")
        for table in asking(host, file_tables, counts=counts):
            taken = [*host.defined_names(), *(name for sheet in sheets for name, _ in sheet.names)]
            sheets.append(own_table_sheet(table, path, taken).sheet)
    publish(host, sheets)


@button(
    VALUATION,
    50,
    "library",
    Text("Tablas estándar", "Standard tables"),
    Text("Lista las tablas que se pueden usar por su nombre.", "Lists the tables that can be used by name."),
)
def list_standard_tables(host: Host) -> None:
    title = Text("Tablas estándar", "Standard tables")
    page = Page(
        title,
        title,
        Text('Úselas entre comillas: ANNUITY_AX("EMSSAH-97", …)', 'Use them in quotes: ANNUITY_AX("EMSSAH-97", …)'),
    )
    page.row += 1
    table = page.table(call(formulas.STANDARD_TABLES))
    page.sheet.widths |= {0: 22, 2: 24, 6: 85, 7: 120}
    page.sheet.styles += [(table[1:, column], style.BODY_TEXT) for column in (0, 6, 7)]
    publish(host, [page.sheet])


def _rows(table: FileTable) -> Rows:
    """The table as a `table` argument."""
    if table.is_block:
        return block_rows(table.self_contained, "mx" if table.kind == "mx" else "age")
    return table_rows({"age": table.rates.ages.cells(), **table.columns})


def defined_name(family: str, sex: str, taken: Iterable[str]) -> str:
    """Letters, digits and underscores, ending in a word so that it never looks like a cell's address."""
    stem = re.sub(r"[^A-Z0-9]+", "_", fold(family).upper()).strip("_")[:40]
    stem = stem if re.match(r"(?![RC]\d|RC\d)[A-Z]", stem) else f"T_{stem}"
    base = f"{stem}_{'UNISEX' if sex == 'total' else SEXES.word(sex).upper()}"
    used = {name.upper() for name in taken}
    return next(name for count in range(1, len(used) + 2) if (name := base + f"_{count}" * (count > 1)) not in used)


def own_table_sheet(table: FileTable, path: Path, taken: Iterable[str] = ()) -> Ref:
    """The table's cells on a new sheet, which defines a name for them."""
    name, rows = defined_name(table.family, table.sex, taken), _rows(table)
    word = name[name.rindex("_", 0, len(name) - 3) + 1 :]
    page = Page(
        f"{table.family[:20]} {word.lower()}", table.family, Text("Importada de ", "Imported from ") + path.name
    )
    page.row += 1
    page.result(SEX, SEXES.word(table.sex))
    dated = not isinstance(table.mortality, SurvivalTable)
    page.paragraph(
        wording("sheets.use_by_name", name=name)
        + (Text(" Cambia con el año: indique year.", " It changes with the year: give year.") if dated else "")
    )
    page.notes([*table.mortality.notes, *table.mortality.end_notes])
    page.row += 1
    cells = page.table(rows, style.RATE if table.is_block else dict.fromkeys(("lambda", "improvement"), "0.00000"))
    if "base_year" in rows[0]:
        page.sheet.styles.append((cells.under("base_year")[0, 0], style.INPUT))
    page.sheet.names.append((name, cells))
    return cells
