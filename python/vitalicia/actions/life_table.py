"""The Life table button: the graduated table, and the crude one with the counts behind it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from vitalicia import formulas
from vitalicia.actions import known_labels as known
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.source import LAST_YEAR, REGION, SEX, YEAR, Source, source_on
from vitalicia.data.catalogue import Region
from vitalicia.data.counts import Counts
from vitalicia.data.prepare import Prepared
from vitalicia.messages import Text, collect_notes
from vitalicia.messages.words import SEXES
from vitalicia.study.basis import Basis, build_basis
from vitalicia.tables.period import METHODS, RADIX
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Series, Sheet, call, look_up

# The formula that prepares the counts reads all of its range at each change of a parameter.
MOST_LIVE_ROWS = 30_000
AGE, RATE = Text("Edad", "Age"), Text("Tasa central (mx)", "Central rate (mx)")
TABLE_NAME = Text("Tabla de vida", "Life table")


@dataclass(frozen=True)
class LiveCounts:
    """Imported rows that the sheet can go back to, and the years and sexes that they offer."""

    rows: Ref
    region: Region
    copy: Sheet | None = None


@button(
    MORTALITY,
    10,
    "table",
    TABLE_NAME,
    Text(
        "Tabla de vida graduada y bruta, con los datos importados o con un rango de edad, defunciones y población.",
        "Graduated and crude life tables, from the imported data or a range of age, deaths and population.",
    ),
)
def make_life_table(host: Host) -> None:
    source = source_on(host)
    region = source.region(host)
    host.progress(0.3, str(Text("Calculando la tabla", "Working out the table")))
    basis = build_basis(region, source.study(region))
    live = _live_counts(source, region) if basis.counts else None
    publish(host, life_table_sheets(basis, live) + ([live.copy] if live and live.copy else []))


def _live_counts(source: Source, region: Region) -> LiveCounts | None:
    """The region's rows where they lie; if they are on several sheets, a copy that brings them together."""
    found = []
    for ref, counts in source.imported:
        rows = counts.frame.index[counts.frame["region"].isin([region.name, ""])]
        if len(rows):
            found.append((ref[rows[0] + 1 : rows[-1] + 2, :], counts.frame.loc[rows]))
    present = {quantity for _, frame in found for quantity in frame["quantity"].unique()}
    if not set(region.series) <= present or sum(ref.height for ref, _ in found) > MOST_LIVE_ROWS:
        return None
    if len(found) == 1:
        return LiveCounts(found[0][0], region)
    frame = source.catalogue.counts.frame
    page = Page(
        Text("Fuente", "Source"),
        Text("Datos de origen", "Source data"),
        Text("Copia de las filas importadas que usa la tabla.", "A copy of the imported rows that the table uses."),
    )
    # Without its header, this copy is not taken for one more imported sheet.
    copied = page.table(Counts(frame[frame["region"].isin([region.name, ""])]).rows()[1:], header=False)
    page.sheet.widths[0] = 28
    return LiveCounts(copied, region, page.sheet)


def life_table_sheets(basis: Basis, live: LiveCounts | None = None) -> list[Sheet]:
    """The table with its parameters, results and charts; then the counts with their crude table."""
    counts, method, graduated = basis.counts, basis.study.life_table.method, basis.graduation is not None
    if counts is None:
        return [_given_table_sheet(basis)]
    about = Text("Graduada, por edad simple", "Graduated, by single age") if graduated else Text("Bruta", "Crude")
    page = Page(TABLE_NAME, TABLE_NAME + (f": {counts.region}" if counts.region else ""), about)
    behind = Page(
        Text("Tabla bruta", "Crude table"),
        known.CRUDE_TITLE,
        Text("Sin graduar, en los grupos de edad de los datos.", "Not graduated, in the data's own age groups."),
    )
    with collect_notes():
        page.heading(Text("Parámetros", "Parameters"))
        content, sex = _choice_of_counts(page, counts, live)
        options = (
            page.option(
                known.METHOD,
                METHODS,
                method,
                Text("vba reproduce la herramienta anterior.", "vba reproduces the old tool."),
            ),
            page.parameter(known.RADIX, RADIX, number_format=style.WHOLE, between=(1, 1e9)),
            sex,
        )
        behind.row += 1
        data = behind.table(content)
        columns = (data.under("deaths"), data.under("population"), data.under("age"))
        crude = behind.table(call(formulas.QX_TABLE, *columns, *options), beside=data)
        limits = call(formulas.EXPECTANCY_INTERVAL, *columns, None, sex)
        interval = behind.table(limits, dict.fromkeys(("se", "lower", "upper"), style.TWO_PLACES), beside=crude)
        function = formulas.GRADUATED_TABLE if graduated else formulas.QX_TABLE
        table_call = call(function, *columns, *options)
        page.heading(Text("Resultados", "Results"))
        results, charts = page.reserve(5), page.reserve()
        page.notes(basis.table.notes)
        page.heading(TABLE_NAME)
        table = page.table(table_call)
    with page.at(results - 1):
        _headline(page, table)
        _precision(page, crude, interval)
    page.charts(*_charts(table, crude if graduated else None), row=charts)
    return [page.sheet, behind.sheet]


def _choice_of_counts(page: Page, counts: Prepared, live: LiveCounts | None) -> tuple[Any, Ref]:
    """The counts as a formula on the year and sex cells, or as constants under fixed labels; and the sex cell."""
    if counts.region:
        _region_cell(page, counts.region)
    if live is None:
        for label, year in zip((YEAR, LAST_YEAR), sorted({*counts.years[:1], *counts.years[-1:]}), strict=False):
            page.result(label, year, style.YEAR)
        return counts.rows(), page.result(SEX, SEXES.word(counts.sex))
    first = last = None
    if counts.years:
        years = [year for year in live.region.deaths.years if live.region.reaches(year)] or counts.years
        span = (years[0], years[-1])
        reach = Text(f"De {span[0]} a {span[1]}.", f"From {span[0]} to {span[1]}.") if len(years) > 1 else ""
        first = page.parameter(YEAR, counts.years[0], reach, style.YEAR, span)
        pooling = Text("Vacío para un solo año.", "Blank for a single year.")
        last = page.parameter(LAST_YEAR, counts.years[-1] if len(counts.years) > 1 else None, pooling, style.YEAR, span)
    sex = page.option(SEX, SEXES, counts.sex, among=live.region.sexes)
    return call(formulas.PREPARE_COUNTS, live.rows, first, sex, counts.region or None, last), sex


def _region_cell(page: Page, region: str) -> None:
    """Left-aligned and unfilled, so that a long name runs on into the next cell."""
    page.sheet.styles.append((page.result(REGION, region), replace(style.PLAIN, bold=True, color=style.NAVY)))


def _headline(page: Page, table: Ref) -> None:
    ages = [row[0] for row in table.under("age").values()]
    for age in dict.fromkeys(age for age in (ages[0], 65) if age in ages):
        label = Text(f"Esperanza de vida a los {age} años", f"Life expectancy at {age}")
        label = Text("Esperanza de vida al nacer", "Life expectancy at birth") if age == 0 else label
        page.result(label, look_up(age, table.under("age"), table.under("ex")), style.TWO_PLACES)


def _precision(page: Page, crude: Ref, interval: Ref) -> None:
    first = crude.values()[1][0]
    page.result(
        Text(f"Sin graduar (edad {first})", f"Not graduated (age {first})"), crude.under("ex")[0, 0], style.TWO_PLACES
    )
    chance = Text(
        "Solo el azar; no mide errores de registro.", "Chance alone; errors of registration are not measured."
    )
    for label, column in (
        (Text("   límite inferior al 95 %", "   lower 95 % limit"), "lower"),
        (Text("   límite superior al 95 %", "   upper 95 % limit"), "upper"),
    ):
        page.result(label, interval.under(column)[0, 0], style.TWO_PLACES, chance if column == "lower" else "")


def _charts(table: Ref, crude: Ref | None) -> tuple[Chart, ...]:
    """The open group is left out. Grouped crude rates are too, since they would stand at each group's first age."""
    closed = table[:-1, :]
    rates = [Series("mx", closed.under("age"), closed.under("mx"))]
    if crude is not None and crude.height == table.height:
        points = Series(
            Text("Bruta", "Crude"), crude[:-1, :].under("age"), crude[:-1, :].under("mx"), "points", style.RUST
        )
        rates = [points, replace(rates[0], name=Text("Graduada", "Graduated"), color=style.NAVY)]
    survivors = Series("lx", closed.under("age"), closed.under("lx"), color=style.TEAL)
    return (
        Chart(Text("Mortalidad por edad", "Mortality by age"), tuple(rates), x_title=AGE, y_title=RATE, log_y=True),
        Chart(Text("Sobrevivientes", "Survivors"), (survivors,), x_title=AGE, y_title="lx", y_format=style.WHOLE),
    )


def _given_table_sheet(basis: Basis) -> Sheet:
    assert basis.given is not None
    kind, built, surface, region = basis.given.kind, basis.table, basis.given.self_contained, basis.table.context.region
    method, sex = basis.study.life_table.method, basis.sex
    page = Page(
        TABLE_NAME,
        TABLE_NAME + (f": {region}" if region else ""),
        Text(f"A partir de {kind}", f"From {kind}"),
    )
    page.heading(Text("Parámetros", "Parameters"))
    for year in basis.years:
        page.result(YEAR, year, style.YEAR)
    options = page.option(known.METHOD, METHODS, method), None, page.result(SEX, SEXES.word(sex))
    page.heading(Text("Resultados", "Results"))
    results, charts = page.reserve(2), page.reserve()
    page.notes(built.notes)
    page.heading(TABLE_NAME)
    given = [
        [Text("Edad", "Age"), Text("Dato", "Given")],
        *zip(surface.ages.cells(), surface.values[:, 0], strict=True),
    ]
    data = page.sheet.put(page.row, len(built.columns()) + 1, given)
    page.sheet.styles += [(data, style.BODY), (data[0, :], style.HEADER)]
    with collect_notes():
        table = page.table(call(formulas.LIFE_TABLE, data[1:, 1], kind, data[1:, 0], *options))
    with page.at(results - 1):
        _headline(page, table)
    page.charts(*_charts(table, None), row=charts)
    return page.sheet
