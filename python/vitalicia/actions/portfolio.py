"""The Import policies and Portfolio buttons: reserve, cash flows and bad rows."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs, layout, table_list
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.forecast import Progress, outlook_on
from vitalicia.actions.host import Host, publish
from vitalicia.actions.lists import answered_copy, confirm, list_at, list_from_file
from vitalicia.actions.longevity_cost import imported_source
from vitalicia.actions.our_sheets import KINDS, read_sheet
from vitalicia.actions.pension_rules import OWN_TABLES, optional_table, put_rules, state
from vitalicia.actions.portfolio_risk import VALUE_LABELS, PortfolioChoices, risk_sheets
from vitalicia.actions.source import is_imported
from vitalicia.actions.table_choice import TableChoice, ask_table, chosen_table, table_on, tables_in, twin_of
from vitalicia.data.records.dates import serial
from vitalicia.data.records.form import HEADER_ROWS
from vitalicia.data.records.rows import Rows
from vitalicia.formulas.cells import is_blank
from vitalicia.formulas.display import DOUBT
from vitalicia.messages import InputError, Text, announce, collect_notes, refusal, wording
from vitalicia.study.outlook import Outlook
from vitalicia.valuation.family.portfolio import read_families, value_families
from vitalicia.valuation.policies import FORM, check_valued, holds_families
from vitalicia.valuation.portfolio import value_portfolio
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Sheet, call

TITLE, POLICIES = KINDS["portfolio"].title, Text("Pólizas", "Policies")
MOST_SHEET_POLICIES = 100_000


@button(
    VALUATION,
    30,
    "policies",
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
    tables = tables_in(host)
    notes: list[Text] = []
    if policies is None:
        policies = policies_sheet(_example(), _EXAMPLE)
        added, notes = [policies.sheet], [_EXAMPLE]
    check_sheet_size(policies.height - 1)
    if rows := answered_copy(host, policies, FORM):
        policies = policies_sheet(rows, policies.sheet.name)
        added = [policies.sheet]
    men, women = tables_by_sex(host, tables, not on_policies, _has(policies, "sex"))
    if holds_families(Rows(list_at(policies, FORM).columns, FORM, None)) and (rules := _rules_asked(host)):
        confirm(host, lambda: _check_families(policies, rules, men, women))
        chosen = PortfolioChoices(scenarios=0, rules=rules)
        publish(host, [*portfolio_sheets(layout.with_room(policies), men, women, chosen, others=tables), *added])
        return
    confirm(host, lambda: _check_rows(policies, men, women))
    host.progress(0.2, str(Text("Valuando y simulando", "Valuing and simulating")))
    with collect_notes() as reasons:
        history = _usable_history(host)
    listed = layout.with_room(policies)
    publish(
        host,
        [
            *portfolio_sheets(listed, men, women, PortfolioChoices(), history, notes + reasons, tables, host.progress),
            *added,
        ],
    )


def _has(policies: Ref, *roles: str) -> bool:
    return any(FORM.role(header) in roles for header in policies[0, :].values()[0])


def tables_by_sex(host: Host, tables: list[TableChoice], active: bool, by_sex: bool) -> tuple[TableChoice, TableChoice]:
    """The men's and the women's. Where the workbook has a table for one sex alone, the other's is asked for."""
    is_pair = by_sex and len(tables) == 2 and twin_of(tables[0], tables) is tables[1]
    own = (table_on(host, tables) if active else None) or (tables[0] if is_pair else chosen_table(host, tables, False))
    if not by_sex:
        return own, own
    question = Text("¿Con qué tabla se valúa a ", "On which table are ")
    question += Text("las mujeres?", "women valued?") if own.sex == "male" else Text("los hombres?", "men valued?")
    other = twin_of(own, tables) or ask_table(host, question, tables, "female" if own.sex == "male" else "male")
    return (other, own) if own.sex == "female" else (own, other)


_EXAMPLE = Text(
    "EJEMPLO: el libro no tenía pólizas con encabezados de edad e importe, y estas son inventadas. Escriba las suyas "
    "o use «Importar pólizas».",
    "EXAMPLE: the workbook had no policies under headers for age and amount, and these are made up. Type your own, or "
    "use “Import policies”.",
)


_EXAMPLE_HEADERS = Text(
    "Póliza, Sexo, Edad, Importe, Vidas, Pagos al año, Crecimiento, Edad del cónyuge, Sexo del cónyuge, Reversión",
    "id, sex, age, amount, count, frequency, growth, spouse age, spouse sex, spouse share",
)


def _example() -> list[list[Any]]:
    men, women = str(Text("hombres", "male")), str(Text("mujeres", "female"))
    return [
        str(_EXAMPLE_HEADERS).split(", "),
        *([f"A-{age}", men, age, 120_000, 200 - 2 * age, 12, 0, age - 3, women, 0.9] for age in range(60, 90, 5)),
        *([f"B-{age}", women, age, 96_000, 220 - 2 * age, 12, 0, None, None, None] for age in range(60, 90, 5)),
    ]


def _rules_asked(host: Host) -> str | None:
    answers = {
        "imss": "IMSS",
        "chile": "Chile",
        None: Text("Cada fila es una renta aparte", "Each row is an annuity apart"),
    }
    return list(answers)[host.choose(str(wording("pensions.which_rules")), list(map(str, answers.values())))]


def _check_families(policies: Ref, rules: str, men: TableChoice, women: TableChoice) -> None:
    families = read_families(list_at(policies, FORM).columns, datetime.date.today(), policies.row + 2)
    value_families(families, 0.0, rules, men.table, women.table)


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
    names = [name for name, top in tops.items() if top is not None and not _is_ours(host, name)]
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


def _is_ours(host: Host, name: str) -> bool:
    """Imported counts and our results have ages beside amounts too."""
    sheet = read_sheet(host, name)
    return bool(sheet.kind) or sheet.is_current or is_imported(sheet.top.extent())


def _usable_history(host: Host) -> Outlook | None:
    """The imported years, if they can be forecast; otherwise the reason is announced."""
    try:
        source = imported_source(host)
        history = outlook_on(host, source, source.region(host)) if source else None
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
    table = page.table(rows, {header: formats.get(FORM.role(header) or "", "General") for header in rows[0]})
    page.done()
    return table


def portfolio_sheets(
    policies: Ref,
    men: TableChoice,
    women: TableChoice,
    given: PortfolioChoices,
    history: Outlook | None = None,
    remarks: Sequence[Text] = (),
    others: Sequence[TableChoice] = (),
    progress: Progress = lambda *_: None,
    own_tables: Mapping[str, TableChoice] | None = None,
) -> list[Sheet]:
    """Results and cash flows; the risk; each policy's reserve or fault; and the history, if there is one.

    Families have a sheet of rules too, and their pensioners' `own_tables` by the names of the arguments.
    """
    own_tables = own_tables or {}
    place = f"{policies.sheet.name}, {policies.address().replace('$', '')}"
    page = Page(TITLE, TITLE + (Text(": EJEMPLO", ": EXAMPLE") if _EXAMPLE in remarks else ""), place)
    results, tables = (
        layout.open_with_results(page, len(VALUE_LABELS)),
        table_list.TableList(page, (men, women, *own_tables.values()), others),
    )
    if men == women and not (others and _has(policies, "sex")) and not given.rules:
        lists = [tables.put(inputs.ONE_TABLE, men)]
    else:
        lists = [tables.put(inputs.MEN_TABLE, men), tables.put(inputs.WOMEN_TABLE, women)]
    offered = [name for name in OWN_TABLES if given.rules and ("disabled" not in name or _has(policies, "kind"))]
    theirs = {name: optional_table(tables, name, own_tables.get(name)) for name in offered}
    law = put_rules(page, given.rules, given.changes or {}) if given.rules else None
    terms = {name: one.table for name, one in theirs.items()} | ({"rules": law.rules} if law else {})
    rate, date = inputs.PRODUCT["rate"].put(page, given.rate), None
    if _has(policies, "birth_date", "spouse_birth_date"):
        day = given.date or serial(datetime.date.today())
        date = page.parameter(Text("Fecha de valuación", "Date of valuation"), day, number_format="yyyy-mm-dd")
    year = tables.year(inputs.PRODUCT["year"], given.year, label=Text("Año de la valuación", "Year of valuation"))

    def output(function: Any, name: str, *more: Any) -> Any:
        female_table = lists[1].table if lists[1:] else None
        return call(function, policies, lists[0].table, rate, female_table, year, name, date, *more, **terms)

    summary = layout.hidden_summary(page, output(formulas.PORTFOLIO_VALUE, "summary"))
    with page.at(results):
        for key, label in VALUE_LABELS.items():
            (page.headline if key == "reserve" else page.result)(
                label, layout.summary_figure(key, summary), style.WHOLE
            )
    own = layout.warnings_of(page, output(formulas.PORTFOLIO_VALUE, "summary"))
    beyond = layout.beyond(page, policies, layout.lines_of(remarks, DOUBT))
    statement = state(page, [*lists, *theirs.values()], law and law.warnings, own, beyond)
    page.hints()
    charts = page.reserve()
    page.heading(Text("Flujos anuales esperados", "Expected yearly cash flows"))
    formats = dict.fromkeys(("payments", "present_value"), style.WHOLE)
    flows = layout.show(page, output(formulas.PORTFOLIO_VALUE, "cash_flows"), formats, rows=layout.LIFETIME_ROWS)
    names = {"payments": Text("Pagos", "Payments"), "present_value": Text("Valor presente", "Present value")}
    series = tuple(layout.curve(page, name, flows.under("year"), flows.under(key)) for key, name in names.items())
    title = Text("Flujos esperados", "Expected cash flows")
    page.charts(Chart(title, series, x_title=layout.YEAR, y_format=style.WHOLE, width=760), row=charts)
    listed = Page(Text("Reservas", "Reserves"), Text("Reserva de cada póliza", "Each policy's reserve"), _EVERY_ROW)
    listed.row += 1
    each = layout.show(
        listed, output(formulas.PORTFOLIO_VALUE, "policies"), {"reserve": style.MONEY}, rows=policies.height
    )
    listed.sheet.widths |= {0: 18, 1: 21, 2: 90}
    listed.sheet.styles += layout.as_text(each, 2)
    risk = risk_sheets(output, given, history, statement, progress) if given.scenarios else []
    return [page.done(), *risk[:1], listed.done(), *risk[1:], *([law.sheet] if law else [])]


_EVERY_ROW = Text("Una fila con errores no tiene reserva, y dice por qué.", "A bad row has no reserve, and says why.")
