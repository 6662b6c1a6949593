"""The Smooth button: graduated rates with their bands and tests, and the closed life table."""

from __future__ import annotations

from vitalicia import formulas
from vitalicia.actions import known_labels as known
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.graduation_layout import (
    AGE,
    DEVIATION,
    PAGE_PIXELS,
    RATE,
    count_columns,
    describe_counts,
    fit_tests_table,
    plotted,
)
from vitalicia.actions.host import Host, publish
from vitalicia.actions.source import counts_on
from vitalicia.data.prepare import Prepared
from vitalicia.graduation.comparison import METHODS_AND_LAWS
from vitalicia.graduation.settings import HIGHEST_ORDER, METHODS
from vitalicia.messages import Text, collect_notes, wording
from vitalicia.study.basis import Basis, basis_of
from vitalicia.study.choices import Closing, Study
from vitalicia.study.typed import choose
from vitalicia.tables.closure import CLOSURES, LAST_AGE, LAST_AGES
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import ROW_PIXELS, Builtin, Chart, Ref, Series, Sheet, call, look_up

SHEET_CLOSURES = ("open_group", "kannisto", "coale_kisker", "denuit_goderniaux")
_RATE_ROWS, _RESIDUAL_ROWS, _CLOSED_AGES_SHOWN = 25, 13, 40
_LISTED_METHODS = (*METHODS.synonyms, "heligman_pollard", "kostaki", "siler", "gompertz", "makeham", "perks")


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
    counts = counts_on(host)
    host.progress(0.3, str(Text("Graduando las tasas", "Graduating the rates")))
    publish(host, smooth_sheets(basis_of(counts, choose(closure="open_group", close_to=usual_last_age(counts)))))


def usual_last_age(counts: Prepared) -> int:
    return max(LAST_AGE, min(int(counts.ages.start[-1]) + 10, LAST_AGES[1]))


def smooth_sheets(result: Basis) -> list[Sheet]:
    """The parameters, charts, tests and life table; then the rates, residuals and statistics behind them."""
    counts, plateau = result.counts, result.plateau
    assert counts and result.tests
    page = Page(Text("Suavizado", "Smoothing"), known.SMOOTH_TITLE, counts.caption)
    behind = Page(
        Text("Tasas graduadas", "Graduated rates"),
        Text("Resumen, tasas graduadas y residuos", "Summary, graduated rates and residuals"),
        Text("lower y upper son la banda de mx al 95 %.", "lower and upper are the 95 % band on mx."),
    )
    page.heading(Text("Parámetros", "Parameters"))
    sex = describe_counts(page, counts)
    fitting, closing = _parameters(page, result)
    page.heading(Text("Resultados", "Results"))
    results, charts = page.reserve(3), page.reserve(_RATE_ROWS)
    page.heading(Text("Pruebas de la graduación (al 5 %)", "Tests of the graduation (at 5 %)"))
    tests = page.reserve(len(result.tests.tests))
    scatter = page.reserve(_RESIDUAL_ROWS)
    page.notes([note for note in (*result.table.notes, *result.tests.notes) if not (plateau and note == plateau.note)])
    page.heading(Text("Tabla de vida y datos", "Life table and counts"))
    data = count_columns(page, counts, column=len(result.table.columns()) + 1)
    behind.row += 1
    # The formulas repeat the notes that are on the sheet already.
    with collect_notes():
        summary = behind.table(call(formulas.GRADUATE, *data, *fitting, "summary"), header=False)
        behind.sheet.styles.append((summary, style.BODY_TEXT))
        behind.sheet.widths[summary.column] = 18
        rates = behind.table(call(formulas.GRADUATE, *data, *fitting), beside=summary)
        formats = dict.fromkeys(("crude", "fitted"), style.RATE) | {"mid_age": "0.0", "expected": "#,##0.0"}
        formats |= dict.fromkeys(("deviation", "dispersion"), style.TWO_PLACES)
        residuals = behind.table(call(formulas.GRADUATE, *data, *fitting, "residuals"), formats, beside=rates)
        table = page.table(call(formulas.CLOSE_TABLE, rates, *closing, None, sex))
        with page.at(results - 1):
            edf = _headline(page, table, summary)
        with page.at(tests - 1):
            fit_tests_table(page, call(formulas.GRADUATION_TESTS, data[0], data[1], rates, data[2], edf))
    page.charts(_rates_chart(rates, residuals, table), row=charts)
    page.charts(_residual_chart(residuals), row=scatter)
    return [page.sheet, behind.sheet]


def _parameters(page: Page, result: Basis) -> tuple[tuple[Ref, ...], tuple[Ref, ...]]:
    """The cells that `GRADUATE` takes after the ages, and those that `CLOSE_TABLE` takes after the table."""
    choices, closing, plateau = result.study.graduation, result.study.closure or Closing(), result.plateau
    method = page.option(
        known.METHOD,
        METHODS_AND_LAWS,
        METHODS_AND_LAWS(choices.method),
        wording("sheets.method_hint"),
        among=dict.fromkeys((*_LISTED_METHODS, METHODS_AND_LAWS(choices.method))),
    )
    order = page.parameter(
        known.ORDER,
        choices.order,
        Text("Lo usual es 2 o 3. Las leyes no lo usan.", "2 or 3 is usual. Laws do not use it."),
        between=(1, HIGHEST_ORDER),
    )
    smoothing = page.parameter(
        known.SMOOTHING,
        choices.smoothing,
        wording("sheets.smoothing_hint"),
    )
    closure = page.option(
        known.CLOSURE,
        CLOSURES,
        closing.method,
        wording("sheets.closure_hint"),
        among=SHEET_CLOSURES,
    )
    close_from = page.parameter(
        known.CLOSE_FROM,
        closing.from_age or (plateau.reliable_age if plateau and closing.method == "open_group" else None),
        wording("sheets.close_from_hint"),
        between=(50, 129),
    )
    close_to = page.parameter(
        known.LAST_AGE,
        closing.last_age,
        wording("sheets.last_age_hint"),
        between=LAST_AGES,
    )
    if plateau:
        page.heading(Text("Las tasas se aplanan en las edades avanzadas", "The rates flatten at old ages"))
        offer = Text(
            " Para hacerlo, elija kannisto en la celda Cierre.", " To do so, choose kannisto in the Closure cell."
        )
        page.paragraph(plateau.note + (offer if closing.method == "open_group" else ""))
    return (method, smoothing, order), (closure, close_from, close_to)


def _headline(page: Page, table: Ref, summary: Ref) -> Ref:
    """Life expectancies, λ and the degrees of freedom; returns the cell of these last."""
    ages = [row[0] for row in table.under("age").values()]
    for age in dict.fromkeys((ages[0], max(ages[0], 65))):
        label = Text(f"Esperanza de vida a la edad {age}", f"Life expectancy at age {age}")
        page.result(label, look_up(age, table.under("age"), table.under("ex")), style.TWO_PLACES)
    keys, values = summary[:, 0], summary[:, 1]
    chosen = dict(map(tuple, summary.values())).get("smoothing", "")
    in_use = Builtin("IFERROR(INDEX({0},MATCH({1},{2},0)),{3})", (values, "smoothing", keys, ""), chosen)
    page.result(Text("λ usado", "λ in use"), in_use, "#,##0.0")
    freedom = Text("Grados de libertad efectivos", "Effective degrees of freedom")
    return page.result(freedom, look_up("edf", keys, values), "0.0")


def _rates_chart(rates: Ref, residuals: Ref, table: Ref) -> Chart:
    closed = rates[:-1, :]
    ages, closed_rates = (table[:-1, :].under(column)[-_CLOSED_AGES_SHOWN:, :] for column in ("age", "mx"))
    curves = (
        plotted(Text("Bruta", "Crude"), residuals, "crude", "points", style.RUST),
        Series(Text("Graduada", "Graduated"), closed.under("age"), closed.under("mx"), color=style.NAVY),
        Series(Text("Inferior", "Lower"), closed.under("age"), closed.under("lower"), "dashed", style.GREY),
        Series(Text("Superior", "Upper"), closed.under("age"), closed.under("upper"), "dashed", style.GREY),
        Series(Text("Tabla cerrada", "Closed table"), ages, closed_rates, color=style.TEAL),
    )
    title = Text("Tasas brutas y graduadas, con banda al 95 %", "Crude and graduated rates, with 95 % band")
    return Chart(
        title, curves, x_title=AGE, y_title=RATE, log_y=True, width=PAGE_PIXELS, height=_RATE_ROWS * ROW_PIXELS
    )


def _residual_chart(residuals: Ref) -> Chart:
    title = Text(
        "Residuos: por azar, casi todos quedan entre −2 y 2", "Residuals: by chance, nearly all lie from −2 to 2"
    )
    deviations = (plotted(DEVIATION, residuals, "deviation", "points", style.NAVY),)
    return Chart(title, deviations, x_title=AGE, width=PAGE_PIXELS, height=_RESIDUAL_ROWS * ROW_PIXELS)
