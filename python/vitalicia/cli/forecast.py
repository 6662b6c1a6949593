"""`vitalicia forecast`."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from vitalicia.actions.forecast import COMPARED, forecast_sheets
from vitalicia.actions.table_files import is_csv, write_rows
from vitalicia.cli.app import Overwrite, argument, command, option, progress_bar
from vitalicia.cli.inputs import OutFile, PopulationFiles, Reading, RegionName, Sex, read_inputs
from vitalicia.cli.workers import Running
from vitalicia.data.catalogue import Catalogue
from vitalicia.files import refuse_existing
from vitalicia.forecast.comparison import usual_models
from vitalicia.forecast.resampling import MOST_REPLICATES, bootstrap_parameters
from vitalicia.forecast.result import Forecast
from vitalicia.formulas.results import table_rows
from vitalicia.messages import InputError, announce, refusal
from vitalicia.study.basis import sex_of
from vitalicia.study.front_door import example_rates
from vitalicia.study.outlook import build_outlook
from vitalicia.study.typed import choose
from vitalicia.workbooks.xlsx import write_workbook


@dataclass(frozen=True)
class ForecastFlags:
    model: Annotated[
        str | None,
        option(
            "auto (por omisión), lc, cbd, apc, rh, m6, m7, plat, hu u otro de MORTALITY_FORECAST.",
            "auto (default), lc, cbd, apc, rh, m6, m7, plat, hu or another of MORTALITY_FORECAST's.",
        ),
    ] = None
    horizon: Annotated[int | None, option("Años por proyectar; 50 por omisión.", "Years to forecast; default 50.")] = (
        None
    )
    exclude: Annotated[
        str | None,
        option(
            "Años fuera del ajuste, como 2020-2021; 0 para ninguno. Por omisión, los recientes que parezcan un choque.",
            "Years to leave out, such as 2020-2021; 0 for none. By default, recent ones that look like a shock.",
        ),
    ] = None
    level: Annotated[
        float | None,
        option("Probabilidad del intervalo; 0.95 por omisión.", "The interval's probability; default 0.95."),
    ] = None
    jump_off: Annotated[
        str | None, option("Tasas de partida: ajustado u observado.", "Starting rates: fitted or observed.")
    ] = None
    clip: Annotated[
        int | None, option("Cohortes que se dejan fuera en cada extremo.", "Cohorts to leave out at each end.")
    ] = None
    series: Annotated[
        str | None, option("caminata_aleatoria, arima o un orden: 1,1,0.", "random_walk, arima or an order: 1,1,0.")
    ] = None


@command(
    "forecast",
    "Proyecta la mortalidad a partir de defunciones y población de varios años, o de tasas.",
    "Forecast mortality from several years' deaths and population, or from rates.",
)
def forecast(
    deaths: Annotated[
        Path | None,
        argument(
            "Defunciones o tasas; el archivo puede traer también la población.",
            "Deaths or rates; the file may hold the population too.",
        ),
    ] = None,
    population: PopulationFiles = None,
    *,
    out: OutFile,
    example: Annotated[
        bool,
        option(
            "Usar las tasas incluidas de Estados Unidos, 1950-2007.",
            "Use the bundled United States rates, 1950-2007.",
            "--example",
        ),
    ] = False,
    sex: Sex = None,
    region: RegionName = None,
    years: Annotated[str | None, option("Años que se usan: 1950-2019.", "The years to use: 1950-2019.")] = None,
    ages: Annotated[str | None, option("Edades que se usan: 50-95.", "The ages to use: 50-95.")] = None,
    compare: Annotated[
        bool,
        option(
            "Comparar todos los modelos; un CSV lleva entonces la comparación.",
            "Compare all the models; a CSV then holds the comparison.",
            "--compare",
        ),
    ] = False,
    bootstrap: Annotated[
        int | None,
        option(
            "Réplicas de un bootstrap; el CSV lleva entonces los parámetros con su error.",
            "Replicates of a bootstrap; the CSV then holds the parameters with their errors.",
            min=2,
            max=MOST_REPLICATES,
        ),
    ] = None,
    seed: Annotated[int, option("Semilla del bootstrap.", "Seed of the bootstrap.", min=0, max=2**31 - 1)] = 0,
    overwrite: Overwrite = False,
    options: ForecastFlags,
    reading: Reading,
    running: Running,
) -> None:
    as_csv, study = (
        is_csv(out),
        choose(years=years, ages=ages, sex=sex or ("female" if example else None), **asdict(options)),
    )
    refuse_existing(out, overwrite)
    if example == (deaths is not None):
        raise InputError("Indique un archivo o --example, solo uno.", "Give either a file or --example.")
    if bootstrap and (compare or not as_csv):
        raise refusal("cli.bootstrap_needs_csv")
    workers = running.checked()
    found = (read_inputs(deaths, population, reading) if deaths else Catalogue(example_rates())).region(region)
    outlook = build_outlook(found, study, sex_of(found, study))
    data, settings, made = outlook.data, outlook.chosen, outlook.forecast
    announce(made.notes)
    if not as_csv:
        with progress_bar() as progress:
            compared = usual_models(data.exposure is not None) if compare else COMPARED
            write_workbook(out, forecast_sheets(outlook, compared, progress), overwrite)
            progress(1, "")
    elif bootstrap:
        made.history.counts("bootstrap")
        assert data.exposure is not None
        with progress_bar() as progress:
            errors = bootstrap_parameters(
                data.deaths, data.exposure, settings.model, bootstrap, seed, clip=settings.clip,
                exclude=outlook.excluded, workers=workers, progress=lambda done: progress(done, "Bootstrap"),
            )  # fmt: skip
        write_rows(out, table_rows(errors.columns(settings.level)), overwrite)
    else:
        write_rows(out, table_rows(outlook.compare().columns() if compare else made.columns(settings.level)), overwrite)
    print(data.caption + f", {made.model}: " + _headline(made))
    print(out)


def _headline(made: Forecast) -> str:
    if not made.has_expectancy:
        return f"{made.years[0]}–{made.years[-1]}"
    ex, years = made.ex.values[0], made.years
    return f"e{made.ages.start[0]} = " + ", ".join(f"{ex[at]:.2f} ({years[at]})" for at in sorted({0, len(years) - 1}))
