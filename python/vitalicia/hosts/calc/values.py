"""Cell values, between Calc's forms and ours."""

from __future__ import annotations

import math
from typing import Any

from vitalicia.formulas.cells import CellError, cell_types

_ERRORS = {503: "#NUM!", 519: "#VALUE!", 521: "#NULL!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}


def error_name(code: int) -> str:
    return _ERRORS.get(code, f"Err:{code}")


def from_calc(value: Any) -> Any:
    """A blank arrives as empty text, an error as its code in a list, or as NaN within a computed array."""
    if isinstance(value, float):
        return value if math.isfinite(value) else CellError("#VALUE!")
    if isinstance(value, list):
        return CellError(error_name(value[0]))
    return None if value == "" else value


def to_calc(value: Any) -> list[list[Any]]:
    """A scalar, a flat list or rows, as rows of numbers and text. Calc's TRUE and FALSE are the numbers 1 and 0."""
    rows = value if isinstance(value, list) else [value]
    if set(map(type, rows)) == {list} and cell_types(rows) == {float}:
        return rows
    return [[_cell(cell) for cell in (row if isinstance(row, list) else [row])] for row in rows]


def _cell(value: Any) -> float | str:
    if value is None:
        return ""
    return float(value) if isinstance(value, int | float) else str(value)
