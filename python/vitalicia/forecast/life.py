"""Probabilities and life expectancies for many years or simulated paths at once, by the life table's own rules."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.results.arrays import Floats
from vitalicia.tables.ending import beyond, years_left
from vitalicia.tables.separation import constant_force_ax, separation_factors


def separation(mx: Floats, ages: Ages, sex: str, method: str = "standard") -> Floats:
    """ax for `mx[age, year]`."""
    return np.column_stack([separation_factors(column, ages, method, sex) for column in mx.T])


def _interval(mx: Floats, ages: Ages, ax: Floats) -> tuple[Floats, Floats, Floats]:
    width = np.where(np.isinf(ages.width), 1.0, ages.width)[:, None]
    too_high = ax * mx >= 1
    if too_high.any():
        ax = np.where(too_high, constant_force_ax(mx, width), ax)
    return np.minimum(width * mx / (1 + (width - ax) * mx), 1), ax, width


def probabilities(mx: Floats, ages: Ages, ax: Floats) -> Floats:
    """q = nm / (1 + (n − a)m) for `mx[..., age, year]`. An open group gets its one-year probability, m / (1 + m/2)."""
    return _interval(mx, ages, ax)[0]


class Beyond(NamedTuple):
    """By year, the `years` left after a closed last row whose rate is `mx`, and how they fall as that rate rises."""

    years: Floats
    mx: Floats
    elasticity: Floats


def years_beyond(mx: Floats, ages: Ages, ax: Floats) -> Beyond | None:
    """By our own closure of each year of `mx[age, year]`; None where life ends in the last group.

    The years are NaN if the rates stop too young to be carried further.
    """
    if ages.is_open:
        return None
    tails = [beyond(qx, ages) for qx in probabilities(mx, ages, ax).T]
    closed = {year: tail for year, tail in enumerate(tails) if tail is not None and len(tail)}
    if not closed:
        unknown = np.full(len(tails), np.nan)
        return None if all(tail is None for tail in tails) else Beyond(unknown, mx[-1], unknown)
    # A year whose rates do not rise borrows the closure of its neighbours.
    years, heavier = (
        np.interp(range(len(tails)), list(closed), [years_left(1 - (1 - tail) ** times) for tail in closed.values()])
        for times in (1, 1.1)
    )
    return Beyond(years, mx[-1], np.log(heavier / years) / np.log(1.1))


def expectancies(mx: Floats, ages: Ages, ax: Floats, after: Beyond | None = None) -> Floats:
    """Period ex for `mx[..., age, year]`. With nothing `after` it the last group is open: e = 1/m there."""
    qx, ax, width = _interval(mx, ages, ax)
    ex = width * (1 - qx) + ax * qx
    if after is None:
        ex[..., -1, :] = 1 / mx[..., -1, :]
    else:
        ex[..., -1, :] += (1 - qx[..., -1, :]) * after.years * (mx[..., -1, :] / after.mx) ** after.elasticity
    for row in range(len(ages) - 2, -1, -1):
        ex[..., row, :] += (1 - qx[..., row, :]) * ex[..., row + 1, :]
    return ex


def closed_expectancies(mx: Floats, ages: Ages, sex: str) -> Floats:
    """Period ex for past rates `mx[age, year]`, closed as a forecast's are; NaN in a year that lacks a rate."""
    ex, whole = np.full(mx.shape, np.nan), np.isfinite(mx).all(axis=0) & (mx[-1] > 0)
    if whole.any():
        ax = separation(mx[:, whole], ages, sex)
        ex[:, whole] = expectancies(mx[:, whole], ages, ax, years_beyond(mx[:, whole], ages, ax))
    return ex
