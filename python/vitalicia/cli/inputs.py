"""The files and flags that the commands on deaths and population share."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from vitalicia.cli import read as flags
from vitalicia.cli.app import argument, option
from vitalicia.data.catalogue import Catalogue
from vitalicia.study.loading import read

DeathsFile = Annotated[
    Path,
    argument(
        "Defunciones; el archivo puede traer también la población.", "Deaths; the file may hold the population too."
    ),
]
PopulationFiles = Annotated[
    list[Path] | None,
    argument("Población o exposición: uno o varios censos.", "Population or exposure: one census or several."),
]
Years = Annotated[
    str | None,
    option("Un año, o varios para sumarlos: 2018-2020.", "A year, or several to be pooled: 2018-2020.", "--year"),
]
Sex = Annotated[str | None, option("hombres, mujeres o total.", "male, female or total.", "--sex")]
RegionName = Annotated[
    str | None, option("Nombre o clave del estado o región.", "The state's or region's name or code.", "--region")
]
OutFile = Annotated[Path, option("Archivo de salida: .xlsx o .csv.", "Output file: .xlsx or .csv.", "--out")]


@dataclass(frozen=True)
class Reading:
    """The reader's flags. With several files, one that settles a doubt goes to each file that raises or notes it."""

    year_of: flags.YearOf = None
    region_of: flags.RegionOf = None
    quantity: flags.Quantity = None
    sheet: flags.SheetName = None
    table: flags.TableRange = None
    column: flags.ColumnName = None
    category: flags.Category = None
    male: flags.Male = None
    decimal: flags.DecimalMark = None
    per: flags.Per = None
    encoding: flags.Encoding = None
    map: flags.Roles = None
    range: flags.CellRange = None
    insist: flags.Insist = False


def read_inputs(deaths: Path, population: list[Path] | None, reading: Reading) -> Catalogue:
    return Catalogue(read(deaths, *(population or ()), **asdict(reading)))
