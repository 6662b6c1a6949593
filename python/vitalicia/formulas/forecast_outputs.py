"""A forecast as the rows that each `output` word asks for."""

from typing import Annotated, Any

from vitalicia.forecast.fit import Fit, parameter_columns
from vitalicia.forecast.result import Forecast, normal_quantile
from vitalicia.forecast.simulation import expectancy_interval
from vitalicia.formulas.convert import Option
from vitalicia.formulas.declare import Arg
from vitalicia.formulas.graduation_arguments import rows_with_blanks
from vitalicia.formulas.results import Rows, block_rows, summary_rows, table_rows
from vitalicia.messages import announce
from vitalicia.messages.words import Options

FIT_WORDS = {
    "summary": ["resumen"],
    "parameters": ["parámetros"],
    "fitted": ["ajustado", "ajustadas"],
    "residuals": ["residuos", "residuales"],
}
OUTPUTS = Options(
    {
        "mx": [],
        "qx": [],
        "ex": [],
        "lower": ["inferior"],
        "upper": ["superior"],
        "expectancy": ["esperanza"],
        "index": ["índice"],
        **FIT_WORDS,
    }
)
Output = Annotated[
    str,
    Arg(
        Option(OUTPUTS),
        "mx (predeterminado), qx, ex, inferior o superior (de mx), esperanza o índice (por año, con límites), "
        "parámetros, ajustado, residuos o resumen.",
        "mx (default), qx, ex, lower or upper (of mx), expectancy or index (by year, with limits), parameters, "
        "fitted, residuals or summary.",
    ),
]


def forecast_rows(forecast: Forecast, output: str, level: float) -> Rows:
    announce(forecast.notes)
    if output == "ex":
        forecast.require_expectancy()
    if output in ("lower", "upper"):
        return block_rows(forecast.interval(level)[output == "upper"], "mx")
    if output == "summary":
        return summary_rows(forecast.summary(), forecast.notes)
    if output in FIT_WORDS:
        return fit_rows(forecast.fit, output)
    if output == "expectancy":
        lower, upper = expectancy_interval(forecast, level)
        return rows_with_blanks({"year": forecast.years, "ex": forecast.ex.values[0], "lower": lower, "upper": upper})
    if output == "index":
        return table_rows(_index_columns(forecast, level))
    return block_rows(getattr(forecast, output), output)


def fit_rows(fit: Fit, output: str) -> Rows:
    """Only the summary, which says so, is given for a fit that did not converge."""
    announce(fit.notes)
    if output == "summary":
        doubts = () if fit.converged else (fit.failure(),)
        announce(doubts)
        return summary_rows(fit.summary(), (*doubts, *fit.notes))
    fit.require_convergence()
    if output == "parameters":
        return table_rows(parameter_columns(fit.series()))
    surface, corner = (fit.fitted(), "mx") if output == "fitted" else (fit.residuals(), "residual")
    return block_rows(fit.history.padded(surface.values), corner)


def _index_columns(forecast: Forecast, level: float) -> dict[str, Any]:
    columns: dict[str, Any] = {"year": forecast.years}
    for name, (mean, deviation) in forecast.indexes.items():
        reach = normal_quantile(level) * deviation
        columns |= {name: mean, f"{name}_lower": mean - reach, f"{name}_upper": mean + reach}
    return columns
