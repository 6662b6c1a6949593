"""Reading the columns of a list of policies as people keep them. What cannot be read is marked, never guessed."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import repeat
from numbers import Real
from typing import Any

import numpy as np

from vitalicia.data.labelled import with_blanks
from vitalicia.messages import Text, listing, refusal
from vitalicia.messages.words import SEXES, Options, fold
from vitalicia.results.arrays import Floats
from vitalicia.valuation.inputs import FREQUENCIES

# In a column of numbers NaN is a blank, and this marks a cell that could not be read.
UNREADABLE = -math.inf
MALE, FEMALE = 0, 1
MOST_POLICIES = 5_000_000
DAY_ZERO = datetime.date(1899, 12, 30)

_TIMING = Options(
    {
        "1": ["true", "verdadero", "sí", "yes", "anticipada", "anticipado", "due", "advance"],
        "0": ["false", "falso", "no", "vencida", "vencido", "arrears"],
    }
)
_ISO_DATE = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[ T]00:00(?::00)?)?")
_LOCAL_DATE = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})")


@dataclass(frozen=True)
class ListForm:
    """A kind of list: its headers, those it needs (one of each group), its numeric columns, and what to say without."""

    words: Options
    required: tuple[tuple[str, ...], ...]
    numeric: tuple[str, ...]
    missing: Text

    def is_header(self, row: Iterable[Any]) -> bool:
        keys = {header_key(cell, self.words) for cell in row}
        return all(keys.intersection(group) for group in self.required)

    def is_numeric(self, header: Any) -> bool:
        return header_key(header, self.words) in self.numeric


def header_key(header: Any, words: Options) -> str | None:
    """`Fecha de nacimiento` is read as `fecha_nacimiento`."""
    if not isinstance(header, str):
        return None
    return words.find(header[:80]) or words.find(re.sub(r"(?i)[\s_](de|del|of)(?=[\s_])", "", header[:80]))


def known_columns(pairs: Iterable[tuple[Any, Any]], words: Options) -> tuple[dict[str, Any], list[Text]]:
    """The columns whose headers are among `words`, by key, and a note that names the others."""
    given: dict[str, Any] = {}
    ignored = []
    for header, column in pairs:
        key = header_key(header, words)
        if key in given:
            raise refusal("records.column_twice", key=key, header=header)
        if key:
            given[key] = plain_column(column)
        elif not is_empty(header):
            ignored.append(str(header)[:30])
    sizes = {len(column) for column in given.values()}
    if len(sizes) > 1 or not all(0 < size <= MOST_POLICIES for size in sizes):
        raise refusal("records.column_lengths", most_policies=MOST_POLICIES)
    unused = Text(
        f"No se usaron estas columnas: {listing(ignored)}.", f"These columns were not used: {listing(ignored)}."
    )
    return given, [unused] if ignored else []


def plain_column(column: Any) -> Any:
    """A pandas column as an array of numbers, or of objects with None for blanks."""
    if not hasattr(column, "to_numpy"):
        return column
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        return column.to_numpy()
    return with_blanks(column)


def is_empty(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else cell is None or (isinstance(cell, float) and cell != cell)


def _as_floats(cells: Any) -> Floats | None:
    """The column, if it holds nothing but numbers and blanks."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        return cells.astype(float)
    return np.array(cells, dtype=float) if set(map(type, cells)) <= {float, int, type(None)} else None


def _mapped(cells: Iterable[Any], read: Callable[[Any], float]) -> Floats:
    """`read` is called once for each different cell."""
    known = {cell: math.nan if is_empty(cell) else read(cell) for cell in set(cells)}
    return np.fromiter(map(known.get, cells, repeat(math.nan)), float)


def _both_ways(text: str) -> tuple[float, float]:
    from vitalicia.data.reading.grid import read_number

    return read_number(text.strip().removeprefix("$").strip())


def decimal_mark(columns: Iterable[Any]) -> str | None:
    """`point` or `comma`, if the numbers written as text can be read only that way."""
    marks: set[str] = set()
    for cells in columns:
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
            continue
        for point, comma in (_both_ways(cell) for cell in cells[:5000] if isinstance(cell, str)):
            if math.isnan(point) != math.isnan(comma):
                marks.add("comma" if math.isnan(point) else "point")
    return marks.pop() if len(marks) == 1 else None


def numbers(cells: Any, mark: str | None, words: Options | None = None) -> Floats:
    """Text such as `12,500` is unreadable unless the decimal `mark` is known."""

    def read(cell: Any) -> float:
        if isinstance(cell, Real | np.bool_):
            return float(cell) if words is _TIMING or not isinstance(cell, bool | np.bool_) else UNREADABLE
        if words and (word := words.find(cell)):
            return float(word)
        if mark == "point" and isinstance(cell, str) and cell.isascii() and cell.replace(".", "", 1).isdigit():
            return float(cell)
        point, comma = _both_ways(str(cell))
        readings = {point, comma} if mark is None else {point if mark == "point" else comma}
        found = [value for value in readings if not math.isnan(value)]
        return found[0] if len(found) == 1 else UNREADABLE

    plain = _as_floats(cells)
    return _mapped(cells, read) if plain is None else plain


def frequencies(cells: Any) -> Floats:
    return numbers(cells, None, FREQUENCIES)


def timings(cells: Any) -> Floats:
    """1 for payments in advance, 0 in arrears."""
    return numbers(cells, None, _TIMING)


def sex_codes(columns: Iterable[Any]) -> dict[str, int]:
    """What each spelling means. `M` is mujer beside `H`, male beside `F`, and unknown on its own."""
    spellings = {_spelling(cell) for cells in columns for cell in set(cells)}
    codes = {
        word: ("male", "female").index(sex) for word in spellings if (sex := SEXES.find(word)) in ("male", "female")
    }
    if ("h" in spellings) != ("f" in spellings):
        codes["m"] = FEMALE if "h" in spellings else MALE
    if "0" not in spellings:
        codes |= {code: sex for code, sex in (("1", MALE), ("2", FEMALE)) if code in spellings}
    return codes


def _spelling(cell: Any) -> str:
    return fold(str(cell)).removesuffix(".0")


def sexes(cells: Any, codes: Mapping[str, int]) -> Floats:
    return _mapped(cells, lambda cell: codes.get(_spelling(cell), UNREADABLE))


def day_number(cell: Any, day_first: bool | None = None) -> float:
    """A date as a spreadsheet counts it. 03/04/1960 is unreadable unless the order of day and month is known."""
    if isinstance(cell, datetime.date) and cell == cell:
        return float(cell.toordinal() - DAY_ZERO.toordinal())
    if isinstance(cell, Real):
        return float(cell)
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
    plain = _as_floats(cells)
    if plain is not None:
        return plain
    local = [match for cell in set(cells) if isinstance(cell, str) and (match := _LOCAL_DATE.fullmatch(cell.strip()))]
    days_first, months_first = (any(int(match[part]) > 12 for match in local) for part in (1, 2))
    return _mapped(cells, lambda cell: day_number(cell, days_first if days_first != months_first else None))
