"""Dates as people type and programs write them, as day numbers: days since 30 December 1899."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from vitalicia.data.records.cells import UNREADABLE, distinct, is_missing, mapped
from vitalicia.messages import refusal
from vitalicia.messages.words import Options, fold
from vitalicia.results.arrays import Floats

DAY_ZERO, DAY_ZERO_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)
EPOCH = np.datetime64(DAY_ZERO)
# Numbers below this (early 1906) are calendar years or ages typed in a column of dates.
EARLIEST_DAY, LATEST_DAY = 2200, 110_000
ORDERS = Options({"dmy": ["dma", "día", "day"], "mdy": ["mda", "mes", "month"]})

MONTHS = (
    "enero january janeiro", "febrero february fevereiro", "marzo march marco", "abril april", "mayo maio",
    "junio june junho", "julio july julho", "agosto august", "septiembre setiembre september setembro",
    "octubre october outubro", "noviembre november novembro", "diciembre december dezembro",
)  # fmt: skip
_MONTH = {
    name[:size]: month for month, names in enumerate(MONTHS, 1) for name in names.split() for size in range(3, 11)
}
_TIME = re.compile(r"[ t:,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]\.? ?m\.?)? ?(z|utc|[-+]\d\d:?\d\d)?$")
# What stands for a date that has not come: a word, an empty mask, zeros, or a year far away.
_NEVER = re.compile(r"viv[oa]|vigente|activ[oa]|alive|active|in force|no|[-/. 0]*|.*\b(9999|2999|3000)\b.*|9999\d{4}")
_ENOUGH = 8

_day_zero: ContextVar[datetime.date] = ContextVar("day_zero", default=DAY_ZERO)


@contextmanager
def counting_from(day_zero: datetime.date) -> Iterator[None]:
    """Inside the block, a number that stands for a date counts days from this one, as its workbook does."""
    token = _day_zero.set(day_zero)
    try:
        yield
    finally:
        _day_zero.reset(token)


def shift() -> int:
    """What turns the workbook's number for a date into a day number."""
    return (_day_zero.get() - DAY_ZERO).days


def serial(date: Any) -> float:
    """The number that shows as this date in the workbook."""
    return day_number(date) - shift()


def date_of(day: float) -> datetime.date:
    return DAY_ZERO + datetime.timedelta(day)


@lru_cache(maxsize=1 << 17)
def _parts(cell: str) -> tuple[int, int, int, bool] | float:
    """Year, month, day, and whether month and day may be the other way round; or else the day number itself."""
    text = _TIME.sub("", (cell.lower() if cell.isascii() else fold(cell)).strip(" '"))
    if len(text) > 40 or is_missing(text) or _NEVER.fullmatch(text):
        return UNREADABLE if len(text) > 40 else math.nan
    if match := re.fullmatch(r"([0-9]{4,5})([.,][0-9]+)?|([1-9][0-9])[, .]([0-9]{3})", text):
        day = int(match[1] or match[3] + match[4])
        return day if day >= EARLIEST_DAY else UNREADABLE
    if match := re.fullmatch(r"((?:18|19|20)[0-9]{2})(0[1-9]|1[0-2])([0-9]{2})", text):
        return int(match[1]), int(match[2]), int(match[3]), False
    if match := re.fullmatch(r"([0-9]{1,2})([0-9]{2})((?:18|19|20)[0-9]{2})", text) if len(text) > 6 else None:
        return int(match[3]), int(match[2]), int(match[1]), True
    pieces = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th|o)\b|\b(del?|of)\b", " ", text))
    numbers = [piece for piece in pieces if piece.isascii() and piece.isdigit()]
    months = [_MONTH[piece] for piece in pieces if piece in _MONTH]
    if len(pieces) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        return UNREADABLE
    year_first = len(numbers[0]) == 4
    year = numbers.pop(0 if year_first else -1)
    if len(year) not in (2, 4) or (len(year) == 4 and year < "1000"):
        return UNREADABLE
    if months or year_first:
        return int(year), months[0] if months else int(numbers[0]), int(numbers[-1]), False
    return int(year), int(numbers[1]), int(numbers[0]), True


def _written(cell: Any) -> tuple[int, int, int, bool] | float:
    if isinstance(cell, str):
        return _parts(cell)
    if isinstance(cell, np.datetime64):
        return _parts(str(cell))
    if isinstance(cell, datetime.date):
        return _parts("") if cell != cell or cell.year >= 2999 else (cell.year, cell.month, cell.day, False)
    if not isinstance(cell, Real) or not abs(number := float(cell)) < 1e8:
        return UNREADABLE
    if number in (0, 2_958_465 - shift()):  # 31 December 9999
        return math.nan
    return _parts(f"{number:.0f}") if number > 1e6 else UNREADABLE if 0 < number < EARLIEST_DAY else number + shift()


def day_number(cell: Any, order: str | None = None, first_year: int | None = None) -> float:
    """NaN for a date that has not come. 03/04/1960 is unreadable unless the `order` is known, and a year of two digits
    unless the first of the hundred that it may be is."""
    parts = _written(cell)
    if not isinstance(parts, tuple):
        return float(parts)
    year, month, day, reversible = parts
    if reversible and order is None and day != month and max(day, month) <= 12:
        return UNREADABLE
    if reversible and (order == "mdy" or (order is None and month > 12)):
        day, month = month, day
    if year < 100 and first_year:
        year = first_year + (year - first_year) % 100
    try:
        return float((datetime.date(year, month, day) - DAY_ZERO).days) if year > 100 else UNREADABLE
    except (ValueError, OverflowError):
        return UNREADABLE


def _all_parts(cells: Any) -> list[tuple[int, int, int, bool]]:
    return [parts for cell in distinct(cells) if isinstance(parts := _written(cell), tuple)]


def orders_shown(columns: Iterable[Any]) -> set[str]:
    """`dmy` or `mdy` for each date that can be read only so, and `either` for one that cannot be told."""
    pairs = {(day, month) for cells in columns for _, month, day, reversible in _all_parts(cells) if reversible}
    return {
        "dmy" if day > 12 else "mdy" if month > 12 else "either"
        for day, month in pairs
        if day != month and 0 < min(day, month) <= 12 and max(day, month) <= 31
    }


def order_of(cells: Any, others: Iterable[Any] = ()) -> str | None:
    """The order that a column shows, or else the one that the other dates of its list do."""
    shown = orders_shown([cells])
    shown = (orders_shown(others) if shown == {"either"} else shown) - {"either"}
    return shown.pop() if len(shown) == 1 else None


def has_short_years(cells: Any) -> bool:
    return any(year < 100 for year, *_ in _all_parts(cells))


def day_numbers(cells: Any, order: str | None = None, first_year: int = 1950) -> Floats:
    order = order or order_of(cells)
    return np.floor(mapped(cells, lambda cell: day_number(cell, order, first_year)))


def half_converted(cells: Any) -> dict[Any, float]:
    """The true day of each date that a spreadsheet of another country turned round.

    Given 25/04/1960 and 03/04/1960, it leaves the first as text and makes 4 March of the second. So no date that it
    made falls after a 12th, and every one that it left does.
    """
    if "either" in (shown := orders_shown([cells])) or len(shown) != 1:
        return {}
    left = {cell for cell in distinct(cells) if isinstance(parts := _written(cell), tuple) and parts[3]}
    made = {cell: date_of(day) for cell in set(distinct(cells)) - left if 2 < (day := day_number(cell)) < LATEST_DAY}
    if min(len(left), len(made)) < _ENOUGH or any(date.day > 12 for date in made.values()):
        return {}
    # Dates that all fall on one day of the month, such as the first, are a convention.
    if len({date.day for date in made.values()}) < 4:
        return {}
    return {cell: day_number(datetime.date(date.year, date.day, date.month)) for cell, date in made.items()}


def share_of_dates(cells: list[Any], earliest: float = -20_000) -> float:
    """Among the cells that are no mark for a date that has not come; 1 if there is none."""
    days = [max(day_number(cell, order, 1950) for order in ORDERS.synonyms) for cell in cells]
    found = [earliest < day < LATEST_DAY for day in days if not math.isnan(day)]
    return sum(found) / len(found) if found else 1.0


def one_day(date: Any, name: str) -> float | None:
    """The day number of the argument `name`, if it was given."""
    day = day_number(date) if date else None
    if day is not None and not EARLIEST_DAY <= day <= LATEST_DAY:
        raise refusal("records.date_invalid", name=name)
    return day


def anniversary(days: Floats, years: Any) -> Floats:
    """The same day of the year, `years` later; 29 February becomes 1 March."""
    dates = EPOCH + days.astype("timedelta64[D]")
    months = dates.astype("datetime64[M]")
    later = (months + 12 * np.asarray(years, dtype=np.int64)).astype("datetime64[D]") + (dates - months)
    return np.asarray((later - EPOCH).astype(float))


def exact_age(born: Floats, day: Floats) -> Floats:
    """Birthdays passed, and the share of days gone between the last and the next."""
    years = np.floor((day - born) / 365.25 + 0.01)
    years -= anniversary(born, years) > day
    last = anniversary(born, years)
    return np.asarray(years + (day - last) / (anniversary(born, years + 1) - last))
