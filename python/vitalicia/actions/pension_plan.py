"""The Pension plan button: what growing contributions buy, with the yearly cash flows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs, layout, table_list
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.layout import AGE, curve
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.table_choice import TableChoice, chosen_table, tables_in
from vitalicia.messages import Text, wording
from vitalicia.study.choices import Interest, Plan
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Sheet, call

TITLE = KINDS["plan"].title
FIRST_PENSION = Text("Pensión del primer año", "Pension in the first year")
FUND = Text("Fondo al retiro", "Fund at retirement")
_AMOUNTS = ("contribution", "pension", "fund", "expected_contribution", "expected_pension")


@button(
    VALUATION,
    20,
    "pension",
    TITLE,
    Text(
        "Pensión que compran unas aportaciones crecientes, con sus flujos anuales.",
        "The pension that growing contributions buy, with its yearly cash flows.",
    ),
)
def make_pension_plan(host: Host) -> None:
    tables = tables_in(host)
    own = chosen_table(host, tables)
    age, retiring = (table_list.within(own.table, age) for age in (25, 65))
    plan = Plan(age=age, retirement_age=max(retiring, age + 1), contribution=24_000, contribution_growth=0.01)
    publish(host, [plan_sheet(own, plan, tables)])


def plan_sheet(own: TableChoice, plan: Plan, others: Sequence[TableChoice] = ()) -> Sheet:
    about = Text("Contribución definida; todo se paga por anticipado.", "Defined contribution; all is paid in advance.")
    page = Page(TITLE, TITLE, about)
    results, tables = layout.open_with_results(page, 3), table_list.TableList(page, [own], others)
    listed = tables.put(inputs.TABLE, own)
    cells: dict[str, Any] = inputs.put_all(page, inputs.PLAN, plan, "age", "retirement_age")
    cells["year"] = tables.year(inputs.PLAN["year"], plan.year)
    cells["rate"] = inputs.PLAN["rate"].put(page, Interest().rate if plan.rate is None else plan.rate)
    cells |= inputs.put_all(page, inputs.PLAN, plan, *(word for word in inputs.PLAN if word not in cells))

    def output(name: str) -> Any:
        return call(formulas.PENSION_PLAN, listed.table, output=name, **cells)

    summary = layout.hidden_summary(page, output("summary"))
    with page.at(results):
        page.headline(FIRST_PENSION, layout.summary_figure("pension", summary), style.MONEY)
        page.result(FUND, layout.summary_figure("fund", summary), style.MONEY)
        reaching = Text("Probabilidad de llegar al retiro", "Chance of reaching retirement")
        page.result(reaching, layout.summary_figure("survival", summary), style.PERCENT)
    table_list.state(page, [listed], layout.warnings_of(page, output("pension")))
    page.hints()
    charts = page.reserve()
    page.heading(Text("Flujos anuales", "Yearly cash flows"))
    page.paragraph(wording("sheets.plan_columns"))
    formats = {"age": "General", "survival": style.FOUR_PLACES, **dict.fromkeys(_AMOUNTS, style.WHOLE)}
    flows = layout.show(page, output("cash_flows"), formats, rows=layout.LIFETIME_ROWS)
    ages, fund = flows.under("age"), Text("Fondo de un participante vivo", "Fund of a living member")
    expected = (
        curve(page, Text("Aportaciones", "Contributions"), ages, flows.under("expected_contribution")),
        curve(page, Text("Pensiones", "Pensions"), ages, flows.under("expected_pension")),
    )
    saved = curve(page, fund, ages, flows.under("fund"), color=style.TEAL)
    page.charts(
        Chart(Text("Flujos esperados", "Expected cash flows"), expected, x_title=AGE, y_format=style.WHOLE),
        Chart(fund, (saved,), x_title=AGE, y_format=style.WHOLE),
        row=charts,
    )
    return page.done()
