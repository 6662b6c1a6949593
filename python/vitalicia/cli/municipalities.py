"""`vitalicia municipalities`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from vitalicia.actions.municipal_summary import borrowing_note, summary_sheets
from vitalicia.actions.table_files import csv_file, is_csv, write_rows
from vitalicia.cli.app import Overwrite, command, option, progress_bar
from vitalicia.cli.inputs import DeathsFile, PopulationFiles, Reading, Years
from vitalicia.cli.table import Interpolation, MidYear
from vitalicia.cli.workers import Running
from vitalicia.data.intercensal import INTERPOLATIONS
from vitalicia.files import refuse_existing
from vitalicia.graduation.municipal import MUNICIPAL_CLOSURES, municipal_tables
from vitalicia.graduation.result import LEVEL, check_level
from vitalicia.messages import Text, announce, refusal
from vitalicia.messages.words import SEX_NAMES, SEXES
from vitalicia.study.loading import read_each
from vitalicia.study.typed import choose
from vitalicia.workbooks.xlsx import write_workbook

MOST_PRINTED_FAULTS = 50


@command(
    "municipalities",
    "Tablas de vida graduadas y cerradas de todos los municipios, por sexo; los pequeños se apoyan en su entidad.",
    "Graduated and closed life tables of all municipalities, by sex; small ones borrow strength from their state.",
)
def municipalities(
    deaths: DeathsFile,
    population: PopulationFiles = None,
    *,
    out: Annotated[Path, option("Archivo de las tablas: .csv.", "The file of tables: .csv.", "--out")],
    summary: Annotated[
        Path | None,
        option(
            "Archivo del resumen, .csv o .xlsx; por omisión, el de --out con «-summary».",
            "The summary's file, .csv or .xlsx; by default that of --out with “-summary”.",
        ),
    ] = None,
    year: Years = None,
    sex: Annotated[
        str | None,
        option("hombres, mujeres o total; por omisión, cada sexo.", "male, female or total; by default each sex."),
    ] = None,
    closure: Annotated[
        str,
        option(
            "grupo_abierto (por omisión), kannisto, coale_kisker o denuit_goderniaux.",
            "open_group (default), kannisto, coale_kisker or denuit_goderniaux.",
        ),
    ] = "open_group",
    from_age: Annotated[
        int | None, option("Edad en que empieza el cierre.", "The age that the closure starts at.")
    ] = None,
    level: Annotated[
        float, option("Probabilidad del intervalo; 0.95 por omisión.", "The interval's probability; default 0.95.")
    ] = LEVEL,
    mid_year: MidYear = False,
    interpolation: Interpolation = "geometric",
    overwrite: Overwrite = False,
    reading: Reading,
    running: Running,
) -> None:
    years, sex = choose(year=year).data.years, sex and SEXES(sex)
    closure, level, interpolation = MUNICIPAL_CLOSURES(closure), check_level(level), INTERPOLATIONS(interpolation)
    summary = _summary_file(out, summary, overwrite)
    workers = running.checked()
    with progress_bar() as progress:
        progress(0, deaths.name)
        doing = str(Text("Graduando", "Graduating"))
        tables = municipal_tables(
            read_each(deaths, population or (), by="municipality", **asdict(reading)),
            years,
            sex,
            closure=closure,
            from_age=from_age,
            level=level,
            mid_year=mid_year,
            interpolation=interpolation,
            workers=workers,
            progress=lambda done: progress(0.15 + 0.55 * done, doing),
        )
        # The summary says which tables are missing and which are borrowed, so the tables never stand without it.
        if is_csv(summary):
            write_rows(summary, tables.summary_rows(), overwrite)
        else:
            write_workbook(summary, summary_sheets(tables), overwrite)
        with csv_file(out, overwrite) as stream:
            tables.write_csv(stream, lambda done: progress(0.7 + 0.3 * done, out.name))
        progress(1, "")
    announce((*tables.notes, *(tables.state_notes if is_csv(summary) else ())))
    announce(
        Text("Sin tabla. ", "No table. ") + f"{place.label}, " + SEX_NAMES[one] + ": " + why
        for place, one, why in tables.failed[:MOST_PRINTED_FAULTS]
    )
    made, failed = f"{len(tables.made):,}", f"{len(tables.failed):,}"
    listed = Text(
        f"; {failed} sin hacer, con su motivo en el resumen", f"; {failed} not made, with reasons in the summary"
    )
    print(Text(f"{made} tablas", f"{made} tables") + (listed if tables.failed else "") + ".")
    print(borrowing_note(tables), out, summary, sep="\n")


def _summary_file(out: Path, summary: Path | None, overwrite: bool) -> Path:
    if out.suffix.lower() != ".csv":
        raise refusal("cli.municipalities_csv", name=out.name)
    summary = summary or out.with_stem(f"{out.stem}-summary")
    if summary.suffix.lower() not in (".csv", ".xlsx") or str(summary.resolve()).lower() == str(out.resolve()).lower():
        raise refusal("cli.summary_file")
    for path in (out, summary):
        refuse_existing(path, overwrite)
    return summary
