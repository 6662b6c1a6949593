"""The Compare methods button: several graduations of the same counts, ranked, with their residuals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from vitalicia import formulas
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.graduation_layout import (
    AGE,
    DEVIATION,
    PAGE_PIXELS,
    RATE,
    count_columns,
    describe_counts,
    plotted,
)
from vitalicia.actions.host import Host, publish
from vitalicia.actions.source import counts_on
from vitalicia.data.prepare import Prepared
from vitalicia.graduation.comparison import METHODS_AND_LAWS, usual_methods
from vitalicia.messages import Text, collect_notes, wording
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import COLUMN_PIXELS, ROW_PIXELS, Chart, Ref, Sheet, call

_CHARTS_ACROSS, _CHART_ROWS, _RATE_ROWS = 3, 12, 22
_HOW_TO_READ = Text(
    "El primero tiene el menor qaic: la devianza, descontado el ruido de los datos, más 2 por cada grado de libertad "
    "(edf). Una diferencia menor de 2 es un empate, y una mayor de 10 es clara. Los residuos de un buen ajuste no "
    "dibujan ondas ni tramos de un solo signo.",
    "The first has the least qaic: the deviance, allowing for the noise in the data, plus 2 for each degree of freedom "
    "(edf). A difference under 2 is a tie, and one over 10 is clear. The residuals of a good fit show no waves and no "
    "stretches of one sign.",
)


@button(
    MORTALITY,
    35,
    "compare",
    Text("Comparar métodos", "Compare methods"),
    Text(
        "Gradúa los mismos datos con varios métodos y leyes, los ordena y grafica sus residuos.",
        "Graduates the same data by several methods and laws, ranks them and charts their residuals.",
    ),
)
def compare_methods(host: Host) -> None:
    counts = counts_on(host)
    host.progress(0.3, str(Text("Ajustando cada método", "Fitting each method")))
    publish(host, comparison_sheets(counts))


def comparison_sheets(
    counts: Prepared, methods: Sequence[str] = (), from_age: int | None = None, to_age: int | None = None
) -> list[Sheet]:
    """The ranking, the charts and the counts; then each method's rates and residuals."""
    page = Page(
        Text("Comparación", "Comparison"),
        Text("Métodos de graduación comparados", "Methods of graduation compared"),
        counts.caption,
    )
    behind = Page(
        Text("Tasas y residuos", "Rates and residuals"),
        Text("Tasas y residuos de cada método", "Each method's rates and residuals"),
        wording("sheets.rates_and_residuals"),
    )
    first_age = max(from_age or 0, int(counts.ages.start[0]))
    names = list(dict.fromkeys(map(METHODS_AND_LAWS, methods or usual_methods(first_age))))
    page.heading(Text("Parámetros", "Parameters"))
    describe_counts(page, counts)
    chosen, limits = _parameters(page, names, from_age, to_age)
    page.heading(Text("Clasificación", "Ranking"))
    page.paragraph(_HOW_TO_READ)
    ranking, overview = page.reserve(len(names) + 1), page.reserve(_RATE_ROWS)
    panels = [page.reserve(_CHART_ROWS) for _ in names[::_CHARTS_ACROSS]]
    page.heading(Text("Datos", "Counts"))
    data = count_columns(page, counts, 0)
    page.row += data[0].height + 1
    behind.row += 1
    with collect_notes() as notes:
        with page.at(ranking):
            formats = dict.fromkeys(("qaic", "edf", "deviance"), "#,##0.0")
            page.table(call(formulas.COMPARE_GRADUATIONS, *data, chosen, None, *limits), formats)
        shared = {"mid_age": "0.0", "crude": style.RATE}
        rates = behind.table(
            call(formulas.COMPARE_GRADUATIONS, *data, chosen, "mx", *limits), dict.fromkeys(names, style.RATE) | shared
        )
        residuals = behind.table(
            call(formulas.COMPARE_GRADUATIONS, *data, chosen, "residuals", *limits),
            dict.fromkeys(names, style.TWO_PLACES) | shared,
            beside=rates,
        )
    page.notes([*counts.notes, *notes])
    behind.sheet.widths |= {
        table.under(name).column: 17 for table in (rates, residuals) for name in names if len(name) > 12
    }
    curves = (plotted(Text(f"Método {at}", f"Method {at}"), rates, name, "line") for at, name in enumerate(names, 1))
    points = plotted(Text("Bruta", "Crude"), rates, "crude", "points", style.GREY)
    wide = Chart(Text("Tasas", "Rates"), (*curves, points), x_title=AGE, y_title=RATE, log_y=True)
    page.charts(replace(wide, width=PAGE_PIXELS, height=_RATE_ROWS * ROW_PIXELS), row=overview)
    for row, first in zip(panels, range(0, len(names), _CHARTS_ACROSS), strict=True):
        page.charts(
            *(_residual_chart(residuals, names, at) for at in range(len(names))[first : first + _CHARTS_ACROSS]),
            row=row,
        )
    return [page.sheet, behind.sheet]


def _parameters(page: Page, names: Sequence[str], from_age: int | None, to_age: int | None) -> tuple[Ref, list[Ref]]:
    hint = Text("Un método de GRADUATE o una ley de FIT_LAW.", "A method of GRADUATE or a law of FIT_LAW.")
    cells = [
        page.parameter(Text(f"Método {at}", f"Method {at}"), METHODS_AND_LAWS.word(name), hint if at == 1 else "")
        for at, name in enumerate(names, 1)
    ]
    page.sheet.widths |= {1: 16, 2: 9, cells[0].column: 16}
    hints = (
        wording("sheets.which_methods"),
        wording("sheets.ages_resize_tables"),
    )
    labels = (Text("Desde la edad", "From age"), Text("Hasta la edad", "To age"))
    limits = [page.parameter(*cell, between=(0, 150)) for cell in zip(labels, (from_age, to_age), hints, strict=True)]
    return replace(cells[0], height=len(cells)), limits


def _residual_chart(residuals: Ref, names: Sequence[str], at: int) -> Chart:
    """Titled by the method's number, since its name may change and a chart's title cannot follow."""
    color = style.SERIES_COLORS[at % len(style.SERIES_COLORS)]
    return Chart(
        Text(f"Residuos del método {at + 1}", f"Residuals of method {at + 1}"),
        (plotted(DEVIATION, residuals, names[at], "points", color),),
        x_title=AGE,
        width=4 * COLUMN_PIXELS - 10,
        height=_CHART_ROWS * ROW_PIXELS,
    )
