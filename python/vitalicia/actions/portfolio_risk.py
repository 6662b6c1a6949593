"""A portfolio's settings and its Longevity risk sheet."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs, layout
from vitalicia.actions.forecast import Progress
from vitalicia.actions.layout import Statement, show, summary_figure
from vitalicia.forecast.methods import MODELS
from vitalicia.formulas.display import DOUBT, REPAIR
from vitalicia.formulas.study import history_rows
from vitalicia.messages import Text, wording
from vitalicia.study.choices import Interest
from vitalicia.study.outlook import Outlook
from vitalicia.valuation.risk import FEWEST_SCENARIOS, HEDGES, LEVEL, MOST_SCENARIOS
from vitalicia.workbooks import style
from vitalicia.workbooks.page import VALUE_COLUMN, Page
from vitalicia.workbooks.sheet import Builtin, Call, Chart, Ref, Series, Sheet, call

RISK = Text("Riesgo de longevidad", "Longevity risk")
VALUE_LABELS = {
    "reserve": Text("Reserva", "Reserve"),
    "policies": Text("Pólizas valuadas", "Policies valued"),
    "rejected": Text("Filas con errores, sin valuar", "Bad rows, not valued"),
    "first_year_payments": Text("Pagos esperados el primer año", "Expected payments in the first year"),
}
RISK_LABELS = {
    "reserve": VALUE_LABELS["reserve"],
    "sd": Text("Desviación estándar", "Standard deviation"),
    "sd_process": Text("   de proceso", "   process"),
    "sd_trend": Text("   de tendencia", "   trend"),
    "sd_parameter": Text("   de parámetros", "   parameter"),
    "runoff_var": Text("VaR hasta la extinción", "Run-off VaR"),
    "runoff_tvar": Text("TVaR hasta la extinción", "Run-off TVaR"),
    "one_year_var": Text("VaR a un año", "One-year VaR"),
    "one_year_tvar": Text("TVaR a un año", "One-year TVaR"),
    "shock": Text("Choque: mortalidad 20 % menor", "Shock: mortality 20 % lower"),
}
HEDGE_COST = Text("Costo de la cobertura", "Cost of the hedge")
_SIMULATING = Text("Simulando", "Simulating")
_PAST = Text("Serie histórica", "Past mortality")
NOT_MEASURED = Text("sin medir", "not measured")


@dataclass(frozen=True)
class PortfolioChoices:
    """The sheets' starting values. With no `scenarios` there is no risk sheet."""

    rate: float = Interest().rate
    year: int | None = None
    date: float | None = None
    scenarios: int = 5000
    seed: int = 0
    level: float = LEVEL
    model: str = "auto"
    hedge: str = "none"
    share: float = 0.5
    loading: float = 0.0
    rules: str | None = None
    changes: dict[str, Any] | None = None


def risk_sheets(
    output: Callable[..., Any], given: PortfolioChoices, history: Outlook | None, priced: Statement, progress: Progress
) -> list[Sheet]:
    """The risk, under the portfolio's own statement; and the history that it rests on, if there is one."""
    about = Text(
        "Solo riesgo de proceso: importe varios años de datos.", "Process risk only: import several years of data."
    )
    if history:
        about = Text("Incertidumbre de las tasas según ", "Uncertainty of the rates from ") + history.data.caption
    page = Page(RISK, RISK, about, edge=15)
    results = layout.open_with_results(page, len(RISK_LABELS) + 2)
    past, model, exclude = Page(_PAST, _PAST, history and history.data.caption), None, None
    blocks: list[Ref | None] = [None, None]
    if history:
        model = page.option(
            inputs.FORECAST["model"].label, MODELS, given.model, among=dict.fromkeys((given.model, "auto", "lc", "cbd"))
        )
        exclude = inputs.FORECAST["exclude"].put(page, "; ".join(map(str, history.excluded)) or None, hint="")
        for at, key in enumerate(("deaths", "exposure") if history.data.exposure else ("deaths",)):
            past.row += 1
            blocks[at] = show(past, history_rows(history, key), style.WHOLE if history.data.exposure else style.RATE)
    cells = (
        page.parameter(
            Text("Escenarios", "Scenarios"), given.scenarios, "", style.WHOLE, (FEWEST_SCENARIOS, MOST_SCENARIOS)
        ),
        page.parameter(Text("Semilla", "Seed"), given.seed, between=(0, 2**31 - 1)),
        page.parameter(Text("Nivel de confianza", "Confidence level"), given.level, "", style.PERCENT, (0.5, 0.9999)),
        page.option(Text("Cobertura", "Hedge"), HEDGES, given.hedge),
        page.parameter(
            Text("Parte cubierta", "Share hedged"), given.share, wording("sheets.hedged_hint"), style.PERCENT, (0, 1)
        ),
        page.parameter(
            Text("Recargo sobre lo cubierto", "Loading on what is hedged"), given.loading, "", style.PERCENT, (0, 1)
        ),
    )
    asked, spread = (
        output(formulas.PORTFOLIO_RISK, key, *blocks, model, *cells, exclude) for key in ("summary", "distribution")
    )
    progress(0.4, str(_SIMULATING))
    with page.at(results):
        _risk_results(page, summary := layout.hidden_summary(page, asked))
    read = layout.lines_of(history.doubts, DOUBT) + layout.lines_of(history.data.notes, REPAIR) if history else []
    captions = tuple(Builtin("{0}&{1}", (cell, ""), cell.values()[0][0]) for cell in _each(priced.caption))
    layout.state(
        page,
        priced.warnings,
        _warnings(page, summary, asked),
        read,
        captions=captions,
        column=VALUE_COLUMN + 3,
        rows=28,
    )
    page.hints()
    page.paragraph(wording("sheets.risk_results"), replace(style.HINT, wrap=True))
    charts = page.reserve()
    progress(0.7, str(_SIMULATING))
    page.heading(Text("Distribución de la pérdida", "Distribution of the loss"))
    classes = show(
        page, spread, {"loss": style.WHOLE, **dict.fromkeys(("runoff", "one_year", "net_runoff"), style.PERCENT)}
    )
    names = (Text("Hasta la extinción", "Run-off"), Text("A un año", "One year"), Text("Con cobertura", "Hedged"))
    series = [
        Series(name, classes[1:, 0], classes[1:, at], "dashed" if at == 3 else "line")
        for at, name in enumerate(names, 1)
    ]
    title, loss = (
        Text("Parte de los escenarios", "Share of the scenarios"),
        Text("Valor presente menos reserva", "Present value less reserve"),
    )
    page.charts(Chart(title, tuple(series), x_title=loss, y_format="0%", width=760), row=charts)
    return [page.done(), *([past.done()] if history else [])]


def _warnings(page: Page, summary: Ref, asked: Call) -> Ref:
    """The summary's notes, which spares a third simulation. The call is made again only to learn why it failed."""
    notes = [[f"{DOUBT} {note}" if str(key).startswith("note") else None] for key, note in summary.values()]
    reason = call(
        formulas.WARNING_LINES, summary.height, call(formulas.WARNINGS_OF, "PORTFOLIO_RISK", *asked.arguments)
    )
    template = "IF(ISERROR({0}),IFERROR({1},{2}),IF(LEFT({3},4)={4},{5}&{6},{2}))"
    return page.hidden(
        Builtin(template, (summary[0, 0], reason, "", summary[:, 0], "note", DOUBT + " ", summary[:, 1]), notes)
    )


def _each(column: Ref) -> list[Ref]:
    return [column[row, 0] for row in range(column.height)]


def _risk_results(page: Page, summary: Ref) -> None:
    """Each figure, and beside it the same net of the hedge."""
    figures, net = dict(map(tuple, summary.values())), style.RESULT.showing(style.WHOLE)
    page.sheet.put(
        page.row, VALUE_COLUMN, [[Text("Sin cobertura", "Unhedged"), Text("Con cobertura", "Hedged")]], style.HEADER
    )
    page.row += 1
    for key, label in RISK_LABELS.items():
        cell = page.result(label, NOT_MEASURED if figures[key] is None else summary_figure(key, summary), style.WHOLE)
        if f"net_{key}" in figures:
            page.sheet.put(cell.row, cell.column + 1, summary_figure(f"net_{key}", summary), net)
    cell = page.fact(HEDGE_COST, None)
    page.sheet.put(cell.row, cell.column + 1, summary_figure("hedge_cost", summary), net)
