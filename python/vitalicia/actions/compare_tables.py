"""The Compare tables button."""

from __future__ import annotations

from vitalicia import formulas
from vitalicia.actions import pricing_basis as basis
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.experience import COMPARISON, REFERENCE
from vitalicia.actions.host import Host, publish
from vitalicia.messages import Text, collect_notes
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Series, Sheet, call, evaluate


@button(
    VALUATION,
    80,
    "compare",
    COMPARISON,
    Text(
        "Compara la tabla de la hoja activa con otra por razón de tasas, esperanza de vida y precio.",
        "Compares the active sheet's table with another by ratio of rates, life expectancy and price.",
    ),
)
def compare_with_table(host: Host) -> None:
    own = basis.tables_on(host)[0]
    other_sex = "female" if isinstance(own.source, str) or own.sex == "female" else "male"
    publish(host, [comparison_sheet(own, basis.default_table(other_sex), basis.RATE)])


def comparison_sheet(
    own: basis.TableChoice, reference: basis.TableChoice, rate: float, year: int | None = None
) -> Sheet:
    page = Page(
        COMPARISON,
        COMPARISON,
        Text("Renta vencida y seguro de vida entera, de 1.", "An annuity in arrears and whole-life insurance, of 1."),
    )
    page.heading(basis.PARAMETERS)
    tables = basis.table_cell(page, Text("Tabla", "Table"), own), basis.table_cell(page, REFERENCE, reference)
    interest = basis.interest_cell(page, rate)
    when = basis.year_cell(page, Text("Año", "Year"), [own, reference], year)
    charts = page.reserve()
    with collect_notes() as notes:
        shared = [row[0] for row in formulas.COMPARE_TABLES(own.table, reference.table, rate, None, evaluate(when))[1:]]
        page.notes(notes)
        page.heading(Text("Por edad", "By age"))
        # Typed ages keep the result's size when a table is changed, which Calc needs.
        ages = page.sheet.put(page.row + 1, 14, [[age] for age in shared], style.INPUT)
        page.sheet.put(page.row, 14, Text("Edades", "Ages"), style.HEADER)
        formats = dict.fromkeys(("annuity", "annuity_reference", "insurance", "insurance_reference"), style.FOUR_PLACES)
        formats |= dict.fromkeys(("qx_ratio", "annuity_ratio", "insurance_ratio"), "0.0%")
        formats |= {"qx_reference": style.RATE, "ex_reference": style.TWO_PLACES, "ex_difference": style.TWO_PLACES}
        found = page.table(call(formulas.COMPARE_TABLES, *tables, interest, ages, when), formats)

    def line(name: Text, column: str) -> Series:
        return Series(name, found.under("age"), found.under(column))

    rates = line(Text("Tabla", "Table"), "qx"), line(REFERENCE, "qx_reference")
    ratios = line(Text("Tasas", "Rates"), "qx_ratio"), line(Text("Renta", "Annuity"), "annuity_ratio")
    page.charts(
        Chart(
            Text("Probabilidad de muerte", "Probability of death"), rates, x_title=basis.AGE, y_title="qx", log_y=True
        ),
        Chart(Text("Tabla entre referencia", "Table over reference"), ratios, x_title=basis.AGE, y_format="0%"),
        row=charts,
    )
    return page.sheet
