"""Checks on the numbers of a valuation, each of which may be one number or an array."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.checks import LARGEST
from vitalicia.messages import InputError, Text, announce, wording
from vitalicia.messages.words import Options
from vitalicia.tables.generational import FIRST_YEAR, LAST_YEAR
from vitalicia.tables.survival import Numbers, least, most

LONGEST = 1000
LOWEST_RATE, HIGHEST_RATE = -0.4999, 0.9999
USUAL_RATES = (-0.1, 0.3)
MOST_PAYMENTS_A_YEAR = 365
FREQUENCIES = Options(
    {
        "1": ["anual", "yearly", "annual"],
        "2": ["semestral", "half_yearly"],
        "4": ["trimestral", "quarterly"],
        "6": ["bimestral"],
        "12": ["mensual", "monthly"],
        "24": ["quincenal"],
        "52": ["semanal", "weekly"],
    }
)


def bounded(value: Any, name: str, low: float, high: float, cure: Text, whole: bool = False) -> Numbers:
    """`value` as a float or a float array within bounds; else an error that names the first value at fault."""
    if isinstance(value, int | float) and low <= value <= high and not (whole and value % 1):
        return float(value)
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if not values.size:
        raise InputError(f"{name}: se esperaban números. {cure.es}", f"{name}: numbers were expected. {cure.en}")
    if values.min() >= low and values.max() <= high and not (whole and (values != np.floor(values)).any()):
        return values if values.ndim else float(values)
    at = int(np.argmax(~((values >= low) & (values <= high)) | (whole & (values != np.floor(values)))))
    es, en = (f" (valor n.º {at + 1})", f" (value no. {at + 1})") if values.size > 1 else ("", "")
    wrong = values.flat[at]
    raise InputError(f"{name}: {wrong:g}{es} no es válido. {cure.es}", f"{name}: {wrong:g}{en} is not valid. {cure.en}")


_RATE = Text(
    "Una tasa anual va entre −50 % y 100 %: escriba 7.96 % con el signo de porcentaje, o como 0.0796.",
    "A yearly rate lies between −50 % and 100 %: type 7.96 % with the per cent sign, or as 0.0796.",
)
_AGE = Text(f"Use una edad entre 0 y {OLDEST_AGE}.", f"Use an age from 0 to {OLDEST_AGE}.")
_SPAN = Text(f"Use un número de años entre 0 y {LONGEST}.", f"Use a number of years from 0 to {LONGEST}.")
_WHOLE_SPAN = Text("Use un número entero de años, de 0 en adelante.", "Use a whole number of years, 0 or more.")
_YEAR = Text("Use un año calendario, como 2025.", "Use a calendar year, such as 2025.")
_FREQUENCY = Text(
    "Use el número de pagos al año: 1 anual, 12 mensual, 24 quincenal.",
    "Use the number of payments a year: 1 for yearly, 12 for monthly.",
)
_SHARE = Text("Use una proporción entre 0 y 100 %, como 60 % o 0.6.", "Use a share from 0 to 100 %, as 60 % or 0.6.")
_AMOUNT = Text("Use un importe de cero o más.", "Use an amount of zero or more.")


def yearly_rate(value: Any, name: str) -> Numbers:
    rates = bounded(value, name, LOWEST_RATE, HIGHEST_RATE, _RATE)
    low, high = least(rates), most(rates)
    if low < USUAL_RATES[0] or high > USUAL_RATES[1]:
        odd = high if high > USUAL_RATES[1] else low
        announce([wording("valuation.unusual_rate", name=name, odd=odd, per_cent=100 * odd)])
    return rates


def ages(value: Any, name: str = "age") -> Numbers:
    return bounded(value, name, 0, OLDEST_AGE, _AGE)


def span(value: Any, name: str, whole: bool = False) -> Numbers:
    return bounded(value, name, 0, LONGEST, _WHOLE_SPAN if whole else _SPAN, whole)


def term(value: Any, name: str = "term") -> Numbers:
    """None is for life."""
    if value is None:
        return math.inf
    years = span(value, name)
    if most(years) == 0:
        announce([wording("valuation.term_is_zero", name=name)])
    return years


def _is_zero(value: Any) -> bool:
    """Calc passes a blank cell as 0."""
    return value is None or (isinstance(value, int | float) and value == 0)


def calendar_year(value: Any, name: str = "year") -> Numbers | None:
    return None if _is_zero(value) else bounded(value, name, FIRST_YEAR, LAST_YEAR, _YEAR, whole=True)


def frequency(value: Any, name: str = "frequency") -> Numbers:
    return 1.0 if _is_zero(value) else bounded(value, name, 1, MOST_PAYMENTS_A_YEAR, _FREQUENCY, whole=True)


def share(value: Any, name: str) -> Numbers:
    return bounded(value, name, 0, 1, _SHARE)


def amount(value: Any, name: str) -> Numbers:
    return bounded(value, name, 0, LARGEST, _AMOUNT)
