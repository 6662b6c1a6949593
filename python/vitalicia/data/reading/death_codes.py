"""How statistical offices write a death's age and year."""

from __future__ import annotations

import math
import re
from typing import Any

from vitalicia.data.reading.labels import INFANT, UNKNOWN, age_of, margin_of, words, year_of
from vitalicia.data.records.cells import is_missing

OLDEST = 120
Age = tuple[int, float]  # the start and width of an interval
NO_AGE: Age = (UNKNOWN, 0.0)
# Whose dictionary each way of coding ages comes from, for messages.
OFFICES = {"inegi": "INEGI", "sim": "SIM (DATASUS)", "nchs": "NCHS", "dane": "DANE"}
_UNITS = {
    r"a|y|anos?|anios?|years?": 1,
    r"m|mes(es)?|months?": 12,
    r"semanas?|weeks?": 52.18,
    r"d|dias?|days?": 365.25,
    r"h|horas?|hours?|minutos?|minutes?|segundos?|seconds?": 8766,
}


def whole(cell: object) -> int | None:
    """A whole number as a spreadsheet may have formatted it: `4065.0`, `4,065`."""
    text = re.sub(r"(?<=^[0-9])[,. \xa0\u202f](?=[0-9]{3}$)|[.,]0{1,2}$", "", str(cell).strip(' \x1a"'))
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def age_scheme(cells: list[Any], header: str) -> str:
    """A key of `OFFICES`, where most of the ages are that office's codes; or else `plain`."""
    codes = [code for cell in cells if (code := whole(cell)) is not None]

    def most(low: int, high: int) -> bool:
        return 2 * sum(low <= code <= high and code not in (1097, 1098) for code in codes) > len(cells)

    if words(header) == "gru ed 1":
        return "dane"
    # For INEGI these would be more hours than a day has.
    if most(1024, 1135):
        return "nchs"
    # Years under a wrong header are not codes, though 2005 is "five days".
    if 2 * sum(1000 <= code < 5000 for code in codes) > len(cells) and not all(1900 <= code <= 2097 for code in codes):
        return "inegi"
    return "sim" if most(400, 530) else "plain"


def ages_in(cell: object, scheme: str) -> Age | None:
    """None if the cell is no age in that scheme."""
    code = whole(cell)
    if scheme == "plain" or code is None:
        unknown = is_missing(cell) or margin_of(cell) == UNKNOWN or words(str(cell)) == "sin registro"
        return NO_AGE if unknown else _plain(cell) if scheme == "plain" else None
    if scheme == "dane":  # 0 to 6 divide the first year, 7 is age 1, 8 is 2–4, and then they go by fives
        groups = [(0, 1.0)] * 7 + [(1, 1.0), (2, 3.0), *((age, 5.0) for age in range(5, 100, 5)), (100, math.inf)]
        return groups[code] if code < len(groups) else NO_AGE if code in (29, 99) else None
    unit, number = divmod(code, 100 if scheme == "sim" else 1000)
    if code in {"inegi": (4998, 4999), "sim": (0, 999), "nchs": (1999, 9999)}[scheme]:
        return NO_AGE
    if unit in {"inegi": (1, 2, 3), "sim": (0, 1, 2, 3), "nchs": (2, 4, 5, 6)}[scheme]:
        return 0, 1.0
    years = {"inegi": {4: number}, "sim": {4: number, 5: 100 + number}, "nchs": {1: number}}[scheme].get(unit)
    return None if years is None or years > (OLDEST if scheme == "inegi" else 135) else single(years)


def single(years: float) -> Age:
    return (OLDEST, math.inf) if years >= OLDEST else (int(years), 1.0)


def _plain(cell: object) -> Age | None:
    text = str(cell).strip().replace(",", ".")
    if re.fullmatch(r"-?[0-9]{1,4}(\.[0-9]+)?", text):
        return (
            single(years) if 0 <= (years := float(text)) <= 135 else NO_AGE if years in (-1, 998, 999, 9999) else None
        )
    if (match := re.fullmatch(r"([0-9]{1,3}) ([a-z]+)", words(text))) and (unit := per_year(match[2])):
        return single(int(match[1]) / unit)
    age = age_of(cell) if isinstance(cell, str) else None
    if age is None or age[0] < 0:
        return None
    return single(age[0]) if age[1] in (0, 1, INFANT) else (age[0], float(age[1]))


def per_year(unit: object) -> float | None:
    """How many of a unit, given in words, make a year."""
    return next((count for pattern, count in _UNITS.items() if re.fullmatch(pattern, words(str(unit)))), None)


def year_in(cell: object) -> int | None:
    """INEGI's files before 1998 give two digits, with 99 for unknown."""
    code = whole(cell)
    if is_missing(cell) or code in (99, 9999) or margin_of(cell) == UNKNOWN:
        return UNKNOWN
    year = year_of(cell if code is None else float(code + 1900 * (code < 99)))
    return year if year and year > 0 else None
