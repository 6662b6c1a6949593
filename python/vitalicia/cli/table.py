"""`vitalicia table` and `states`."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Annotated

from vitalicia.actions.all_states import region_sheets, region_tables
from vitalicia.actions.life_table import life_table_sheets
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
    read_inputs,
)
from vitalicia.cli.workers import Running
from vitalicia.files import refuse_existing
from vitalicia.formulas.results import table_rows
from vitalicia.messages import Text, announce, listing
from vitalicia.messages.words import fold
from vitalicia.study.basis import build_basis, counts_of
from vitalicia.study.typed import choose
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
    as_csv, study = is_csv(out), choose(year=year, sex=sex, **asdict(building))
    refuse_existing(out, overwrite)
    data = read_inputs(deaths, population, reading).region(region)
    basis = build_basis(data, study)
    built = basis.table
    announce(built.notes)
    if as_csv:
        write_rows(out, table_rows(built.columns()), overwrite)
    elif basis.counts:
        sheets = life_table_sheets(basis) + quality_sheets(data, study, basis.counts)
        sheets[0].name = str(Text("Resultado", "Result"))
        every_sex = [counts_of(data, study, one) for one in data.sexes]
        source = listing(built.context.source)
        write_filled_workbook(out, sheets, every_sex, source, basis.sex, study.life_table.method, overwrite)
    else:
        write_workbook(out, life_table_sheets(basis), overwrite)
    ages = dict.fromkeys(int(age) for age in (built.ages.start[0], 65) if age in built.ages.start)
    print(built.context.caption + ": " + ", ".join(f"e{age} = {built.expectancy(age):.2f}" for age in ages))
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
    as_csv, study = is_csv(out), choose(year=year, sex=sex, **asdict(building))
    refuse_existing(out, overwrite)
    workers = running.checked()
    with progress_bar() as progress:
        progress(0, deaths.name)
        catalogue, share = read_inputs(deaths, population, reading), 1 if as_csv else 0.4
        tables = region_tables(catalogue, study, lambda done, what: progress(done * share, what), workers)
        announce(tables.listed_notes())
        if as_csv:
            write_rows(out, tables.rows(), overwrite)
        else:
            sheets = region_sheets(tables, lambda done, what: progress(share * (1 + done), what))
            progress(2 * share, out.name)
            source = listing(path.name for path in (deaths, *(population or ())))
            write_filled_workbook(
                out,
                sheets,
                [counts for counts, _ in tables.made],
                source,
                (study.data.sexes or ["total"])[0],
                tables.method,
                overwrite,
            )
        progress(1, "")
    announce(Text("Sin tabla. ", "No table. ") + reason for reason in tables.failed)
    print(Text(f"{len(tables.made)} tablas", f"{len(tables.made)} tables"))
    print(out)
