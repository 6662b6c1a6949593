"""Génova's method: a logistic path for life expectancy, turned into rates by model tables.

As set out by A. de Vicente and others, "Proyección y estudio de una población" (UCM 2002).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.arrays import Floats, Integers
from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector, check_amounts
from vitalicia.data.surface import Surface
from vitalicia.forecast.history import calendar_years
from vitalicia.forecast.result import future_years
from vitalicia.framed import Framed
from vitalicia.messages import InputError, listing

if TYPE_CHECKING:
    import pandas as pd

FADE, STEP = 20, 5


@dataclass(frozen=True, eq=False)
class ExpectancyPath(Framed):
    """Future e0, with the line ln((maximum − e0)/(e0 − minimum)) = intercept + slope·year behind it."""

    years: Integers
    e0: Floats
    last_e0: float
    intercept: float
    slope: float

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"year": self.years, "e0": self.e0})


def genova_expectancy(
    years: ArrayLike, expectancies: ArrayLike, horizon: int, minimum: float, maximum: float, fade: int = FADE
) -> ExpectancyPath:
    """The last year's gap to the curve fades linearly over `fade` years. Five-year points are joined by lines."""
    observed = as_vector(expectancies, "expectancies")
    past = calendar_years(years, len(observed), "expectancies")
    if not 0 <= minimum < maximum <= OLDEST_AGE:
        raise InputError(
            f"minimum y maximum son esperanzas de vida: use valores entre 0 y {OLDEST_AGE}, el menor primero.",
            f"minimum and maximum are life expectancies: use values from 0 to {OLDEST_AGE}, the lower first.",
        )
    outside = ~((minimum < observed) & (observed < maximum))
    if outside.any() or len(past) < 2 or fade < 1:
        where = listing(past[outside]) or "-"
        raise InputError(
            f"expectancies: hacen falta al menos dos valores, todos entre minimum ({minimum:g}) y maximum "
            f"({maximum:g}), y fade de al menos 1. Años por revisar: {where}.",
            f"expectancies: at least two values are needed, all between minimum ({minimum:g}) and maximum "
            f"({maximum:g}), and a fade of at least 1. Years to check: {where}.",
        )
    future = future_years(int(past[-1]), horizon)
    logits = np.log((maximum - observed) / (observed - minimum))
    slope, at_last = np.polyfit(past - past[-1], logits, 1)
    ahead = np.arange(0, horizon + STEP, STEP)
    curve = minimum + (maximum - minimum) * (1 - np.tanh((at_last + slope * ahead) / 2)) / 2
    points = curve + (observed[-1] - curve[0]) * np.maximum(1 - ahead / fade, 0)
    path = np.interp(future - past[-1], ahead, points)
    return ExpectancyPath(future, path, float(observed[-1]), float(at_last - slope * past[-1]), float(slope))


def genova_rates(path: ExpectancyPath, mx: ArrayLike, ages: Ages, levels: ArrayLike, tables: Floats) -> Surface:
    """Rates for each year of `path`, from the last observed `mx` and model `tables[age, level]` whose e0 are `levels`.

    The last year interpolates, by e0, the two model tables around it; earlier years interpolate, again by e0, between
    the observed table and that one.
    """
    observed, levels, target = as_vector(mx, "mx"), as_vector(levels, "model_tables"), path.e0[-1]
    if tables.shape != (len(observed), len(levels)) or len(ages) != len(observed) or not (np.diff(levels) > 0).all():
        raise InputError(
            f"model_tables: se esperaban {len(observed)} edades, como en mx, y una columna por tabla, encabezada por "
            "su e0, de menor a mayor.",
            f"model_tables: {len(observed)} ages were expected, as in mx, and one column for each table, headed by its "
            "e0, in increasing order.",
        )
    check_amounts(observed, ages, "mx")
    for column in tables.T:
        check_amounts(column, ages, "model_tables")
    if not levels[0] <= target <= levels[-1]:
        raise InputError(
            f"model_tables: la e0 de {path.years[-1]} ({target:.2f}) queda fuera de las tablas ({levels[0]:g} a "
            f"{levels[-1]:g}). Añada otra tabla o cambie el horizonte.",
            f"model_tables: e0 in {path.years[-1]} ({target:.2f}) lies outside the tables ({levels[0]:g} to "
            f"{levels[-1]:g}). Add another table or change the horizon.",
        )
    final = np.array([np.interp(target, levels, row) for row in tables])
    if not observed.sum() / 30 < final.sum() < observed.sum() * 30:
        raise InputError(
            "mx y model_tables no parecen usar las mismas unidades. Si unas están al millar, divídalas entre 1000.",
            "mx and model_tables do not seem to use the same units. If one is per thousand, divide it by 1000.",
        )
    gained = path.e0 - path.last_e0
    shares = gained / gained[-1] if abs(gained[-1]) > 1e-9 else np.arange(1, len(gained) + 1) / len(gained)
    rates = observed[:, None] + np.outer(final - observed, shares)
    if (rates < 0).any():
        raise InputError(
            "expectancies: la trayectoria cambia de sentido y daría tasas negativas. Aumente fade u horizon.",
            "expectancies: the path changes direction, and would give negative rates. Raise fade or horizon.",
        )
    return Surface(ages, path.years, rates)
