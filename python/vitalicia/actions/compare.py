"""The Compare methods button: several graduations of the same counts, ranked, with their residuals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs, layout
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.layout import AGE, AGE_ROWS, PAGE_PIXELS, RATE, curve, show
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.source import source_on
from vitalicia.actions.subject import Live, Subject, data_line, live_rows
from vitalicia.data.prepare import Prepared
from vitalicia.formulas.display import DOUBT, REPAIR
from vitalicia.formulas.study import counts_rows
from vitalicia.graduation.comparison import METHODS_AND_LAWS, usual_methods
from vitalicia.messages import Text, wording
from vitalicia.messages.words import capital
from vitalicia.study.basis import counts_of
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import ROW_PIXELS, Chart, Ref, Series, Sheet, call, joined

_CHARTS_ACROSS, _CHART_ROWS, _RATE_ROWS = 3, 12, 22
_HOW_TO_READ = Text(
    "El primero tiene el menor QAIC: la devianza, descontado el ruido de los datos, más 2 por cada grado de "
    "libertad. Una diferencia menor de 2 es un empate, y una mayor de 10 es clara. Los residuos de un buen ajuste no "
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
    source = source_on(host)
    region = source.region(host)
    study = source.study(region)
    host.progress(0.3, str(Text("Ajustando cada método", "Fitting each method")))
    live = live_rows(source, region)
    publish(host, comparison_sheets(counts_of(region, study), live=live, mid_year=study.repairs.mid_year))


def comparison_sheets(
    counts: Prepared,
    methods: Sequence[str] = (),
    from_age: int | None = None,
    to_age: int | None = None,
    live: Live | None = None,
    mid_year: bool = False,
) -> list[Sheet]:
    """The ranking and the charts; then the counts, and each method's rates and residuals."""
    context = replace(counts.context, region=counts.region, years=counts.years, sex=counts.sex)
    page = Page(Text("Comparación", "Comparison"), KINDS["compare"].title, data_line(context))
    names = list(
        dict.fromkeys(map(METHODS_AND_LAWS, methods or usual_methods(max(from_age or 0, counts.ages.start[0]))))
    )
    results = layout.open_with_results(page, 1)
    subject = Subject(page, context, live, mid_year)
    method = replace(inputs.SMOOTH["graduation"], hint="")
    cells = [method.put(page, name, label=inputs.METHOD + f" {at}") for at, name in enumerate(names, 1)]
    limits = (
        inputs.age(Text("Desde la edad", "From age"), wording("sheets.which_methods")).put(page, from_age),
        inputs.age(Text("Hasta la edad", "To age")).put(page, to_age),
    )
    title = Text("Tasas y residuos de cada método", "Each method's rates and residuals")
    behind = Page(Text("Tasas y residuos", "Rates and residuals"), title, edge=12 + 2 * len(names))
    behind.paragraph(wording("sheets.rates_and_residuals"))
    data = show(behind, subject.output(formulas.STUDY_TABLE, "counts", lambda: counts_rows(counts)), rows=AGE_ROWS)

    def compared(output: str) -> Any:
        columns = (data.under(key) for key in ("deaths", "population", "age"))
        return call(formulas.COMPARE_GRADUATIONS, *columns, replace(cells[0], height=len(cells)), output, *limits)

    stated = subject.output(formulas.STUDY_TABLE, "basis", lambda: counts_statement(counts), graduation="none")
    own, about = layout.warnings_of(behind, compared("ranking")), page.hidden(stated if not live else _padded(stated))
    captions = about[0, 0], Text("Los métodos de la izquierda", "The methods on the left")
    warnings = about[2:, :] if about.height > 2 else None
    behind.describe(layout.state(page, warnings, own, subject.reading_notes, captions=captions).caption)
    page.hints()
    page.heading(Text("Clasificación", "Ranking"))
    page.paragraph(_HOW_TO_READ)
    ranking = show(
        page, compared("ranking"), dict.fromkeys(("qaic", "edf", "deviance"), "#,##0.0"), Ref(page.sheet, page.row, 0)
    )
    with page.at(results):
        page.headline(Text("Mejor método", "Best method"), ranking.under("method")[0, 0])
    shared = {"mid_age": "0.0", "crude": style.RATE}
    rates = show(behind, compared("mx"), dict.fromkeys(names, style.RATE) | shared, data, AGE_ROWS)
    residuals = show(behind, compared("residuals"), dict.fromkeys(names, style.TWO_PLACES) | shared, rates, AGE_ROWS)

    def plotted(table: Ref, at: int, **look: Any) -> Series:
        """Named by the method's cell, so that the legend follows it."""
        color, x = style.SERIES_COLORS[at % len(style.SERIES_COLORS)], table.under("mid_age")
        drawn = curve(
            behind,
            METHODS_AND_LAWS.word(names[at]),
            x,
            table.under(names[at]),
            color=color,
            keys=table.under("age"),
            **look,
        )
        return replace(drawn, label=cells[at])

    crude = rates.under("mid_age"), rates.under("crude")
    curves = [plotted(rates, at, positive=True) for at in range(len(names))]
    curves.append(
        curve(behind, Text("Bruta", "Crude"), *crude, "points", style.GREY, positive=True, keys=rates.under("age"))
    )
    wide = Chart(Text("Tasas", "Rates"), tuple(curves), x_title=AGE, y_title=RATE, log_y=True)
    page.charts(replace(wide, width=PAGE_PIXELS, height=_RATE_ROWS * ROW_PIXELS))
    for first in range(0, len(names), _CHARTS_ACROSS):
        top = page.reserve(_CHART_ROWS + 1)
        for at, column in zip(range(first, len(names)), (0, 4, 9), strict=False):
            # A chart's own title cannot follow the method's cell.
            page.sheet.put(top, column, joined(str(Text("Residuos de ", "Residuals of ")), cells[at]), style.CAPTION)
            chart = Chart(
                "", (plotted(residuals, at, mark="points"),), x_title=AGE, width=430, height=_CHART_ROWS * ROW_PIXELS
            )
            page.sheet.charts.append((Ref(page.sheet, top + 1, column), chart))
    return [page.done(), behind.done(), *subject.copies]


def _padded(stated: Any) -> Any:
    return call(formulas.WARNING_LINES, 2 + layout.WARNING_ROWS, stated)


def counts_statement(counts: Prepared) -> list[list[str]]:
    """The caption, a line for the method, and the notes."""
    repairs = [note for note in counts.notes if note not in counts.doubts]
    top = [[capital(counts.caption)], [str(Text("Conteos sin graduar", "Counts, not graduated"))]]
    return top + layout.lines_of(counts.doubts, DOUBT) + layout.lines_of(repairs, REPAIR)
