"""The Renta vitalicia button: the balance for an income, the income for a balance, the saving and a grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from vitalicia import formulas
from vitalicia.actions import known_labels as known
from vitalicia.actions import pricing_basis as basis
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.pricing_basis import TableChoice
from vitalicia.messages import Text, collect_notes
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Builtin, Chart, Ref, Series, Sheet, call, evaluate

TITLE = Text("Renta vitalicia", "Renta vitalicia")
BALANCE_NEEDED, PAYMENT = (
    Text("Saldo necesario", "Balance needed"),
    Text("Cada pago de la renta", "Each payment of the income"),
)
INCOME_BOUGHT = Text("Renta anual que compra el saldo", "Yearly income that the balance buys")
SAVING = Text("Ahorro necesario el primer año", "Saving needed in the first year")
AGE_STEPS, RATE_STEPS = (-10, -5, -2, 0, 2, 5, 10), (-0.02, -0.01, 0.0, 0.01, 0.02)


@dataclass(frozen=True)
class Retirement:
    """The calculator's starting values. `age` and `spouse_age` are those at retirement."""

    age: float = 65
    rate: float = basis.RATE
    income: float = 96_000
    balance: float = 1_000_000
    frequency: int = 1
    due: bool = False
    growth: float = 0.0
    guarantee: float = 0.0
    spouse_share: float = 0.0
    spouse_age: float | None = None
    year: int | None = None
    age_today: float | None = None
    savings: float = 0.0
    saving_growth: float = 0.0


@button(
    VALUATION,
    10,
    "annuity",
    TITLE,
    Text(
        "Saldo necesario para una renta vitalicia y renta que compra un saldo, con la tabla de la hoja activa o una "
        "estándar.",
        "The balance needed for a life annuity and the income that a balance buys, on the active sheet's table or a "
        "standard one.",
    ),
)
def renta_vitalicia(host: Host) -> None:
    own, spouse = basis.tables_on(host)
    publish(host, [retirement_sheet(own, spouse, Retirement(age=basis.within(own.table, 65)))])


def retirement_sheet(own: TableChoice, spouse: TableChoice, given: Retirement) -> Sheet:
    page = Page(TITLE, TITLE, Text("Valores netos: sin gastos ni recargos.", "Net values: no expenses or loadings."))
    page.heading(basis.PARAMETERS)
    table = basis.table_cell(page, known.OWN_TABLE, own, _WHOSE)
    age = basis.age_cell(page, known.RETIREMENT_AGE, given.age)
    year = basis.year_cell(page, known.RETIREMENT_YEAR, (own, spouse), given.year)
    rate = basis.interest_cell(page, given.rate)
    income = basis.money_cell(page, known.INCOME, given.income)
    balance = basis.money_cell(page, Text("Saldo disponible", "Balance available"), given.balance)
    frequency = basis.frequency_cell(page, given.frequency)
    due = basis.yes_no_cell(page, known.DUE, given.due)
    growth = basis.rate_cell(page, known.GROWTH, given.growth)
    guarantee = basis.age_cell(page, known.GUARANTEE, given.guarantee)
    page.heading(Text("Cónyuge", "Spouse"))
    none = Text("0 % si no hay pensión de viudez.", "0 % if there is no spouse's pension.")
    share = page.parameter(known.SPOUSE_SHARE, given.spouse_share, none, style.PERCENT, (0, 1))
    spouse_age = basis.age_cell(page, known.SPOUSE_AGE, given.spouse_age or given.age)
    spouse_table = basis.table_cell(page, known.SPOUSE_TABLE, spouse, _SPOUSES)

    def priced(function: Any, amount: Any, at: Any = age, on: Any = rate, theirs: Any = spouse_age) -> Any:
        return call(
            function, table, at, on, amount, frequency, growth, share, theirs, spouse_table, due, guarantee, year
        )

    with collect_notes() as notes:
        page.heading(basis.RESULTS)
        needed = page.result(BALANCE_NEEDED, priced(formulas.RENTA_VITALICIA, income), style.MONEY)
        page.result(PAYMENT, _each(income, frequency), style.MONEY)
        page.result(
            Text("Precio de 1 al año", "Price of 1 a year"), priced(formulas.RENTA_VITALICIA, 1), style.FOUR_PLACES
        )
        bought = page.result(INCOME_BOUGHT, priced(formulas.PENSION_INCOME, balance), style.MONEY)
        page.result(Text("   cada pago", "   each payment"), _each(bought, frequency), style.MONEY)
        if given.age >= 1:
            _saving(page, given, needed, age, rate, frequency)
        page.heading(Text("Saldo necesario por edad y tasa", "Balance needed by age and rate"))
        lives = [(own, age), (spouse, spouse_age)][: 1 + (given.spouse_share > 0)]
        steps = [step for step in AGE_STEPS if _covers(lives, step)]
        ages, rates, spouse_ages = _grid_axes(page, steps, age, rate, spouse_age)
        grid = page.sheet.put(
            ages.row,
            1,
            priced(formulas.RENTA_VITALICIA, income, ages, rates, spouse_ages),
            style.BODY.showing(style.WHOLE),
        )
    names = (
        Text("Tasa − 2 puntos", "Rate − 2 points"),
        Text("Tasa elegida", "Chosen rate"),
        Text("Tasa + 2 puntos", "Rate + 2 points"),
    )
    series = tuple(Series(name, ages, grid[:, column]) for name, column in zip(names, (0, 2, 4), strict=True))
    page.charts(Chart(BALANCE_NEEDED, series, x_title=known.RETIREMENT_AGE, y_format=style.WHOLE))
    page.notes(notes)
    return page.sheet


_WHOSE = Text("EMSSAH-97 es de hombres y EMSSAM-97 de mujeres.", "EMSSAH-97 is for men and EMSSAM-97 for women.")
_SPOUSES = Text(
    "Elija la de su sexo: EMSSAH-97 es de hombres y EMSSAM-97 de mujeres.",
    "Choose the one for the spouse's sex: EMSSAH-97 is for men and EMSSAM-97 for women.",
)


def _each(yearly: Ref, frequency: Ref) -> Builtin:
    return Builtin("{0}/MAX({1},1)", (yearly, frequency), evaluate(yearly) / max(evaluate(frequency), 1))


def _saving(page: Page, given: Retirement, needed: Ref, age: Ref, rate: Ref, frequency: Ref) -> None:
    page.heading(Text("Ahorro para reunir el saldo necesario", "Saving to build the balance needed"))
    start = max(given.age - 30, 0) if given.age_today is None else given.age_today
    today = basis.age_cell(page, Text("Edad actual", "Age today"), start)
    savings = basis.money_cell(page, Text("Saldo ya ahorrado", "Balance already saved"), given.savings)
    growth = basis.rate_cell(
        page, Text("Crecimiento anual del ahorro", "Yearly growth of the saving"), given.saving_growth
    )
    how = Text("Al inicio de cada periodo, a la misma tasa.", "At the start of each period, at the same rate.")
    saving = page.result(
        SAVING, call(formulas.SAVING_NEEDED, needed, today, age, rate, savings, growth, frequency), style.MONEY, how
    )
    page.result(Text("   cada depósito", "   each deposit"), _each(saving, frequency), style.MONEY)


def _covers(lives: list[tuple[TableChoice, Ref]], step: int) -> bool:
    """Whether the tables reach a retirement `step` years later."""
    return all(choice.table.first_age <= evaluate(age) + step < choice.table.last_age + 1 for choice, age in lives)


def _grid_axes(page: Page, steps: list[int], age: Ref, rate: Ref, spouse_age: Ref) -> tuple[Ref, Ref, Ref]:
    """Rates across and ages down, following the parameters. The spouse keeps the same gap in age."""
    sheet, top = page.sheet, page.row

    def moved(cell: Ref, step: float) -> Builtin:
        return Builtin("{0}+{1}", (cell, step), evaluate(cell) + step)

    sheet.put(top, 0, basis.AGE, style.HEADER)
    for column, step in enumerate(RATE_STEPS, 1):
        sheet.put(top, column, moved(rate, step), style.HEADER.showing(style.PERCENT))
    beside = len(RATE_STEPS) + 1
    sheet.put(top, beside, Text("Cónyuge", "Spouse"), style.HEADER)
    for row, step in enumerate(steps, top + 1):
        sheet.put(row, 0, moved(age, step), style.BODY)
        sheet.put(
            row, beside, Builtin("MAX({0}+{1},0)", (spouse_age, step), max(evaluate(spouse_age) + step, 0)), style.BODY
        )
    page.row = top + 1 + len(steps)
    down = Ref(sheet, top + 1, 0, len(steps), beside + 1)
    return down[:, 0], Ref(sheet, top, 1, 1, len(RATE_STEPS)), down[:, beside]
