"""The flags of a command that reads a list of one person a row."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from vitalicia.cli import read as flags
from vitalicia.cli.app import option
from vitalicia.data.records.form import ListForm, stated_roles
from vitalicia.messages import InputError
from vitalicia.valuation.policy_file import PolicyFile, read_policy_file

Period = Annotated[str | None, option("El importe es de un año o de un mes.", "The amount is of a year or a month.")]
Died = Annotated[
    str | None,
    option("El código de muerte en la columna murió, como F.", "The code for a death in the column died, such as F."),
]


@dataclass(frozen=True)
class ListFlags:
    sheet: flags.SheetName = None
    decimal: flags.DecimalMark = None
    map: Annotated[
        list[str] | None,
        option(
            "Qué contiene una columna, por su encabezado o letra: birth_date=FEC_NAC. Puede repetirse.",
            "What a column holds, by its header or letter: birth_date=FEC_NAC. May be repeated.",
        ),
    ] = None
    date_order: Annotated[
        str | None, option("Cómo leer 03/04/1960: dmy o mdy.", "How to read 03/04/1960: dmy or mdy.")
    ] = None
    male: flags.Male = None
    insist: Annotated[
        bool,
        option(
            "Seguir aunque más del 5 % de las filas tenga errores.",
            "Go on even if more than 5 % of the rows are bad.",
            "--insist",
        ),
    ] = False

    def read(
        self, path: Path, form: ListForm, by_sex: bool, period: str | None = None, died: str | None = None
    ) -> PolicyFile:
        mapping = stated_roles(self.map or ())
        found = read_policy_file(
            path, self.sheet, self.decimal, form, mapping, period, self.date_order, self.male, died
        )
        try:
            found.check(by_sex)
        except InputError as error:
            raise error.within(path.name) from None
        return found
