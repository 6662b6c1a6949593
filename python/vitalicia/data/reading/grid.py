"""A sheet of cells from any source. Each distinct value is examined once, so large files cost little."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from numbers import Number

import numpy as np

from vitalicia.data.column_letters import column_letters
from vitalicia.data.reading import limits
from vitalicia.data.reading.labels import age_of
from vitalicia.messages import Text
from vitalicia.results.arrays import Flags, Floats, Integers

Cell = str | float | datetime.date | None
BLANK, NUMBER, MISSING, AGE, TEXT = range(5)
TOTAL_CODE = 1  # every grid can label a row "Total"; a blank is code 0
DASHES = ("-", "–", "—")

_MISSING = re.compile(
    r"\.{1,6}|…|\*{1,3}|:(?: ?[a-z@]{1,4})?|\[[a-z]\]|n[./]? ?[ad]\.?|nan|null|none|s[./]?d\.?|<na>|#n/[ad]"
    r"|not (applicable|available)|unreliable|suppressed|missing|no (aplica|disponible)|confiden[ct]ial",
    re.IGNORECASE,
)
# After a value: Eurostat's flags, and the footnote marks of printed tables.
_FLAGGED = re.compile(r"(.*[0-9]) ?(?:[*†‡¹²³ᵃᵇᵉᵖEPR]{1,3}|[bcdefpru]{1,3}| \w/|[a-z]/|[(\[](?:[0-9]|[^\W\d]+)[)\]])")
_SPACED = re.compile(r"(?:\w +){3,}\w")
_STYLES = [
    re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+]?[0-9]{1,3})?"
    )
    for mark, group in (".,", ",.")
]
_AS_POINT = [str.maketrans("", "", ", '’"), str.maketrans(",", ".", ". '’")]
_EXPONENT = re.compile(r"-?[0-9](\.[0-9]+)?[eE][-+][0-9]{1,3}")
_INVISIBLE = str.maketrans("−０１２３４５６７８９．，", "-0123456789.,", "\ufeff\u200b\u200e\u200f\x00\x1a")


@dataclass(frozen=True, eq=False)
class Grid:
    """`codes[row, column]` indexes the other arrays. A number is held as read with each decimal mark (NaN if not)."""

    name: str
    codes: Integers
    values: list[Cell]
    kinds: Integers
    point: Floats
    comma: Floats
    flagged: Flags  # numbers with a mark after them, such as `83.0 e`
    lengths: Integers  # how many cells each row came with
    separator: str = ""

    @classmethod
    def of(cls, rows: Iterable[Sequence[object]], name: str = "", separator: str = "") -> Grid:
        seen: dict[object, int] = defaultdict(count(1).__next__, {None: 0})
        flat, lengths, width = array("i"), array("i"), 0
        for row in rows:
            # True would otherwise share a key with 1.
            flat.extend(map(seen.__getitem__, row if separator else (str(c) if type(c) is bool else c for c in row)))
            lengths.append(len(row))
            width = max(width, len(row))
            limits.check_cells(len(lengths), max(width, 1))
            limits.check_distinct(len(seen))
        codes = np.zeros((len(lengths), width), dtype=np.int32)
        codes[np.arange(width) < np.asarray(lengths)[:, None]] = flat
        cleaned: dict[Cell, int] = defaultdict(count(2).__next__, {None: 0, "Total": TOTAL_CODE})
        merged = np.array([cleaned[_clean(value)] for value in seen], dtype=np.int32)
        values = list(cleaned)
        point, comma = np.fromiter(map(read_number, values), np.dtype((float, 2)), len(values)).T
        kinds, flagged = np.full(len(values), NUMBER, dtype=np.int8), np.zeros(len(values), dtype=bool)
        for code in np.flatnonzero(np.isnan(point) & np.isnan(comma)):
            if isinstance(text := values[code], str) and len(text) < 40 and (match := _FLAGGED.fullmatch(text)):
                point[code], comma[code] = read_number(match[1].strip())
                flagged[code] = not (np.isnan(point[code]) and np.isnan(comma[code]))
            kinds[code] = NUMBER if flagged[code] else _kind(text)
        return cls(name, merged[codes], values, kinds, point, comma, flagged, np.asarray(lengths), separator)  # type: ignore[arg-type]

    def text(self, row: int, column: int) -> str:
        return text_of(self.values[self.codes[row, column]])

    @cached_property
    def likely(self) -> Floats:
        """Each value by the decimal mark that most of the sheet uses."""
        point, comma = np.isnan(self.comma), np.isnan(self.point)
        first, second = (self.comma, self.point) if comma.sum() > point.sum() else (self.point, self.comma)
        return np.where(np.isnan(first), second, first)

    def plain(self, codes: Integers) -> Floats:
        """Numbers whatever their decimal mark, for telling what a column is. NaN where there is none."""
        return np.fmax(self.point[codes], self.comma[codes])


def text_of(cell: Cell) -> str:
    return "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def paired(first: Integers, second: Integers) -> Integers:
    """One number for each pair of codes."""
    return first.astype(np.int64) << 32 | second


def place(row: int, column: int) -> Text:
    return Text(f"fila {row + 1}, columna {column_letters(column)}", f"row {row + 1}, column {column_letters(column)}")


def read_number(cell: Cell) -> tuple[float, float]:
    """The cell as a number with a decimal point, and with a decimal comma."""
    if isinstance(cell, float):
        return cell, cell
    if not isinstance(cell, str) or len(cell) > 40:
        return math.nan, math.nan
    if cell.isascii() and cell.isdigit():
        return float(cell), float(cell)
    scale = 100 if cell.endswith("%") else 1
    text = cell.removesuffix("%").rstrip()
    point, comma = (
        float(text.translate(plain)) / scale if style.fullmatch(text) else math.nan
        for style, plain in zip(_STYLES, _AS_POINT, strict=True)
    )
    return (math.nan, math.nan) if math.isinf(point) or math.isinf(comma) else (point, comma)


def _clean(value: object) -> Cell:
    if value is None or isinstance(value, datetime.date):
        return value
    if isinstance(value, Number):
        with suppress(OverflowError, TypeError):
            number = float(value)  # type: ignore[arg-type]
            return None if math.isnan(number) else number if math.isfinite(number) else str(number)
        return "inf"
    text = str(value)
    if "Ã" in text or "Â" in text:
        # UTF-8 that some program read as Latin-1 and saved again: "MÃ©xico".
        for encoding in ("cp1252", "latin-1"):
            with suppress(UnicodeError):
                text = text.encode(encoding).decode()
                break
    if text[1:2] == " " and _SPACED.fullmatch(text := text.strip()):
        # "H O M B R E S", with wider gaps between words.
        text = re.sub(f" {{1,{min(map(len, re.findall(' +', text)))}}}(?! )", "", text)
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    if _EXPONENT.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    if text.startswith('="') and text.endswith('"'):
        text = text[1:]
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        text = text[1:-1].strip()
    return text.removeprefix("'") or None


def _kind(cell: Cell) -> int:
    if cell is None:
        return BLANK
    if isinstance(cell, str) and (_MISSING.fullmatch(cell) or cell in DASHES):
        return MISSING
    age = age_of(cell)
    return AGE if age and age[0] >= 0 else TEXT
