"""A column as people keep it, read as numbers, dates or sexes. What cannot be read is marked, never guessed."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable, Iterable
from itertools import repeat
from numbers import Real
from typing import Any

import numpy as np

from vitalicia.messages import refusal
from vitalicia.messages.words import SEXES, Options, fold
from vitalicia.results.arrays import Floats

# In a column of numbers NaN is a blank, and this marks a cell that could not be read.
UNREADABLE = -math.inf
MALE, FEMALE = 0, 1
DAY_ZERO = datetime.date(1899, 12, 30)
# Numbers below this (early 1906) are calendar years or ages typed in a column of dates.
EARLIEST_DAY, LATEST_DAY = 2200, 110_000

_ISO_DATE = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[ T]00:00(?::00)?)?")
_LOCAL_DATE = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})")


def is_empty(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else cell is None or (isinstance(cell, float) and cell != cell)


def _as_floats(cells: Any) -> Floats | None:
    """The column, if it holds nothing but numbers and blanks."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        return cells.astype(float)
    return np.array(cells, dtype=float) if set(map(type, cells)) <= {float, int, type(None)} else None


def mapped(cells: Any, read: Callable[[Any], float]) -> Floats:
    """`read` is called once for each different cell that is not blank."""
    if hasattr(cells, "categories"):
        return np.append(mapped(cells.categories.tolist(), read), math.nan)[cells.codes]
    known = {cell: math.nan if is_empty(cell) else read(cell) for cell in set(cells)}
    return np.fromiter(map(known.get, cells, repeat(math.nan)), float)


def _both_ways(text: str) -> tuple[float, float]:
    from vitalicia.data.reading.grid import read_number

    return read_number(text.strip().removeprefix("$").strip())


def decimal_mark(columns: Iterable[Any]) -> str | None:
    """`point` or `comma`, if the numbers written as text can be read only that way."""
    readings = (_both_ways(cell) for cells in columns for cell in cells[:5000] if isinstance(cell, str))
    marks = {
        "comma" if point != point else "point" for point, comma in readings if (point != point) != (comma != comma)
    }
    return marks.pop() if len(marks) == 1 else None


def numbers(cells: Any, mark: str | None, words: Options | None = None) -> Floats:
    """Text such as `12,500` is unreadable unless the decimal `mark` is known. The keys of `words` are numbers."""

    def read(cell: Any) -> float:
        if isinstance(cell, Real) and not isinstance(cell, bool):
            return float(cell)
        if words and (word := words.find(str(cell))):
            return float(word)
        if mark == "point" and isinstance(cell, str) and cell.isascii() and cell.replace(".", "", 1).isdigit():
            return float(cell)
        point, comma = _both_ways(str(cell))
        readings = {point, comma} if mark is None else {point if mark == "point" else comma}
        found = [value for value in readings if not math.isnan(value)]
        return found[0] if len(found) == 1 else UNREADABLE

    plain = _as_floats(cells)
    return mapped(cells, read) if plain is None else plain


def sex_codes(columns: Iterable[Any]) -> dict[str, int]:
    """What each spelling means. `M` is mujer beside `H`, male beside `F`, and unknown on its own."""
    spellings = {spelling(cell) for cells in columns for cell in set(cells)}
    codes = {word: int(sex == "female") for word in spellings if (sex := SEXES.find(word)) in ("male", "female")}
    if ("h" in spellings) != ("f" in spellings):
        codes["m"] = FEMALE if "h" in spellings else MALE
    if "0" not in spellings:
        codes |= {code: sex for code, sex in (("1", MALE), ("2", FEMALE)) if code in spellings}
    return codes


def spelling(cell: Any) -> str:
    return fold(str(cell)).removesuffix(".0")


def day_number(cell: Any, day_first: bool | None = None) -> float:
    """A date as a spreadsheet counts it. 03/04/1960 is unreadable unless the order of day and month is known."""
    if isinstance(cell, datetime.date) and cell == cell:
        return float(cell.toordinal() - DAY_ZERO.toordinal())
    if isinstance(cell, Real):
        return UNREADABLE if 0 <= float(cell) < EARLIEST_DAY else float(cell)
    if match := _ISO_DATE.fullmatch(str(cell).strip()):
        year, month, day = map(int, match.groups())
    elif match := _LOCAL_DATE.fullmatch(str(cell).strip()):
        first, second, year = map(int, match.groups())
        if day_first is None and first != second and max(first, second) <= 12:
            return UNREADABLE
        day, month = (first, second) if (first > 12 if day_first is None else day_first) else (second, first)
    else:
        return UNREADABLE
    try:
        return day_number(datetime.date(year, month, day))
    except ValueError:
        return UNREADABLE


def day_numbers(cells: Any) -> Floats:
    local = [match for cell in set(cells) if isinstance(cell, str) and (match := _LOCAL_DATE.fullmatch(cell.strip()))]
    days_first, months_first = (any(int(match[part]) > 12 for match in local) for part in (1, 2))
    return mapped(cells, lambda cell: day_number(cell, days_first if days_first != months_first else None))


def one_day(date: Any, name: str) -> float | None:
    """The day number of the argument `name`, if it was given."""
    day = day_number(date) if date else None
    if day is not None and not EARLIEST_DAY <= day <= LATEST_DAY:
        raise refusal("records.date_invalid", name=name)
    return day
