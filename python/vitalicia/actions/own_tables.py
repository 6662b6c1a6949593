"""The Import table button: a user's table becomes a sheet with a defined name, which formulas then use."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from vitalicia import formulas
from vitalicia.actions import inputs, layout
from vitalicia.actions.declare import TABLES, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.our_sheets import FILE_SEX, IMPORTED_FROM
from vitalicia.actions.source import asking
from vitalicia.actions.table_choice import TableChoice
from vitalicia.data.prepare import pandemic_doubts
from vitalicia.formulas.display import DOUBT
from vitalicia.formulas.results import Rows, block_rows, table_rows
from vitalicia.messages import Text, wording
from vitalicia.messages.words import SEX_NAMES, SEXES, fold
from vitalicia.results import period
from vitalicia.study.file_tables import FileTable, file_tables, with_scales
from vitalicia.study.loading import read_file
from vitalicia.tables.survival import SurvivalTable
from vitalicia.workbooks import style
from vitalicia.workbooks.page import SIDE_COLUMN, Page
from vitalicia.workbooks.sheet import Sheet, call, joined


@button(
    TABLES,
    20,
    "table_in",
    Text("Importar tabla", "Import table"),
    Text(
        "Guarda en el libro una tabla propia, como EMSSA-09, CNSF M 2013 o PERM/F, para usarla por su nombre.",
        "Keeps a table of your own in the workbook, such as EMSSA-09, CNSF M 2013 or PERM/F, to be used by name.",
    ),
)
def import_table(host: Host) -> None:
    sheets: list[Sheet] = []
    paths = host.pick_files(str(Text("Elija el archivo de la tabla", "Pick the table's file")))
    found = {path: asking(host, read_file, path=path, expected="qx") for path in paths}
    # Improvement scales in files of their own are for the tables that are picked with them.
    scales = {path: one for path, one in found.items() if (one.frame["quantity"] == "improvement").all()}
    for path in [path for path in paths if path not in scales] or paths:
        counts = with_scales(found[path], scales.values())
        for table in asking(host, file_tables, counts=counts):
            taken = [*host.defined_names(), *(name for sheet in sheets for name, _ in sheet.names)]
            sheets += own_table_sheet(table, path, taken).sheets
    publish(host, sheets)


@button(
    TABLES,
    10,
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
    table = layout.show(page, call(formulas.STANDARD_TABLES))
    page.sheet.widths |= {6: 60, 7: 90}
    wrapping = replace(style.BODY_TEXT, size=10, wrap=True)
    page.sheet.styles += [
        (table[1:, 0], style.BODY_TEXT),
        (table[1:, 5], replace(style.BODY, align="center")),
        (table[1:, 6:], wrapping),
    ]
    page.sheet.styles += [(table[0, at], replace(style.HEADER, align="left")) for at in (0, 6, 7)]
    publish(host, [page.done()])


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


def own_table_sheet(table: FileTable, path: Path, taken: Iterable[str] = ()) -> TableChoice:
    """The table's cells on a new sheet, which defines a name for them."""
    name, rows, held = defined_name(table.family, table.sex, taken), _rows(table), table.mortality
    word = name[name.rindex("_", 0, len(name) - 3) + 1 :]
    page = Page(f"{table.family[:20]} {word.lower()}", table.family, IMPORTED_FROM + path.name, max(17, len(rows[0])))
    page.heading(layout.RESULTS)
    result = page.reserve(0) - 1
    page.fact(inputs.SUBJECT["sex"].label, SEXES.word(table.sex))
    page.sheet.put(*FILE_SEX, table.sex, style.HIDDEN)
    dated = "" if isinstance(held, SurvivalTable) else Text(" Indique también el año.", " Give the year too.")
    page.sheet.put(2, 0, wording("sheets.use_by_name", name=name) + dated, style.HINT)
    # A few columns fit beside the statement.
    with page.at(page.row + 1 if len(rows[0]) < SIDE_COLUMN else layout.STATEMENT_ROW + 4 + layout.WARNING_ROWS):
        cells = layout.show(
            page, rows, style.RATE if table.is_block else dict.fromkeys(("lambda", "improvement"), "0.00000")
        )
    if "base_year" in rows[0]:
        page.sheet.styles.append((cells.under("base_year")[0, 0], style.INPUT))
    age, year = int(min(max(65, held.first_age), held.last_age)), getattr(held, "first_year", None)
    year = year or (cells.under("base_year")[0, 0] if "base_year" in rows[0] else None)
    asked = call(formulas.LIFE_EXPECTANCY, cells, age, None, year)
    label = layout.EXPECTANCY + Text(f" a los {age}", f" at {age}")
    if layout.has_value(asked):
        with page.at(result):
            page.headline(
                joined(str(label + Text(" en ", " in ")), year) if year else label,
                layout.quietly(asked),
                style.TWO_PLACES,
            )
    years = table.rates.context.years
    read = layout.lines_of(
        (*pandemic_doubts(() if table.is_block else table.observed_years), *table.rates.notes), DOUBT
    )
    caption = ", ".join(filter(None, (table.family, period(years), str(SEX_NAMES[table.sex]))))
    captions = caption, IMPORTED_FROM + path.name
    statement = layout.state(page, read, layout.warnings_of(page, asked), captions=captions)
    page.sheet.names.append((name, cells))
    return TableChoice(cells, table.sex, statement, sheets=(page.done(),))
