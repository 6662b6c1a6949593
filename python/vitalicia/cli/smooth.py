"""`vitalicia smooth` and `vitalicia compare`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from vitalicia.actions.compare import comparison_sheets
from vitalicia.actions.smooth import SHEET_CLOSURES, smooth_sheets, usual_last_age
from vitalicia.actions.table_files import is_csv, write_rows
from vitalicia.cli.app import Overwrite, command, option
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
from vitalicia.data.prepare import Prepared
from vitalicia.files import refuse_existing
from vitalicia.formulas.results import table_rows
from vitalicia.graduation.comparison import METHODS_AND_LAWS, compare_graduations
from vitalicia.messages import Text, announce
from vitalicia.messages.words import Options
from vitalicia.study.basis import basis_of, counts_of
from vitalicia.study.choices import Study
from vitalicia.study.typed import choose
from vitalicia.tables.closure import CLOSURES
from vitalicia.workbooks.xlsx import write_workbook

_CLOSURES = Options({name: CLOSURES.synonyms[name] for name in SHEET_CLOSURES})


@dataclass(frozen=True)
class Counting:
    year: Years = None
    sex: Sex = None
    region: RegionName = None

    def counts(self, deaths: Path, population: list[Path] | None, reading: Reading) -> Prepared:
        study = choose(year=self.year, sex=self.sex)
        return counts_of(read_inputs(deaths, population, reading).region(self.region), study)


@dataclass(frozen=True)
class Smoothing:
    method: Annotated[
        str,
        option(
            "auto (por omisión), poisson, gaussiano, spline, o una ley como heligman_pollard.",
            "auto (default), poisson, gaussian, spline, or a law such as heligman_pollard.",
        ),
    ] = "auto"
    order: Annotated[
        int, option("Orden de las diferencias; 2 por omisión.", "Order of the differences; 2 by default.")
    ] = 2
    smoothing: Annotated[
        str,
        option(
            "λ, o su criterio: reml (por omisión), aic, bic o gcv.",
            "λ, or its criterion: reml (default), aic, bic or gcv.",
        ),
    ] = "reml"
    closure: Annotated[
        str | None,
        option(
            "grupo_abierto (por omisión), kannisto (si se da --close-from), coale_kisker o denuit_goderniaux.",
            "open_group (default), kannisto (if --close-from is given), coale_kisker or denuit_goderniaux.",
        ),
    ] = None
    close_from: Annotated[
        int | None, option("Primera edad que sustituye el cierre.", "The first age that the closure replaces.")
    ] = None
    close_to: Annotated[
        int | None, option("Última edad de la tabla; 120 por omisión.", "The table's last age; 120 by default.")
    ] = None

    def choices(self, counts: Prepared) -> Study:
        closure = _CLOSURES(self.closure or ("kannisto" if self.close_from else "open_group"))
        last_age = usual_last_age(counts) if self.close_to is None else self.close_to
        return choose(
            graduation=METHODS_AND_LAWS(self.method),
            order=self.order,
            smoothing=self.smoothing,
            closure=closure,
            close_from=self.close_from,
            close_to=last_age,
        )


@command(
    "smooth",
    "Gradúa las tasas, prueba la graduación y cierra la tabla.",
    "Graduate the rates, test the graduation and close the table.",
)
def smooth(
    deaths: DeathsFile,
    population: PopulationFiles = None,
    *,
    out: OutFile,
    counting: Counting,
    overwrite: Overwrite = False,
    fitting: Smoothing,
    reading: Reading,
) -> None:
    as_csv = is_csv(out)
    refuse_existing(out, overwrite)
    counts = counting.counts(deaths, population, reading)
    result = basis_of(counts, fitting.choices(counts))
    assert result.graduation and result.tests
    table = result.table
    announce((*table.notes, *result.tests.notes))
    if as_csv:
        write_rows(out, table_rows(table.columns()), overwrite)
    else:
        write_workbook(out, smooth_sheets(result), overwrite)
    print(counts.caption + f": e{table.ages.start[0]} = {table.ex[0]:.2f}, edf = {result.graduation.edf:.1f}")
    for test in result.tests.tests:
        print(f"{test.name}: {test.verdict}")
    print(out)


@command(
    "compare",
    "Ordena varios métodos de graduación con los mismos datos.",
    "Rank several methods of graduation on the same data.",
)
def compare(
    deaths: DeathsFile,
    population: PopulationFiles = None,
    *,
    out: OutFile,
    counting: Counting,
    methods: Annotated[
        str | None,
        option(
            "Métodos y leyes separados por comas: auto,makeham.", "Methods and laws, separated by commas: auto,makeham."
        ),
    ] = None,
    from_age: Annotated[int | None, option("Primera edad del ajuste.", "The first age to fit.")] = None,
    to_age: Annotated[int | None, option("Última edad del ajuste.", "The last age to fit.")] = None,
    overwrite: Overwrite = False,
    reading: Reading,
) -> None:
    as_csv, names = is_csv(out), methods.split(",") if methods else []
    refuse_existing(out, overwrite)
    counts = counting.counts(deaths, population, reading)
    comparison = compare_graduations(counts.deaths, counts.population, counts.ages.opened(), names, from_age, to_age)
    announce((*counts.notes, *comparison.notes))
    if as_csv:
        write_rows(out, table_rows(comparison.columns()), overwrite)
    else:
        write_workbook(out, comparison_sheets(counts, names, from_age, to_age), overwrite)
    print(counts.caption + Text(", del mejor al peor (qaic):", ", best first (qaic):"))
    for name in comparison.ranking:
        print(f"{name}: {comparison.scores[name]:,.1f}")
    print(out)
