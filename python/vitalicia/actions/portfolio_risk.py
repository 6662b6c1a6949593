"""A portfolio's settings and its Longevity risk sheet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from vitalicia import formulas
from vitalicia.actions import pricing_basis as basis
from vitalicia.data.prepare import PreparedSurfaces
from vitalicia.forecast.methods import MODELS
from vitalicia.messages import Text, collect_notes, wording
from vitalicia.valuation.risk import HEDGES, LEVEL, MOST_SCENARIOS
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Series, Sheet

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
NOT_MEASURED = Text("sin medir", "not measured")


@dataclass(frozen=True)
class PortfolioChoices:
    """The sheets' starting values. With no `scenarios` there is no risk sheet."""

    rate: float = basis.RATE
    year: int | None = None
    date: float | None = None
    scenarios: int = 5000
    seed: int = 0
    level: float = LEVEL
    model: str = "auto"
    hedge: str = "none"
    share: float = 0.5
    loading: float = 0.0


def summary_table(page: Page, content: Any, beside: Ref) -> Ref:
    summary = page.table(content, beside=beside, header=False)
    page.sheet.styles += [(summary[:, 0], style.BODY_TEXT), (summary[:, 1], style.BODY_TEXT.showing("#,##0.000"))]
    return summary


def risk_sheet(
    output: Callable[..., Any],
    given: PortfolioChoices,
    history: PreparedSurfaces | None,
    past: Sequence[Any],
    shown: Sequence[Text],
    remarks: Sequence[Text],
) -> Sheet:
    deaths, exposure, exclude = past
    about = Text(
        "Solo riesgo de proceso: importe varios años de datos.", "Process risk only: import several years of data."
    )
    page = Page(
        RISK,
        RISK,
        Text("Incertidumbre de las tasas según ", "Uncertainty of the rates from ") + history.caption
        if history
        else about,
    )
    page.heading(basis.PARAMETERS)
    covered = Text(
        "Parte de la cartera; no cuenta si no hay cobertura.", "Share of the portfolio; ignored with no hedge."
    )
    cells = (
        deaths,
        exposure,
        page.option(
            Text("Modelo", "Model"), MODELS, given.model, among=dict.fromkeys((given.model, "auto", "lc", "cbd"))
        )
        if history
        else None,
        page.parameter(
            Text("Escenarios", "Scenarios"), given.scenarios, number_format=style.WHOLE, between=(1000, MOST_SCENARIOS)
        ),
        page.parameter(Text("Semilla", "Seed"), given.seed, between=(0, 2**31 - 1)),
        page.parameter(Text("Nivel de confianza", "Confidence level"), given.level, "", style.PERCENT, (0.5, 0.9999)),
        page.option(Text("Cobertura", "Hedge"), HEDGES, given.hedge),
        page.parameter(Text("Parte cubierta", "Share hedged"), given.share, covered, style.PERCENT, (0, 1)),
        page.parameter(
            Text("Recargo sobre la reserva cubierta", "Loading on the reserve hedged"),
            given.loading,
            "",
            style.PERCENT,
            (0, 1),
        ),
        exclude,
    )
    with collect_notes() as notes:
        page.heading(wording("sheets.risk_results"))
        results, charts = page.reserve(len(RISK_LABELS) + 2), page.reserve()
        summary_call = output(formulas.PORTFOLIO_RISK, "summary", *cells)
        page.heading(Text("Distribución de la pérdida", "Distribution of the loss"))
        formats = {"loss": style.WHOLE, **dict.fromkeys(("runoff", "one_year", "net_runoff"), style.PERCENT)}
        classes = page.table(output(formulas.PORTFOLIO_RISK, "distribution", *cells), formats)
        summary = summary_table(page, summary_call, classes)
    page.notes([*remarks, *(note for note in notes if note not in shown)])
    _risk_results(page, results - 1, summary)
    page.sheet.widths |= {0: 16, 3: 18, 4: 18, 5: 20, 6: 18}
    names = (Text("Hasta la extinción", "Run-off"), Text("A un año", "One year"), Text("Con cobertura", "Hedged"))
    series = [
        Series(name, classes[1:, 0], classes[1:, at], "dashed" if at == 3 else "line")
        for at, name in enumerate(names, 1)
    ]
    loss = Text("Valor presente menos reserva", "Present value less reserve")
    page.charts(
        Chart(
            Text("Parte de los escenarios", "Share of the scenarios"),
            tuple(series),
            x_title=loss,
            y_format="0%",
            width=760,
        ),
        row=charts,
    )
    return page.sheet


def _risk_results(page: Page, top: int, summary: Ref) -> None:
    """Each figure, and beside it the same net of the hedge."""
    figures = dict(summary.values())
    page.sheet.put(top, 3, [[Text("Sin cobertura", "Unhedged"), Text("Con cobertura", "Hedged")]], style.HEADER)
    with page.at(top + 1):
        for key, label in RISK_LABELS.items():
            cell = page.result(
                label, NOT_MEASURED if figures[key] is None else basis.summary_figure(key, summary), style.WHOLE
            )
            if f"net_{key}" in figures:
                page.sheet.put(
                    cell.row, 4, basis.summary_figure(f"net_{key}", summary), style.RESULT.showing(style.WHOLE)
                )
        page.sheet.put(page.row, 0, HEDGE_COST, style.PLAIN)
        page.sheet.put(page.row, 4, basis.summary_figure("hedge_cost", summary), style.RESULT.showing(style.WHOLE))
