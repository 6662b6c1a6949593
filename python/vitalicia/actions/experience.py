"""The Own experience button: exposure, actual against expected, and the table that results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from vitalicia import formulas
from vitalicia.actions import pricing_basis as basis
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.lists import answered_copy, confirm, list_at, list_from_file
from vitalicia.actions.source import SEX
from vitalicia.data.records.dates import day_numbers, shift
from vitalicia.data.records.form import HEADER_ROWS
from vitalicia.formulas.cells import is_blank
from vitalicia.messages import Text, collect_notes, refusal, wording
from vitalicia.messages.words import SEXES
from vitalicia.tables.survival import SurvivalTable
from vitalicia.valuation.experience.records import FORM, read_records
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Series, Sheet, call, evaluate, look_up

EXPERIENCE, COMPARISON = Text("Experiencia propia", "Own experience"), Text("Comparar tablas", "Compare tables")
REFERENCE = Text("Tabla de referencia", "Reference table")
RATIO, CREDIBLE = Text("Real entre esperado", "Actual over expected"), Text("Con credibilidad", "With credibility")
MOST_SHEET_RECORDS = 200_000
_DATE = "yyyy-mm-dd"
_EVENTS = ("entry_date", "exit_date", "death_date")


@button(
    VALUATION,
    70,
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
    reference = basis.tables_on(basis.looking_at(host, None) if on_records else host)[0]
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
    publish(host, [*experience_sheets(records, reference), *added])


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
    return page.table(
        rows, {header: _DATE if str(FORM.role(header)).endswith("_date") else "General" for header in rows[0]}
    )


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
    reference: basis.TableChoice,
    start: float | None = None,
    end: float | None = None,
    sex: str | None = None,
    table_year: int | None = None,
) -> list[Sheet]:
    """Actual against expected; the table that it supports; and the bad rows, if there are any."""
    page = Page(EXPERIENCE, EXPERIENCE, f"{records.sheet.name}, {records.address().replace('$', '')}")
    end, assumed = (end, []) if end else _last_day(records)
    has_sex = "sex" in map(FORM.role, records[0, :].values()[0])
    page.heading(basis.PARAMETERS)
    sex_cell = page.option(
        SEX,
        SEXES,
        sex or (reference.sex if has_sex else None) or "total",
        Text("Qué pólizas cuentan.", "Which policies count."),
    )
    table = basis.table_cell(page, REFERENCE, reference)
    year = basis.year_cell(page, Text("Año de la tabla", "The table's year"), [reference], table_year)
    first = page.parameter(
        Text("Primer día", "First day"), start, Text("Vacío: desde cada alta.", "Blank: from each entry."), _DATE
    )
    study = (records, first, page.parameter(Text("Último día", "Last day"), end, "", _DATE), sex_cell, True)
    page.heading(basis.RESULTS)
    results, charts = page.reserve(6), page.reserve()
    exposure_call = call(formulas.POLICY_EXPOSURE, *study)
    with collect_notes() as notes:
        formulas.ACTUAL_EXPECTED(evaluate(exposure_call), evaluate(table), year=evaluate(year))
    page.notes([*assumed, *notes])
    by_age = Page(
        Text("Exposición", "Exposure"),
        Text("Exposición y Kaplan-Meier por edad", "Exposure and Kaplan-Meier by age"),
        wording("sheets.press_again"),
    )
    by_age.row += 1
    with collect_notes():
        amounts = {
            "exposure": style.MONEY,
            "deaths_amount": style.WHOLE,
            "exposure_amount": style.WHOLE,
            "exposure_amount_squared": "0.00E+00",
        }
        exposure = by_age.table(exposure_call, amounts)
        by_age.table(
            call(formulas.KAPLAN_MEIER, *study), dict.fromkeys(("survival", "se"), style.FOUR_PLACES), beside=exposure
        )
        page.heading(Text("Por banda de edad", "By age band"))
        ratios = page.table(call(formulas.ACTUAL_EXPECTED, exposure, table, None, None, None, year), _ratio_formats())
        with page.at(results - 1):
            credible = _headline(page, ratios)
        page.charts(_ratio_chart(ratios), row=charts)
        own = [_own_table(table, credible, sex_cell)] if isinstance(reference.table, SurvivalTable) else []
        return [
            page.sheet,
            by_age.sheet,
            *own,
            *_rejected(call(formulas.POLICY_EXPOSURE, *study, None, None, "rejected")),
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
    def total(label: Text, column: str, number_format: str = "0.0%") -> Ref:
        return page.result(label, look_up("total", ratios.under("age"), ratios.under(column)), number_format)

    total(Text("Muertes", "Deaths"), "actual", style.WHOLE)
    total(RATIO, "ratio")
    total(Text("   límite inferior al 95 %", "   lower 95 % limit"), "lower")
    total(Text("   límite superior al 95 %", "   upper 95 % limit"), "upper")
    credible = total(CREDIBLE, "credible_ratio")
    if "ratio_amount" in ratios[0, :].values()[0]:
        total(RATIO + Text(", por importes", ", by amounts"), "ratio_amount")
    return credible


def _ratio_chart(ratios: Ref) -> Chart:
    bands = ratios[:-1, :]
    lines = (
        Series(RATIO, bands.under("age"), bands.under("ratio")),
        Series(Text("Límite inferior", "Lower limit"), bands.under("age"), bands.under("lower"), "dashed", style.GREY),
        Series(Text("Límite superior", "Upper limit"), bands.under("age"), bands.under("upper"), "dashed", style.GREY),
    )
    ages = [row[0] for row in bands.under("age").values()]
    across = Text("Primera edad de la banda", "The band's first age")
    return Chart(
        RATIO,
        lines,
        x_title=across,
        y_format="0%",
        x_range=(ages[0] // 10 * 10, ages[-1] // 10 * 10 + 10),
        y_range=(0, 2.5),
    )


def _own_table(reference: Ref, factor: Ref, sex: Ref) -> Sheet:
    title = Text("Tabla propia", "Own table")
    page = Page(
        title,
        title,
        Text("La de referencia por la razón con credibilidad.", "The reference table times the credible ratio."),
    )
    page.heading(basis.PARAMETERS)
    page.result(SEX, sex)
    multiplier = page.result(Text("Factor", "Factor"), factor, "0.0%")
    prudent = Text("Negativo para rentas, positivo para seguros.", "Negative for annuities, positive for insurance.")
    margin = page.parameter(Text("Margen de seguridad", "Safety margin"), 0, prudent, style.PERCENT, (-0.9, 3))
    adjusted = call(formulas.ADJUST_TABLE, reference, multiplier, None, None, margin)
    with collect_notes() as notes:
        evaluate(adjusted)
        page.notes(notes)
        page.heading(title)
        page.table(adjusted)
    return page.sheet


def _rejected(rows: Any) -> list[Sheet]:
    if len(evaluate(rows)) == 1:
        return []
    title = Text("Filas omitidas", "Rows left out")
    page = Page(title, title, Text("El encabezado de las pólizas es la fila 1.", "The policies' header is row 1."))
    page.row += 1
    listed = page.table(rows)
    page.sheet.styles.append((listed[1:, 1], style.BODY_TEXT))
    page.sheet.widths[1] = 90
    return [page.sheet]
