"""The renta vitalicia calculator, on the conventions of `valuation.retirement`.

A payment at k + s years is worth (1 + g)^k·v^(k+s)·[px + share·py·(1 − px)]. Each life's lx is linear within the year,
so the bracket is a quadratic in s, and a year's payments add up exactly through the three sums Σ s^j·v^s / m.
"""

from __future__ import annotations

from dataclasses import replace

from vitalicia.messages import Text
from vitalicia.workbooks import style
from vitalicia.workbooks.template import layout, methods, open_group, smoothing
from vitalicia.workbooks.template.book import CellFormula, Columns, Tab, area, first_of, quoted
from vitalicia.workbooks.template.data import AGE_ROWS, OLDEST_OPEN_AGE
from vitalicia.workbooks.template.life_table import AGE, fill_ages
from vitalicia.workbooks.template.lists import BASIS_NAMES, SEX_NAMES, TIMING_NAMES, number_in
from vitalicia.workbooks.template.series import position

# The old tool's example.
EXAMPLE_AGE, EXAMPLE_RATE, EXAMPLE_INCOME = 65, 0.0796, 96_000
_STEPS = range(-3, 4)
_GRID_ROW, _GRID_COLUMN = 17, 4
_RATES, _AGES, _AMOUNTS, _TIMES = (-0.1, 0.3), (0, OLDEST_OPEN_AGE), (0, 10**15), (1, 52)
_RATE_HINT = Text(
    "use una tasa anual entre −10 % y 30 %. Escriba 7.96 % con el signo de porcentaje, o como 0.0796.",
    "use a yearly rate from −10 % to 30 %. Type 7.96 % with the per cent sign, or as 0.0796.",
)
_AGE_HINT = Text("use años enteros, de 0 a 110.", "use whole years, from 0 to 110.")
_AMOUNT_HINT = Text("use un importe de cero o más.", "use an amount of zero or more.")
_TIMES_HINT = Text(
    "use un entero de 1 a 52: 1 es anual, 12 mensual y 24 quincenal.",
    "use a whole number from 1 to 52: 1 is yearly and 12 monthly.",
)


def add_calculator(tab: Tab, working: layout.Working, table: Columns, smoothed: Columns, sex: str) -> None:
    layout.start(
        tab, Text("Renta vitalicia", "Life annuity (renta vitalicia)"), [270, 130, 28, 70, *[92] * 7], style.TEAL
    )
    tab.put("A2", CellFormula("table_caption"), style.HINT)
    panel = layout.SidePanel(tab, 4)
    _pension_inputs(panel)
    general, panel.checks = panel.checks, []
    _spouse_inputs(panel, "male" if sex == "female" else "female")
    _lives(working, table, smoothed, general, panel.checks)
    panel.checks = []
    _saving_inputs(panel)
    _saving(working, panel.checks)
    panel.checks = []
    _grid_inputs(panel)
    working.value("grid_problem", first_of(('annuity_problem<>""', "annuity_problem"), *panel.checks))
    _factors(tab, working)
    _results(tab)
    working.value("calculator_problem", 'IF(saving_problem="",grid_problem,saving_problem)')
    working.value("calculator_notes", 'TRIM(table_notes&IF(basis_number=2," "&smoothing_notes,""))')
    layout.message(tab, "D11:K14", "calculator_problem", '""', "annuity_message", "calculator_notes")
    conventions = Text(
        "La región, el sexo del titular y el método se eligen en «Tabla de vida». Es el valor actuarial de los "
        "pagos, sin gastos ni margen, con la mortalidad de un solo año: si sigue bajando, la renta costará más. Las "
        "muertes se reparten por igual en cada año de edad, y el grupo abierto se prolonga hasta el final de la vida "
        "(con el método vba, un grupo de 100+ termina ahí). El aumento empieza el segundo año. Los depósitos se "
        "hacen al inicio de cada periodo.",
        "The region, the pensioner's sex and the method are chosen on “Life table”. This is the payments' actuarial "
        "value, with no expenses or margin, on one year's mortality: if that keeps falling, the annuity will cost "
        "more. Deaths are spread evenly within each year of age, and the open group runs to the end of life (with "
        "the vba method, a group of 100+ ends there). Indexation starts in the second year. Deposits are made at the "
        "start of each period.",
    )
    layout.paragraph(tab, "D25:K28", conventions)
    for row in range(3, panel.row):
        tab.page.set_row(row, 19)
    tab.page.print_area(f"A1:K{panel.row - 1}")
    tab.page.fit_to_pages(1, 1)


def _pension_inputs(panel: layout.SidePanel) -> None:
    panel.section(Text("La renta", "The annuity"))
    panel.number(
        "interest_rate",
        Text("Tasa de interés anual", "Yearly interest rate"),
        EXAMPLE_RATE,
        _RATES,
        _RATE_HINT,
        style.PERCENT,
    )
    panel.number("retirement_age", Text("Edad de retiro", "Retirement age"), EXAMPLE_AGE, _AGES, _AGE_HINT, style.YEAR)
    panel.number(
        "income",
        Text("Renta anual deseada", "Yearly income wanted"),
        EXAMPLE_INCOME,
        _AMOUNTS,
        _AMOUNT_HINT,
        style.MONEY,
    )
    panel.number(
        "balance",
        Text("Saldo disponible al retiro", "Balance available at retirement"),
        1_000_000,
        _AMOUNTS,
        _AMOUNT_HINT,
        style.MONEY,
    )
    panel.number("payments_a_year", Text("Pagos al año", "Payments a year"), 1, _TIMES, _TIMES_HINT, style.YEAR)
    panel.choice("payment_timing", Text("Pagos", "Payments are made"), TIMING_NAMES["arrears"], "list_timings")
    panel.number(
        "indexation", Text("Aumento anual de la renta", "Yearly indexation"), 0, _RATES, _RATE_HINT, style.PERCENT
    )
    panel.choice("basis", Text("Tasas de mortalidad", "Mortality rates"), BASIS_NAMES["crude"], "list_bases")
    panel.gap()
    panel.section(Text("El cónyuge", "The spouse"))
    hint = Text("use de 0 % (sin cónyuge) a 100 %, como 60 %.", "use 0 % (no spouse) to 100 %, such as 60 %.")
    panel.number(
        "spouse_share",
        Text("Parte que sigue cobrando al enviudar", "Share paid on to the survivor"),
        0,
        (0, 1),
        hint,
        style.PERCENT,
    )


def _spouse_inputs(panel: layout.SidePanel, sex: str) -> None:
    hint = Text("use años enteros, de 1 a 110.", "use whole years, from 1 to 110.")
    label = Text("Edad del cónyuge al retiro", "Spouse's age at that retirement")
    panel.number("spouse_age", label, EXAMPLE_AGE, (1, OLDEST_OPEN_AGE), hint, style.YEAR)
    panel.choice("spouse_sex", Text("Tabla del cónyuge", "Spouse's table"), SEX_NAMES[sex], "list_sexes")


def _saving_inputs(panel: layout.SidePanel) -> None:
    panel.gap()
    panel.section(Text("El ahorro", "The saving"))
    panel.number("current_age", Text("Edad actual", "Today's age"), 35, _AGES, _AGE_HINT, style.YEAR)
    panel.number("current_savings", Text("Saldo actual", "Today's savings"), 0, _AMOUNTS, _AMOUNT_HINT, style.MONEY)
    panel.number(
        "saving_rate",
        Text("Rendimiento anual del ahorro", "Yearly return on savings"),
        EXAMPLE_RATE,
        _RATES,
        _RATE_HINT,
        style.PERCENT,
    )
    panel.number(
        "saving_growth",
        Text("Aumento anual de los depósitos", "Yearly growth of deposits"),
        0,
        _RATES,
        _RATE_HINT,
        style.PERCENT,
    )
    panel.number("deposits_a_year", Text("Depósitos al año", "Deposits a year"), 12, _TIMES, _TIMES_HINT, style.YEAR)


def _grid_inputs(panel: layout.SidePanel) -> None:
    panel.gap()
    panel.section(Text("La sensibilidad", "The sensitivity grid"))
    hint = Text("use años enteros, de 1 a 10.", "use whole years, from 1 to 10.")
    panel.number("age_step", Text("Paso de edad", "Step in age"), 5, (1, 10), hint, style.YEAR)
    hint = Text("use de 0 % a 5 %, con el signo de porcentaje.", "use 0 % to 5 %, with the per cent sign.")
    panel.number("rate_step", Text("Paso de tasa", "Step in rate"), 0.01, (0, 0.05), hint, style.PERCENT)


def _lives(
    working: layout.Working,
    table: Columns,
    smoothed: Columns,
    checks: list[tuple[str, str]],
    spouse_checks: list[tuple[str, str]],
) -> None:
    """`pensioner_qx` and `spouse_qx`, and `annuity_problem`."""
    working.value("basis_number", number_in("bases", "basis"))
    working.value("timing_number", number_in("timings", "payment_timing"))
    choose = quoted("Elija los pagos y las tasas de sus listas.", "Choose the payments and the rates from their lists.")
    basis_problem = "IF(basis_number=2,smoothing_problem,table_problem)"
    working.value(
        "pensioner_problem", first_of(*checks, ("basis_number*timing_number=0", choose), otherwise=basis_problem)
    )
    qx, mx = (
        f"IF(basis_number=2,INDEX({smoothed.whole(key)},{{0}}),INDEX({table.whole(key)},{{0}}))" for key in ("qx", "mx")
    )
    open_group.extend(working, "pensioner", qx, mx, "open_age", "pensioner_problem")
    _spouse(working, spouse_checks)
    too_old = quoted(
        "Según la tabla nadie llega a esa edad. Use una edad menor.",
        "By the table nobody reaches that age. Use a lower one.",
    )
    problem = first_of(
        ('pensioner_problem<>""', "pensioner_problem"),
        ("retirement_age>pensioner_oldest", too_old),
        ("spouse_share=0", '""'),
        ('spouse_problem<>""', f"{quoted('Cónyuge. ', 'Spouse. ')}&spouse_problem"),
        ("spouse_age>spouse_oldest", f"{quoted('Cónyuge. ', 'Spouse. ')}&{too_old}"),
    )
    working.value("annuity_problem", problem)


def _spouse(working: layout.Working, checks: list[tuple[str, str]]) -> None:
    """The same region's table for another sex, by the same method and smoothing."""
    working.value("spouse_sex_number", number_in("sexes", "spouse_sex"))
    working.value("spouse_series", position("MAX(1,region_number)", "MAX(1,spouse_sex_number)"))
    choose = quoted("Elija su tabla de la lista.", "Choose the table from the list.")
    earlier = [('pensioner_problem<>""', "pensioner_problem"), *checks, ("spouse_sex_number=0", choose)]
    working.value("spouse_data_problem", first_of(*earlier, otherwise="INDEX(all_message,1,spouse_series)"))
    problem = f"IF(basis_number=2,{smoothing.problem('spouse_data_problem', 'spouse_series')},spouse_data_problem)"
    working.value("spouse_problem", problem, array=True)
    working.value("spouse_unsmoothed", 'IF(AND(basis_number=2,spouse_problem=""),"","–")')
    last = "INDEX(all_last,1,spouse_series)"
    graduated, columns = Columns(AGE_ROWS), Columns(AGE_ROWS)
    working.place(graduated, "spouse: smoothed", "age crude weight mx")
    fill_ages(graduated, "spouse_unsmoothed", last)
    smoothing.fill_smoothed(graduated, working, "spouse_series", "mx")
    working.place(columns, "spouse: table", "age mx ax qx")
    fill_ages(columns, "spouse_problem", last)
    rate = f"IF(basis_number=2,INDEX({graduated.whole('mx')},[age]+1),INDEX(all_mx,[age]+1,spouse_series))"
    columns.fill("mx", f'IF([age]="","",{rate})')
    methods.fill_probabilities(columns, "spouse_sex_number", last)
    qx, mx = (f"INDEX({columns.whole(key)},{{0}})" for key in ("qx", "mx"))
    open_group.extend(working, "spouse", qx, mx, last, "spouse_problem")


def _year_of_payments(rate: str, times: str, first: str, power: int) -> str:
    """Σ s^power·v^s / m over a year's m payments, the first of which falls at s = first/m."""
    s = f"((all_ages+{first})/{times})"
    return f"SUMPRODUCT((all_ages<{times}){f'*{s}' * power}/(1+{rate})^{s})/{times}"


def _saving(working: layout.Working, checks: list[tuple[str, str]]) -> None:
    late = quoted(
        "Para calcular el ahorro, la edad actual debe ser menor que la de retiro.",
        "To work out the saving, today's age must be below the retirement age.",
    )
    earlier = ('annuity_problem<>""', "annuity_problem")
    working.value("saving_problem", first_of(earlier, *checks, ("current_age>=retirement_age", late)))
    years = "SUMPRODUCT((all_ages<retirement_age-current_age)*((1+saving_growth)/(1+saving_rate))^all_ages)"
    one_year = _year_of_payments("saving_rate", "deposits_a_year", "0", 0)
    working.value("saving_factor", f'IF(saving_problem="",{years}*{one_year},1)')


def _factors(tab: Tab, working: layout.Working) -> None:
    """The price of 1 a year at each age and rate of the grid, whose middle is the case asked for."""
    years, rates = Columns(open_group.LIFETIME), Columns(len(_STEPS))
    working.place(rates, "rates of the grid", "step rate sum_0 sum_1 sum_2")
    rates.fill("step", f"{_STEPS[0]}", slice(1))
    rates.fill("step", "[step-1]+1", slice(1, None))
    rates.fill("rate", 'IF(annuity_problem="",interest_rate+IF(grid_problem="",[step]*rate_step,0),0)')
    for power in range(3):
        payments = _year_of_payments("[rate]", "payments_a_year", "2-timing_number", power)
        rates.fill(f"sum_{power}", f'IF(annuity_problem="",{payments},0)')
    working.place(years, "years from retirement", "year")
    years.fill("year", "0", slice(1))
    years.fill("year", "[year-1]+1", slice(1, None))
    header = replace(style.HEADER, wrap=False)
    tab.put(area(_GRID_ROW - 1, _GRID_COLUMN - 1), AGE, header)
    for column, step in enumerate(_STEPS, _GRID_COLUMN):
        rate = CellFormula(f'IF(grid_problem="",interest_rate{step:+}*rate_step,{layout.DASH})')
        tab.put(area(_GRID_ROW - 1, column), rate, header.showing(style.PERCENT))
    for row, step in enumerate(_STEPS):
        _grid_row(tab, working, years, rates, row, step)
    tab.book.define("sensitivity", tab[area(_GRID_ROW, _GRID_COLUMN, len(_STEPS), len(_STEPS))])
    tab.book.define("sensitivity_ages", tab[area(_GRID_ROW, _GRID_COLUMN - 1, len(_STEPS))])
    tab.book.define("sensitivity_rates", tab[area(_GRID_ROW - 1, _GRID_COLUMN, 1, len(_STEPS))])


def _grid_row(tab: Tab, working: layout.Working, years: Columns, rates: Columns, row: int, step: int) -> None:
    shift, problem = (f"{step:+}*age_step", "grid_problem") if step else ("", "annuity_problem")
    age, spouse, valid = f"retirement_age{shift}", f"spouse_age{shift}", f"grid_row_{row + 1}_valid"
    has_spouse = f"IF(spouse_share=0,1,AND({spouse}>0,{spouse}<=spouse_oldest))"
    working.value(valid, f'IF({problem}="",IF(AND({age}>=0,{age}<=pensioner_oldest,{has_spouse}),1,0),0)')
    working.place(years, age, "px py")
    for key, life, start, alive in (
        ("px", "pensioner", age, valid),
        ("py", "spouse", spouse, f"IF({valid}=1,IF(spouse_share>0,1,0),0)"),
    ):
        years.fill(key, alive, slice(1))
        years.fill(key, f"IF([{key}-1]=0,0,[{key}-1]*(1-INDEX({life}_qx,{start}+[year])))", slice(1, None))
    (x, dx), (y, dy) = (_with_deaths(years, key) for key in ("px", "py"))
    paid = (
        f"[sum_0]*({x}+spouse_share*{y}*(1-{x}))+[sum_1]*(spouse_share*({y}*{dx}-{dy}*(1-{x}))-{dx})"
        f"-[sum_2]*spouse_share*{dx}*{dy}"
    )
    working.place(rates, age, f"factor_{row}")
    factor = f"SUMPRODUCT(((1+indexation)/(1+[rate]))^{years.whole('year')}*({paid}))"
    rates.fill(f"factor_{row}", f'IF({valid}=1,{factor},"")')
    if not step:
        working.value("price_of_one", rates.spell(f"[factor_{row}@{_STEPS.index(0)}]", working.tab))
    label = CellFormula(f'IF(AND(grid_problem="",{valid}=1),{age},{layout.DASH})')
    tab.put(area(_GRID_ROW + row, _GRID_COLUMN - 1), label, replace(style.BODY, bold=True, color=style.NAVY))
    for column, across in enumerate(_STEPS):
        price = rates.spell(f"[factor_{row}@{column}]", tab)
        balance = CellFormula(f'IF(AND(grid_problem="",{valid}=1),income*{price},{layout.DASH})')
        look = (style.BODY if step or across else style.RESULT).showing(style.WHOLE)
        tab.put(area(_GRID_ROW + row, _GRID_COLUMN + column), balance, look, shrink=True)


def _with_deaths(years: Columns, key: str) -> tuple[str, str]:
    """A column of survivors, and those of them who die within the year. The blank below the column is nobody."""
    tab, top, column = years.tops[key]
    return years.whole(key), f"({years.whole(key)}-{tab[area(top + 1, column, years.height)]})"


def _results(tab: Tab) -> None:
    tab.put("D4", layout.RESULTS, style.HEADING)
    bought = f"IF(annuity_factor>0,balance/annuity_factor{{}},{layout.DASH})"
    saving = "MAX(0,balance_needed/(1+saving_rate)^(retirement_age-current_age)-current_savings)/saving_factor"
    lines = {
        "balance_needed": (
            Text("Saldo necesario para la renta deseada", "Balance needed for the income wanted"),
            "income*annuity_factor",
        ),
        "income_bought": (
            Text("Renta anual que compra el saldo disponible", "Yearly income that the available balance buys"),
            bought.format(""),
        ),
        "payment_bought": (
            Text("Cada pago de esa renta, el primer año", "Each payment of that income, in the first year"),
            bought.format("/payments_a_year"),
        ),
        "annuity_factor": (
            Text("Factor: precio de una renta de 1 al año", "Factor: the price of an income of 1 a year"),
            "price_of_one",
        ),
        "yearly_saving": (
            Text(
                "Ahorro del primer año para reunir el saldo necesario",
                "First year's saving to reach the balance needed",
            ),
            saving,
        ),
        "deposit": (
            Text("Cada depósito, el primer año", "Each deposit, in the first year"),
            "yearly_saving/deposits_a_year",
        ),
    }
    for row, (name, (label, formula)) in enumerate(lines.items(), 5):
        problem = "saving_problem" if "saving" in formula else "annuity_problem"
        look = style.RESULT.showing(style.RATE if name == "annuity_factor" else style.MONEY)
        look = replace(look, fill=style.TEAL, color=style.WHITE, size=13) if name == "balance_needed" else look
        tab.merge(f"D{row}:I{row}", label, layout.LABEL)
        tab.merge(f"J{row}:K{row}", CellFormula(f'IF({problem}="",{formula},{layout.DASH})'), look, name)
    tab.put(
        "D15",
        Text("Saldo necesario según la edad de retiro y la tasa", "Balance needed by retirement age and rate"),
        style.HEADING,
    )
