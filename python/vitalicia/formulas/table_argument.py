"""The `table` argument: a mortality table in any of the forms that a worksheet may hold."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Annotated, Any

from vitalicia.data.age_labels import OLDEST_AGE, parse_age_label
from vitalicia.data.ages import Ages
from vitalicia.data.labelled import is_series
from vitalicia.data.surface import Surface
from vitalicia.formulas.cells import Grid, grid, is_heading, refuse_error
from vitalicia.formulas.convert import age_cells, block, numeric_cells
from vitalicia.formulas.declare import Arg
from vitalicia.messages import InputError, refusal
from vitalicia.messages.words import Options, fold
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import as_table, table_of_columns
from vitalicia.tables.columns import Columns, axis_of
from vitalicia.tables.generational import FIRST_YEAR, cohort_table
from vitalicia.tables.period import KINDS
from vitalicia.tables.single_ages import survival_table
from vitalicia.tables.standard import standard_table
from vitalicia.tables.survival import Mortality

HEADERS = Options(
    {
        "age": ["edad", "edades", "ages", "x", "idade", "edadx", "agex", "grupodeedad", "agegroup"],
        "qx": ["q", "nqx", "qxn"],
        "mx": ["nmx", "mxn"],
        "lx": [],
        "ex": [],
        "lambda": ["λ", "λx", "lambdax"],
        "improvement": ["mejora", "tm", "tmx"],
        "base_year": ["baseyear", "añobase"],
        "other": ["px", "npx", "dx", "ndx", "nlx", "tx", "ax", "nax", "lower", "upper", "deaths", "defunciones"],
    }
)
MOST_YEARS = 1000
_SELECT = re.compile(r"selecta?(\d{1,3})")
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
        "Tabla con sus encabezados (como la de QX_TABLE), dos columnas (edad, qx), qx desde la edad 0, un bloque de qx "
        'por año, o un nombre como "EMSSAH-97".',
        "A table with its header (such as QX_TABLE's), two columns (age, qx), qx from age 0, a block of qx by year, "
        'or a name such as "EMSSAH-97".',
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
    if len(rows) == 1:
        return _by_header([[cell] for cell in top])
    if len(top) > 1 and parse_age_label(top[0]) is None and _is_year(top[1]):
        surface, kind = block(rows), "mx" if header_key(top[0]) == "mx" else "qx"
        if len(surface.years) == 1:
            return survival_table(surface.values[:, 0], kind, surface.ages)
        return cohort_table(surface, kind)
    return _by_header(rows)


def _is_year(cell: Any) -> bool:
    return str(cell).strip().removesuffix(".0").isdecimal() and float(cell) >= FIRST_YEAR


def header_key(cell: Any) -> str | None:
    """What a header means: `q(x)`, `Qx` and `q_x` are all `qx`."""
    if not isinstance(cell, str):
        return None
    word = re.sub(r"[\W_]+", "", fold(cell[:60]))
    return f"select_{int(match[1])}" if (match := _SELECT.fullmatch(word)) else HEADERS.find(word)


def table_columns(rows: Grid) -> tuple[dict[str, int], int]:
    """Where each known column is, and how many header rows there are."""
    top = rows[0]
    if not any(is_heading(cell) and parse_age_label(cell) is None for cell in top):
        if len(top) > 2:
            raise _unknown_form()
        return ({"age": 0, "qx": 1} if len(top) == 2 else {"qx": 0}), 0
    # Case matters only where it tells columns apart: Lx beside lx is years lived, Mx beside Nx is a commutation sum.
    written = {str(cell).strip() for cell in top}
    others = ({"Lx"} if "lx" in written else set()) | ({"Mx"} if written & {"mx", "Nx", "Cx"} else set())
    keys = [None if str(cell).strip() in others else header_key(cell) for cell in top]
    if not set(KINDS.synonyms) & set(keys):
        # Longer headers, such as "qx hombres" or "λx+t", go by their first word.
        keys = [
            key or header_key(re.split(r"[\s_+,(]+", str(cell).strip())[0]) for key, cell in zip(keys, top, strict=True)
        ]
    if len(top) <= 2 and keys[-1] is None and not set(KINDS.synonyms) & set(keys):
        keys[-1] = "qx"
    found = {key: keys.index(key) for key in keys if key}
    kind = next((key for key in KINDS.synonyms if key in found), None)
    if kind is None:
        raise _unknown_form()
    for key in (kind, "lambda", "improvement"):
        if keys.count(key) > 1:
            raise refusal("formulas.several_columns", key=key)
    if "age" not in found and keys[0] is None:
        found["age"] = 0
    return found, 1


def table_ages(rows: Grid) -> Ages:
    """The ages of a period table as it is written, before any is split or added."""
    found, skipped = table_columns(rows)
    if "age" not in found:
        return Ages.single(len(rows) - skipped)
    cells = [row[found["age"]] for row in rows[skipped:]]
    if set(map(type, cells)) <= {int, float}:
        return axis_of(cells, len(cells))
    return age_cells(cells, skipped, found["age"])


def _by_header(rows: Grid) -> Mortality:
    found, skipped = table_columns(rows)

    def column(key: str, first: int) -> Floats:
        return numeric_cells([row[found[key]] for row in rows[skipped + first :]], skipped + first, found[key])

    return table_of_columns(Columns(found, column, table_ages(rows)))
