"""The files and flags that the commands on deaths and population share."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any, cast

from vitalicia.cli import read as flags
from vitalicia.cli.app import argument, option
from vitalicia.data.catalogue import Catalogue, combine
from vitalicia.data.counts import Counts
from vitalicia.data.reading.request import ReadOptions, Request
from vitalicia.messages import Ambiguity, Text, announce, refusal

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


def read_inputs(deaths: Path, population: list[Path] | None, reading: Reading) -> Catalogue:
    """The files as one."""
    return Catalogue(combine(read_each(deaths, population, reading)))


def read_each(deaths: Path, population: list[Path] | None, reading: Reading, by: str | None = None) -> list[Counts]:
    """Each file's counts. A population file prevails over any population that the deaths file holds."""
    given = {name: value for name, value in asdict(reading).items() if value is not None}
    if not population:
        return [_read(deaths, {**given, "expected": "deaths", "by": by}, {}, set())]
    Request.of(cast(ReadOptions, given))
    used, every = {"year_of", "region_of", "encoding"}, {"by": by, "encoding": given.get("encoding")}
    first = _read(deaths, {"expected": "deaths", **every} | {name: given.get(name) for name in used}, given, used)
    others = [_read(path, {"expected": "population", **every}, given, used) for path in population]
    for name in sorted(given.keys() - used):
        announce(
            [Text(f"--{name} no se usó: ningún archivo lo necesitó.", f"--{name} was not used: no file needed it.")]
        )
    peopled = ("population", "exposure")
    if first.frame["quantity"].eq("deaths").any() and any(one.frame["quantity"].isin(peopled).any() for one in others):
        first = replace(first, frame=first.frame[~first.frame["quantity"].isin(peopled)])
        others = [_without_deaths(one) if one.frame["quantity"].isin(peopled).any() else one for one in others]
    return [first, *others]


def _without_deaths(counts: Counts) -> Counts:
    return replace(counts, frame=counts.frame[counts.frame["quantity"] != "deaths"])


def _read(path: Path, options: dict[str, Any], answers: dict[str, Any], used: set[str]) -> Counts:
    from vitalicia.data.reading import read

    try:
        counts = read(path, **options)
    except Ambiguity as doubt:
        if doubt.option not in answers or doubt.option in options:
            raise
        used.add(doubt.option)
        return _read(path, options | {doubt.option: answers[doubt.option]}, answers, used)
    if noted := (answers.keys() - options) & counts.assumed:
        used |= noted
        return _read(path, options | {name: answers[name] for name in noted}, answers, used)
    return replace(counts, notes=tuple(path.name + ": " + note for note in counts.notes))


def parse_years(text: str | None) -> list[int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"\s*(\d{4})(?:\s*[-–:]\s*(\d{4}))?\s*", text)
    years = list(range(int(match[1]), int(match[2] or match[1]) + 1)) if match else []
    if not years:
        raise refusal("cli.not_a_year", text=text)
    return years
