"""The `table` argument: a mortality table in any of the forms that a worksheet may hold."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any

from vitalicia.data.age_labels import OLDEST_AGE, parse_age_label
from vitalicia.data.ages import Ages
from vitalicia.data.labelled import is_series
from vitalicia.data.surface import Surface
from vitalicia.formulas.cells import Grid, grid, is_blank, is_heading, refuse_error
from vitalicia.formulas.convert import age_cells, block, numeric_cells
from vitalicia.formulas.declare import Arg
from vitalicia.messages import InputError, refusal
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import as_table, table_of_columns
from vitalicia.tables.columns import Columns, axis_of, header_key, locate, main_key, scale_year
from vitalicia.tables.generational import FIRST_YEAR, cohort_table
from vitalicia.tables.period import KINDS
from vitalicia.tables.printed_select import printed_select
from vitalicia.tables.standard import standard_table
from vitalicia.tables.stated import kind_stated
from vitalicia.tables.survival import Mortality

MOST_YEARS = 1000
# The tuple is held with its table, so that its id cannot pass to another object.
_recent: dict[int, tuple[object, Mortality]] = {}


def mortality(value: Any) -> Mortality:
    """Read a table. Thousands of cells share one, so it is remembered by identity and by content."""
    if isinstance(value, str):
        refuse_error(value)
        return standard_table(value)
    if known := _recent.get(id(value)):
        return known[1]
    if isinstance(value, Surface):
        return cohort_table(value)
    if isinstance(value, Framed) or is_series(value):
        try:
            return as_table(value)
        except InputError as error:
            raise error.without("table") from None
    rows = tuple(map(tuple, grid(value)))
    if len(rows) > OLDEST_AGE + 200 or len(rows[0]) > MOST_YEARS:
        raise refusal("formulas.table_too_large", rows_count=len(rows), first_rows_count=len(rows[0]))
    try:
        hash(rows)
    except TypeError:
        raise _unknown_form() from None
    table = _read(rows)
    if isinstance(value, tuple) and all(isinstance(row, tuple) for row in value):
        if len(_recent) >= 64:
            _recent.clear()
        _recent[id(value)] = (value, table)
    return table


Table = Annotated[
    Mortality,
    Arg(
        mortality,
        "Tabla con sus encabezados (como la de QX_TABLE, o una selecta), dos columnas (edad, qx), qx desde la edad 0, "
        'un bloque por año, o un nombre como "EMSSAH-97". Si termina entre los 84 y los 98 años, se cierra.',
        "A table with its header (such as QX_TABLE's, or a select one), two columns (age, qx), qx from age 0, a block "
        'by year, or a name such as "EMSSAH-97". One that stops between ages 84 and 98 is closed.',
    ),
]


def _unknown_form() -> InputError:
    return refusal("formulas.table_not_recognised")


@lru_cache(maxsize=64)
def _read(cells: tuple[tuple[Any, ...], ...]) -> Mortality:
    rows: Grid = list(cells)
    top = rows[0]
    if len(rows) == len(top) == 1:
        refuse_error(top[0])
        if not isinstance(top[0], str):
            raise _unknown_form()
        return standard_table(top[0])
    if holds_years(rows) and len(top) > 2:
        return cohort_table(block(rows))
    return table_of_columns(range_columns(rows))


def holds_years(rows: Grid) -> bool:
    """Whether a range is a block."""
    if len(rows) < 2 or len(rows[0]) < 2 or parse_age_label(rows[0][0]) is not None:
        return False
    year = rows[0][1]
    return str(year).strip().removesuffix(".0").isdecimal() and float(year) >= FIRST_YEAR


def range_columns(rows: Grid) -> Columns:
    """The columns of a range with or without headers, of a single row, or of a block of one year."""
    if holds_years(rows):
        surface = block(rows)
        key = kind_stated(surface.quantity, None, str(rows[0][0]))
        return replace(Columns.of_arrays({key: surface.values[:, 0]}, surface.ages), header=surface.quantity)
    rows = [[cell] for cell in rows[0]] if len(rows) == 1 else _with_ultimate_beside(with_years_on_top(rows))
    top = rows[0]
    skipped = int(any(is_heading(cell) and parse_age_label(cell) is None for cell in top))

    def cells(at: int, first: int = 0) -> list[Any]:
        return [row[at] for row in rows[skipped + first :]]

    def numbers(at: int, first: int = 0) -> Floats:
        return numeric_cells(cells(at, first), skipped + first, at)

    if skipped and (printed := printed_select(top, cells, numbers)):
        return Columns.of_arrays(*printed)
    found = locate(top) if skipped else {}
    if not set(KINDS.synonyms) & set(found):
        if len(top) > 2 or found.get("age") == len(top) - 1:
            raise _unknown_form()
        found = {key: at for key, at in found.items() if at < len(top) - 1} | {"qx": len(top) - 1}
    if "age" not in found and 0 not in found.values() and header_key(top[0]) is None:
        found["age"] = 0
    if "age" not in found:
        ages = Ages.single(len(rows) - skipped)
    elif set(map(type, labels := cells(found["age"]))) <= {int, float}:
        ages = axis_of(labels, len(labels))
    else:
        ages = age_cells(labels, skipped, found["age"])
    if skipped and isinstance(first := top[found[main_key(found)]], float) and first % 1:
        raise refusal("formulas.number_for_header", value=first)
    header = str(top[found[main_key(found)]] or "") if skipped else ""
    return Columns(found, lambda key, first: numbers(found[key], first), ages, header, "age" in found)


def with_years_on_top(rows: Grid) -> Grid:
    """Chile's CMF prints the years of a scale in a second header row, under a title that spans them."""
    if len(rows) < 3 or not is_blank(rows[1][0]) or sum(map(bool, map(scale_year, rows[1]))) < 2:
        return rows
    return [[above if is_blank(below) else below for above, below in zip(*rows[:2], strict=True)], *rows[2:]]


def _with_ultimate_beside(rows: Grid) -> Grid:
    """The SOA's files have the ultimate rates under the select ones, after a header of their own."""
    starts = [at for at, row in enumerate(rows) if row[0] == "Row\\Column"]
    if len(starts) != 2:
        return rows
    select, ultimate = (
        {row[0]: row for row in part if parse_age_label(row[0])}
        for part in (rows[starts[0] : starts[1]], rows[starts[1] :])
    )
    blank = [None] * len(rows[0])
    ages = sorted({*select, *ultimate}, key=lambda age: parse_age_label(age) or ())
    return [
        [*rows[starts[0]], "qx"],
        *([age, *select.get(age, blank)[1:], ultimate.get(age, blank)[1]] for age in ages),
    ]
