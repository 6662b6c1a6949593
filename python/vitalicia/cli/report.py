"""`vitalicia report`, `vitalicia verify` and `vitalicia export`."""

from __future__ import annotations

import os
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from vitalicia.cli.app import Overwrite, argument, command, option
from vitalicia.cli.inputs import Reading, Sex
from vitalicia.files import bundled, refuse_existing
from vitalicia.messages import InputError, Text, announce, chosen_language
from vitalicia.messages.words import SEXES


@command(
    "report",
    "Escribe la nota técnica de un estudio, en PDF y en libro, con sus tablas y su registro de auditoría.",
    "Write a study's technical note, as PDF and workbook, with its tables and its audit record.",
)
def report(
    study: Annotated[Path, argument("El archivo de estudio (.toml).", "The study file (.toml).")],
    out: Annotated[Path, option("Carpeta del informe.", "The report's folder.", "--out", metavar="DIR")],
    overwrite: Annotated[
        bool, option("Reemplazar el informe que haya en ella.", "Replace the report that is in it.", "--overwrite")
    ] = False,
) -> None:
    from vitalicia.messages.words import SEX_NAMES
    from vitalicia.reports import write_report
    from vitalicia.reports.sections.common import tests_outcome

    made = write_report(study, out, chosen_language(), overwrite)
    announce(made.notes)
    for sex, basis in made.results.bases.items():
        headline = f"{SEX_NAMES[sex]}: e{basis.table.ages.start[0]} = {basis.table.ex[0]:.2f}."
        print(headline + (f" {tests_outcome(basis)}" if basis.tests else ""))
    print(made.pdf, made.workbook, sep="\n")


@command(
    "verify",
    "Repite el cálculo de un informe. Termina con 0 si se verifica, 1 si cambió y 3 si lo afecta una corrección.",
    "Repeat a report's calculation. Exit 0 if it verifies, 1 if it has changed, and 3 if a correction affects it.",
)
def verify(
    folder: Annotated[Path, argument("La carpeta del informe.", "The report's folder.", metavar="DIR")],
) -> None:
    from vitalicia.reports import verify_report

    found = verify_report(folder)
    announce(found.notes)
    print(*found.lines(), sep="\n")
    if not found.holds:
        raise typer.Exit(1 if found.changes else 3)


@command(
    "layouts",
    "Copia los diseños de la nota técnica y su logotipo, para cambiarlos.",
    "Copy the technical note's layouts and its logo, to be changed.",
)
def layouts(
    out: Annotated[Path, option("La carpeta del estudio.", "The study's folder.", "--out", metavar="DIR")],
    overwrite: Overwrite = False,
) -> None:
    from vitalicia.files.folders import writing_folder

    shipped = sorted((bundled("templates") / "report").iterdir())
    with writing_folder(out, overwrite) as scratch:
        for path in shipped:
            shutil.copyfile(path, scratch / path.name)
    print(*(out / path.name for path in shipped), sep="\n")


@command("export", "Escribe una tabla como CSV o XTbML.", "Write a table as CSV or XTbML.")
def export(
    source: Annotated[
        str,
        argument(
            "Un archivo con qx, mx o lx, o el nombre de una tabla estándar.",
            "A file of qx, mx or lx, or a standard table's name.",
        ),
    ],
    *,
    out: Annotated[Path, option("Archivo de salida: .csv o .xml.", "Output file: .csv or .xml.", "--out")],
    sex: Sex = None,
    year: Annotated[int | None, option("Solo la tabla de ese año.", "Only that year's table.")] = None,
    name: Annotated[str | None, option("Nombre de la tabla en el XTbML.", "The table's name in the XTbML.")] = None,
    base_year: Annotated[
        int | None, option("Año base de una tabla con mejora.", "The base year of a table with improvement.")
    ] = None,
    convention: Annotated[
        str | None, option("Su mejora: exponencial o geométrica.", "Its improvement: exponential or geometric.")
    ] = None,
    overwrite: Overwrite = False,
    reading: Reading,
) -> None:
    from vitalicia.reports import export_table
    from vitalicia.study.file_tables import file_tables, of_sex
    from vitalicia.study.loading import read_file, standard_entry

    refuse_existing(out, overwrite)
    sex = sex and SEXES(sex)
    if os.path.exists(source) or Path(source).suffix[1:].isalpha():
        found = file_tables(read_file(source, year=year, **asdict(reading)), None, base_year, convention, name)
        table = of_sex({one.sex: one for one in found}, sex)
        rates, whose = table.mortality, table.sex
        name = name or Path(source).stem
    else:
        standard = standard_entry(source)
        rates, whose, name = standard.table, standard.sex, name or standard.name
    if sex and whose not in (sex, "total"):
        raise InputError(f"--sex: {name} es del otro sexo.", f"--sex: {name} is not of that sex.")
    export_table(rates, out, name, sex or whose, overwrite)
    announce((*rates.notes, *rates.end_notes))
    print(Text("Edades ", "Ages ") + f"{rates.first_age}–{rates.last_age}: {out}")
