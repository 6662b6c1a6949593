"""The sheets behind a forecast: its data, projected rates, period and cohort tables, and the model's fit."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from vitalicia import formulas
from vitalicia.data.prepare import PreparedSurfaces
from vitalicia.forecast.gaps import filled_log_rates, to_all_ages
from vitalicia.forecast.history import history_of, observed_rates
from vitalicia.forecast.life import expectancies, separation
from vitalicia.forecast.methods import MODELS
from vitalicia.formulas.results import block_rows, table_rows
from vitalicia.messages import InputError, Text, wording
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import COLUMN_PIXELS, Builtin, Call, Chart, Ref, Series, Sheet, call, evaluate

AGE, YEAR, MODEL = Text("Edad", "Age"), Text("Año", "Year"), Text("Modelo", "Model")
RESIZES = Text(
    "Cambia el tamaño del resultado: en Calc, vuelva a pulsar Proyectar.",
    "It changes the result's size: in Calc, press Forecast again.",
)
PAST = Text("Mortalidad pasada", "Past mortality")
RETIREMENT_AGE = 65
_PARAMETER_TITLES = {
    "ax": Text("nivel por edad", "level by age"),
    "bx": Text("sensibilidad por edad", "sensitivity by age"),
    "kt": Text("índice del periodo", "period index"),
    "b0x": Text("sensibilidad a la cohorte", "sensitivity to the cohort"),
    "gc": Text("efecto de cohorte", "cohort effect"),
    "level": Text("ln mx de partida", "starting ln mx"),
    "improvement": Text("mejora anual actual", "today's yearly improvement"),
    "long_run_improvement": Text("mejora a largo plazo", "long-run improvement"),
}


@dataclass(frozen=True)
class PastCells:
    """The data as cells. `observed` has each year's life expectancy at the first age, and its rate in `row`."""

    sheet: Sheet
    deaths: Ref
    exposure: Ref | None
    observed: Ref
    row: int


@dataclass(frozen=True)
class ForecastCells:
    """The parameter cells, in the order of MORTALITY_FORECAST's arguments."""

    past: PastCells
    horizon: Ref
    model: Ref
    level: Ref
    jump_off: Ref
    clip: Ref
    sex: Ref
    exclude: Ref
    series: Ref

    def forecast(self, output: str, level: float | None = None) -> Call:
        options = level or self.level, self.jump_off, self.clip, self.sex, self.exclude, self.series
        data = self.past.deaths, self.past.exposure
        return call(formulas.MORTALITY_FORECAST, *data, self.horizon, self.model, output, *options)

    def fit(self, model: Ref | str, output: str) -> Call:
        return call(
            formulas.MORTALITY_FIT, self.past.deaths, self.past.exposure, model, output, self.clip, self.exclude
        )


def past_sheet(data: PreparedSurfaces) -> PastCells:
    page = Page(PAST, PAST, data.caption)
    counted = data.exposure is not None
    page.heading(Text("Defunciones", "Deaths") if counted else Text("Tasas centrales", "Central rates"))
    deaths = page.table(block_rows(data.deaths, "deaths" if counted else "mx"), style.WHOLE if counted else style.RATE)
    exposure = None
    if data.exposure is not None:
        page.heading(Text("Exposición (años-persona)", "Exposure (person-years)"))
        exposure = page.table(block_rows(data.exposure, "exposure"), style.WHOLE)
    history, ages = history_of(data.deaths, data.exposure), data.deaths.ages
    row = max(int(np.searchsorted(ages.start, RETIREMENT_AGE, "right")) - 1, 0)
    mx = to_all_ages(np.exp(filled_log_rates(history)), history)
    rate = observed_rates(data.deaths, data.exposure)[0][row, np.isin(data.deaths.years, history.years)]
    page.heading(wording("sheets.fixed_for_charts", first_age=ages.start[0], age=ages.label(row)))
    ex = expectancies(mx, ages, separation(mx, ages, data.sex))[0]
    observed = page.table(table_rows({"year": history.years, "ex": ex, "mx": np.where(rate > 0, rate, np.nan)}))
    return PastCells(page.sheet, deaths, exposure, observed, row)


def rate_sheet(cells: ForecastCells) -> tuple[Sheet, dict[str, Ref]]:
    """The blocks stand one under another, so that a longer horizon has room to spill."""
    page = Page(Text("Tasas proyectadas", "Projected rates"), Text("Tasas proyectadas", "Projected rates"))
    blocks = {}
    for output, title in (
        ("qx", Text("Probabilidades qx: una tabla para ANNUITY_AX", "Probabilities qx: a table for ANNUITY_AX")),
        ("mx", Text("Tasas centrales mx", "Central rates mx")),
        ("lower", Text("Límite inferior de mx", "Lower limit of mx")),
        ("upper", Text("Límite superior de mx", "Upper limit of mx")),
    ):
        page.heading(title)
        blocks[output] = page.table(cells.forecast(output), style.RATE)
    return page.sheet, blocks


def table_sheet(cells: ForecastCells, blocks: dict[str, Ref], age: int) -> tuple[Sheet, bool]:
    """One year's life table beside one cohort's qx; and whether the ages allow a cohort table."""
    title = Text("Tablas de periodo y de cohorte", "Period and cohort tables")
    page, mx = Page(Text("Tablas proyectadas", "Projected tables"), title), blocks["mx"]
    years, rates = mx[0, 1:], mx[1:, 1:]
    first, last = years.values()[0][0], years.values()[0][-1]
    page.heading(Text("Parámetros", "Parameters"))
    span = Text(f"De {first} a {last}.", f"From {first} to {last}.")
    year = page.parameter(
        Text("Año de la tabla de periodo", "Year of the period table"), last, span, style.YEAR, (first, last)
    )
    resizes = Text("En Calc la tabla conserva su número de filas.", "In Calc the table keeps its number of rows.")
    aged = page.parameter(Text("Edad de la cohorte", "The cohort's age"), age, resizes, style.YEAR, (0, 130))
    start = page.parameter(Text("…en el año", "…in the year"), first, span, style.YEAR, (first, last))
    page.charts(_age_curves(mx))
    page.heading(Text("Periodo (izquierda) y cohorte (derecha)", "Period (left) and cohort (right)"))
    column = Builtin("INDEX({0},0,MATCH({1},{2},0))", (rates, year, years), rates[:, -1].values())
    period = page.table(call(formulas.LIFE_TABLE, column, "mx", mx[1:, 0], None, None, cells.sex))
    try:
        page.table(call(formulas.COHORT_TABLE, blocks["qx"], aged, start), beside=period)
    except InputError as error:
        page.sheet.put(period.row, period.width + 1, error.text, style.HINT)
        return page.sheet, False
    return page.sheet, True


def _age_curves(mx: Ref) -> Chart:
    closed = mx[:-1, :] if isinstance(mx[-1, 0].values()[0][0], str) and mx.height > 2 else mx
    columns = sorted({1, mx.width // 2, mx.width - 1})
    series = tuple(Series(str(mx[0, at].values()[0][0]), closed[1:, 0], closed[1:, at]) for at in columns)
    return Chart(
        Text("Mortalidad proyectada por edad", "Projected mortality by age"),
        series,
        x_title=AGE,
        y_title="mx",
        log_y=True,
    )


def parameter_sheet(cells: ForecastCells, model: str) -> Sheet:
    """The parameters of `model`, with Lee-Carter's beside those of `auto`. Other models have other rows to chart."""
    page = Page(
        Text("Parámetros del modelo", "Model parameters"),
        Text("Parámetros del modelo", "Model parameters"),
        wording("sheets.other_parameters"),
    )
    fits = []
    for name in (model, "lc") if model == "auto" else (model,):
        try:
            fit = cells.fit(MODELS.word(name), "parameters")
            runs = _runs(evaluate(fit))
        except InputError:
            # Lee-Carter is only an extra here, and sparse data may have no such fit.
            continue
        page.heading(MODEL + f": {MODELS.word(name)}")
        fits.append((name, fit, runs, [page.reserve() for _ in range(0, len(runs), 3)]))
    page.heading(MODEL + ": " + " | ".join(MODELS.word(name) for name, *_ in fits))
    table = None
    for _, fit, runs, rows in fits:
        table = page.table(fit, {"value": style.FOUR_PLACES}, beside=table)
        page.sheet.widths[table.column] = 22
        charts = [_parameter_chart(name, table[run, :]) for name, run in runs.items()]
        for at, row in enumerate(rows):
            page.charts(*charts[3 * at : 3 * at + 3], row=row)
    return page.sheet


def _runs(rows: list[list[Any]]) -> dict[str, slice]:
    """The rows of each parameter that is not the same throughout."""
    runs = {}
    for name, group in groupby(range(1, len(rows)), lambda at: rows[at][0]):
        found = list(group)
        if len({rows[at][2] for at in found}) > 1:
            runs[name] = slice(found[0], found[-1] + 1)
    return runs


def _parameter_chart(name: str, rows: Ref) -> Chart:
    stem = name.rstrip("0123456789")
    axis = {"kt": YEAR, "gc": Text("Año de nacimiento", "Year of birth")}.get(stem, AGE)
    index = rows[:, 1].values()
    title = _PARAMETER_TITLES[stem]
    return Chart(
        name + ": " + title if len(name) < 5 else Text(*(one[0].upper() + one[1:] for one in (title.es, title.en))),
        (Series(name, rows[:, 1], rows[:, 2]),),
        x_title=axis,
        x_range=rounded_range(index[0][0], index[-1][0]),
        y_format="0.0%" if "improvement" in name else "General",
        width=4 * COLUMN_PIXELS - 10,
    )


def rounded_range(first: int, last: int) -> tuple[int, int]:
    return first // 10 * 10, -(-last // 10) * 10


def fit_sheet(cells: ForecastCells, compared: tuple[str, ...]) -> Sheet:
    """The chosen model's residuals as a heat map, and then a comparison of models on the last years."""
    page = Page(Text("Ajuste", "Fit"), Text("Ajuste y comparación de modelos", "Fit, and a comparison of models"))
    page.heading(Text("Residuos del modelo elegido", "Residuals of the chosen model"))
    page.paragraph(wording("sheets.residual_colours"))
    residuals = page.table(cells.fit(cells.model, "residuals"), "0.0")
    page.sheet.heat_maps.append(residuals[1:, 1:])
    if compared:
        page.heading(Text("Prueba con los últimos años", "A test on the last years"))
        page.paragraph(wording("sheets.back_test"))
        models = page.parameter(Text("Modelos", "Models"), ", ".join(map(MODELS.word, compared)))
        page.sheet.styles.append((models, style.Style(color=style.INPUT.color, fill=style.INPUT.fill)))
        arguments = cells.past.deaths, cells.past.exposure, None, models, None, cells.level, cells.clip, cells.exclude
        formats = dict.fromkeys(("parameters", "aic", "bic"), style.WHOLE)
        formats |= dict.fromkeys(("rmse", "mae"), style.FOUR_PLACES) | dict.fromkeys(("mape", "coverage"), "0.0%")
        table = page.table(call(formulas.COMPARE_FORECASTS, *arguments), formats)
        page.sheet.styles.append((table.under("note"), style.HINT))
    return page.sheet
