"""What lies beyond a table's last row: an open group, our own closure, or nothing that can honestly be said."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import InputError, Text, wording
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.closure_models import FIT_YEARS, LAST_AGE, Window, kannisto
from vitalicia.tables.rates import split_probabilities

# A table with a rate at the age before this one ends there.
WHOLE_END = 100
# Closed from this age, a life annuity at 65 is within 2 %; from 80 it may be 5 % off, and from 65 over 15 %.
EARLIEST_CLOSURE = 85
# Many offices end their tables with this open group, so it is extended though they give no rate for it.
EARLIEST_OPEN = 80
# A table that cannot be closed is taken as complete if it gets to this age, or to this q.
COMPLETE_AGE, COMPLETE_QX = 95, 0.3
# More years than any population has left at these ages, even where ages are overstated.
_AGES, _MOST_YEARS = (0, 60, 70, 80, 85, 90, 100), (100, 40, 29, 19, 15, 12, 10)
_FEW_DEATHS = 10
# No national trend that we tried gets an open group past those years this soon; the fastest do just after.
FORESEEABLE_YEARS = 40
# How far a last rate may lie from that of a closed group towards that of an open one, and still be the former.
_NEARLY_CLOSED = 0.3


def most_years(age: int) -> float:
    return float(np.interp(age, _AGES, _MOST_YEARS))


def is_judged_open(ages: Ages) -> bool:
    """Whether the last group is an open one whose rate can be held to `most_years`."""
    return bool(ages.is_open and len(ages) >= 5 and EARLIEST_OPEN <= ages.start[-1] < WHOLE_END)


def first_incredible_year(open_mx: Floats, years: Integers, ages: Ages) -> int | None:
    """The first of the foreseeable years in which the open group's rate gives it more years than anybody has left."""
    too_low = (open_mx * most_years(int(ages.start[-1])) < 1) & (years < years[0] + FORESEEABLE_YEARS)
    return int(years[too_low][0]) if is_judged_open(ages) and too_low.any() else None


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
        if ages.is_assumed_open and _group_looks_closed(mx, ages, exposure):
            return taken_as_closed(ages)
        if not too_low or len(ages) < 5 or age >= COMPLETE_AGE:
            return ages, []
        is_few = exposure is not None and mx[-1] * exposure[-1] < _FEW_DEATHS
        if age >= EARLIEST_OPEN and (is_few or mx[-1] <= mx[-2]):
            return ages, []
        return taken_as_closed(ages)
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


def taken_as_closed(ages: Ages) -> tuple[Ages, list[Text]]:
    return ages.closed(), [wording("tables.open_group_closed", opened=ages.label(-1), closed=ages.closed().label(-1))]


def _group_looks_closed(mx: Floats, ages: Ages, exposure: Floats | None) -> bool:
    """Whether the last group's rate, with the benefit of chance, just continues the trend of the groups before."""
    if (
        len(ages) < 6
        or ages.start[-1] > 85
        or mx[-1] <= mx[-2]
        or (tail := _tail_before_last(mx, ages, exposure)) is None
    ):
        return False
    own, whole = -np.log1p(-tail[: int(ages.width[-2])]).mean(), 1 / years_left(tail)
    chance = 0 if exposure is None else 3 / np.sqrt(max(mx[-1] * exposure[-1], 1e-9))
    return bool(np.log(mx[-1] / own) + chance < _NEARLY_CLOSED * np.log(whole / own))


def can_be_extended(ages: Ages) -> bool:
    """Whether an open group starts late enough for its rate to be told from the ages before it."""
    return bool(ages.start[-1] >= (EARLIEST_CLOSURE if ages.is_assumed_open else EARLIEST_OPEN))


def counted_ages(deaths: Floats, exposure: Floats, ages: Ages) -> tuple[Ages, list[Text]]:
    """`last_group` for counts, in which an age may have nobody."""
    return last_group(np.nan_to_num(deaths / np.where(exposure > 0, exposure, np.inf)), ages, np.nan_to_num(exposure))


def looks_open(mx: Floats, ages: Ages, exposure: Floats | None = None) -> bool | None:
    """Whether the last single age is likelier an open group, on the trend of the ages before; None with no trend."""
    if len(ages) < 7 or (ages.width[-7:] != 1).any():
        return None
    tail = _tail_before_last(mx, ages, exposure)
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
    if mx[-1] * most >= 1 or len(ages) < 5 or age < EARLIEST_OPEN or not matters:
        return float(mx[-1]), []
    tail = _tail_before_last(mx, ages, exposure)
    if tail is None and not is_few:
        return float(mx[-1]), []
    years = most if tail is None else min(years_left(tail), most)
    return 1 / years, [wording("tables.open_rate_replaced", age=ages.label(-1), own=1 / mx[-1], years=years)]


def _tail_before_last(mx: Floats, ages: Ages, exposure: Floats | None) -> Floats | None:
    qx = -np.expm1(-np.minimum(mx[:-1] * ages.width[:-1], 10))
    return closing_qx(qx, ages[:-1], None if exposure is None else exposure[:-1])
