"""How much we read. Each limit is far above the largest real file of its kind."""

from __future__ import annotations

from vitalicia.messages import InputError

MEGABYTE = 1_000_000
RECORD_BYTES = 4_000 * MEGABYTE  # one row per death: read as a stream, so memory does not grow with it
TABLE_BYTES = 200 * MEGABYTE  # any other file, and what a gzip or zip of text files unpacks to
WORKBOOK_BYTES = 500 * MEGABYTE  # the XML inside a workbook
MARKUP_BYTES = 50 * MEGABYTE  # HTML and XML, whose parsers are slow
CELLS = 20_000_000
DISTINCT_VALUES = 5_000_000  # what takes the memory
ERROR_VALUES = 1_000_000
COLUMNS = 16_384
MEMBERS = 2_000
TABLES = 2_000


def check_bytes(size: int, limit: int, unzipped: bool = False) -> None:
    if size > limit:
        most = f"{limit // MEGABYTE:,} MB"
        es, en = ("descomprimido, ", "unzipped, ") if unzipped else ("", "")
        raise InputError(
            f"{es}el archivo supera el límite de {most}. Divídalo por año o por entidad.",
            f"{en}the file is over the limit of {most}. Split it by year or by state.",
        )


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > CELLS or columns > COLUMNS:
        raise InputError(
            f"los datos superan el límite de {CELLS:,} celdas o {COLUMNS:,} columnas. Borre las celdas sueltas lejos "
            "de la tabla, o divida el archivo.",
            f"the data are over the limit of {CELLS:,} cells or {COLUMNS:,} columns. Delete stray cells far from the "
            "table, or split the file.",
        )


def check_distinct(count: int) -> None:
    if count > DISTINCT_VALUES:
        raise InputError(
            f"los datos superan el límite de {DISTINCT_VALUES:,} valores distintos. Divida el archivo.",
            f"the data are over the limit of {DISTINCT_VALUES:,} distinct values. Split the file.",
        )


def check_errors(count: int) -> None:
    if count > ERROR_VALUES:
        raise InputError(
            f"el libro tiene más de {ERROR_VALUES:,} valores de error. Corríjalos o bórrelos.",
            f"the workbook has over {ERROR_VALUES:,} error values. Mend them or delete them.",
        )


def check_parts(count: int, limit: int) -> None:
    if count > limit:
        raise InputError(
            f"el archivo supera el límite de {limit:,} tablas o archivos internos. Divídalo.",
            f"the file is over the limit of {limit:,} tables or inner files. Split it.",
        )
