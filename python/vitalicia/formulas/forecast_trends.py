"""Worksheet functions that extend a trend: improvement factors, Génova's method and time series."""

from typing import Annotated, Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.labelled import quantity_of
from vitalicia.forecast.arima import auto_arima, fit_arima
from vitalicia.forecast.genova import FADE, genova_expectancy, genova_rates
from vitalicia.forecast.history import FEWEST_YEARS, LONGEST_SPAN, calendar_years
from vitalicia.forecast.improvement import improvement_factors
from vitalicia.forecast.result import LONGEST_HORIZON, future_years, normal_quantile
from vitalicia.forecast.series import Order, random_walk
from vitalicia.formulas.arguments import Sex
from vitalicia.formulas.cells import grid
from vitalicia.formulas.convert import Option, age_cells, number, numeric_grid, shaped_vector, vector, whole
from vitalicia.formulas.declare import FORECAST, Arg, formula
from vitalicia.formulas.forecast_arguments import (
    LEVEL,
    MALE_RATES,
    DeathsBlock,
    Exclude,
    ExposureBlock,
    Horizon,
    Level,
    series_cell,
)
from vitalicia.formulas.results import Rows, block_rows, summary_rows, table_rows
from vitalicia.messages import Text, announce, listing, refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.blocks import PROBABILITIES

TableOrSummary = Annotated[
    str,
    Arg(
        Option(Options({"table": ["tabla"], "summary": ["resumen"]})),
        "tabla (predeterminado) o resumen.",
        "table (default) or summary.",
    ),
]
PastYears = Annotated[Floats, Arg(vector, "Años observados, de menor a mayor.", "Observed years, increasing.")]
Expectancies = Annotated[
    Floats, Arg(vector, "Esperanza de vida al nacer en esos años.", "Life expectancy at birth in those years.")
]
Minimum = Annotated[float, Arg(number, "Asíntota inferior de e0, como 30.", "The lower limit of e0, such as 30.")]
Maximum = Annotated[float, Arg(number, "Asíntota superior de e0, como 86.", "The upper limit of e0, such as 86.")]
Fade = Annotated[
    int,
    Arg(
        whole(0, LONGEST_HORIZON),
        "Años en que se extingue la diferencia entre el último dato y la curva; 20 si se omite.",
        "Years over which the gap between the last figure and the curve fades; 20 if omitted.",
    ),
]

# Spanish women, from de Vicente and others (2002); the rates are those of the youngest ages.
_SPAIN = {
    "years": [[1970, 1975, 1980, 1985, 1990, 1996]],
    "expectancies": [[75.06, 76.21, 78.61, 79.69, 80.49, 81.88]],
    "horizon": 10,
    "minimum": 30,
    "maximum": 86,
}
_SPAIN_RATES = {
    "mx": [[0.004691], [0.0003043], [0.0001497]],
    "model_tables": [["age", 82.5, 85], [0, 0.00405, 0.00284], [1, 0.00037, 0.0003], ["5-9", 0.00009, 0.00003]],
}


@formula(
    FORECAST,
    "Factores de mejora por edad: la regresión de ln qx sobre el año, como en las tablas PERM/F-2000. qx es la del "
    "último año.",
    "Improvement factors by age: the regression of ln qx on the year, as in the PERM/F-2000 tables. qx is the last "
    "year's.",
    example={"deaths": MALE_RATES},
)
def IMPROVEMENT_FACTORS(
    deaths: DeathsBlock,
    exposure: ExposureBlock = None,
    smoothing: Annotated[
        float,
        Arg(
            number,
            "Sobre cuántos años de edad, a cada lado, promediar los factores; sin suavizar si se omite.",
            "Over how many years of age, either side, to average the factors; not smoothed if omitted.",
        ),
    ] = 0,
    sex: Sex = "total",
    exclude: Exclude = (),
) -> Rows:
    found = improvement_factors(deaths, exposure, smoothing=smoothing, sex=sex, exclude=exclude)
    announce(found.notes)
    return table_rows(found.columns())


@formula(
    FORECAST,
    "Esperanza de vida futura por la curva logística del método de Génova.",
    "Future life expectancy along the logistic curve of Génova's method.",
    example=_SPAIN,
)
def GENOVA_EXPECTANCY(
    years: PastYears,
    expectancies: Expectancies,
    horizon: Horizon,
    minimum: Minimum,
    maximum: Maximum,
    fade: Fade = 0,
    output: TableOrSummary = "table",
) -> Rows:
    path = genova_expectancy(years, expectancies, horizon, minimum, maximum, fade or FADE)
    if output == "summary":
        return summary_rows({"intercept": path.intercept, "slope": path.slope})
    return table_rows({"year": path.years, "ex": path.e0})


def tables_by_level(value: Any) -> tuple[Ages, Floats, Floats]:
    rows = grid(value)
    if len(rows) < 2 or len(rows[0]) < 3:
        raise refusal("forecast.model_tables_layout")
    cells = numeric_grid(rows, 0, 1)
    ages = age_cells([row[0] for row in rows[1:]], 1, 0)
    if (quantity := quantity_of(str(rows[0][0]))) in PROBABILITIES:
        raise refusal("forecast.rates_needed", quantity=quantity)
    return ages, cells[0], cells[1:]


def central_rates(value: Any) -> Floats:
    found = shaped_vector(value)
    if (quantity := quantity_of(found.header)) in PROBABILITIES:
        raise refusal("forecast.rates_needed", quantity=quantity)
    return found.values


@formula(
    FORECAST,
    "Tasas mx futuras por el método de Génova: esperanza de vida logística y tablas modelo.",
    "Future rates mx by Génova's method: a logistic life expectancy and model tables.",
    example=_SPAIN | _SPAIN_RATES,
)
def GENOVA_FORECAST(
    years: PastYears,
    expectancies: Expectancies,
    horizon: Horizon,
    minimum: Minimum,
    maximum: Maximum,
    mx: Annotated[
        Floats,
        Arg(
            central_rates,
            "Tasas del último año observado, en las edades de las tablas modelo.",
            "The last observed year's rates, at the model tables' ages.",
        ),
    ],
    model_tables: Annotated[
        tuple[Ages, Floats, Floats],
        Arg(
            tables_by_level,
            "Edades en la primera columna y dos o más columnas de mx, cada una encabezada por su e0.",
            "Ages down the first column and two or more columns of mx, each headed by its e0.",
        ),
    ],
    fade: Fade = 0,
) -> Rows:
    path = genova_expectancy(years, expectancies, horizon, minimum, maximum, fade or FADE)
    rates = genova_rates(path, mx, *model_tables)
    announce(rates.notes)
    return block_rows(rates, "mx")


@formula(
    FORECAST,
    "Proyecta una serie anual, como kt, con una caminata aleatoria con deriva o un modelo ARIMA.",
    "Forecasts a yearly series, such as kt, by a random walk with drift or an ARIMA model.",
    example={"values": [MALE_RATES[1][1:]], "horizon": 5, "years": [MALE_RATES[0][1:]]},
)
def SERIES_FORECAST(
    values: Annotated[
        Floats, Arg(vector, "La serie; una celda vacía es un año faltante.", "The series; a blank is a missing year.")
    ],
    horizon: Horizon,
    series: Annotated[
        str | Order,
        Arg(
            series_cell,
            'caminata_aleatoria (predeterminado), arima (elige el orden) o un orden como "arima(1,1,0)".',
            'random_walk (default), arima (chooses the order) or an order such as "arima(1,1,0)".',
        ),
    ] = "random_walk",
    years: Annotated[
        Floats | None,
        Arg(vector, "El año de cada valor; 1, 2, 3... si se omite.", "Each value's year; 1, 2, 3... if omitted."),
    ] = None,
    output: TableOrSummary = "table",
    level: Level = LEVEL,
) -> Rows:
    known = ~np.isnan(values)
    if known.sum() < FEWEST_YEARS or len(values) > LONGEST_SPAN:
        raise refusal("forecast.series_length", fewest_years=FEWEST_YEARS, longest_span=LONGEST_SPAN)
    past = calendar_years(np.arange(1, len(values) + 1) if years is None else years, len(values), "values")
    future, missing = future_years(int(past[-1]), horizon), listing(past[~known])
    notes = [Text(f"Años sin valor: {missing}.", f"Years with no value: {missing}.")] if missing else []
    announce(notes)
    past, values = past[known], values[known]
    if series == "random_walk":
        outlook = random_walk(past, values[None, :], future)
        summary = outlook.details[0]
    else:
        model = auto_arima(past, values) if isinstance(series, str) else fit_arima(past, values, series)
        outlook, summary = model.outlook(future), model.summary()
    if output == "summary":
        return summary_rows(summary, notes)
    # ARIMA limits are the conventional ones, which take the coefficients as known.
    mean, reach = outlook.mean[0], normal_quantile(level) * outlook.deviation(series == "random_walk")[0]
    return table_rows({"year": future, "mean": mean, "lower": mean - reach, "upper": mean + reach})
