"""Cell values as hosts hand them over: blanks, errors, numbers, text, and grids of these."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from vitalicia.data.checks import LARGEST
from vitalicia.data.labelled import is_series, with_blanks
from vitalicia.messages import InputError, Text, refusal
from vitalicia.results.arrays import Floats

Grid = list[Sequence[Any]]

_SMALL_RANGE = 1000
_ERROR_TEXT = re.compile(r"#(N/[AD]|[¡¿]?[A-Z_/0]+[!?])|Err:\d+")
_NUMERIC_TEXT = re.compile(r"[-+($]*\s*[.,]?\d[\d\s.,']*([eE][-+]?\d+)?\s*[%‰)]?")


@dataclass(frozen=True)
class CellError:
    """An error value in a cell, such as `#N/A`. It is never read as a number or a blank."""

    code: str

    def __str__(self) -> str:
        return self.code


def is_blank(value: Any) -> bool:
    """Empty cells, empty text, and NaN, which is how numpy and pandas write a blank."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


def is_error(value: Any) -> bool:
    return isinstance(value, CellError) or (isinstance(value, str) and bool(_ERROR_TEXT.fullmatch(value.strip())))


def is_heading(value: Any) -> bool:
    """Text that is neither an error nor a number stored as text."""
    return (
        isinstance(value, str)
        and not (is_error(value) or _NUMERIC_TEXT.fullmatch(value.strip()))
        and any(character.isalpha() for character in value)
    )


def is_range(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def is_omitted(value: Any) -> bool:
    """A blank, or a range with nothing in it."""
    if isinstance(value, list | tuple):
        if not all(map(is_omitted, value[:_SMALL_RANGE])):
            return False
        return all(map(is_omitted, _without_blank_tail(value)[_SMALL_RANGE:]))
    if isinstance(value, np.ndarray) and value.dtype == object:
        return all(map(is_blank, value.flat))
    return is_blank(value)


def cell_types(rows: Iterable[Iterable[Any]]) -> set[type]:
    """The types in a range, which is quick to learn and often shows that no cell needs converting."""
    return set(map(type, chain.from_iterable(rows)))


def plain_numbers(value: Any) -> Floats | None:
    """An array, a list or equal rows as floats, if every cell is a sane number; else None, to be read cell by cell."""
    if isinstance(value, list | tuple) and value:
        try:
            value = _packed(value)
        except (TypeError, ValueError, OverflowError, struct.error):
            return None
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size and value.ndim <= 2:
        values = value.astype(float)
        if values.min() >= -LARGEST and values.max() <= LARGEST:
            return values
    return None


def _packed(value: Sequence[Any]) -> Any:
    """`struct` is several times quicker at this than numpy, and refuses text and blanks."""
    nested = isinstance(value[0], list | tuple)
    if not all(type(cell) in (float, int) for cell in ((*value[0], *value[-1]) if nested else (value[0], value[-1]))):
        return None
    if nested and len(value[0]) == 1:
        cells: Sequence[Any] = [cell for (cell,) in value]
    elif nested:
        cells = list(chain.from_iterable(value)) if len(set(map(len, value))) == 1 else []
    else:
        cells = value
    found: Any
    try:
        # Ages and terms written in Python are small integers, which is the quickest case of all.
        found = np.frombuffer(bytes(cells), np.uint8)
    except (TypeError, ValueError):
        found = np.frombuffer(struct.Struct(f"{len(cells)}d").pack(*cells))
    # TRUE and FALSE would pass for 1 and 0.
    if found.min() <= 1 and ((found == 0) | (found == 1)).any() and not set(map(type, cells)) <= {float, int}:
        return None
    return found.reshape(len(value), -1) if nested else found


def grid(value: Any) -> Grid:
    """`value` as equal rows, less its trailing blank rows and columns. A flat sequence is a column."""
    if hasattr(value, "columns"):
        rows = _frame_rows(value)
    else:
        value = with_blanks(value) if is_series(value) else value
        rows = value.tolist() if hasattr(value, "tolist") else value
        rows = list(rows) if is_range(rows) else [rows]
    rows = _without_blank_tail(rows)
    kinds = set(map(type, rows))
    if kinds <= {float, int, str, type(None)} or not any(map(is_range, rows)):
        rows, kinds = [[cell] for cell in rows], {list}
    is_rectangle = kinds <= {list, tuple} and len(set(map(len, rows))) == 1
    for number, row in enumerate(() if is_rectangle else rows, 1):
        if not is_range(row) or not is_range(rows[0]) or len(row) != len(rows[0]):
            raise refusal("formulas.ragged", number=number)
    while rows and all(map(is_blank, rows[-1])):
        rows.pop()
    if not rows:
        raise InputError("el rango está vacío. Seleccione los datos.", "the range is empty. Select the data.")
    width = len(rows[0])
    while all(is_blank(row[width - 1]) for row in rows):
        width -= 1
    return rows if width == len(rows[0]) else [row[:width] for row in rows]


def _without_blank_tail(rows: Any) -> Any:
    """Drop most of a whole-column reference at the speed of `count`, before anything looks at each cell."""
    if len(rows) > _SMALL_RANGE and is_omitted(last := rows[-1]) and not isinstance(last, np.ndarray):
        filled = len(rows) - rows.count(last)
        # Blanks among the data push its end further down.
        for end in (2 * filled + _SMALL_RANGE, 20 * filled + _SMALL_RANGE):
            if rows[end:].count(last) == len(rows[end:]):
                return rows[:end]
    return rows


def _frame_rows(frame: Any) -> list[Any]:
    """A pandas DataFrame as it would lie on a sheet: its header, and its index if that has a name."""
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    rows: list[Any] = with_blanks(frame).tolist()
    unnamed = list(frame.columns) == list(range(len(frame.columns)))
    return rows if unnamed else [list(frame.columns), *rows]


def position(row: int, column: int | None = None) -> Text:
    """Names a cell by its place in the range, counted from zero."""
    if column is None:
        return Text(f"celda {row + 1} del rango", f"cell {row + 1} of the range")
    return Text(f"fila {row + 1}, columna {column + 1} del rango", f"row {row + 1}, column {column + 1} of the range")


def cell_number(value: Any) -> float:
    """One cell as a number, NaN if it is blank."""
    if isinstance(value, float | int | Real | Decimal) and not isinstance(value, bool):
        if abs(value) > LARGEST:  # type: ignore[operator]
            raise InputError("el número es desmesurado. Corríjalo.", "the number is absurdly large. Correct it.")
        return float(value)
    if is_blank(value):
        return math.nan
    refuse_error(value)
    # Digits alone mean the same in every locale; "1.234" does not.
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,15}", value.strip()):
        return float(value)
    shown = str(value)[:40]
    raise refusal("formulas.not_a_number", shown=shown)


def refuse_error(value: Any) -> None:
    if is_error(value):
        raise refusal("formulas.error_cell", value=value)
