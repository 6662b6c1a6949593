"""The Compare tables button."""

from __future__ import annotations

from collections.abc import Sequence

from vitalicia import formulas
from vitalicia.actions import inputs, layout, table_list
from vitalicia.actions.declare import TABLES, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.layout import AGE
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.table_choice import TableChoice, chosen_table, default_table, tables_in
from vitalicia.messages import Text, collect_notes
from vitalicia.study.choices import Interest
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Series, Sheet, call, evaluate, joined

COMPARISON = KINDS["compare_tables"].title


@button(
    TABLES,
    40,
    "scales",
    COMPARISON,
    Text(
        "Compara la tabla de la hoja activa con otra por razón de tasas, esperanza de vida y precio.",
        "Compares the active sheet's table with another by ratio of rates, life expectancy and price.",
    ),
)
def compare_with_table(host: Host) -> None:
    tables = tables_in(host)
    own = chosen_table(host, tables)
    other_sex = "female" if own.sex == ("male" if isinstance(own.source, str) else "female") else "male"
    publish(host, [comparison_sheet(own, default_table(other_sex), Interest().rate, others=tables)])


def comparison_sheet(
    own: TableChoice, reference: TableChoice, rate: float, year: int | None = None, others: Sequence[TableChoice] = ()
) -> Sheet:
    about = Text(
        "Renta vencida y seguro de vida entera, de 1.", "An annuity in arrears and whole-life insurance, of 1."
    )
    page = Page(COMPARISON, COMPARISON, about, edge=16)
    results, tables = layout.open_with_results(page, 2), table_list.TableList(page, (own, reference), others)
    lists = tables.put(inputs.TABLE, own), tables.put(inputs.REFERENCE, reference)
    interest, when = inputs.PRODUCT["rate"].put(page, rate), tables.year(inputs.PLAN["year"], year)
    with collect_notes():
        shared = [row[0] for row in formulas.COMPARE_TABLES(own.table, reference.table, rate, None, evaluate(when))[1:]]
    top = layout.STATEMENT_ROW + layout.WARNING_ROWS + 30
    # Typed ages keep the result's size when a table is changed.
    ages = page.sheet.put(top + 1, 14, [[age] for age in shared], style.INPUT)
    page.sheet.put(top, 14, Text("Edades", "Ages"), style.HEADER)
    asked = call(formulas.COMPARE_TABLES, *(one.table for one in lists), interest, ages, when)
    table_list.state(page, lists, layout.warnings_of(page, asked))
    page.hints()
    charts, page.row = page.reserve(), top - 2
    page.heading(Text("Por edad", "By age"))
    formats = dict.fromkeys(("annuity", "annuity_reference", "insurance", "insurance_reference"), style.FOUR_PLACES)
    formats |= dict.fromkeys(("qx_ratio", "annuity_ratio", "insurance_ratio"), "0.0%")
    formats |= {"qx_reference": style.RATE, "ex_reference": style.TWO_PLACES, "ex_difference": style.TWO_PLACES}
    found = layout.show(page, asked, formats)
    at = min(range(len(shared)), key=lambda row: abs(shared[row] - 65))
    with page.at(results):
        label = Text("Razón de las rentas a los ", "Ratio of the annuities at ")
        page.headline(joined(str(label), ages[at, 0]), found.under("annuity_ratio")[at, 0], "0.0%")
        label = Text("Diferencia de ex a los ", "Difference in ex at ")
        page.result(joined(str(label), ages[at, 0]), found.under("ex_difference")[at, 0], style.TWO_PLACES)

    def line(name: Text, column: str) -> Series:
        return Series(name, found.under("age"), found.under(column))

    rates = line(Text("Tabla", "Table"), "qx"), line(inputs.REFERENCE, "qx_reference")
    ratios = line(Text("Tasas", "Rates"), "qx_ratio"), line(Text("Renta", "Annuity"), "annuity_ratio")
    page.charts(
        Chart(Text("Probabilidad de muerte", "Probability of death"), rates, x_title=AGE, y_title="qx", log_y=True),
        Chart(Text("Tabla entre referencia", "Table over reference"), ratios, x_title=AGE, y_format="0%"),
        row=charts,
    )
    return page.done()
