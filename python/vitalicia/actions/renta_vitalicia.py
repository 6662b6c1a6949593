"""The Renta vitalicia button: the balance for an income, the income for a balance, the saving and a grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs, layout, table_list
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.table_choice import OTHER_SEX, TableChoice, chosen_table, default_table, tables_in, twin_of
from vitalicia.messages import Text, collect_notes, wording
from vitalicia.study.choices import Interest, Product
from vitalicia.workbooks import style
from vitalicia.workbooks.page import SIDE_COLUMN, Page
from vitalicia.workbooks.sheet import Builtin, Chart, Ref, Series, Sheet, call, evaluate

TITLE = KINDS["annuity"].title
BALANCE_NEEDED, PAYMENT = (
    Text("Saldo necesario", "Balance needed"),
    Text("Cada pago de la renta", "Each payment of the income"),
)
INCOME_BOUGHT = Text("Renta anual que compra el saldo", "Yearly income that the balance buys")
SAVING = Text("Ahorro necesario el primer año", "Saving needed in the first year")
NEEDED_THEN = Text("Lo que necesitará ese año", "What they will need that year")
_BY_AGE_AND_RATE = Text("Saldo necesario por edad y tasa", "Balance needed by age and rate")
AGE_STEPS, RATE_STEPS = (-10, -5, -2, 0, 2, 5, 10), (-0.02, -0.01, 0.0, 0.01, 0.02)


@button(
    VALUATION,
    10,
    "annuity",
    TITLE,
    Text(
        "Saldo necesario para una renta vitalicia y renta que compra un saldo, con cualquier tabla del libro o una "
        "estándar.",
        "The balance needed for a life annuity and the income that a balance buys, on any table in the workbook or a "
        "standard one.",
    ),
)
def renta_vitalicia(host: Host) -> None:
    tables = tables_in(host)
    own = chosen_table(host, tables)
    spouse = twin_of(own, tables) or default_table(OTHER_SEX[str(own.sex)])
    product = Product(age=table_list.within(own.table, 65), amount=96_000)
    publish(host, [retirement_sheet(own, spouse, product, 1_000_000, others=tables)])


def retirement_sheet(
    own: TableChoice,
    spouse: TableChoice,
    product: Product,
    balance: float = 0,
    age_today: float | None = None,
    savings: float = 0,
    others: Sequence[TableChoice] = (),
) -> Sheet:
    """`product` has the ages and the year at retirement. The lists offer the workbook's `others` too."""
    page = Page(TITLE, TITLE, Text("Valores netos: sin gastos ni recargos.", "Net values: no expenses or loadings."))
    results, tables = layout.open_with_results(page, 5), table_list.TableList(page, (own, spouse), others)
    first = tables.put(inputs.OWN_TABLE, own)
    cells = inputs.put_all(page, inputs.PRODUCT, product, "age")
    year = tables.year(inputs.PRODUCT["year"], product.year)
    rate = inputs.PRODUCT["rate"].put(page, Interest().rate if product.rate is None else product.rate)
    income = inputs.PRODUCT["amount"].put(page, product.amount)
    available = inputs.money(Text("Saldo disponible", "Balance available")).put(page, balance)
    cells |= inputs.put_all(page, inputs.PRODUCT, product, "frequency", "due", "growth", "guarantee")
    page.heading(Text("Cónyuge", "Spouse"))
    cells |= inputs.put_all(page, inputs.PRODUCT, product, "spouse_share")
    cells["spouse_age"] = inputs.PRODUCT["spouse_age"].put(page, product.spouse_age or product.age)
    second, frequency = tables.put(inputs.SPOUSE_TABLE, spouse), cells["frequency"]
    terms = cells | {"table": first.table, "spouse_table": second.table, "rate": rate, "year": year}

    def priced(function: Any = formulas.RENTA_VITALICIA, **changes: Any) -> Any:
        return call(function, **terms | changes)

    with collect_notes():
        with page.at(results):
            needed = page.headline(BALANCE_NEEDED, priced(income=income), style.MONEY)
            page.result(PAYMENT, _each(income, frequency), style.MONEY)
            page.result(Text("Precio de 1 al año", "Price of 1 a year"), priced(income=1), style.FOUR_PLACES)
            bought = page.result(INCOME_BOUGHT, priced(formulas.PENSION_INCOME, balance=available), style.MONEY)
            page.result(Text("   cada pago", "   each payment"), _each(bought, frequency), style.MONEY)
        warnings = [layout.warnings_of(page, priced(income=income))]
        if product.age >= 1:
            page.heading(Text("Ahorro de quien aún no se retira", "Saving, for someone yet to retire"))
            start = max(product.age - 30, 0) if age_today is None else age_today
            today = inputs.PLAN["age"].put(page, start)
            if year:
                # A year of retirement that was given with today's age says which year this is.
                now = round(evaluate(year) - (age_today is not None) * (product.age - start))
                then = _retiring(
                    page, inputs.PLAN["year"].put(page, now, hint=wording("sheets.saving_year")), cells["age"], today
                )
                needed = page.result(NEEDED_THEN, priced(income=income, year=then), style.MONEY)
            warnings.append(layout.warnings_of(page, _saving(page, needed, today, savings, terms)))
        left, page.row = page.row, 0
        table_list.state(page, (first, second), *warnings, second_if=cells["spouse_share"])
        lives = [(own, cells["age"]), (spouse, cells["spouse_age"])][: 1 + (product.spouse_share > 0)]
        steps = [step for step in AGE_STEPS if _covers(lives, step)]
        ages, rates, spouse_ages = _grid_axes(page, steps, cells["age"], rate, cells["spouse_age"])
        grid = priced(income=income, age=ages, rate=rates, spouse_age=spouse_ages)
        prices = page.sheet.put(ages.row, ages.column + 1, grid, style.BODY.showing(style.WHOLE))
    page.hints(left)
    columns = [(at, rates[0, at]) for at in (0, 2, 4)]
    series = tuple(Series(f"{evaluate(cell):.2%}", ages, prices[:, at], label=cell) for at, cell in columns)
    page.charts(Chart(_BY_AGE_AND_RATE, series, x_title=inputs.PRODUCT["age"].label, y_format=style.WHOLE, width=760))
    return page.done()


def _each(yearly: Ref, frequency: Ref) -> Builtin:
    return Builtin("{0}/MAX({1},1)", (yearly, frequency), evaluate(yearly) / max(evaluate(frequency), 1))


def _retiring(page: Page, now: Ref, age: Ref, today: Ref) -> Ref:
    year = evaluate(now) + math.floor(evaluate(age) - evaluate(today))
    label = Text("Año en que se retira", "Year in which they retire")
    return page.result(label, Builtin("{0}+INT({1}-{2})", (now, age, today), year), style.YEAR)


def _saving(page: Page, needed: Ref, today: Ref, savings: float, terms: dict[str, Any]) -> Any:
    saved = inputs.PLAN["savings"].put(page, savings)
    growth = inputs.rate(Text("Crecimiento anual del ahorro", "Yearly growth of the saving")).put(page, 0.0)
    asked = call(formulas.SAVING_NEEDED, needed, today, terms["age"], terms["rate"], saved, growth, terms["frequency"])
    saving = page.result(SAVING, asked, style.MONEY, wording("sheets.saving_hint"))
    page.result(Text("   cada depósito", "   each deposit"), _each(saving, terms["frequency"]), style.MONEY)
    # What can be wrong here does not depend on the balance, whose own faults are told apart.
    return replace(asked, arguments=(1, *asked.arguments[1:]))


def _covers(lives: list[tuple[TableChoice, Ref]], step: int) -> bool:
    """Whether the tables reach a retirement `step` years later."""
    return all(choice.table.first_age <= evaluate(age) + step < choice.table.last_age + 1 for choice, age in lives)


def _grid_axes(page: Page, steps: list[int], age: Ref, rate: Ref, spouse_age: Ref) -> tuple[Ref, Ref, Ref]:
    """Rates across and ages down, following the parameters. The spouse keeps the same gap in age."""
    sheet, top = page.sheet, page.row + 1

    def moved(cell: Ref, step: float) -> Builtin:
        return Builtin("{0}+{1}", (cell, step), evaluate(cell) + step)

    sheet.put(top - 1, SIDE_COLUMN, _BY_AGE_AND_RATE, style.HEADING)
    sheet.put(top, SIDE_COLUMN, layout.AGE, style.HEADER)
    for column, step in enumerate(RATE_STEPS, SIDE_COLUMN + 1):
        sheet.put(top, column, moved(rate, step), style.HEADER.showing(style.PERCENT))
    down = Ref(sheet, top + 1, SIDE_COLUMN, len(steps), len(RATE_STEPS) + 2)
    sheet.put(top, down[0, -1].column, Text("Cónyuge", "Spouse"), style.HEADER)
    for row, step in enumerate(steps, top + 1):
        sheet.put(row, SIDE_COLUMN, moved(age, step), style.BODY)
        theirs = Builtin("MAX({0}+{1},0)", (spouse_age, step), max(evaluate(spouse_age) + step, 0))
        sheet.put(row, down[0, -1].column, theirs, style.BODY)
    page.row = top + 1 + len(steps)
    return down[:, 0], Ref(sheet, top, SIDE_COLUMN + 1, 1, len(RATE_STEPS)), down[:, -1]
