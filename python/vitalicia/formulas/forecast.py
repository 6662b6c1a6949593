"""Worksheet functions that fit and forecast mortality."""

import re
from typing import Annotated, Any

from vitalicia.forecast.comparison import compare_forecasts
from vitalicia.forecast.methods import METHODS, MODELS, fit_mortality, forecast_mortality, lee_carter
from vitalicia.forecast.result import LONGEST_HORIZON
from vitalicia.forecast.us_rates import us_rates
from vitalicia.formulas.arguments import Sex
from vitalicia.formulas.cells import grid, is_blank
from vitalicia.formulas.convert import Option, text, whole
from vitalicia.formulas.declare import FORECAST, Arg, formula
from vitalicia.formulas.forecast_arguments import (
    LEVEL,
    MALE_RATES,
    Clip,
    DeathsBlock,
    Exclude,
    ExposureBlock,
    Horizon,
    JumpOff,
    Level,
    ModelName,
    SeriesChoice,
)
from vitalicia.formulas.forecast_outputs import FIT_WORDS, Output, fit_rows, forecast_rows
from vitalicia.formulas.results import Rows, block_rows, table_rows
from vitalicia.messages import announce
from vitalicia.messages.words import SEXES, Options


@formula(
    FORECAST,
    "Proyección de la mortalidad por Lee-Carter: un bloque con las edades y los años proyectados.",
    "Lee-Carter mortality forecast: a block of ages and forecast years.",
    example={"deaths": MALE_RATES, "horizon": 5},
)
def LEE_CARTER_FORECAST(
    deaths: DeathsBlock,
    exposure: ExposureBlock = None,
    horizon: Horizon = 0,
    method: Annotated[
        str | None,
        Arg(
            Option(METHODS),
            "poisson (predeterminado con conteos), svd (predeterminado con tasas), defunciones (el artículo de 1992), "
            "lee_miller, bms o bms_completo (bms con todos los años).",
            "poisson (default with counts), svd (default with rates), deaths (the 1992 paper), lee_miller, bms or "
            "bms_full (bms on all the years).",
        ),
    ] = None,
    output: Output = "mx",
    level: Level = LEVEL,
    jump_off: JumpOff = None,
    sex: Sex = "total",
    exclude: Exclude = (),
    series: SeriesChoice = None,
) -> Rows:
    forecast = lee_carter(deaths, exposure, horizon, method, jump_off=jump_off, sex=sex, exclude=exclude, series=series)
    return forecast_rows(forecast, output, level)


@formula(
    FORECAST,
    "Proyección de la mortalidad con cualquier modelo: un bloque con las edades y los años proyectados.",
    "Mortality forecast by any model: a block of ages and forecast years.",
    example={"deaths": MALE_RATES, "horizon": 5},
)
def MORTALITY_FORECAST(
    deaths: DeathsBlock,
    exposure: ExposureBlock = None,
    horizon: Horizon = 0,
    model: ModelName = "auto",
    output: Output = "mx",
    level: Level = LEVEL,
    jump_off: JumpOff = None,
    clip: Clip = 0,
    sex: Sex = "total",
    exclude: Exclude = (),
    series: SeriesChoice = None,
) -> Rows:
    forecast = forecast_mortality(
        deaths, exposure, horizon, model, jump_off=jump_off, clip=clip, sex=sex, exclude=exclude, series=series
    )
    return forecast_rows(forecast, output, level)


@formula(
    FORECAST,
    "Ajusta un modelo a la mortalidad pasada: desviación, AIC y BIC, o sus parámetros, tasas ajustadas o residuos.",
    "Fits a model to past mortality: its deviance, AIC and BIC, or its parameters, fitted rates or residuals.",
    example={"deaths": MALE_RATES, "model": "cbd"},
)
def MORTALITY_FIT(
    deaths: DeathsBlock,
    exposure: ExposureBlock = None,
    model: ModelName = "auto",
    output: Annotated[
        str,
        Arg(
            Option(Options(FIT_WORDS)),
            "resumen (predeterminado), parámetros, ajustado (mx) o residuos.",
            "summary (default), parameters, fitted (mx) or residuals.",
        ),
    ] = "summary",
    clip: Clip = 0,
    exclude: Exclude = (),
) -> Rows:
    return fit_rows(fit_mortality(deaths, exposure, model, clip=clip, exclude=exclude), output)


def model_list(value: Any) -> tuple[str, ...]:
    cells = [cell for row in grid(value) for cell in row if not is_blank(cell)]
    return tuple(MODELS(word) for cell in cells for word in re.split("[,;]", text(cell)) if word.strip())


@formula(
    FORECAST,
    "Compara modelos de proyección: AIC y BIC, y sus errores y cobertura en los últimos años, que no se les muestran.",
    "Compares forecasting models: AIC and BIC, and their errors and coverage in the last years, which they do not see.",
    example={"deaths": MALE_RATES, "holdout": 5, "models": "lc, cbd, lee_miller"},
)
def COMPARE_FORECASTS(
    deaths: DeathsBlock,
    exposure: ExposureBlock = None,
    holdout: Annotated[
        int,
        Arg(
            whole(0, LONGEST_HORIZON),
            "Cuántos de los últimos años reservar; si se omite, 10 o un tercio de una serie corta.",
            "How many of the last years to hold out; if omitted, 10, or a third of a short series.",
        ),
    ] = 0,
    models: Annotated[
        tuple[str, ...],
        Arg(
            model_list,
            'Un rango de modelos o un texto como "auto, lc, cbd". Si se omite, todos los usuales.',
            'A range of models or text such as "auto, lc, cbd". If omitted, all the usual ones.',
        ),
    ] = (),
    output: Annotated[
        str,
        Arg(
            Option(Options({"table": ["tabla"], "rmse": [], "mae": [], "mape": [], "coverage": ["cobertura"]})),
            "tabla (predeterminado; una fila por modelo) o, por año, rmse o mae (de ln mx), mape o cobertura.",
            "table (default; a row for each model) or, by year, rmse or mae (of ln mx), mape or coverage.",
        ),
    ] = "table",
    level: Level = LEVEL,
    clip: Clip = 0,
    exclude: Exclude = (),
) -> Rows:
    found = compare_forecasts(deaths, exposure, holdout, models, level=level, clip=clip, exclude=exclude)
    announce((*found.notes, *(score.model + ": " + score.failure for score in found.scores if score.failure)))
    return table_rows(found.columns() if output == "table" else found.yearly(output))


@formula(
    FORECAST,
    "Bloque de tasas mx para practicar: Estados Unidos, 1950 a 2007, edades 0 a 100 (Social Security Administration).",
    "A block of rates mx to practise on: United States, 1950 to 2007, ages 0 to 100 (Social Security Administration).",
    example={"sex": "female"},
)
def US_MORTALITY_RATES(sex: Annotated[str, Arg(Option(SEXES), "hombres o mujeres.", "male or female.")]) -> Rows:
    return block_rows(us_rates(sex), "mx")
