"""Between COM's values and ours."""

from __future__ import annotations

from typing import Any

from vitalicia.formulas.cells import CellError, cell_types, is_range

# COM carries Excel's error n as the integer 0x800A0000 + n. Numbers in cells always arrive as floats.
_ERROR_BASE = 0x800A0000 - 2**32
_OMITTED = 0x80020004 - 2**32
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
# One longer text in an array that VBA returns can turn the whole result into #VALUE!.
LONGEST_TEXT = 255


def from_excel(value: Any) -> Any:
    """A scalar, or rows. An array of one dimension, such as {1,2,3}, is a row."""
    if not isinstance(value, tuple | list):
        return _cell(value)
    rows = value if value and isinstance(value[0], tuple | list) else [value]
    if int not in cell_types(rows):
        return tuple(map(tuple, rows))
    return tuple(tuple(map(_cell, row) if int in map(type, row) else row) for row in rows)


def _cell(value: Any) -> Any:
    if type(value) is not int:
        return value
    if value == _OMITTED:
        return None
    if 0 <= value - _ERROR_BASE <= 0xFFFF:
        return CellError(_ERRORS.get(value - _ERROR_BASE, "#ERROR!"))
    return float(value)


def to_excel(result: Any) -> Any:
    """A function's result as a scalar or rows. A flat sequence is a column."""
    result = result.tolist() if hasattr(result, "tolist") else result
    if not is_range(result):
        return _shown(result)
    if set(map(type, result)) == {list} and cell_types(result) == {float}:
        return result
    rows = [row if is_range(row) else [row] for row in result]
    return [[_short(_shown(cell)) for cell in row] for row in rows] if rows and rows[0] else ""


def _shown(value: Any) -> Any:
    """Excel shows an empty result as 0, and 32-bit VBA has no type for a large integer."""
    if value is None:
        return ""
    return float(value) if type(value) is int else value


def _short(value: Any) -> Any:
    return value[: LONGEST_TEXT - 1] + "…" if isinstance(value, str) and len(value) > LONGEST_TEXT else value


def as_typed(value: Any) -> Any:
    """A constant for a cell. Excel parses text as if typed, making a date of `1-4`, unless an apostrophe leads."""
    return "'" + value if isinstance(value, str) and value else _shown(value)
