"""The Longevity cost button: prices on a static table against prices that follow the forecast."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from vitalicia import formulas
from vitalicia.actions import inputs, layout, table_list
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.forecast import forecast_table, outlook_on
from vitalicia.actions.host import Host, publish
from vitalicia.actions.our_sheets import KINDS, read_sheet
from vitalicia.actions.source import NOTHING_TO_WORK_ON, Source, looking_at, source_on
from vitalicia.actions.subject import live_rows
from vitalicia.actions.table_choice import TableChoice, chosen_table, table_on, tables_in
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.study.choices import Interest, Product
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Series, Sheet, call, give_free_names, joined

TITLE = KINDS["longevity"].title
PRODUCTS = {
    "annuity": Text("Renta de 1 desde la edad de retiro", "Annuity of 1 from the retirement age"),
    "pension_plan": Text("Aportación para una pensión de 1", "Contribution for a pension of 1"),
    "insurance": Text("Seguro de vida entera de 1", "Whole-life insurance of 1"),
}
ENTRY_AGES = range(20, 85, 5)


@button(
    VALUATION,
    40,
    "longevity",
    TITLE,
    Text(
        "Cuánto cuesta tarifar con una tabla estática si la mortalidad sigue la proyección, por edad de entrada.",
        "What pricing on a static table costs if mortality follows the forecast, by entry age.",
    ),
)
def make_longevity_cost(host: Host) -> None:
    tables = tables_in(host)
    own, dated = table_on(host, tables), [one for one in tables if one.is_dated]
    if not (own and own.is_dated):
        own = chosen_table(host, dated, active=False) if dated else _new_forecast(host)
    publish(host, [cost_sheet(own, Product(age=65), tables), *own.sheets])


def _new_forecast(host: Host) -> TableChoice:
    source = imported_source(host)
    if source is None:
        raise refusal("sheets.forecast_needed")
    region = source.region(host)
    made = forecast_table(outlook_on(host, source, region), live_rows(source, region), progress=host.progress)
    give_free_names(made.sheets, host.sheet_names())
    return made


def imported_source(host: Host) -> Source | None:
    """The imported sheets, whatever is selected; None if there are none."""
    selection = host.selection()
    try:
        source = source_on(looking_at(host, None))
    except InputError as error:
        if error.text == Text(*NOTHING_TO_WORK_ON):
            return None
        raise
    return replace(source, choices=read_sheet(host, selection.sheet).typed(inputs.SUBJECT)) if selection else source


def cost_sheet(own: TableChoice, product: Product, others: Sequence[TableChoice] = ()) -> Sheet:
    """`product` has the age of retirement, the year of entry, the rate and the frequency."""
    page = Page(TITLE, TITLE, wording("sheets.static_table"))
    results, tables = layout.open_with_results(page, 1), table_list.TableList(page, [own], others)
    listed = tables.put(inputs.FORECAST_TABLE, own)
    year = tables.year(inputs.PRODUCT["year"], product.year, label=Text("Año de entrada", "Year of entry"))
    rate = inputs.PRODUCT["rate"].put(page, Interest().rate if product.rate is None else product.rate)
    retiring, frequency = inputs.put_all(page, inputs.PRODUCT, product, "age", "frequency").values()
    entry = [age for age in ENTRY_AGES if own.table.first_age <= age < own.table.last_age] or [own.table.first_age]
    formats = {"relative": style.PERCENT, **dict.fromkeys(("static", "dynamic", "cost"), style.FOUR_PLACES)}
    series, warnings, charts = [], [], layout.STATEMENT_ROW + layout.WARNING_ROWS + 8
    with page.at(charts + 17):
        for kind, title in PRODUCTS.items():
            ages = [[age] for age in entry if kind != "pension_plan" or age < product.age]
            if not ages:
                continue
            page.heading(title)
            cells = page.table([[Text("Entrada", "Entry")], *ages])[1:, :]
            page.sheet.styles.append((cells, style.INPUT))
            cost = call(formulas.LONGEVITY_COST, listed.table, cells, rate, year, kind, None, retiring, None, frequency)
            found = layout.show(page, cost, formats, Ref(page.sheet, cells.row - 1, 0))
            series.append(Series(title, found.under("age"), found.under("relative")))
            warnings.append(layout.warnings_of(page, cost))
    at = min(range(len(entry)), key=lambda row: abs(entry[row] - product.age))
    with page.at(results):
        label = joined(
            str(Text("Costo de la renta, entrando a los ", "Cost of the annuity, entering at ")), series[0].x[at, 0]
        )
        page.headline(label, series[0].y[at, 0], style.PERCENT)
    table_list.state(page, [listed], *warnings)
    page.hints()
    title, across = (
        Text("Costo sobre el precio estático", "Cost over the static price"),
        Text("Edad de entrada", "Entry age"),
    )
    page.charts(Chart(title, tuple(series), x_title=across, y_format="0%", width=760), row=charts)
    return page.done()
