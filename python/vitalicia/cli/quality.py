"""`vitalicia quality` and `vitalicia template`, which write workbooks alone."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from vitalicia.actions.housekeeping import copy_template
from vitalicia.actions.quality import quality_sheets
from vitalicia.cli.app import Overwrite, command, option
from vitalicia.cli.inputs import (
    DeathsFile,
    PopulationFiles,
    Reading,
    RegionName,
    Sex,
    Years,
    read_inputs,
)
from vitalicia.cli.pricing_inputs import check_workbook
from vitalicia.messages import announce
from vitalicia.study.basis import counts_of
from vitalicia.study.typed import choose
from vitalicia.workbooks.xlsx import write_workbook

WorkbookFile = Annotated[Path, option("Archivo de salida: .xlsx.", "Output file: .xlsx.", "--out")]


@command("quality", "Calidad de los datos y perfil demográfico.", "Data quality and the demographic profile.")
def quality(
    deaths: DeathsFile,
    population: PopulationFiles = None,
    *,
    out: WorkbookFile,
    year: Years = None,
    sex: Sex = None,
    region: RegionName = None,
    overwrite: Overwrite = False,
    reading: Reading,
) -> None:
    check_workbook(out, overwrite)
    data = read_inputs(deaths, population, reading).region(region)
    study = choose(year=year, sex=sex)
    counts = counts_of(data, study)
    announce(counts.notes)
    write_workbook(out, quality_sheets(data, study, counts), overwrite)
    print(out)


@command(
    "template", "Copia el libro que funciona sin el complemento.", "Copy the workbook that works without the add-in."
)
def template(out: WorkbookFile, overwrite: Overwrite = False) -> None:
    check_workbook(out, overwrite)
    copy_template(out, overwrite)
    print(out)
