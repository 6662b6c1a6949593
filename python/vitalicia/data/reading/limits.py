"""How much we read. Each limit is far above the largest real file of its kind."""

from __future__ import annotations

from vitalicia.messages import Text, refusal

MEGABYTE = 1_000_000
RECORD_BYTES = 4_000 * MEGABYTE  # one row per death: read as a stream, so memory does not grow with it
TABLE_BYTES = 200 * MEGABYTE  # any other file, and what a gzip or zip of text files unpacks to
WORKBOOK_BYTES = 500 * MEGABYTE  # the XML inside a workbook
WHOLE_ITER_BYTES = 10 * MEGABYTE  # of a larger ITER, the localities are dropped before its cells are counted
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
        raise refusal("reading.file_too_large", what=Text(es, en), most=most)


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > CELLS or columns > COLUMNS:
        raise refusal("reading.too_many_cells", cells=CELLS, columns=COLUMNS)


def check_distinct(count: int) -> None:
    if count > DISTINCT_VALUES:
        raise refusal("reading.too_many_values", distinct_values=DISTINCT_VALUES)


def check_errors(count: int) -> None:
    if count > ERROR_VALUES:
        raise refusal("reading.too_many_errors", error_values=ERROR_VALUES)


def check_parts(count: int, limit: int) -> None:
    if count > limit:
        raise refusal("reading.too_many_tables", limit=limit)
