"""The spreadsheet functions and operators that the workbook uses, for working out its stored results.

A blank is None, and a range is a two-dimensional array: of floats if it holds nothing else, otherwise of objects.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

Function = Callable[..., Any]


class FormulaError(ArithmeticError):
    """What a spreadsheet would show as #N/A or #VALUE!."""


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_array(rows: Any) -> Any:
    array = np.array(rows, dtype=object)
    return array.astype(float) if all(map(is_number, array.flat)) else array


def as_text(value: Any) -> str:
    return "" if value is None else f"{value:.15g}" if is_number(value) else str(value)


def _operand(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return (np.frompyfunc(_operand, 1, 1)(value) if value.dtype == object else value).astype(float)
    if isinstance(value, str):
        raise FormulaError(f"{value!r} is not a number")
    return float(value or 0)


def _arithmetic(function: Function) -> Function:
    return lambda *values: function(*map(_operand, values))


def _cell_by_cell(function: Function) -> Function:
    def apply(*values: Any) -> Any:
        if any(isinstance(value, np.ndarray) for value in values):
            return np.frompyfunc(function, len(values), 1)(*values)
        return function(*values)

    return apply


def _rank(value: Any, other: Any) -> tuple[bool, Any]:
    """Text sorts after every number and ignores case; a blank is "" beside text and 0 otherwise."""
    if value is None:
        value = "" if isinstance(other, str) else 0
    return (True, value.casefold()) if isinstance(value, str) else (False, value)


def _comparison(test: Function) -> Function:
    general = _cell_by_cell(lambda left, right: test(_rank(left, right), _rank(right, left)))

    def numeric(value: Any) -> bool:
        return isinstance(value, int | float) or (isinstance(value, np.ndarray) and value.dtype == float)

    return lambda left, right: test(left, right) if numeric(left) and numeric(right) else general(left, right)


def _cells(values: tuple[Any, ...]) -> list[Any]:
    return [cell for value in values for cell in (value.ravel().tolist() if isinstance(value, np.ndarray) else [value])]


def _of_numbers(function: Function) -> Function:
    """An aggregate, which passes over text, blanks and logical values."""
    return lambda *values: function([cell for cell in _cells(values) if is_number(cell)])


def _index(block: Any, row: float, column: float = 1) -> Any:
    """Row 0 is the whole column."""
    if not (0 <= row <= block.shape[0] and 1 <= column <= block.shape[1]):
        raise FormulaError("INDEX is out of range")
    return block[int(row) - 1, int(column) - 1] if row else block[:, int(column) - 1 : int(column)]


def _match(wanted: Any, among: Any, kind: float) -> int:
    assert kind == 0
    for position, cell in enumerate(_cells((among,)), 1):
        if None not in (cell, wanted) and _rank(cell, wanted) == _rank(wanted, cell):
            return position
    raise FormulaError(f"{wanted!r} is not in the list")


def _round(value: float, places: float) -> float:
    return math.copysign(math.floor(abs(value) * 10**places + 0.5), value) / 10**places


OPERATORS: dict[str, Function] = {
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(operator.pow),
    "&": lambda left, right: as_text(left) + as_text(right),
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    ">": _comparison(operator.gt),
    "<=": _comparison(operator.le),
    ">=": _comparison(operator.ge),
}
FUNCTIONS: dict[str, Function] = {
    "ABS": _arithmetic(abs),
    "AND": lambda *tests: all(tests),
    "CHOOSE": lambda position, *choices: choices[int(position) - 1],
    "COUNT": _of_numbers(len),
    "EXP": _arithmetic(np.exp),
    "INDEX": _index,
    "INT": _arithmetic(math.floor),
    "ISNUMBER": _cell_by_cell(is_number),
    "LEN": lambda text: len(as_text(text)),
    "LN": _arithmetic(np.log),
    "LOWER": lambda text: as_text(text).lower(),
    "MATCH": _match,
    "MAX": _of_numbers(lambda numbers: max(numbers, default=0)),
    "MIN": _of_numbers(lambda numbers: min(numbers, default=0)),
    "N": lambda value: value if is_number(value) else 0,
    "NOT": operator.not_,
    "OR": lambda *tests: any(tests),
    "ROUND": _round,
    "ROWS": len,
    "SUBSTITUTE": lambda text, old, new: as_text(text).replace(as_text(old), as_text(new)),
    "SUM": _of_numbers(math.fsum),
    "SUMPRODUCT": lambda products: float(_operand(products).sum()),
    "TRIM": lambda text: " ".join(filter(None, as_text(text).split(" "))),
}
