"""`vitalicia read`, and the reader's flags for the other commands that open a file."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from vitalicia.cli.app import argument, command, option
from vitalicia.files import write_csv
from vitalicia.messages import announce

Year = Annotated[
    int | None,
    option(
        "El año que se conserva, o el del archivo si no lo dice.",
        "The year to keep, or the file's if it names none.",
        "--year",
    ),
]
YearOf = Annotated[
    str | None,
    option(
        "Año de registro (por omisión) o de ocurrencia.",
        "Year of registration (default) or of occurrence.",
        "--year-of",
    ),
]
Quantity = Annotated[
    str | None,
    option(
        "Qué contiene el archivo: defunciones, población, exposición, qx, mx…",
        "What the file holds: deaths, population, exposure, qx, mx…",
        "--quantity",
    ),
]
SheetName = Annotated[
    str | None,
    option(
        "La hoja, o el archivo dentro de un zip: nombre o número.",
        "The sheet, or the file in a zip: name or number.",
        "--sheet",
    ),
]
TableRange = Annotated[
    str | None,
    option(
        "Entre varias tablas, la que empieza en esta celda.",
        "Of several tables, the one that starts at this cell.",
        "--table",
    ),
]
ColumnName = Annotated[
    str | None,
    option(
        "Entre columnas parecidas, la de este nombre o letra.",
        "Of similar columns, the one with this name or letter.",
        "--column",
    ),
]
Category = Annotated[
    str | None,
    option(
        "La categoría (causa, escenario…) que se lee, o «todas» para sumarlas.",
        "The category (cause, scenario…) to read, or “all” to add them up.",
        "--category",
    ),
]
RegionOf = Annotated[
    str | None,
    option(
        "Entidad de residencia (por omisión), ocurrencia o registro.",
        "State of residence (default), occurrence or registration.",
        "--region-of",
    ),
]
Male = Annotated[
    str | None, option("El código o la letra que indica a los hombres.", "The code or letter that means men.", "--male")
]
DecimalMark = Annotated[
    str | None, option("El signo decimal: punto o coma.", "The decimal mark: point or comma.", "--decimal")
]
Per = Annotated[
    int | None,
    option("La base de las tasas: 1000 si son al millar.", "The base of the rates: 1000 if per thousand.", "--per"),
]
Encoding = Annotated[
    str | None,
    option(
        "La codificación del texto, si no se reconoce sola.",
        "The text's encoding, if it is not recognised.",
        "--encoding",
    ),
]
Roles = Annotated[
    list[str] | None,
    option(
        "Qué contiene una columna, por encabezado o letra: edad=A, defunciones=MUERTES. Se puede repetir.",
        "What a column holds, by header or letter: age=A, deaths=DTH. Repeatable.",
        "--map",
    ),
]
CellRange = Annotated[
    str | None,
    option("Las celdas de la tabla: B4:H90 o Hoja1!B4:H90.", "The table's cells: B4:H90 or Sheet1!B4:H90.", "--range"),
]
Insist = Annotated[
    bool, option("Acepta una lectura que parece imposible.", "Accept a reading that looks impossible.", "--insist")
]


@command(
    "read",
    "Muestra como CSV lo que se entendió de un archivo.",
    "Print what was understood of a file, as CSV.",
)
def read_file(
    file: Annotated[Path, argument("Defunciones, población o tasas.", "Deaths, population or rates.")],
    year: Year = None,
    year_of: YearOf = None,
    quantity: Quantity = None,
    sheet: SheetName = None,
    table: TableRange = None,
    column: ColumnName = None,
    category: Category = None,
    region_of: RegionOf = None,
    male: Male = None,
    decimal: DecimalMark = None,
    per: Per = None,
    encoding: Encoding = None,
    map: Roles = None,
    range: CellRange = None,
    insist: Insist = False,
    by: Annotated[
        str | None,
        option("Las regiones: entidad (por omisión) o municipio.", "The regions: state (default) or municipality."),
    ] = None,
) -> None:
    from vitalicia.data.reading import read

    counts = read(
        file, year=year, year_of=year_of, quantity=quantity, sheet=sheet, table=table, column=column,
        category=category, region_of=region_of, male=male, decimal=decimal, per=per, encoding=encoding, by=by,
        map=map, range=range, insist=insist,
    )  # fmt: skip
    announce(counts.notes)
    write_csv(sys.stdout, counts.rows())
