"""Génova's method: a logistic path for life expectancy, turned into rates by model tables.

As set out by A. de Vicente and others, "Proyección y estudio de una población" (UCM 2002).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector, check_amounts
from vitalicia.data.human_mortality import check_rates
from vitalicia.data.surface import Surface
from vitalicia.forecast.history import calendar_years
from vitalicia.forecast.result import future_years
from vitalicia.messages import InputError, Text, listing, refusal
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers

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
    """The last year's gap to the curve fades linearly over `fade` years. Five-year points are joined by lines.

    >>> path = genova_expectancy([1970, 1980, 1990], [75.06, 78.61, 80.49], 10, minimum=30, maximum=86)
    """
    observed = as_vector(expectancies, "expectancies")
    past = calendar_years(years, len(observed), "expectancies")
    if not 0 <= minimum < maximum <= OLDEST_AGE:
        raise refusal("forecast.genova_limits", oldest_age=OLDEST_AGE)
    outside = ~((minimum < observed) & (observed < maximum))
    if outside.any() or len(past) < 2 or fade < 1:
        where = listing(past[outside]) or "-"
        raise refusal("forecast.genova_expectancies", minimum=minimum, maximum=maximum, where=where)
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

    >>> path = genova_expectancy([1970, 1980, 1990], [75.06, 78.61, 80.49], 10, minimum=30, maximum=86)
    >>> import numpy as np; from vitalicia.data import Ages
    >>> rates = genova_rates(path, [0.007], Ages.single(1), [80, 85], np.array([[0.008, 0.003]]))
    """
    observed, levels, target = as_vector(mx, "mx"), as_vector(levels, "model_tables"), path.e0[-1]
    if tables.shape != (len(observed), len(levels)) or len(ages) != len(observed) or not (np.diff(levels) > 0).all():
        raise refusal("forecast.model_tables_shape", observed_count=len(observed))
    given = [("mx", observed), *(("model_tables", column) for column in tables.T)]
    for name, column in given:
        check_amounts(column, ages, name)
    if not levels[0] <= target <= levels[-1]:
        raise refusal(
            "forecast.outside_model_tables",
            last_year=path.years[-1],
            target=target,
            first_levels=levels[0],
            last_levels=levels[-1],
        )
    final = np.array([np.interp(target, levels, row) for row in tables])
    if not observed.sum() / 30 < final.sum() < observed.sum() * 30:
        raise refusal("forecast.model_tables_units")
    doubts: list[Text] = []
    for name, column in given:
        try:
            doubts += [name + ": " + doubt for doubt in check_rates(column, "mx", ages, only_headed=True)]
        except InputError as error:
            raise error.within(name) from None
    gained = path.e0 - path.last_e0
    shares = gained / gained[-1] if abs(gained[-1]) > 1e-9 else np.arange(1, len(gained) + 1) / len(gained)
    rates = observed[:, None] + np.outer(final - observed, shares)
    if (rates < 0).any():
        raise refusal("forecast.path_turns")
    return Surface(ages, path.years, rates, tuple(dict.fromkeys(doubts)), "mx")
