"""The Import policies and Portfolio buttons: reserve, cash flows and bad rows."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from typing import Any

from vitalicia import formulas
from vitalicia.actions import pricing_basis as basis
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.lists import answered_copy, confirm, list_at, list_from_file
from vitalicia.actions.longevity_cost import history_page, imported_history
from vitalicia.actions.portfolio_risk import VALUE_LABELS, PortfolioChoices, risk_sheet, summary_table
from vitalicia.actions.pricing_basis import TableChoice
from vitalicia.data.records.dates import serial
from vitalicia.data.records.form import HEADER_ROWS
from vitalicia.formulas.cells import is_blank
from vitalicia.messages import InputError, Text, announce, collect_notes, refusal, wording
from vitalicia.study.outlook import Outlook
from vitalicia.valuation.policies import FORM, check_valued
from vitalicia.valuation.portfolio import value_portfolio
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Series, Sheet, call

TITLE, POLICIES = Text("Cartera", "Portfolio"), Text("Pólizas", "Policies")
MOST_SHEET_POLICIES = 100_000


@button(
    VALUATION,
    30,
    "import",
    Text("Importar pólizas", "Import policies"),
    Text(
        "Trae a una hoja un archivo con una póliza por fila, para valuarlo con el botón Cartera.",
        "Brings a file with one policy a row onto a sheet, for the Portfolio button to value.",
    ),
)
def import_policies(host: Host) -> None:
    sheets = []
    for path in host.pick_files(str(Text("Elija el archivo de pólizas", "Pick the file of policies"))):
        found = list_from_file(host, path, FORM)
        check_sheet_size(len(found.columns[0][1]))
        sheets.append(policies_sheet(found.rows(), path.name).sheet)
    publish(host, sheets)


@button(
    VALUATION,
    35,
    "portfolio",
    TITLE,
    Text(
        "Reserva, flujos y riesgo de longevidad de las pólizas del libro. Si no hay ninguna, crea un ejemplo.",
        "Reserve, cash flows and longevity risk of the workbook's policies. If there are none, it makes an example.",
    ),
)
def make_portfolio(host: Host) -> None:
    selection, policies, added = host.selection(), _policies_on(host), []
    on_policies = policies is not None and selection is not None and selection.sheet == policies.sheet.name
    own, other = basis.tables_on(basis.looking_at(host, None) if on_policies else host)
    men, women = (other, own) if own.sex == "female" else (own, other if own.sex else own)
    notes: list[Text] = []
    if policies is None:
        policies = policies_sheet(_example(), _EXAMPLE)
        added, notes = [policies.sheet], [_EXAMPLE]
    check_sheet_size(policies.height - 1)
    if rows := answered_copy(host, policies, FORM):
        policies = policies_sheet(rows, policies.sheet.name)
        added = [policies.sheet]
    if "sex" not in map(FORM.role, policies[0, :].values()[0]):
        men = women = own
    confirm(host, lambda: _check_rows(policies, men, women))
    host.progress(0.2, str(Text("Valuando y simulando", "Valuing and simulating")))
    with collect_notes() as reasons:
        history = _usable_history(host)
    publish(host, [*portfolio_sheets(policies, men, women, PortfolioChoices(), history, [*notes, *reasons]), *added])


_EXAMPLE = Text(
    "EJEMPLO: el libro no tenía pólizas con encabezados de edad e importe, y estas son inventadas. Escriba las suyas "
    "o use «Importar pólizas».",
    "EXAMPLE: the workbook had no policies under headers for age and amount, and these are made up. Type your own, or "
    "use “Import policies”.",
)


def _example() -> list[list[Any]]:
    men, women = str(Text("hombres", "male")), str(Text("mujeres", "female"))
    return [
        ["id", "sex", "age", "amount", "count", "frequency", "growth", "spouse_age", "spouse_sex", "spouse_share"],
        *([f"A-{age}", men, age, 120_000, 200 - 2 * age, 12, 0, age - 3, women, 0.9] for age in range(60, 90, 5)),
        *([f"B-{age}", women, age, 96_000, 220 - 2 * age, 12, 0, None, None, None] for age in range(60, 90, 5)),
    ]


def _check_rows(policies: Ref, men: TableChoice, women: TableChoice) -> None:
    portfolio = list_at(policies, FORM).portfolio(datetime.date.today())
    check_valued(portfolio, value_portfolio(portfolio, men.table, 0.0, None if men == women else women.table).rejected)


def check_sheet_size(count: int) -> None:
    if count > MOST_SHEET_POLICIES:
        raise refusal("sheets.too_many_policies", count=count, most_sheet_policies=MOST_SHEET_POLICIES)


def _policies_on(host: Host) -> Ref | None:
    """The selection, else the active sheet, else the user's pick among the sheets that have policies."""
    selection = host.selection()
    tops = {name: FORM.header_row(host.read(name, HEADER_ROWS)) for name in host.sheet_names()}
    names = [name for name, top in tops.items() if top is not None]
    if selection and selection.height > 1:
        used = Sheet.existing(selection.sheet, host.read(selection.sheet) or [[None]])
        part = used[
            selection.row : selection.row + selection.height, selection.column : selection.column + selection.width
        ]
        if part.height > 1 and FORM.header_row(part[0, :].values()) == 0:
            return part
    if not names:
        return None
    if selection and selection.sheet in names:
        names = [selection.sheet]
    name = names[host.choose(str(Text("¿Qué pólizas?", "Which policies?")), names) if len(names) > 1 else 0]
    rows, top = host.read(name), tops[name] or 0
    headed = [at for at, cell in enumerate(rows[top]) if not is_blank(cell)]
    return Sheet.existing(name, [row[headed[0] : headed[-1] + 1] for row in rows[top:]], top, headed[0])


def _usable_history(host: Host) -> Outlook | None:
    """The imported years, if they can be forecast; otherwise the reason is announced."""
    try:
        history = imported_history(host)
        if history:
            _ = history.forecast
    except InputError as error:
        announce([error.within(wording("sheets.no_history")).text])
        return None
    return history


def policies_sheet(rows: Sequence[Sequence[Any]], source: Text | str) -> Ref:
    page = Page(POLICIES, POLICIES, source)
    page.row += 1
    formats = {
        "amount": style.MONEY,
        "monthly_amount": style.MONEY,
        "growth": style.PERCENT,
        "spouse_share": style.PERCENT,
    }
    return page.table(rows, {header: formats.get(FORM.role(header) or "", "General") for header in rows[0]})


def portfolio_sheets(
    policies: Ref,
    men: TableChoice,
    women: TableChoice,
    given: PortfolioChoices,
    history: Outlook | None = None,
    remarks: Sequence[Text] = (),
) -> list[Sheet]:
    """Results and cash flows; the risk; each policy's reserve or fault; and the history, if there is one."""
    page = Page(TITLE, TITLE, f"{policies.sheet.name}, {policies.address().replace('$', '')}")
    if _EXAMPLE in remarks:
        page.paragraph(_EXAMPLE)
    page.heading(basis.PARAMETERS)
    if men == women:
        table, female_table = basis.table_cell(page, Text("Tabla para todos", "Table for everybody"), men), None
    else:
        table = basis.table_cell(page, Text("Tabla de los hombres", "Men's table"), men)
        female_table = basis.table_cell(page, Text("Tabla de las mujeres", "Women's table"), women)
    rate, date = basis.interest_cell(page, given.rate), None
    if {"birth_date", "spouse_birth_date"} & set(map(FORM.role, policies[0, :].values()[0])):
        day = given.date or serial(datetime.date.today())
        date = page.parameter(Text("Fecha de valuación", "Date of valuation"), day, number_format="yyyy-mm-dd")
    year = basis.year_cell(page, Text("Año de la valuación", "Year of valuation"), (men, women), given.year)

    def output(function: Any, name: str, *more: Any) -> Any:
        return call(function, policies, table, rate, female_table, year, name, date, *more)

    with collect_notes() as notes:
        page.heading(basis.RESULTS)
        results, charts = page.reserve(len(VALUE_LABELS)), page.reserve()
        listed = Page(Text("Reservas", "Reserves"), Text("Reserva de cada póliza", "Each policy's reserve"), _EVERY_ROW)
        listed.row += 1
        each = listed.table(output(formulas.PORTFOLIO_VALUE, "policies"), {"reserve": style.MONEY})
        listed.sheet.widths |= {1: 18, 2: 90}
        listed.sheet.styles.append((each[1:, 2], style.BODY_TEXT))
        page.notes([*(note for note in remarks if note != _EXAMPLE), *notes])
        page.heading(Text("Flujos anuales esperados", "Expected yearly cash flows"))
        flows = page.table(
            output(formulas.PORTFOLIO_VALUE, "cash_flows"), dict.fromkeys(("payments", "present_value"), style.WHOLE)
        )
        summary = summary_table(page, output(formulas.PORTFOLIO_VALUE, "summary"), flows)
    with page.at(results - 1):
        for key, label in VALUE_LABELS.items():
            page.result(label, basis.summary_figure(key, summary), style.WHOLE)
    page.sheet.widths |= {1: 16, 2: 16, 3: 21, 4: 20, 5: 18}
    series = (
        Series(Text("Pagos", "Payments"), flows.under("year"), flows.under("payments")),
        Series(Text("Valor presente", "Present value"), flows.under("year"), flows.under("present_value")),
    )
    page.charts(
        Chart(
            Text("Flujos esperados", "Expected cash flows"), series, x_title=Text("Año", "Year"), y_format=style.WHOLE
        ),
        row=charts,
    )
    if not given.scenarios:
        return [page.sheet, listed.sheet]
    with collect_notes() as left_out:
        past, *cells = history_page(history) if history else (None, None, None, None)
    risk = risk_sheet(output, given, history.data if history else None, cells, notes, left_out)
    return [page.sheet, risk, listed.sheet, *([past.sheet] if past else [])]


_EVERY_ROW = Text("Una fila con errores no tiene reserva, y dice por qué.", "A bad row has no reserve, and says why.")
