"""Worksheet functions that simulate future mortality and bootstrap a model's parameters."""

from typing import Annotated

from vitalicia.data.surface import Surface
from vitalicia.forecast.methods import forecast_mortality
from vitalicia.forecast.resampling import MOST_REPLICATES, bootstrap, bootstrap_parameters
from vitalicia.forecast.simulation import simulate_at
from vitalicia.formulas.arguments import Seed, Sex
from vitalicia.formulas.convert import Option, block, whole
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
from vitalicia.formulas.replicates import check_replicates
from vitalicia.formulas.results import Rows, numbered_rows, table_rows
from vitalicia.messages import announce, refusal
from vitalicia.messages.words import Options
from vitalicia.parallel.remembered import remembered

PATHS, REPLICATES = 1000, 200
MOST_CELLS = 1_000_000

# The example's rates, as deaths among 10,000 people at each age.
_DEATHS = [MALE_RATES[0][:11], *([age, *(round(1e4 * m) for m in rates[:10])] for age, *rates in MALE_RATES[1:5])]
_DEATHS[0][0] = "age"
_EXPOSURE = [_DEATHS[0], *([row[0], *[10_000] * 10] for row in _DEATHS[1:])]


@formula(
    FORECAST,
    "Trayectorias simuladas de la esperanza de vida o la mortalidad a una edad: una fila por trayectoria y una "
    "columna por año.",
    "Simulated paths of life expectancy or mortality at one age: a row for each path and a column for each year.",
    example={"deaths": MALE_RATES, "horizon": 5, "model": "lc", "age": 80, "paths": 10, "seed": 1},
)
def MORTALITY_SIMULATE(
    deaths: DeathsBlock,
    exposure: ExposureBlock = None,
    horizon: Horizon = 0,
    model: ModelName = "auto",
    age: Annotated[
        int,
        Arg(
            whole(0, 130),
            "Edad en que empieza una de las filas del bloque; la primera si se omite.",
            "The age at which one of the block's rows starts; the first if omitted.",
        ),
    ] = 0,
    output: Annotated[
        str,
        Arg(
            Option(Options({"ex": [], "mx": [], "qx": []})), "ex (predeterminado), mx o qx.", "ex (default), mx or qx."
        ),
    ] = "ex",
    paths: Annotated[
        int, Arg(whole(0, 100_000), "Cuántas trayectorias; 1000 si se omite.", "How many paths; 1000 if omitted.")
    ] = 0,
    seed: Seed = 0,
    replicates: Annotated[
        int,
        Arg(
            whole(0, MOST_REPLICATES),
            "Réplicas bootstrap de los parámetros, que requieren conteos; ninguna si se omite.",
            "Bootstrap replicates of the parameters, which need counts; none if omitted.",
        ),
    ] = 0,
    jump_off: JumpOff = None,
    clip: Clip = 0,
    sex: Sex = "total",
    exclude: Exclude = (),
    series: SeriesChoice = None,
) -> Rows:
    paths, starts = paths or PATHS, deaths.ages.start.tolist()
    check_replicates(replicates, deaths, model, series)
    if paths * horizon > MOST_CELLS:
        raise refusal("forecast.too_many_paths", most_cells=MOST_CELLS)
    if age and age not in starts:
        raise refusal("forecast.no_such_age", age=age)
    forecast = forecast_mortality(
        deaths, exposure, horizon, model, jump_off=jump_off, clip=clip, sex=sex, exclude=exclude, series=series
    )
    announce(forecast.notes)
    if output == "ex":
        forecast.require_expectancy()
    refitted = bootstrap(forecast, replicates, seed) if replicates else ()
    found = simulate_at(forecast, output, starts.index(age) if age else 0, paths, seed, refitted)
    return numbered_rows(["path", *forecast.years.tolist()], found)


@formula(
    FORECAST,
    "Los parámetros de un modelo con su error estándar e intervalo, por bootstrap de las defunciones.",
    "A model's parameters with their standard errors and intervals, by bootstrapping the deaths.",
    example={"deaths": _DEATHS, "exposure": _EXPOSURE, "model": "lc", "replicates": 10, "seed": 1},
)
def MORTALITY_BOOTSTRAP(
    deaths: Annotated[
        Surface,
        Arg(
            block,
            "Bloque de defunciones: años en la primera fila y edades en la primera columna.",
            "Block of deaths: years across the first row, ages down the first column.",
        ),
    ],
    exposure: Annotated[
        Surface,
        Arg(
            block, "Bloque de años-persona o población a mitad de año.", "Block of person-years or mid-year population."
        ),
    ],
    model: ModelName = "auto",
    replicates: Annotated[
        int,
        Arg(whole(0, MOST_REPLICATES), "Cuántas réplicas; 200 si se omite.", "How many replicates; 200 if omitted."),
    ] = 0,
    seed: Seed = 0,
    level: Level = LEVEL,
    clip: Clip = 0,
    exclude: Exclude = (),
) -> Rows:
    check_replicates(replicates or REPLICATES, deaths, model, ahead=False)
    found = remembered(bootstrap_parameters)(
        deaths, exposure, model, replicates or REPLICATES, seed, clip=clip, exclude=exclude
    )
    announce(found.fit.notes)
    return table_rows(found.columns(level))
