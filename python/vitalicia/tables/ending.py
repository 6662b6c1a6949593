"""What lies beyond a table's last row: an open group, our own closure, or nothing that can honestly be said."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import InputError, Text, wording
from vitalicia.results.arrays import Floats
from vitalicia.tables.closure_models import FIT_YEARS, LAST_AGE, Window, kannisto
from vitalicia.tables.rates import split_probabilities

# A table with a rate at the age before this one ends there.
WHOLE_END = 100
# Closed from this age, a life annuity at 65 is typically off by 0.6 %; from 75 by 2 %, and from 65 by 6 %.
EARLIEST_CLOSURE = 80
# A table that cannot be closed is taken as complete if it gets to this age, or to this q.
COMPLETE_AGE, COMPLETE_QX = 95, 0.3
# More years than any population has left at these ages, even where ages are overstated.
_AGES, _MOST_YEARS = (0, 60, 70, 80, 85, 90, 100), (100, 40, 29, 19, 15, 12, 10)
_FEW_DEATHS = 10


def most_years(age: int) -> float:
    return float(np.interp(age, _AGES, _MOST_YEARS))


def closing_qx(qx: Floats, ages: Ages, exposure: Floats | None = None) -> Floats | None:
    """Kannisto's q from the end of some closed ages to a last q of 1, or None if their rates do not rise."""
    single, end = split_probabilities(qx, ages.width), int(ages.start[-1] + ages.width[-1])
    if exposure is None:
        lived = np.append(1.0, np.cumprod(1 - single[:-1])) * (1 - single / 2)
    else:
        lived = np.repeat(exposure / ages.width, ages.width.astype(np.int64))
    # Few deaths, or a plateau, may hide the rise in the usual window.
    for years in (FIT_YEARS, 2 * FIT_YEARS):
        try:
            window = Window.of(end, (single / (1 - single / 2))[-years:], lived[-years:])
            return np.append(kannisto(window, np.arange(float(max(LAST_AGE - end, 1))))[0], 1.0)
        except InputError:
            continue
    return None


def beyond(qx: Floats, ages: Ages) -> Floats | None:
    """The q after a closed last row: None if life ends there, and empty if the table is too short to tell."""
    end = int(ages.start[-1] + ages.width[-1])
    if end >= WHOLE_END or qx.max() >= 1:
        return None
    tail = closing_qx(qx, ages) if end >= EARLIEST_CLOSURE else None
    if tail is None and not (end > COMPLETE_AGE or 1 - (1 - qx[-1]) ** (1 / ages.width[-1]) >= COMPLETE_QX):
        return np.empty(0)
    return tail


def years_left(qx: Floats) -> float:
    """Life expectancy with uniform deaths in each year; NaN without rates."""
    return 0.5 + float(np.cumprod(1 - qx).sum()) if len(qx) else np.nan


def beyond_note(end: int, tail: Floats) -> Text:
    if len(tail):
        return wording("tables.closed_by_us", last_age=end - 1, end=end, years=years_left(tail))
    return wording("tables.nothing_beyond", last_age=end - 1)


def last_group(mx: Floats, ages: Ages, exposure: Floats | None = None) -> tuple[Ages, list[Text]]:
    """`ages`, with the last group open if it holds everybody older, and closed if the rates were cut short there.

    A label is obeyed, unless it gives an open group more years than anybody has. A bare last age is judged by its
    rate and its exposure, each of which jumps in an open group.
    """
    age, is_constant = int(ages.start[-1]), np.ptp(mx) <= 1e-9 * mx[0]
    too_low = mx[-1] * most_years(age) < 1 and not is_constant
    if ages.is_open:
        if not too_low or len(ages) < 5 or age >= COMPLETE_AGE:
            return ages, []
        is_few = exposure is not None and mx[-1] * exposure[-1] < _FEW_DEATHS
        if age >= EARLIEST_CLOSURE and (is_few or mx[-1] <= mx[-2]):
            return ages, []
        closed = Ages(ages.start, np.append(ages.width[:-1], ages.width[-2]))
        return closed, [wording("tables.open_group_closed", opened=ages.label(-1), closed=closed.label(-1))]
    if age + ages.width[-1] >= WHOLE_END or is_constant:
        return ages.opened(), []
    if ages.width[-1] > 1:
        return ages, []
    is_open = looks_open(mx, ages, exposure)
    if is_open is None and exposure is not None and len(ages) >= 10:
        is_open = exposure[-1] > 2 * exposure[-4:-1].mean()
    if not (not too_low if is_open is None else is_open):
        return ages, []
    return ages.opened(), [wording("tables.last_age_opened", age=age)]


def counted_ages(deaths: Floats, exposure: Floats, ages: Ages) -> tuple[Ages, list[Text]]:
    """`last_group` for counts, in which an age may have nobody."""
    return last_group(np.nan_to_num(deaths / np.where(exposure > 0, exposure, np.inf)), ages, np.nan_to_num(exposure))


def looks_open(mx: Floats, ages: Ages, exposure: Floats | None = None) -> bool | None:
    """Whether the last single age is likelier an open group, on the trend of the ages before; None with no trend."""
    if len(ages) < 7 or (ages.width[-7:] != 1).any():
        return None
    tail = closing_qx(_roughly_qx(mx, ages), ages[:-1], None if exposure is None else exposure[:-1])
    if tail is None:
        return None
    own, years = tail[0] / (1 - tail[0] / 2), years_left(tail)
    if exposure is None:
        # The scatter of the rates about their neighbours says how far the last may stray by chance.
        scatter = np.diff(np.log(np.maximum(mx[-16:-1], own / 100)), 2).std() / np.sqrt(6)
        return bool(mx[-1] > own * max(np.sqrt(1 / years / own), np.exp(3 * scatter)))
    deaths, people = mx[-1] * exposure[-1], max(exposure[-1], 1e-9)
    expected = max(np.median(exposure[-6:-1] * np.exp(-own * np.arange(5, 0, -1))), 1e-9)

    def misfit(rate: float, size: float) -> float:
        by_rate = np.log((deaths + 0.5) / (rate * people + 0.5)) ** 2 / (0.02 + 1 / (deaths + 0.5))
        return float(by_rate + np.log(people / size) ** 2 / (0.06 + 1 / people))

    # Older cohorts were smaller at birth, so an open group holds less than a stationary population's would.
    return misfit(1 / years, max(0.8 * years, 1.5) * expected) < misfit(own, expected)


def credible_open_rate(mx: Floats, ages: Ages, exposure: Floats | None = None) -> tuple[float, list[Text]]:
    """The open group's rate; or the closure's, if its own gives it more years than anybody has left."""
    age = int(ages.start[-1])
    most = most_years(age)
    is_few = exposure is not None and mx[-1] * exposure[-1] < _FEW_DEATHS
    matters = age < WHOLE_END or (is_few and exposure is not None and exposure[-1] >= 10)
    if mx[-1] * most >= 1 or len(ages) < 5 or age < EARLIEST_CLOSURE or not matters:
        return float(mx[-1]), []
    tail = closing_qx(_roughly_qx(mx, ages), ages[:-1], None if exposure is None else exposure[:-1])
    if tail is None and not is_few:
        return float(mx[-1]), []
    years = most if tail is None else min(years_left(tail), most)
    return 1 / years, [wording("tables.open_rate_replaced", age=ages.label(-1), own=1 / mx[-1], years=years)]


def _roughly_qx(mx: Floats, ages: Ages) -> Floats:
    """Of all rows but the last."""
    return np.asarray(-np.expm1(-np.minimum(mx[:-1] * ages.width[:-1], 10)))
