"""A column as people keep it, read as numbers or sexes. What cannot be read is marked, never guessed."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import repeat
from numbers import Real
from typing import Any

import numpy as np

from vitalicia.messages.words import Options, fold
from vitalicia.results.arrays import Floats

# In a column of numbers NaN is a blank, and this marks a cell that could not be read.
UNREADABLE = -math.inf
MALE, FEMALE = 0, 1

_MISSING = re.compile(
    r"[-–—.]{0,3}|n\.?/?[ad]\.?|na[nt]|null|nulo|none|s[./]?d\.?|<na>|#n/[ad]|no aplica|\\n", re.IGNORECASE
)
_CURRENCY = re.compile(r"^(?:[A-Z]{0,3}[$€£₡¢]|[A-Z]{3}|S/\.?|Bs\.?|Q)(?= ?[-\d])|(?<=[\d ])(?:[$€£₡]|[A-Z]{3}|pesos)$")


def is_empty(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else cell is None or (isinstance(cell, float) and cell != cell)


def is_missing(cell: Any) -> bool:
    """Blank, or marked so: `NA`, `NULL`, a dash."""
    return bool(_MISSING.fullmatch(cell.strip())) if isinstance(cell, str) else is_empty(cell)


def distinct(cells: Any) -> Iterable[Any]:
    return cells.categories.tolist() if hasattr(cells, "categories") else set(cells)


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

    return read_number(_CURRENCY.sub("", " ".join(unicodedata.normalize("NFKC", text).split())).strip())


def decimal_marks(columns: Iterable[Any]) -> set[str]:
    """`point` or `comma` for each number written as text that can be read only that way."""
    readings = np.isnan([_both_ways(cell) for cells in columns for cell in cells[:5000] if isinstance(cell, str)])
    return {"comma" if no_point else "point" for no_point, no_comma in readings if no_point != no_comma}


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
        return found[0] if len(found) == 1 else math.nan if is_missing(cell) else UNREADABLE

    plain = _as_floats(cells)
    return mapped(cells, read) if plain is None else plain


def sex_codes(columns: Iterable[Any]) -> dict[str, int]:
    """What each spelling means. `M` is mujer beside `H` or `V`, male beside `F`, and unknown on its own."""
    from vitalicia.data.reading.labels import sex_of

    spellings = {spelling(cell) for cells in columns for cell in set(cells)}
    codes = {word: int(sex == "female") for word in spellings if (sex := sex_of(word)) in ("male", "female")}
    if len(letters := {codes.get(letter, MALE) for letter in spellings & {"h", "v", "f", "w"}}) == 1:
        codes |= {"m": 1 - letters.pop(), "v": MALE}
    if "0" not in spellings:
        codes |= {code: sex for code, sex in (("1", MALE), ("2", FEMALE)) if code in spellings}
    return codes


def spelling(cell: Any) -> str:
    return fold(str(cell)).removesuffix(".0")
