"""`vitalicia table` and `states`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from vitalicia.actions.all_states import region_sheets, region_tables
from vitalicia.actions.life_table import given_column, given_table, given_table_sheet, life_table_sheets
from vitalicia.actions.quality import quality_sheets
from vitalicia.actions.table_files import is_csv, write_filled_workbook, write_rows
from vitalicia.cli.app import Overwrite, command, option, progress_bar
from vitalicia.cli.inputs import (
    DeathsFile,
    OutFile,
    PopulationFiles,
    Reading,
    RegionName,
    Sex,
    Years,
    parse_years,
    read_inputs,
)
from vitalicia.cli.workers import Running
from vitalicia.data.catalogue import Region
from vitalicia.data.intercensal import INTERPOLATIONS
from vitalicia.data.prepare import caption, prepare
from vitalicia.data.quality import pandemic_notes
from vitalicia.files import refuse_existing
from vitalicia.formulas.results import table_rows
from vitalicia.graduation.table import graduated_life_table
from vitalicia.messages import Text, announce, listing, refusal
from vitalicia.messages.words import SEXES, fold
from vitalicia.tables.period import METHODS, LifeTable, life_table_from_counts
from vitalicia.workbooks.xlsx import write_workbook

MidYear = Annotated[
    bool,
    option(
        "Llevar el censo de ese año a mitad de año; requiere otro censo.",
        "Move that year's census to mid-year; it needs another census.",
        "--mid-year",
    ),
]
Interpolation = Annotated[
    str,
    option(
        "Entre censos: geométrica (por omisión), lineal o cuadrática.",
        "Between censuses: geometric (default), linear or quadratic.",
    ),
]


@dataclass(frozen=True)
class Building:
    crude: Annotated[
        bool,
        option(
            "Sin graduar, en los grupos de edad de los datos.",
            "Not graduated, in the data's own age groups.",
            "--crude",
        ),
    ] = False
    method: Annotated[
        str,
        option(
            "estándar (por omisión), coale_demeny, fuerza_constante o vba.",
            "standard (default), coale_demeny, constant_force or vba.",
        ),
    ] = "standard"
    mid_year: MidYear = False
    interpolation: Interpolation = "geometric"

    def preparing(self) -> dict[str, Any]:
        return {"mid_year": self.mid_year, "interpolation": INTERPOLATIONS(self.interpolation)}


@command(
    "table",
    "Tabla de vida a partir de los archivos tal como se descargaron.",
    "A life table from the files as they were downloaded.",
)
def table(
    deaths: DeathsFile,
    population: PopulationFiles = None,
    *,
    out: OutFile,
    year: Years = None,
    sex: Sex = None,
    region: RegionName = None,
    overwrite: Overwrite = False,
    building: Building,
    reading: Reading,
) -> None:
    if region is not None and fold(region) in ("all", "todos", "todas"):
        states(
            deaths, population, out=out, year=year, sex=sex, overwrite=overwrite, building=building, reading=reading,
            running=Running(),
        )  # fmt: skip
        return
    as_csv, years, method, sex = is_csv(out), parse_years(year), METHODS(building.method), sex and SEXES(sex)
    refuse_existing(out, overwrite)
    data = read_inputs(deaths, population, reading).region(region)
    if given_column(data):
        _given(data, years, sex, method, out, overwrite)
        return
    counts = prepare(data, years, sex or next(iter(data.sexes), "total"), **building.preparing())
    build = life_table_from_counts if building.crude else graduated_life_table
    built = build(counts.deaths, counts.population, counts.ages, method, sex=counts.sex)
    announce((*pandemic_notes(counts), *counts.notes, *built.notes))
    if as_csv:
        write_rows(out, table_rows(built.columns()), overwrite)
    else:
        sheets = life_table_sheets(counts, method, not building.crude)
        sheets[0].name = str(Text("Resultado", "Result"))
        every_sex = [prepare(data, years, one, **building.preparing()) for one in data.sexes]
        source = listing(path.name for path in (deaths, *(population or ())))
        write_filled_workbook(
            out, sheets + quality_sheets(data, counts), every_sex, source, counts.sex, method, overwrite
        )
    _print_headline(counts.caption, built, out)


def _given(data: Region, years: list[int] | None, sex: str | None, method: str, out: Path, overwrite: bool) -> None:
    series = data.series[str(given_column(data))]
    if years and len(years) > 1:
        raise refusal("cli.rates_not_pooled")
    years = years or (series.years if len(series.years) == 1 else [])
    year, sex = years[0] if years else None, sex or series.sexes[0]
    built = given_table(data, year, sex, method)
    announce(built.notes)
    if is_csv(out):
        write_rows(out, table_rows(built.columns()), overwrite)
    else:
        write_workbook(out, [given_table_sheet(data, year, sex, method)], overwrite)
    _print_headline(caption(data.name, years, sex), built, out)


def _print_headline(title: Text, built: LifeTable, out: Path) -> None:
    ages = dict.fromkeys(int(age) for age in (built.ages.start[0], 65) if age in built.ages.start)
    print(title + ": " + ", ".join(f"e{age} = {built.expectancy(age):.2f}" for age in ages))
    print(out)


@command(
    "states",
    "Tablas de vida de todos los estados o regiones, por sexo, y su comparación.",
    "Life tables of all states or regions, by sex, and their comparison.",
)
def states(
    deaths: DeathsFile,
    population: PopulationFiles = None,
    *,
    out: OutFile,
    year: Years = None,
    sex: Sex = None,
    overwrite: Overwrite = False,
    building: Building,
    reading: Reading,
    running: Running,
) -> None:
    as_csv, years, method = is_csv(out), parse_years(year), METHODS(building.method)
    sexes = [SEXES(sex)] if sex else ["total", "male", "female"]
    refuse_existing(out, overwrite)
    workers = running.checked()
    with progress_bar() as progress:
        progress(0, deaths.name)
        catalogue, share = read_inputs(deaths, population, reading), 1 if as_csv else 0.4
        tables = region_tables(
            catalogue,
            years,
            lambda done, what: progress(done * share, what),
            sexes,
            method,
            not building.crude,
            workers,
            **building.preparing(),
        )
        if as_csv:
            write_rows(out, tables.rows(), overwrite)
            announce(tables.listed_notes())
        else:
            sheets = region_sheets(tables, lambda done, what: progress(share * (1 + done), what))
            progress(2 * share, out.name)
            source = listing(path.name for path in (deaths, *(population or ())))
            write_filled_workbook(
                out, sheets, [counts for counts, _ in tables.made], source, sexes[0], method, overwrite
            )
        progress(1, "")
    announce(Text("Sin tabla. ", "No table. ") + reason for reason in tables.failed)
    print(Text(f"{len(tables.made)} tablas", f"{len(tables.made)} tables"))
    print(out)
