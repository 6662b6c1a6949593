"""Probabilities and life expectancies for many years or simulated paths at once, by the life table's own rules."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.results.arrays import Floats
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


def expectancies(mx: Floats, ages: Ages, ax: Floats) -> Floats:
    """Period ex for `mx[..., age, year]`, with the last group open: e = 1/m there."""
    qx, ax, width = _interval(mx, ages, ax)
    ex = width * (1 - qx) + ax * qx
    ex[..., -1, :] = 1 / mx[..., -1, :]
    for row in range(len(ages) - 2, -1, -1):
        ex[..., row, :] += (1 - qx[..., row, :]) * ex[..., row + 1, :]
    return ex
