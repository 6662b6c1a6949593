"""The Longevity cost button: prices on a static table against prices that follow the forecast."""

from __future__ import annotations

from dataclasses import dataclass

from vitalicia import formulas
from vitalicia.actions import known_labels as known
from vitalicia.actions import pricing_basis as basis
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.forecast import LABELS
from vitalicia.actions.host import Host, Selection, publish
from vitalicia.actions.pricing_basis import TableChoice
from vitalicia.actions.source import NOTHING_TO_WORK_ON, SEX, source_on, subject_on
from vitalicia.formulas.results import block_rows
from vitalicia.messages import InputError, Text, announce, collect_notes, refusal, wording
from vitalicia.messages.words import SEXES
from vitalicia.study.basis import sex_of
from vitalicia.study.outlook import Outlook, build_outlook
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Series, Sheet, call

TITLE = Text("Costo de longevidad", "Longevity cost")
PRODUCTS = {
    "annuity": Text("Renta de 1 desde la edad de retiro", "Annuity of 1 from the retirement age"),
    "pension_plan": Text("Aportación para una pensión de 1", "Contribution for a pension of 1"),
    "insurance": Text("Seguro de vida entera de 1", "Whole-life insurance of 1"),
}
ENTRY_AGES = range(20, 85, 5)
# Enough for the youngest entrant to die out.
FORECAST_YEARS = 130


@dataclass(frozen=True)
class Pricing:
    rate: float = basis.RATE
    year: int | None = None
    retirement_age: float = 65
    frequency: int = 1


@button(
    VALUATION,
    40,
    "forecast",
    TITLE,
    Text(
        "Cuánto cuesta tarifar con una tabla estática si la mortalidad sigue la proyección, por edad de entrada.",
        "What pricing on a static table costs if mortality follows the forecast, by entry age.",
    ),
)
def make_longevity_cost(host: Host) -> None:
    own, added = basis.tables_on(host)[0], []
    with collect_notes() as notes:
        if not isinstance(own.table, CohortTable | GenerationalTable):
            history = imported_history(host)
            if history is None:
                raise refusal("sheets.forecast_needed")
            host.progress(0.3, str(Text("Proyectando", "Forecasting")))
            own = forecast_table(history)
            added = [own.source.sheet] if isinstance(own.source, Ref) else []
    publish(host, [cost_sheet(own, Pricing(), notes), *added])


def imported_history(host: Host) -> Outlook | None:
    """The imported years, whatever is selected; None if nothing has been imported."""
    try:
        source_on(basis.looking_at(host, None))
    except InputError as error:
        if error.text == Text(*NOTHING_TO_WORK_ON):
            return None
        raise
    selection = host.selection()
    region, study = subject_on(basis.looking_at(host, selection and Selection(selection.sheet)))
    return build_outlook(region, study, sex_of(region, study))


def history_page(outlook: Outlook) -> tuple[Page, Ref, Ref | None, Ref]:
    """A page with the blocks of deaths and exposure (or of rates), and the cell of the years left out."""
    title, history = Text("Serie histórica", "Past mortality"), outlook.data
    announce(outlook.doubts)
    page = Page(title, title, history.caption)
    page.result(SEX, SEXES.word(history.sex))
    exclude = page.parameter(LABELS["exclude"], "; ".join(map(str, outlook.excluded)) or None)
    page.notes(history.notes)
    if history.exposure is None:
        page.heading(Text("Tasas centrales", "Central rates"))
        return page, page.table(block_rows(history.deaths, "mx"), style.RATE), None, exclude
    page.heading(Text("Defunciones", "Deaths"))
    deaths = page.table(block_rows(history.deaths, "deaths"), style.WHOLE)
    page.heading(Text("Exposición", "Exposure"))
    return page, deaths, page.table(block_rows(history.exposure, "exposure"), style.WHOLE), exclude


def forecast_table(outlook: Outlook) -> TableChoice:
    """A live block of forecast qx, under its history on a new sheet."""
    page, deaths, exposure, exclude = history_page(outlook)
    history, model = outlook.data, outlook.chosen.model
    page.heading(Text("qx proyectadas", "Forecast qx"))
    announce(history.notes)
    options = (FORECAST_YEARS, model, "qx", None, None, None, history.sex, exclude)
    block = page.table(call(formulas.MORTALITY_FORECAST, deaths, exposure, *options), style.RATE)
    return TableChoice(block, history.sex)


def cost_sheet(own: TableChoice, given: Pricing, remarks: list[Text]) -> Sheet:
    about = wording("sheets.static_table")
    page = Page(TITLE, TITLE, about)
    page.heading(basis.PARAMETERS)
    table = basis.table_cell(page, Text("Tabla proyectada", "Forecast table"), own)
    year = basis.year_cell(page, Text("Año de entrada", "Year of entry"), [own], given.year)
    rate = basis.interest_cell(page, given.rate)
    retiring = basis.age_cell(page, known.RETIREMENT_AGE, given.retirement_age)
    frequency = basis.frequency_cell(page, given.frequency)
    charts, series = page.reserve(), []
    entry = [age for age in ENTRY_AGES if own.table.first_age <= age < own.table.last_age] or [own.table.first_age]
    formats = {"relative": style.PERCENT, **dict.fromkeys(("static", "dynamic", "cost"), style.FOUR_PLACES)}
    with collect_notes() as notes:
        for product, title in PRODUCTS.items():
            ages = [[age] for age in entry if product != "pension_plan" or age < given.retirement_age]
            if not ages:
                continue
            page.heading(title)
            cells = page.table([[Text("Entrada", "Entry")], *ages])[1:, :]
            page.sheet.styles.append((cells, style.INPUT))
            cost = call(formulas.LONGEVITY_COST, table, cells, rate, year, product, None, retiring, None, frequency)
            found = page.table(cost, formats, beside=Ref(page.sheet, cells.row - 1, 0))
            series.append(Series(title, found.under("age"), found.under("relative")))
    title = Text("Costo sobre el precio estático", "Cost over the static price")
    page.charts(
        Chart(title, tuple(series), x_title=Text("Edad de entrada", "Entry age"), y_format="0%", width=760), row=charts
    )
    page.notes([*remarks, *notes])
    return page.sheet
