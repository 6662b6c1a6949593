"""Making room for what a sheet shows, in the widest font that it is likely to be shown in.

Where Calibri is missing, Calc falls back on DejaVu Sans, which is about a quarter wider.
"""

from __future__ import annotations

import math
import re
from functools import lru_cache

import numpy as np

from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import COLUMN_WIDTH, Sheet
from vitalicia.workbooks.style import Style

# In ems, rounded up from DejaVu Sans. Other capitals take 0.78, and all else 0.64.
_EMS = {
    letter: ems
    for letters, ems in (
        ("iíjl'’IÍJ", 0.3),
        (" .,:;/·", 0.33),
        ("ftr()-!", 0.41),
        ("csz", 0.55),
        ("kvxy", 0.6),
        ("aáeéoó", 0.62),
        ("mwMW%—…▲✘+=−<>√", 1.0),
    )
    for letter in letters
}
# A screen rounds letters to whole pixels, which can add a twentieth.
_MARGIN, _LINE_POINTS, _PIXELS_A_POINT = 8, 1.3, 1.05 * 96 / 72


@lru_cache(maxsize=4096)
def text_pixels(text: str, size: int = 11, bold: bool = False) -> float:
    ems = sum(_EMS.get(letter, 0.78 if letter.isupper() else 0.64) for letter in text)
    return ems * size * _PIXELS_A_POINT * (1.17 if bold else 1)


def wrapped(text: str, pixels: float, size: int = 11, bold: bool = False, indent: str = "") -> list[str]:
    """`text` in lines that fit; the later ones start with `indent`. A word is never cut."""
    lines: list[str] = []
    used = math.inf
    for word in text.split():
        used += text_pixels(" " + word, size, bold)
        if used <= pixels:
            lines[-1] += " " + word
        else:
            lines.append(indent * bool(lines) + word)
            used = text_pixels(lines[-1], size, bold)
    return lines


def column_pixels(sheet: Sheet, first: int, count: int = 1) -> float:
    return sum(7 * sheet.widths.get(column, COLUMN_WIDTH) + 5 for column in range(first, first + count))


def height_of(text: str, pixels: float, look: Style) -> float:
    """The points that a wrapped cell needs."""
    return len(wrapped(text, pixels - _MARGIN, look.size, look.bold)) * look.size * _LINE_POINTS + 3


def fit(sheet: Sheet) -> None:
    """Widen columns until no number shows as ### and no text is cut, and heighten the rows that wrap."""
    looks = list(dict.fromkeys([style.PLAIN, *(look for _, look in sheet.styles)]))
    extent = sheet.extent()
    painted = np.zeros((extent.height, extent.width), dtype=int)
    for ref, look in sheet.styles:
        painted[ref.row : ref.row + ref.height, ref.column : ref.column + ref.width] = looks.index(look)
    grid, spans = painted.tolist(), {(ref.row, ref.column): ref.width for ref in sheet.merged}
    largest: dict[tuple[int, int], float] = {}
    texts = []
    for (row, column), value in sheet.cells.items():
        if isinstance(value, str):
            texts.append((row, column, value, looks[grid[row][column]]))
        elif value and abs(value) > largest.get(place := (column, grid[row][column]), 0):
            largest[place] = abs(value)
    for (column, at), value in largest.items():
        if looks[at] != style.HIDDEN:
            _widen(sheet, column, text_pixels(_widest(value, looks[at]), looks[at].size, looks[at].bold))
    roomy = set()
    for row, column, text, look in texts:
        if look != style.HIDDEN and (column, text, look) not in roomy and (row, column) not in spans:
            widest = max(text_pixels(part, look.size, look.bold) for part in (look.wrap and text.split()) or [text])
            _widen(sheet, column, widest - (0 if look.wrap else _spare(sheet, row, column, look, extent.width)))
            if widest + _MARGIN <= column_pixels(sheet, column):
                roomy.add((column, text, look))
    for row, column, text, look in texts:
        if look.wrap:
            points = height_of(text, column_pixels(sheet, column, spans.get((row, column), 1)), look)
            sheet.heights[row] = max(sheet.heights.get(row, 0), points)


def _widest(value: float, look: Style) -> str:
    """A number as its format shows it, with room for a sign or for one more digit."""
    shown = (look.number_format or "").split(";")[0]
    if "yy" in shown or "E+" in shown:
        return "0000-00-00"
    places = len(found[1]) if (found := re.search(r"\.(0+)", shown)) else 0
    return "0" + format(value, f"{',' * (',' in shown)}.{places}{'%' if '%' in shown else 'f'}")


def _spare(sheet: Sheet, row: int, column: int, look: Style, width: int) -> float:
    """The pixels of the empty cells that a text may run on into."""
    step, spare = -1 if look.align == "right" else 1, 0.0
    while look.align != "center" and (column := column + step) >= 0 and sheet.cells.get((row, column)) is None:
        if column >= width:
            return math.inf
        spare += column_pixels(sheet, column)
    return spare


def _widen(sheet: Sheet, column: int, pixels: float) -> None:
    if pixels + _MARGIN > column_pixels(sheet, column):
        sheet.widths[column] = math.ceil((pixels + _MARGIN - 5) / 7)
