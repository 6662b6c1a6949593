"""The tables and rates that the valuation commands share."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from vitalicia.actions.own_tables import own_table_sheet
from vitalicia.actions.table_choice import TableChoice
from vitalicia.actions.table_files import is_csv
from vitalicia.cli.app import option
from vitalicia.files import refuse_existing
from vitalicia.formulas.display import MARKS, notes_in
from vitalicia.messages import InputError, Text, announce, refusal
from vitalicia.study.file_tables import FileTable, file_tables
from vitalicia.study.loading import read_file, standard_entry
from vitalicia.study.schema import as_number
from vitalicia.workbooks.page import SIDE_COLUMN, VALUE_COLUMN
from vitalicia.workbooks.sheet import Sheet

TableName = Annotated[
    str, option("Nombre de una tabla estándar, o su archivo.", "A standard table's name, or a table's file.", "--table")
]
InterestRate = Annotated[
    str, option("Tasa de interés anual: 3.5% o 0.035.", "Yearly interest rate: 3.5% or 0.035.", "--rate")
]
Frequency = Annotated[int, option("Pagos al año: 1 (por omisión) o 12.", "Payments a year: 1 (default) or 12.")]
CalendarYear = Annotated[
    int | None, option("Año calendario, si la tabla cambia con él.", "Calendar year, if the table changes with it.")
]
Workbook = Annotated[Path | None, option("Guardar también un libro .xlsx.", "Also write an .xlsx workbook.", "--out")]


@dataclass(frozen=True)
class TableFileFlags:
    """What a table's file may leave open."""

    name: Annotated[str | None, option("Cuál de las tablas del archivo.", "Which of the file's tables.", "--name")] = (
        None
    )
    base_year: Annotated[
        int | None, option("Año base de los factores de mejora.", "Base year of the improvement factors.")
    ] = None
    convention: Annotated[
        str | None, option("De la mejora: geométrica o exponencial.", "Of the improvement: geometric or exponential.")
    ] = None

    def read(self, path: Path, **answers: str | int | None) -> list[FileTable]:
        return file_tables(read_file(path, expected="qx", **answers), self.name, self.base_year, self.convention)


def proportion(text: str, flag: str) -> float:
    """`3.5%`, `3,5 %` or `0.035`."""
    if isinstance(number := as_number(text), str):
        raise refusal("cli.not_a_proportion", flag=flag, text=text[:30])
    return number


def is_file_name(text: str) -> bool:
    return bool(re.search(r"[/\\]|\.[A-Za-z]{2,4}$", text))


def required_year(year: int | None, *choices: TableChoice) -> int | None:
    """A command gives the same answer every year, so it does not take the year from the clock as a button does."""
    for choice in choices:
        choice.table.check(float(choice.table.first_age), 0.0, year)
    return year


def tables_named(text: str, file: TableFileFlags, taken: Iterable[str] = ()) -> dict[str, TableChoice]:
    """By sex, the standard table of that name or the tables of that file, each on a sheet of its own."""
    path = Path(text)
    if not is_file_name(text):
        found = standard_entry(text)
        return {found.sex: TableChoice(found.name, found.sex)}
    tables = file.read(path)
    announce(note for table in tables for note in table.mortality.notes)
    return {table.sex: own_table_sheet(table, path, taken) for table in tables}


def carried(*choices: TableChoice) -> list[Sheet]:
    """The sheets of the tables that came from files."""
    return list(dict.fromkeys(sheet for choice in choices for sheet in choice.sheets))


def names_of(tables: dict[str, TableChoice]) -> list[str]:
    return [name for sheet in carried(*tables.values()) for name, _ in sheet.names]


def check_workbook(out: Path | None, overwrite: bool) -> None:
    if out and is_csv(out):
        raise InputError("--out: este comando escribe un libro .xlsx.", "--out: this command writes an .xlsx workbook.")
    if out:
        refuse_existing(out, overwrite)


def show(label: Text, value: float | None) -> None:
    figure = "—" if value is None else f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
    print(f"{label!s:<42}{figure:>22}")


def show_results(sheet: Sheet, labels: Iterable[Text]) -> None:
    """Print the sheet's notes, and those of the labelled figures that it has."""
    lines = notes_in(sheet.cells.get((row, SIDE_COLUMN)) for row in range(4, 26))
    announce(Text(line[2:], line[2:]) for line in lines if line.startswith(MARKS))
    rows = {value: row for (row, column), value in sheet.cells.items() if column == 0}
    for label in labels:
        if str(label) in rows:
            show(label, float(sheet.cells[rows[str(label)], VALUE_COLUMN]))
