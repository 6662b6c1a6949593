"""The Own experience button: exposure, actual against expected, and the table that results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from vitalicia import formulas
from vitalicia.actions import inputs, layout, table_list
from vitalicia.actions.declare import TABLES, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.layout import AGE_ROWS, curve, show
from vitalicia.actions.lists import answered_copy, confirm, list_at, list_from_file
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.table_choice import TableChoice, chosen_table, tables_in
from vitalicia.data.records.dates import day_numbers, shift
from vitalicia.data.records.form import HEADER_ROWS
from vitalicia.formulas.cells import is_blank
from vitalicia.formulas.display import DOUBT
from vitalicia.messages import Text, refusal, wording
from vitalicia.tables.survival import SurvivalTable
from vitalicia.valuation.experience.records import FORM, read_records
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Sheet, call, joined, look_up

EXPERIENCE = KINDS["experience"].title
RATIO, CREDIBLE = Text("Real entre esperado", "Actual over expected"), Text("Con credibilidad", "With credibility")
MOST_SHEET_RECORDS = 200_000
_DATE = "yyyy-mm-dd"
_EVENTS = ("entry_date", "exit_date", "death_date")


@button(
    TABLES,
    30,
    "experience",
    EXPERIENCE,
    Text(
        "Exposición, real contra esperado y una tabla propia, con pólizas con fechas de nacimiento, alta y baja. "
        "Si el libro no las tiene, pide su archivo.",
        "Exposure, actual against expected and an own table, from policies with dates of birth, entry and exit. If the "
        "workbook has none, it asks for their file.",
    ),
)
def study_experience(host: Host) -> None:
    records, selection, added = _records_on(host), host.selection(), []
    on_records = records is not None and selection is not None and selection.sheet == records.sheet.name
    tables = tables_in(host)
    reference = chosen_table(host, tables, not on_records)
    if records is None:
        path = host.pick_files(
            str(Text("Elija el archivo de pólizas con fechas", "Pick the file of policies with dates"))
        )[0]
        records = records_sheet(list_from_file(host, path, FORM).rows(), path.name)
        added = [records.sheet]
    elif rows := answered_copy(host, records, FORM):
        records = records_sheet(rows, records.sheet.name)
        added = [records.sheet]
    confirm(host, lambda: read_records(list_at(records, FORM), end=_last_day(records)[0]))
    host.progress(0.3, str(Text("Calculando la exposición", "Working out the exposure")))
    publish(host, [*experience_sheets(layout.with_room(records), reference, others=tables), *added])


def _records_on(host: Host) -> Ref | None:
    """The active sheet's records, else the first sheet's that has any."""
    selection = host.selection()
    for name in sorted(host.sheet_names(), key=lambda name: not selection or name != selection.sheet):
        top = FORM.header_row(host.read(name, HEADER_ROWS))
        if top is not None:
            rows = host.read(name)[top:]
            headed = [at for at, cell in enumerate(rows[0]) if not is_blank(cell)]
            return Sheet.existing(name, [row[headed[0] : headed[-1] + 1] for row in rows], top, headed[0])
    return None


def records_sheet(rows: Sequence[Sequence[Any]], source: str) -> Ref:
    if len(rows) > MOST_SHEET_RECORDS:
        raise refusal("sheets.too_many_records", most_sheet_records=MOST_SHEET_RECORDS)
    title = Text("Historial de pólizas", "Policy records")
    page = Page(title, title, source)
    page.row += 1
    formats = {header: _DATE if str(FORM.role(header)).endswith("_date") else "General" for header in rows[0]}
    table = page.table(rows, formats)
    page.done()
    return table


def _last_day(records: Ref) -> tuple[float | None, list[Text]]:
    """The latest date in the records. The study's true end may be later, and only the user knows it."""
    columns = zip(*records.values(), strict=True)
    days = [day_numbers(column[1:]) for column in columns if FORM.role(column[0]) in _EVENTS]
    found = np.concatenate(days)
    note = wording("sheets.last_day_assumed")
    found = found[np.isfinite(found) & (found < 110_000)]
    return (float(found.max()) - shift(), [note]) if found.size else (None, [])


def experience_sheets(
    records: Ref,
    reference: TableChoice,
    start: float | None = None,
    end: float | None = None,
    sex: str | None = None,
    table_year: int | None = None,
    others: Sequence[TableChoice] = (),
) -> list[Sheet]:
    """Actual against expected; the table that it supports; and the bad rows, if there are any."""
    page = Page(EXPERIENCE, EXPERIENCE, f"{records.sheet.name}, {records.address().replace('$', '')}", edge=20)
    end, assumed = (end, []) if end else _last_day(records)
    has_sex = "sex" in map(FORM.role, records[0, :].values()[0])
    results, tables = layout.open_with_results(page, 6), table_list.TableList(page, [reference], others)
    sex = sex or (reference.sex if has_sex else None) or "total"
    whose = inputs.SUBJECT["sex"].put(page, sex, hint=wording("sheets.which_policies"), among=() if has_sex else [sex])
    listed = tables.put(inputs.REFERENCE, reference)
    year = tables.year(inputs.PLAN["year"], table_year, label=Text("Año de la tabla", "The table's year"), hint="")
    first = page.parameter(Text("Primer día", "First day"), start, wording("sheets.first_day_hint"), _DATE)
    study = (records, first, page.parameter(Text("Último día", "Last day"), end, "", _DATE), whose, True)
    title = Text("Exposición y Kaplan-Meier por edad", "Exposure and Kaplan-Meier by age")
    by_age, exposed = Page(Text("Exposición", "Exposure"), title), call(formulas.POLICY_EXPOSURE, *study)
    # ACTUAL_EXPECTED reads the keys, so a copy that keeps them stays out of sight.
    exposure = by_age.hidden(layout.quietly(call(formulas.DISPLAY_TABLE, exposed, AGE_ROWS)))
    by_age.row += 1
    amounts = dict.fromkeys(("deaths amount", "exposure amount"), style.WHOLE) | {"exposure amount squared": "0.00E+00"}
    shown = show(by_age, exposure, amounts | {"exposure": style.MONEY}, rows=AGE_ROWS)
    survival = dict.fromkeys(("survival", "se"), style.FOUR_PLACES)
    show(by_age, call(formulas.KAPLAN_MEIER, *study), survival, shown, AGE_ROWS)
    compared = call(formulas.ACTUAL_EXPECTED, exposure, listed.table, year=year)
    own = layout.warnings_of(page, exposed), layout.warnings_of(page, compared)
    statement = table_list.state(page, [listed], *own, layout.beyond(page, records, layout.lines_of(assumed, DOUBT)))
    page.hints()
    charts = page.reserve()
    page.heading(Text("Por banda de edad", "By age band"))
    ratios = show(page, compared, _ratio_formats(), rows=18)
    with page.at(results):
        credible = _headline(page, ratios)
    page.charts(_ratio_chart(by_age, ratios), row=charts)
    is_period = isinstance(reference.table, SurvivalTable)
    made = [_own_table(listed, credible, whose, statement.warnings)] if is_period else []
    return [
        page.done(),
        by_age.done(),
        *made,
        *_rejected(call(formulas.POLICY_EXPOSURE, *study, output="rejected"), records),
    ]


def _ratio_formats() -> dict[str, str]:
    shares = ("ratio", "lower", "upper", "credibility", "credible_ratio")
    formats = {name + suffix: "0.0%" for name in shares for suffix in ("", "_amount")}
    return formats | {
        "expected": "#,##0.0",
        "actual": style.WHOLE,
        "actual_amount": style.WHOLE,
        "expected_amount": style.WHOLE,
    }


def _headline(page: Page, ratios: Ref) -> Ref:
    def total(label: Text, key: str, number_format: str = "0.0%", put: Any = page.result) -> Ref:
        return put(label, look_up("total", ratios.under("age"), ratios.under(key)), number_format)

    total(RATIO, "ratio", put=page.headline)
    total(layout.LOWER, "lower")
    total(layout.UPPER, "upper")
    credible = total(CREDIBLE, "credible_ratio")
    total(Text("Muertes", "Deaths"), "actual", style.WHOLE)
    if "ratio_amount" in ratios.keys:
        total(RATIO + Text(", por importes", ", by amounts"), "ratio_amount")
    return credible


def _ratio_chart(behind: Page, ratios: Ref) -> Chart:
    ages = ratios.under("age")
    lines = (
        curve(behind, RATIO, ages, ratios.under("ratio")),
        curve(behind, Text("Límite inferior", "Lower limit"), ages, ratios.under("lower"), "dashed", style.GREY),
        curve(behind, Text("Límite superior", "Upper limit"), ages, ratios.under("upper"), "dashed", style.GREY),
    )
    across = Text("Primera edad de la banda", "The band's first age")
    return Chart(RATIO, lines, x_title=across, y_format="0%", y_range=(0, 2.5), width=760)


def _own_table(reference: table_list.Listed, factor: Ref, sex: Ref, warnings: Ref) -> Sheet:
    title = KINDS["own_table"].title
    about = Text("La de referencia por la razón con credibilidad.", "The reference table times the credible ratio.")
    page = Page(title, title, about)
    with page.at(layout.open_with_results(page, 1)):
        multiplier = page.headline(Text("Factor", "Factor"), factor, "0.0%")
    page.fact(inputs.SUBJECT["sex"].label, sex)
    prudent = Text("Negativo para rentas, positivo para seguros.", "Negative for annuities, positive for insurance.")
    margin = page.parameter(Text("Margen de seguridad", "Safety margin"), 0, prudent, style.PERCENT, (-0.9, 3))
    adjusted = call(formulas.ADJUST_TABLE, reference.table, multiplier, None, None, margin)
    captions = (
        joined(str(EXPERIENCE + ", "), sex),
        joined(str(Text("Ajuste de ", "Adjusted from ")), reference.statement.caption),
    )
    with page.at(page.row):
        layout.state(page, warnings, layout.warnings_of(page, adjusted), captions=captions)
    page.heading(title)
    show(page, adjusted, rows=AGE_ROWS)
    return page.done()


def _rejected(asked: Any, records: Ref) -> list[Sheet]:
    count = len(layout.quietly(asked).value)
    if count == 1:
        return []
    title = Text("Filas omitidas", "Rows left out")
    page = Page(title, title, Text("El encabezado de las pólizas es la fila 1.", "The policies' header is row 1."))
    page.row += 1
    listed = show(page, asked, rows=min(count + 1000, records.height))
    page.sheet.styles += layout.as_text(listed, 1)
    page.sheet.widths[1] = 90
    return [page.done()]
