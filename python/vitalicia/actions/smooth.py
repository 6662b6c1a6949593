"""The Smooth button: graduated rates with their bands and tests, and the closed life table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs, layout
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.inputs import SHEET_CLOSURES as SHEET_CLOSURES
from vitalicia.actions.layout import AGE, AGE_ROWS, PAGE_PIXELS, RATE, curve, show
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.source import source_on
from vitalicia.actions.subject import Live, Subject, data_line, live_rows
from vitalicia.data.prepare import Prepared
from vitalicia.formulas.results import table_rows
from vitalicia.formulas.study import basis_rows, counts_rows
from vitalicia.messages import Text
from vitalicia.study.basis import Basis, basis_of, counts_of
from vitalicia.study.choices import Closing, Study
from vitalicia.study.typed import choose
from vitalicia.tables.closure import LAST_AGE, LAST_AGES
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import ROW_PIXELS, Chart, Ref, Sheet, call

DEVIATION = Text("Desviación estandarizada", "Standardised deviation")
_RATE_ROWS, _RESIDUAL_ROWS, _TEST_ROWS = 25, 13, 10


def SmoothChoices(
    method: str = "auto",
    order: int = 2,
    smoothing: float | str = "reml",
    closure: str = "open_group",
    close_from: int | None = None,
    close_to: int | None = None,
) -> Study:
    """The sheet's choices in its order, for `smooth_counts`."""
    return choose(
        graduation=method, order=order, smoothing=smoothing, closure=closure, close_from=close_from, close_to=close_to
    )


def smooth_counts(counts: Prepared, choices: Study) -> Basis:
    """All that the Smooth button shows, without a sheet."""
    return basis_of(counts, choices)


@button(
    MORTALITY,
    30,
    "smooth",
    Text("Suavizar", "Smooth"),
    Text(
        "Gradúa las tasas con el método, el orden y el cierre que elija, con bandas, pruebas y la tabla resultante.",
        "Graduates the rates with the method, order and closure of your choice, with bands, tests and the life table.",
    ),
)
def smooth(host: Host) -> None:
    source = source_on(host)
    region = source.region(host)
    last_age = usual_last_age(counts := counts_of(region, source.study(region)))
    host.progress(0.3, str(Text("Graduando las tasas", "Graduating the rates")))
    basis = basis_of(counts, source.study(region, closure="open_group", close_to=last_age), region=region)
    publish(host, smooth_sheets(basis, live_rows(source, region)))


def usual_last_age(counts: Prepared) -> int:
    return max(LAST_AGE, min(int(counts.ages.start[-1]) + 10, LAST_AGES[1]))


def smooth_sheets(basis: Basis, live: Live | None = None) -> list[Sheet]:
    """The results, parameters, charts, tests and life table; then the counts, rates and residuals behind them."""
    counts, chosen, closing = basis.counts, basis.study.graduation, basis.study.closure or Closing()
    assert counts
    page = Page(Text("Suavizado", "Smoothing"), KINDS["smooth"].title, data_line(basis.table.context))
    expectancy_rows = 2 if basis.table.ex[0] > 0 else 0
    results = layout.open_with_results(page, expectancy_rows + 2)
    subject = Subject(page, basis.table.context, live, basis.study.repairs.mid_year)
    values = chosen.method, chosen.order, chosen.smoothing, closing.method, closing.from_age, closing.last_age
    cells = {word: cell.put(page, value) for (word, cell), value in zip(inputs.SMOOTH.items(), values, strict=True)}
    title = Text("Conteos, tasas graduadas y residuos", "Counts, graduated rates and residuals")
    behind = Page(Text("Tasas graduadas", "Graduated rates"), title, edge=20)
    behind.row += 1
    data = show(behind, subject.output(formulas.STUDY_TABLE, "counts", lambda: counts_rows(counts)), rows=AGE_ROWS)
    deaths, exposure, ages = (data.under(key) for key in ("deaths", "population", "age"))

    def graduate(output: str) -> Any:
        fitting = cells["graduation"], cells["smoothing"], cells["order"]
        return call(formulas.GRADUATE, deaths, exposure, ages, *fitting, output)

    rates = show(behind, graduate("table"), beside=data, rows=AGE_ROWS)
    formats = dict.fromkeys(("crude", "fitted"), style.RATE) | {"mid_age": "0.0", "expected": "#,##0.0"}
    formats |= dict.fromkeys(("deviation", "dispersion"), style.TWO_PLACES)
    residuals = show(behind, graduate("residuals"), formats, rates, AGE_ROWS)
    summary = layout.hidden_summary(behind, graduate("summary"))
    with page.at(results + expectancy_rows):
        page.result(Text("λ usado", "λ in use"), layout.summary_figure("smoothing", summary), "#,##0.0")
        freedom = Text("Grados de libertad efectivos", "Effective degrees of freedom")
        edf = page.result(freedom, layout.summary_figure("edf", summary), "0.0")
    tests = call(formulas.GRADUATION_TESTS, deaths, exposure, rates, ages, edf)
    stated = subject.output(formulas.STUDY_TABLE, "basis", lambda: basis_rows(basis), **cells)
    behind.describe(layout.state(page, stated, layout.warnings_of(behind, tests), subject.reading_notes).caption)
    page.hints()
    charts = page.reserve(_RATE_ROWS)
    page.heading(Text("Pruebas de la graduación (al 5 %)", "Tests of the graduation (at 5 %)"))
    _tests_table(page, tests)
    scatter = page.reserve(_RESIDUAL_ROWS)
    page.heading(KINDS["life_table"].title)
    content = subject.output(formulas.STUDY_TABLE, "table", lambda: table_rows(basis.table.columns()), **cells)
    table = show(page, content, rows=AGE_ROWS)
    with page.at(results):
        if expectancy_rows:
            layout.put_expectancies(page, table)
    page.charts(_rates_chart(behind, rates, residuals, table), row=charts)
    page.charts(_residual_chart(behind, residuals), row=scatter)
    return [page.done(), behind.done(), *subject.copies]


def _tests_table(page: Page, tests: Any) -> None:
    """Names run on to the left, and verdicts to the right."""
    formats = {"statistic": "#,##0.0000", "p_value": style.FOUR_PLACES}
    table = show(page, tests, formats, Ref(page.sheet, page.row, 0), _TEST_ROWS)
    page.sheet.styles += [
        (table.under("passed"), replace(style.PLAIN, align="center")),
        (table.under("verdict"), replace(style.PLAIN, size=10)),
        (Ref(page.sheet, table.row, 0, 1, table.column), style.HEADER),
        (table[0, -2], replace(style.HEADER, align="center")),
        (table[0, -1], replace(style.HEADER, align="left", wrap=False)),
        (replace(table[0, -1], column=table.column + table.width, width=6), style.HEADER),
    ]


def _rates_chart(behind: Page, rates: Ref, residuals: Ref, table: Ref) -> Chart:
    def line(name: Text, cells: Ref, key: str, *look: Any, across: str = "age") -> Any:
        return curve(behind, name, cells.under(across), cells.under(key), *look, positive=True, keys=cells.under("age"))

    curves = (
        line(Text("Bruta", "Crude"), residuals, "crude", "points", style.RUST, across="mid_age"),
        line(Text("Graduada", "Graduated"), rates, "mx", "line", style.NAVY),
        line(Text("Tabla cerrada", "Closed table"), table, "mx", "dashed", style.TEAL),
        line(Text("Inferior", "Lower"), rates, "lower", "dashed", style.GREY),
        line(Text("Superior", "Upper"), rates, "upper", "dashed", style.GREY),
    )
    title = Text("Tasas brutas y graduadas, con banda al 95 %", "Crude and graduated rates, with 95 % band")
    height = _RATE_ROWS * ROW_PIXELS
    return Chart(title, curves, x_title=AGE, y_title=RATE, log_y=True, width=PAGE_PIXELS, height=height)


def _residual_chart(behind: Page, residuals: Ref) -> Chart:
    title = Text(
        "Residuos: por azar, casi todos quedan entre −2 y 2", "Residuals: by chance, nearly all lie from −2 to 2"
    )
    x, y, ages = map(residuals.under, ("mid_age", "deviation", "age"))
    points = curve(behind, DEVIATION, x, y, "points", style.NAVY, keys=ages)
    return Chart(title, (points,), x_title=AGE, width=PAGE_PIXELS, height=_RESIDUAL_ROWS * ROW_PIXELS)
