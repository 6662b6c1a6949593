"""The Pension plan button: what growing contributions buy, with the yearly cash flows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from vitalicia import formulas
from vitalicia.actions import known_labels as known
from vitalicia.actions import pricing_basis as basis
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.pricing_basis import TableChoice
from vitalicia.messages import Text, collect_notes, wording
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Series, Sheet, call

TITLE = Text("Plan de pensiones", "Pension plan")
FIRST_PENSION = Text("Pensión del primer año", "Pension in the first year")
FUND = Text("Fondo al retiro", "Fund at retirement")
_AMOUNTS = ("contribution", "pension", "fund", "expected_contribution", "expected_pension")


@dataclass(frozen=True)
class Plan:
    """The sheet's starting values."""

    age: float = 25
    retirement_age: float = 65
    rate: float = basis.RATE
    contribution: float = 24_000
    contribution_growth: float = 0.01
    pension_growth: float = 0.0
    frequency: int = 1
    savings: float = 0.0
    inherited: bool = False
    year: int | None = None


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
    own, _ = basis.tables_on(host)
    age = basis.within(own.table, 25)
    publish(host, [plan_sheet(own, Plan(age, max(basis.within(own.table, 65), age + 1)))])


def plan_sheet(own: TableChoice, given: Plan) -> Sheet:
    about = Text("Contribución definida; todo se paga por anticipado.", "Defined contribution; all is paid in advance.")
    page = Page(TITLE, TITLE, about)
    page.heading(basis.PARAMETERS)
    resized = wording("sheets.enlarge_plan")
    heirs = wording("sheets.inherited")
    first = (
        basis.table_cell(page, Text("Tabla", "Table"), own),
        basis.age_cell(page, Text("Edad actual", "Age today"), given.age, resized),
        basis.age_cell(page, known.RETIREMENT_AGE, given.retirement_age),
        basis.interest_cell(page, given.rate),
        basis.money_cell(page, Text("Aportación del primer año", "Contribution in the first year"), given.contribution),
        basis.rate_cell(
            page, Text("Crecimiento de la aportación", "Growth of the contribution"), given.contribution_growth
        ),
        basis.rate_cell(page, Text("Crecimiento de la pensión", "Growth of the pension"), given.pension_growth),
    )
    last = (
        basis.frequency_cell(page, given.frequency),
        basis.money_cell(page, Text("Saldo ya ahorrado", "Balance already saved"), given.savings),
        basis.yes_no_cell(
            page,
            Text("El saldo se hereda antes del retiro", "Balance inherited before retirement"),
            given.inherited,
            heirs,
        ),
        basis.year_cell(page, Text("Año actual", "This year"), [own], given.year),
    )

    def plan(output: str) -> Any:
        return call(formulas.PENSION_PLAN, *first, output, *last)

    with collect_notes() as notes:
        page.heading(basis.RESULTS)
        page.result(FIRST_PENSION, plan("pension"), style.MONEY)
        for key, label, shown in (
            ("fund", FUND, style.MONEY),
            ("survival", Text("Probabilidad de llegar al retiro", "Chance of reaching retirement"), style.PERCENT),
        ):
            page.result(label, basis.summary_figure(key, plan("summary")), shown)
        charts = page.reserve()
        page.notes(notes)
        page.heading(Text("Flujos anuales", "Yearly cash flows"))
        page.paragraph(wording("sheets.plan_columns"))
        formats = {"age": "General", "survival": style.FOUR_PLACES, **dict.fromkeys(_AMOUNTS, style.WHOLE)}
        flows = page.table(plan("cash_flows"), formats)
    ages = flows.under("age")
    expected = (
        Series(Text("Aportaciones", "Contributions"), ages, flows.under("expected_contribution")),
        Series(Text("Pensiones", "Pensions"), ages, flows.under("expected_pension")),
    )
    fund = Text("Fondo de un participante vivo", "Fund of a living member")
    page.charts(
        Chart(Text("Flujos esperados", "Expected cash flows"), expected, x_title=basis.AGE, y_format=style.WHOLE),
        Chart(
            fund, (Series(fund, ages, flows.under("fund"), color=style.TEAL),), x_title=basis.AGE, y_format=style.WHOLE
        ),
        row=charts,
    )
    return page.sheet
