"""A block of deaths or rates and its block of exposure, read as their corners say, for whatever is estimated."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.human_mortality import check_groups
from vitalicia.data.surface import Surface, SurfaceLike
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.results.arrays import Floats
from vitalicia.tables.ending import closing_qx, years_left
from vitalicia.tables.separation import separation_factors

PROBABILITIES = ("qx", "px", "lx")
RATES = ("mx", "rate", *PROBABILITIES)
_PEOPLE = ("exposure", "population")
# From this age an open group matters too little to refuse a block for it.
_NOBODY_LEFT = 95


def paired_blocks(deaths: SurfaceLike, exposure: SurfaceLike | None) -> tuple[Surface, Surface | None]:
    """Deaths and exposure, or mx and None. The first has the context and the notes of both, each once."""
    first, second = Surface.of(deaths, "deaths"), None if exposure is None else Surface.of(exposure, "exposure")
    other, stated = second or first, first.quantity
    if second and (second.quantity in RATES or (second.quantity == "deaths" and stated != "deaths")):
        raise refusal("forecast.exposure_is_other", quantity=second.quantity)
    if stated not in ("", "deaths", *RATES, *_PEOPLE):
        raise refusal("forecast.block_is_other", quantity=stated)
    if stated == "deaths" and second is None:
        raise refusal("forecast.deaths_need_exposure")
    source = tuple(dict.fromkeys(first.context.source + other.context.source))
    context = replace(first.context, source=source, years=tuple(first.years.tolist()))
    first = replace(first, context=context, notes=tuple(dict.fromkeys((*first.notes, *other.notes))))
    if stated in PROBABILITIES:
        first = _as_rates(first)
    if second and stated in RATES:
        check_same_axes(first, second, "deaths", "exposure")
        if (first.values[first.ages.start < 80] > 1).sum() > np.isfinite(first.values).sum() / 20:
            raise refusal("forecast.counts_headed_as_rates", quantity=stated)
        notes = (*first.notes, wording("forecast.rates_times_exposure"))
        first = replace(first, values=first.values * second.values, quantity="deaths", notes=notes)
    if second and first.ages.is_open and np.array_equal(first.ages.start, second.ages.start) and stated in RATES:
        second = replace(second, ages=first.ages)
    return first, second


def check_same_axes(first: Surface, second: Surface, first_name: str, second_name: str) -> None:
    if not np.array_equal(first.years, second.years):
        odd = listing(np.setxor1d(first.years, second.years))
        raise refusal("forecast.years_differ", first_name=first_name, second_name=second_name, odd=odd)
    if not np.array_equal(first.ages.start, second.ages.start):
        odd = listing(np.setxor1d(first.ages.start, second.ages.start))
        raise refusal("forecast.ages_differ", first_name=first_name, second_name=second_name, odd=odd)


def rates_of_probabilities(qx: Floats, ages: Ages, sex: str = "total") -> Floats:
    """m = q / (n − (n − a)q) for `qx[age, year]`, with the standard life table's a. An open group's q is of a year."""
    width = np.where(np.isinf(ages.width), 1.0, ages.width)[:, None]
    mx = qx / (width - width / 2 * qx)
    # a0 depends on m0, which depends on a0; the map contracts fast.
    for _ in range(4 if ages.start[0] == 0 else 0):
        ax = np.column_stack(
            [separation_factors(column, ages[:2], "standard", sex) for column in np.nan_to_num(mx[:2]).T]
        )
        mx[:2] = qx[:2] / (width[:2] - (width[:2] - ax) * qx[:2])
    return mx


def _as_rates(block: Surface) -> Surface:
    """A q of 1 tells no rate. In the last row it marks an open group, which takes the rate of our closure."""
    values, ages = np.asarray(block.values, dtype=float), block.ages
    notes: list[Text] = [wording("forecast.probabilities_as_rates", quantity=block.quantity)]
    if block.quantity == "lx":
        qx = 1 - np.vstack([values[1:], 0 * values[-1]]) / np.where(values > 0, values, np.nan)
    else:
        qx = values if block.quantity == "qx" else 1 - values
    if (wrong := (qx < 0) | (qx > 1)).any():
        row, column = np.argwhere(wrong)[0]
        raise refusal("forecast.no_probability", quantity=block.quantity, age=ages.label(row), year=block.years[column])
    check_groups(np.nan_to_num(qx).max(axis=1), "qx", ages, kind_given=True)
    is_closed = qx[-1] == 1
    ages, qx = ages.opened() if is_closed.any() else ages, np.where(qx < 1, qx, np.nan)
    mx = rates_of_probabilities(qx, ages, block.context.sex or "total")
    for year in np.flatnonzero(is_closed & np.isfinite(qx[:-1]).all(axis=0) & (len(ages) > 1)):
        if (tail := closing_qx(qx[:-1, year], ages[:-1])) is not None:
            mx[-1, year] = 1 / years_left(tail)
    if is_closed.any():
        if ages.start[-1] < _NOBODY_LEFT and np.isnan(mx[-1]).all():
            raise refusal("forecast.open_group_without_rate", age=ages.label(-1))
        notes.append(wording("forecast.open_rate_closed", age=ages.label(-1)))
    return replace(block, ages=ages, values=mx, quantity="mx", notes=(*block.notes, *notes))
