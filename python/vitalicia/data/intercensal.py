"""Population at a date between or near censuses."""

from __future__ import annotations

from datetime import date

import numpy as np

from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats

INTERPOLATIONS = Options(
    {"geometric": ["geométrica", "geométrico"], "linear": ["lineal"], "quadratic": ["cuadrática", "cuadrático"]}
)
# Years beyond the first or last census that a trend is trusted for.
LONGEST_EXTRAPOLATION = 6.0

# Reference dates of INEGI's censuses, counts and the 2015 intercensal survey.
INEGI_CENSUS_DATES = {
    day.year: day
    for day in (
        date(1970, 1, 28),
        date(1980, 6, 4),
        date(1990, 3, 12),
        date(1995, 11, 5),
        date(2000, 2, 14),
        date(2005, 10, 17),
        date(2010, 6, 12),
        date(2015, 3, 15),
        date(2020, 3, 15),
    )
}


def decimal_year(day: date) -> float:
    first = date(day.year, 1, 1)
    return day.year + (day - first).days / (date(day.year + 1, 1, 1) - first).days


def population_at(censuses: Floats, dates: Floats, when: float, method: str = "geometric") -> tuple[Floats, list[Text]]:
    """Each age group's population at `when`, from `censuses[group, census]`; dates are decimal years.

    Linear and geometric use the censuses on either side, or the nearest two. Quadratic passes through the nearest
    three. A group that is empty in either census has no growth rate, and is interpolated linearly.
    """
    method = INTERPOLATIONS(method)
    needed = 3 if method == "quadratic" else 2
    if len(dates) < needed or (np.diff(dates) <= 0).any():
        raise InputError(
            f"La interpolación {INTERPOLATIONS.spanish(method)} necesita {needed} censos, con fechas crecientes.",
            f"{method.capitalize()} interpolation needs {needed} censuses, with increasing dates.",
        )
    beyond = max(dates[0] - when, when - dates[-1])
    if beyond > LONGEST_EXTRAPOLATION:
        raise refusal("data.census_too_far", when=when, beyond=beyond)
    first = int(np.clip(np.searchsorted(dates, when) - 1, 0, len(dates) - 2))
    if method == "quadratic":
        windows = [at for at in (first - 1, first) if 0 <= at <= len(dates) - 3]
        first = min(windows, key=lambda at: abs(dates[at] + dates[at + 2] - 2 * when))
    used, counts = dates[first : first + needed], censuses[:, first : first + needed]
    weights = np.array([np.prod((when - used[used != at]) / (at - used[used != at])) for at in used])
    estimate = counts @ weights
    if method == "geometric":
        positive = (counts > 0).all(axis=1)
        estimate[positive] = np.exp(np.minimum(np.log(counts[positive]) @ weights, 700))
    return np.maximum(estimate, 0), _notes(method, used, when, beyond > 0, estimate)


def _notes(method: str, used: Floats, when: float, outside: bool, estimate: Floats) -> list[Text]:
    years, total = ", ".join(f"{at:.2f}" for at in used), np.maximum(estimate, 0).sum()
    es, en = ("extrapolación", "extrapolation") if outside else ("interpolación", "interpolation")
    notes = [
        Text(
            f"La población en {when:.2f} ({total:,.0f}) se estimó por {es} {INTERPOLATIONS.spanish(method)} con las "
            f"de {years}.",
            f"The population at {when:.2f} ({total:,.0f}) was estimated by {method} {en} from those at {years}.",
        )
    ]
    if (estimate < 0).any():
        count = int((estimate < 0).sum())
        notes.append(wording("data.negative_estimate", count=count))
    return notes
