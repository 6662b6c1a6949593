"""The Import table button: a user's table becomes a sheet with a defined name, which formulas then use."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vitalicia import formulas
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.source import SEX, asking
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.formulas.results import Rows, block_rows, table_rows
from vitalicia.formulas.table_argument import mortality
from vitalicia.messages import Ambiguity, InputError, Text, listing, refusal, wording
from vitalicia.messages.words import SEXES, fold
from vitalicia.tables.generational import CONVENTIONS
from vitalicia.tables.period import KINDS
from vitalicia.tables.survival import SurvivalTable
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Ref, Sheet, call

# Base years that a table's name suggests. The user confirms them.
_BASE_YEARS = {r"emss\w*?09": 2009, r"per\w*?2020": 2012, r"per\w*?2000": 2000}


@dataclass(frozen=True)
class OwnTable:
    """`rows` is a `table` argument. `family` is the name that the tables of both sexes share."""

    family: str
    sex: str
    rows: Rows
    notes: tuple[Text, ...]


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
    from vitalicia.data.reading import read

    sheets: list[Sheet] = []
    for path in host.pick_files(str(Text("Elija el archivo de la tabla", "Pick the table's file"))):
        counts = asking(host, read, path=path, expected="qx")
        for table in asking(host, own_tables, counts=counts, path=path):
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


def _family(region: str) -> str:
    """A table's name less its sex: PERM2000P and PERF2000P are PER2000P."""
    name = re.sub(r"(?i)^(PER|G[RK])[MF]|^(EMSS[AI])[HM]", r"\1\2", region)
    return re.sub(r"(?i)[\s_-]*(hombres|mujeres|(fe)?males?)$", "", name) or region


def own_tables(
    counts: Counts, path: Path, name: str | None = None, base_year: int | None = None, convention: str | None = None
) -> list[OwnTable]:
    """One table for each sex. What the file leaves open (which table, its base year, its convention) is asked."""
    catalogue = Catalogue(counts)
    regions = catalogue.regions() or [""]
    families = list(dict.fromkeys(map(_family, regions)))
    chosen = [region for region in regions if name is None or fold(name) in (fold(region), fold(_family(region)))]
    if not chosen or len(set(map(_family, chosen))) > 1:
        raise Ambiguity.of(
            wording("sheets.which_table", name=path.name, families=listing(families, 40)), "name", families
        )
    tables = []
    for region in map(catalogue.region, [one or None for one in chosen]):
        kind = next((kind for kind in KINDS.synonyms if kind in region.series), None)
        if kind is None:
            raise refusal("sheets.no_rates", name=path.name)
        family = _family(region.name) or _family(path.stem)
        improving = _improvement(counts, family, base_year, convention) if "improvement" in region.series else None
        for sex in _sexes(counts, region, kind):
            try:
                rows = _rows(region, kind, sex, improving)
                table = mortality(rows)
            except InputError as error:
                raise error.within(path.name) from None
            tables.append(OwnTable(family, sex, rows, (*counts.notes, *table.notes, *table.end_notes)))
    return tables


def _sexes(counts: Counts, region: Region, quantity: str) -> list[str]:
    """Those that the file has rows for: rates cannot be added up to a total."""
    frame = counts.frame
    listed = set(frame["sex"][frame["region"].isin([region.name, ""]) & (frame["quantity"] == quantity)])
    return [sex for sex in SEXES.synonyms if sex in listed]


def _improvement(counts: Counts, family: str, base_year: int | None, convention: str | None) -> tuple[str, int]:
    """The header that names the convention, and the base year."""
    from vitalicia.data.reading import CONTINUOUS_IMPROVEMENT

    if base_year is None:
        likely = [year for pattern, year in _BASE_YEARS.items() if re.match(pattern, re.sub(r"\W", "", fold(family)))]
        es, en = (f" Suele ser {likely[0]}.", f" It is usually {likely[0]}.") if likely else ("", "")
        raise Ambiguity.of(
            wording("sheets.which_base_year", family=family, what=Text(es, en)),
            "base_year",
            dict.fromkeys([*likely[:1], *range(datetime.date.today().year, 1969, -1)]),
        )
    if convention is None and CONTINUOUS_IMPROVEMENT not in counts.notes:
        raise Ambiguity.of(
            wording("sheets.which_convention"),
            "convention",
            [CONVENTIONS.word(key) for key in ("geometric", "exponential")],
        )
    return "lambda" if CONVENTIONS(convention or "exponential") == "exponential" else "improvement", base_year


def _rows(region: Region, kind: str, sex: str, improving: tuple[str, int] | None) -> Rows:
    years = region.series[kind].years
    if len(years) > 1:
        by_year = next((one for one in ("mx", "qx") if one in region.series), None)
        if by_year is None or improving:
            raise refusal("sheets.block_of_lx")
        return block_rows(region.series[by_year].surface(years, sex), "mx" if by_year == "mx" else "age")
    surface = region.series[kind].surface(years or [0], sex)
    columns: dict[str, Any] = {"age": surface.ages.cells(), kind: surface.values[:, 0]}
    for quantity in ("mx", "ex") if surface.ages.is_open else ():
        if quantity in region.series and sex in region.series[quantity].sexes:
            other = region.series[quantity].surface(years or [0], sex)
            columns |= {quantity: other.values[:, 0]} if other.ages == surface.ages else {}
    if improving:
        series = region.series["improvement"]
        factors = series.surface([0], sex if sex in series.sexes else "total") if not series.years else None
        if factors is None or not np.isin(surface.ages.start[:-1], factors.ages.start).all():
            raise refusal("sheets.improvement_by_age")
        columns[improving[0]] = np.interp(surface.ages.start, factors.ages.start, factors.values[:, 0])
        columns["base_year"] = [improving[1]] + [None] * (len(surface.ages) - 1)
    return table_rows(columns)


def defined_name(table: OwnTable, taken: Iterable[str]) -> str:
    """Letters, digits and underscores, ending in a word so that it never looks like a cell's address."""
    stem = re.sub(r"[^A-Z0-9]+", "_", fold(table.family).upper()).strip("_")[:40]
    stem = stem if re.match(r"(?![RC]\d|RC\d)[A-Z]", stem) else f"T_{stem}"
    base = f"{stem}_{'UNISEX' if table.sex == 'total' else SEXES.word(table.sex).upper()}"
    used = {name.upper() for name in taken}
    return next(name for count in range(1, len(used) + 2) if (name := base + f"_{count}" * (count > 1)) not in used)


def own_table_sheet(table: OwnTable, path: Path, taken: Iterable[str] = ()) -> Ref:
    """The table's cells on a new sheet, which defines a name for them."""
    name = defined_name(table, taken)
    word = name[name.rindex("_", 0, len(name) - 3) + 1 :]
    page = Page(
        f"{table.family[:20]} {word.lower()}", table.family, Text("Importada de ", "Imported from ") + path.name
    )
    page.row += 1
    page.result(SEX, SEXES.word(table.sex))
    dated = not isinstance(mortality(table.rows), SurvivalTable)
    page.paragraph(
        wording("sheets.use_by_name", name=name)
        + (Text(" Cambia con el año: indique year.", " It changes with the year: give year.") if dated else "")
    )
    page.notes(table.notes)
    page.row += 1
    is_block = not isinstance(table.rows[0][1], str)
    cells = page.table(table.rows, style.RATE if is_block else dict.fromkeys(("lambda", "improvement"), "0.00000"))
    if "base_year" in table.rows[0]:
        page.sheet.styles.append((cells.under("base_year")[0, 0], style.INPUT))
    page.sheet.names.append((name, cells))
    return cells
