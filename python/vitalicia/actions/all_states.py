"""The All states button: a life table for every region and sex, and a sheet that compares them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs, layout
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.source import source_on
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.prepare import Prepared
from vitalicia.data.regions import NATION, STATES
from vitalicia.formulas.display import DOUBT, FAILURE
from vitalicia.messages import Ambiguity, InputError, Text
from vitalicia.messages.words import SEX_NAMES
from vitalicia.parallel import HERE, Workers
from vitalicia.results import period
from vitalicia.study.basis import basis_of, counts_of
from vitalicia.study.choices import Study
from vitalicia.study.typed import choose
from vitalicia.tables.period import LifeTable
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import COLUMN_PIXELS, ROW_PIXELS, Builtin, Chart, Ref, Series, Sheet, call, look_up

Progress = Callable[[float, str], None]
_SEX_TITLES = {
    "total": Text("Ambos sexos", "Both sexes"),
    "male": Text("Hombres", "Men"),
    "female": Text("Mujeres", "Women"),
}


@dataclass(frozen=True)
class RegionTables:
    """The tables that could be made, and the reason for each that could not."""

    made: list[tuple[Prepared, LifeTable]]
    failed: list[Text]
    method: str
    graduated: bool

    def rows(self) -> list[list[Any]]:
        """All tables one under another, led by their region and sex."""
        rows: list[list[Any]] = [["region", "sex", *self.made[0][1].columns()]]
        for counts, table in self.made:
            rows += ([counts.region, counts.sex, *row] for row in zip(*table.columns().values(), strict=True))
        return rows

    def listed_notes(self) -> list[Text]:
        """The notes that every table shares, once; then each table's own, under its caption."""
        own = [(counts.caption, table.notes) for counts, table in self.made]
        shared = [note for note in own[0][1] if all(note in notes for _, notes in own)]
        return shared + [caption + ": " + note for caption, notes in own for note in notes if note not in shared]


@button(
    MORTALITY,
    20,
    "states",
    Text("Todos los estados", "All states"),
    Text(
        "Una tabla de vida por cada estado y sexo de los datos importados, con una hoja que las compara.",
        "A life table for each state and sex in the imported data, with a sheet that compares them.",
    ),
)
def all_states(host: Host) -> None:
    source = source_on(host)
    first = source.catalogue.named(source.catalogue.regions()[0])
    years, offered = source.years(first), first.counted_years()[::-1]
    # A yearly series may run on into projections, so its last year is no safe default.
    if "year" not in source.choices and len(offered) > 1 and not first.is_census:
        years = [offered[host.choose(str(Text("¿De qué año?", "Which year?")), [str(year) for year in offered])]]
    tables = region_tables(source.catalogue, choose(year=years), lambda done, what: host.progress(done / 2, what))
    publish(host, region_sheets(tables, lambda done, what: host.progress((1 + done) / 2, what)))


def region_tables(catalogue: Catalogue, study: Study, progress: Progress, workers: Workers = HERE) -> RegionTables:
    """One bad region is reported and does not stop the others."""
    regions = catalogue.regions()
    if set(STATES) <= set(regions) and NATION not in regions:
        regions = [NATION, *regions]
    regions += [name for name in catalogue.regions_of("deaths") if name and name not in regions]
    work = partial(_one_region, study=study)
    made, failed = [], []
    progress(0, regions[0])
    for done, (tables, reasons) in enumerate(workers.map(work, [catalogue.named(name) for name in regions]), 1):
        made += tables
        failed += reasons
        progress(done / len(regions), "".join(regions[done : done + 1]))
    if not made:
        raise InputError(failed[0].es, failed[0].en)
    return RegionTables(made, failed, study.life_table.method, study.graduation.method != "none")


def _one_region(region: Region, study: Study) -> tuple[list[tuple[Prepared, LifeTable]], list[Text]]:
    sexes = study.data.sexes or tuple(_SEX_TITLES)
    made, sex = [], None
    try:
        for sex in [sex for sex in sexes if sex in region.sexes] or sexes:
            counts = counts_of(region, study, sex)
            made.append((counts, basis_of(counts, study).table))
    except Ambiguity:
        raise
    except InputError as error:
        return made, [error.within(region.name + (", " + SEX_NAMES[sex] if sex else "")).text]
    return made, []


def region_sheets(tables: RegionTables, progress: Progress) -> list[Sheet]:
    """The comparison, a sheet of tables for each sex, and the list of repairs."""
    years = period(tables.made[0][0].years)
    about = Text("Tablas graduadas", "Graduated tables") if tables.graduated else Text("Tablas brutas", "Crude tables")
    page = Page(
        Text("Comparación", "Comparison"),
        Text("Esperanza de vida por región ", "Life expectancy by region ") + years,
        about,
    )
    page.heading(layout.PARAMETERS)
    shared_ages = set.intersection(*(set(table.ages.start[:-1].tolist()) for _, table in tables.made)) or {0}
    age = page.parameter(Text("Edad", "Age"), min(shared_ages), between=(min(shared_ages), max(shared_ages)))
    method = inputs.LIFE_TABLE["method"].put(page, tables.method, hint="")
    doubts = dict.fromkeys(doubt for counts, _ in tables.made for doubt in counts.doubts)
    lines = layout.lines_of(tables.failed, FAILURE) + layout.lines_of(doubts, DOUBT)
    caption = Text("Por región, ", "By region, ") + years
    repairs = Text("Los ajustes de cada tabla están en la última hoja.", "Each table's repairs are on the last sheet.")
    layout.state(page, lines, captions=(caption, repairs), rows=2)
    pages = {
        sex: Page(title, Text("Tablas de vida: ", "Life tables: ") + SEX_NAMES[sex], caption)
        for sex, title in _SEX_TITLES.items()
        if any(counts.sex == sex for counts, _ in tables.made)
    }
    drawn: dict[str, dict[str, Ref]] = {}
    for done, (counts, _) in enumerate(sorted(tables.made, key=lambda made: (made[0].sex != "total", -made[1].ex[0]))):
        progress(done / len(tables.made), counts.region)
        drawn.setdefault(counts.region, {})[counts.sex] = _table(pages[counts.sex], counts, method, tables.graduated)
    progress(1, "")
    _comparison(page, drawn, list(pages), age)
    return [page.done(), *(one.done() for one in pages.values()), *_repairs(tables)]


def _table(page: Page, counts: Prepared, method: Ref, graduated: bool) -> Ref:
    page.heading(counts.region)
    data = layout.show(page, counts.rows())
    function = formulas.GRADUATED_TABLE if graduated else formulas.QX_TABLE
    columns = (data.under("deaths"), data.under("population"), data.under("age"))
    return layout.show(page, call(function, *columns, method, None, counts.sex), beside=data)


def _comparison(page: Page, drawn: dict[str, dict[str, Ref]], sexes: list[str], age: Ref) -> None:
    """A row for each region, from the longest life at the first age down."""
    page.heading(Text("Esperanza de vida a esa edad", "Life expectancy at that age"))
    sheet, top, both = page.sheet, page.row, {"male", "female"} <= set(sexes)
    titles = [*(_SEX_TITLES[sex] for sex in sexes), *([Text("Diferencia", "Gap")] if both else [])]
    sheet.put(top, 0, [[Text("Región", "Region"), None, None, *titles]], style.HEADER)
    sheet.styles.append((Ref(sheet, top, 0), replace(style.HEADER, align="left")))
    figure = style.BODY.showing(style.TWO_PLACES)
    for row, (region, tables) in enumerate(drawn.items(), top + 1):
        sheet.put(row, 0, [[region, None, None]], replace(style.BODY_TEXT, bold=region == NATION))
        cells = {
            sex: sheet.put(row, column, look_up(age, tables[sex].under("age"), tables[sex].under("ex")), figure)
            for column, sex in enumerate(sexes, 3)
            if sex in tables and any(cells[0] == age.values()[0][0] for cells in tables[sex].under("age").values())
        }
        if {"male", "female"} <= set(cells):
            gap = cells["female"].values()[0][0] - cells["male"].values()[0][0]
            sheet.put(row, 3 + len(sexes), Builtin("{0}-{1}", (cells["female"], cells["male"]), gap), figure)
    body = Ref(sheet, top + 1, 0, len(drawn), 3 + len(sexes))
    shown = [sex for sex in sexes if sex != "total" or not both]
    series = tuple(Series(_SEX_TITLES[sex], body[:, 0], body[:, 3 + sexes.index(sex)]) for sex in shown)
    longest = max((value or 0 for row in body[:, 3:].values() for value in row), default=0) or 1
    height = max(len(drawn) + 2, 12) * ROW_PIXELS
    chart = Chart(
        Text("Esperanza de vida", "Life expectancy"),
        series,
        "bars",
        y_format="0",
        y_range=(0, 10 * math.ceil(longest / 10)),
        width=6 * COLUMN_PIXELS,
        height=height,
    )
    sheet.charts.append((Ref(sheet, top, 4 + len(titles)), chart))


def _repairs(tables: RegionTables) -> list[Sheet]:
    page = Page(
        Text("Ajustes", "Repairs"), Text("Ajustes y avisos de cada tabla", "Repairs and warnings of each table")
    )
    page.row += 1
    notes = tables.listed_notes()
    for note in notes:
        page.paragraph("• " + note)
    return [page.done()] if notes else []
