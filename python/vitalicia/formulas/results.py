"""The shapes that worksheet functions return, as plain cell values."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from vitalicia.data.surface import Surface
from vitalicia.messages import InputError, Text, refusal
from vitalicia.results.arrays import Floats

Rows = list[list[Any]]


class _PlainRows(Rows):
    """Rows that hold only what a cell can, so that nothing need look at each one again. Do not change them."""


def table_rows(columns: Mapping[str, Iterable[Any]]) -> Rows:
    """A header row, then the columns side by side."""
    lists = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values()]
    rows = [list(columns), *map(list, zip(*lists, strict=True))]
    return _PlainRows(rows) if all(map(_is_plain, columns.values())) else rows


def _is_plain(values: Any) -> bool:
    if isinstance(values, np.ndarray):
        return values.dtype.kind in "fiu" and bool(np.isfinite(values).all())
    return isinstance(values, list) and set(map(type, values)) <= {int, str}


def block_rows(surface: Surface, corner: str = "age") -> Rows:
    """Years across the first row and ages down the first column; a missing value is left blank.

    A block of central rates has `mx` in its corner, which is how a `table` argument tells it from one of qx.
    """
    rows: Rows = [[corner, *surface.years.tolist()]]
    missing = np.isnan(surface.values)
    cells = surface.values.astype(object) if missing.any() else surface.values
    if missing.any():
        cells[missing] = None
    rows += [[age, *values] for age, values in zip(surface.ages.cells(), cells.tolist(), strict=True)]
    return rows if np.isinf(surface.values).any() else _PlainRows(rows)


def numbered_rows(header: list[Any], values: Floats) -> Rows:
    """`header`, then each row of `values` after its number."""
    rows = _listed(values)
    for number, row in enumerate(rows, 1):
        row.insert(0, number)
    return (_PlainRows if _is_plain(values) else list)([header, *rows])


def summary_rows(items: Mapping[str, Any], notes: Iterable[Text] = ()) -> Rows:
    """Two columns, key and value; the notes follow as `note_1`, `note_2`, …"""
    return [*map(list, items.items()), *([f"note_{count}", note] for count, note in enumerate(notes, 1))]


def to_cells(result: Any, name: str, keep_array: bool) -> Any:
    """A function's result as Python values. An array stays one for a caller who passed arrays."""
    if isinstance(result, np.ndarray) and result.dtype.kind in "fiu":
        if not np.isfinite(result).all():
            raise _not_finite(name)
        return result if keep_array and result.ndim else _listed(result)
    return list(result) if isinstance(result, _PlainRows) else _plain(result, name)


def _listed(values: Any) -> Any:
    """The collector would look through all of memory several times while a long column's rows are made."""
    if values.ndim < 2 or len(values) < 10_000 or not gc.isenabled():
        return values.tolist()
    gc.disable()
    try:
        return values.tolist()
    finally:
        gc.enable()


def _plain(value: Any, name: str) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        if not math.isfinite(value):
            raise _not_finite(name)
        return value
    if isinstance(value, list | tuple):
        if _are_plain_numbers(value):
            return list(value)
        return [_plain(item, name) for item in value]
    return str(value) if isinstance(value, Text) else value


def _are_plain_numbers(row: Any) -> bool:
    """Their sum is a finite Python float; anything else among them makes it fail, or be of numpy's type."""
    try:
        return (
            bool(row) and type(row[-1]) in (float, int) and type(total := sum(row, 0.0)) is float and total - total == 0
        )
    except (TypeError, ValueError, OverflowError):
        return False


def _not_finite(name: str) -> InputError:
    return refusal("formulas.not_finite", name=name)
