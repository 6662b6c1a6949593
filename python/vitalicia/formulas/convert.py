"""Converters from cell values to what a worksheet function's body takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from vitalicia.data.age_labels import parse_age_label
from vitalicia.data.ages import Ages
from vitalicia.data.checks import LARGEST
from vitalicia.data.labelled import is_series, quantity_of
from vitalicia.data.surface import Surface
from vitalicia.formulas.cells import (
    Grid,
    cell_number,
    grid,
    is_heading,
    is_range,
    plain_numbers,
    position,
    refuse_error,
)
from vitalicia.messages import InputError, refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats

_YES_NO = Options({"true": ["verdadero", "sí", "yes"], "false": ["falso", "no"]})
# More cells than any list of ages, years or parameters has.
_SEARCHED = 5000


def scalar(value: Any) -> Any:
    """The value of one cell."""
    if is_range(value):
        is_long = isinstance(value, np.ndarray) and value.size > _SEARCHED and plain_numbers(value) is not None
        rows = [] if is_long else grid(value)
        if len(rows) != 1 or len(rows[0]) > 1:
            raise refusal("formulas.one_value")
        value = rows[0][0]
    refuse_error(value)
    return value.item() if isinstance(value, np.generic | np.ndarray) else value


def number(value: Any) -> float:
    found = cell_number(scalar(value))
    if math.isnan(found):
        raise InputError("falta el número. Escríbalo.", "the number is missing. Type it.")
    return found


def short_grid(value: Any) -> Grid:
    """A range that holds a short list, such as of years or parameters."""
    rows = grid(value)
    if len(rows) * len(rows[0]) > _SEARCHED:
        raise refusal("formulas.range_too_large", rows_count=len(rows), first_rows_count=len(rows[0]))
    return rows


def whole(least: int, most: int) -> Callable[[Any], int]:
    """A converter to a whole number within bounds."""

    def convert(value: Any) -> int:
        found = number(value)
        if not (found.is_integer() and least <= found <= most):
            raise refusal("formulas.whole_number", found=found, least=least, most=most)
        return int(found)

    return convert


def flag(value: Any) -> bool:
    """TRUE or FALSE; also 1 or 0, which is how Calc passes them."""
    value = scalar(value)
    if isinstance(value, bool | int | float) and value in (0, 1):
        return bool(value)
    return _YES_NO(value) == "true"


def text(value: Any) -> str:
    value = scalar(value)
    if not isinstance(value, str):
        raise InputError(f"se esperaba un texto, no {value}.", f"text was expected, not {value}.")
    return value.strip()


@dataclass(frozen=True)
class Option:
    """A converter to one of `words`. The function reference lists them."""

    words: Options

    def __call__(self, value: Any) -> str:
        return self.words(scalar(value))


def numeric_cells(cells: Sequence[Any], first_row: int = 0, column: int | None = None) -> Floats:
    """A run of cells as numbers, NaN for blanks. An error names the cell, counting from `first_row`."""
    if set(map(type, cells)) <= {float, type(None)}:
        values = np.array(cells, dtype=float)
        if not (np.abs(values) > LARGEST).any():
            return values
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            values[row] = cell_number(cell)
        except InputError as error:
            raise error.within(position(first_row + row, column)) from None
    return values


def numeric_grid(rows: Grid, first_row: int = 0, first_column: int = 0) -> Floats:
    values = plain_numbers([row[first_column:] for row in rows] if first_column else rows)
    if values is not None:
        return values
    columns = range(first_column, len(rows[0]))
    return np.column_stack([numeric_cells(list(map(itemgetter(at), rows)), first_row, at) for at in columns])


def _is_flat(value: Any) -> bool:
    return getattr(value, "ndim", 1) == 1 and not is_range(next(iter(value), None))


def numbers(value: Any) -> float | Floats:
    """One number, or a range of numbers in its own shape."""
    if not is_range(value):
        return number(value)
    values = plain_numbers(value)
    if values is not None:
        return values
    values = numeric_grid(grid(value))
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values))[0]
        blank = refusal("formulas.blank_cell")
        raise blank.within(position(int(row), int(column)))
    return values[:, 0] if _is_flat(value) else values


@dataclass(frozen=True, eq=False)
class Vector:
    """A row or column of numbers that remembers how it lay, and its header."""

    values: Floats
    layout: Literal["flat", "row", "column"]
    header: str = ""

    def shaped(self, values: Floats) -> Floats:
        """`values`, laid out as this vector came."""
        if self.layout == "flat":
            return values
        return values[None, :] if self.layout == "row" else values[:, None]


def line(value: Any) -> list[Any]:
    """The cells of a row or a column, less trailing blanks."""
    return _line(grid(value))


def _line(rows: Grid) -> list[Any]:
    if len(rows) > 1 and len(rows[0]) > 1:
        raise refusal("formulas.one_row_or_column", rows_count=len(rows), first_rows_count=len(rows[0]))
    return list(rows[0]) if len(rows) == 1 else list(map(itemgetter(0), rows))


def shaped_vector(value: Any) -> Vector:
    values = plain_numbers(value)
    if values is not None and values.ndim == 1:
        return Vector(values, "flat")
    if values is not None and 1 in values.shape:
        return Vector(values.ravel(), "row" if values.shape[1] > 1 else "column")
    rows = grid(value)
    cells = _line(rows)
    skipped = int(is_heading(cells[0]))
    if len(cells) == skipped:
        raise refusal("formulas.only_text", first_cells=cells[0][:40])
    values = numeric_cells(cells[skipped:], skipped)
    header = cells[0] if skipped else str(value.name or "") if is_series(value) else ""
    if is_range(value) and _is_flat(value):
        return Vector(values, "flat", header)
    return Vector(values, "row" if len(rows[0]) > 1 else "column", header)


def vector(value: Any) -> Floats:
    """A row or column of numbers. A header cell and trailing blanks are dropped; a blank inside is NaN."""
    return shaped_vector(value).values


def deaths_vector(value: Any) -> Floats:
    return _vector_unless(value, ("population", "exposure", "qx", "mx", "rate", "lx"))


def exposure_vector(value: Any) -> Floats:
    return _vector_unless(value, ("deaths", "qx", "mx", "rate", "lx"))


def _vector_unless(value: Any, others: tuple[str, ...]) -> Floats:
    found = shaped_vector(value)
    if found.header and quantity_of(found.header) in others:
        raise refusal("formulas.header_of_other", header=found.header[:40])
    return found.values


def short_vector(value: Any) -> Floats:
    return vector(short_grid(value))


def age_cells(cells: Sequence[Any], first_row: int = 0, column: int | None = None) -> Ages:
    for row, cell in enumerate(() if set(map(type, cells)) <= {float, int} else cells[:_SEARCHED], first_row):
        try:
            refuse_error(cell)
        except InputError as error:
            raise error.within(position(row, column)) from None
    return Ages.from_labels(cells)


def age_axis(value: Any) -> Ages:
    """A row or column of ages or age labels, with or without a header cell."""
    if isinstance(value, Ages):
        return value
    cells = line(value)
    skipped = int(is_heading(cells[0]) and parse_age_label(cells[0]) is None)
    return age_cells(cells[skipped:], skipped)


def is_block(value: Any) -> bool:
    """Whether `value` has several rows and several columns."""
    if isinstance(value, Surface):
        return True
    rows = grid(value)
    return len(rows) > 1 and len(rows[0]) > 1


def block(value: Any) -> Surface:
    """A block: years (or durations) across its first row, ages down its first column. Blanks are NaN."""
    if isinstance(value, Surface):
        return value
    rows = grid(value)
    layout = refusal("formulas.block_layout")
    if len(rows) < 2 or len(rows[0]) < 2 or all(map(is_heading, rows[0][1:])):
        raise layout
    years = numeric_grid(rows[:1], 0, 1)[0]
    if not (np.all((years == np.round(years)) & (years >= 0) & (years <= 3000)) and np.all(np.diff(years) > 0)):
        raise layout
    if isinstance(rows[1][0], int | float) and 1500 <= rows[1][0] <= 3000:
        raise layout
    ages, quantity = age_cells([row[0] for row in rows[1:]], 1, 0), quantity_of(str(rows[0][0]))
    return Surface(ages, years.astype(np.int64), numeric_grid(rows[1:], 1, 1), quantity=quantity)
