"""Improvement factors by age, as in Spain's PERM/F-2000 tables: q(x, t) = q(x, T)·exp(−λx(t − T))."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.surface import SurfaceLike
from vitalicia.forecast.gaps import filled_log_rates, filling_notes, to_all_ages, without_zeros
from vitalicia.forecast.history import history_of
from vitalicia.forecast.life import probabilities, separation
from vitalicia.forecast.scatter import nearness
from vitalicia.messages import InputError, Text
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats


@dataclass(frozen=True, eq=False)
class Improvement(Framed):
    """`qx` is the regression's value in `year`; `rate` is λ, and `se` its standard error."""

    ages: Ages
    year: int
    qx: Floats
    rate: Floats
    se: Floats
    notes: tuple[Text, ...] = ()

    def columns(self) -> dict[str, Any]:
        """`improvement` is 1 − exp(−λ), for tables that multiply by (1 − improvement) each year."""
        return {
            "age": self.ages.cells(),
            "qx": self.qx,
            "lambda": self.rate,
            "se": self.se,
            "improvement": -np.expm1(-self.rate),
        }


def improvement_factors(
    deaths: SurfaceLike,
    exposure: SurfaceLike | None = None,
    *,
    smoothing: float = 0,
    sex: str | None = None,
    exclude: Iterable[int] = (),
) -> Improvement:
    """Regress ln qx on the year at each age, by least squares.

    `smoothing` averages λ over ages with a normal kernel of that standard deviation, in years of age.

    >>> improvement_factors(us_rates("female"), smoothing=3).year
    2007
    """
    if not 0 <= smoothing <= 100:
        raise InputError("smoothing: use de 0 a 100 años de edad.", "smoothing: use from 0 to 100 years of age.")
    history = without_zeros(history_of(deaths, exposure, exclude))
    mx = np.exp(filled_log_rates(history))
    logs = np.log(probabilities(mx, history.ages, separation(mx, history.ages, history.sex(sex))))
    # Blank cells are no evidence, unless an age has too few others to draw a line through.
    weights = history.known | (history.known.sum(axis=1) < 3)[:, None]
    time, count = history.years - history.last_year, weights.sum(axis=1)
    mean_time, mean_log = weights @ time / count, (weights * logs).sum(axis=1) / count
    centred = weights * (time - mean_time[:, None])
    squares = (centred**2).sum(axis=1)
    rate = -(centred * logs).sum(axis=1) / squares
    errors = weights * (logs - mean_log[:, None]) + rate[:, None] * centred
    se = np.sqrt((errors**2).sum(axis=1) / (count - 2) / squares)
    if smoothing:
        near = nearness(history.mid_ages, max(smoothing, 0.01))
        # Neighbouring ages' errors go together, so averaging is not taken to shrink them.
        rate, se = (near @ values / near.sum(axis=1) for values in (rate, se))
    qx = np.exp(np.minimum(mean_log + rate * mean_time, 0))
    # The unfitted oldest ages continue the curve, and keep the last age's λ.
    recent = to_all_ages(np.exp(np.log(mx[:, -5:]).mean(axis=1, keepdims=True)), history)
    tail = probabilities(recent, history.all_ages, separation(recent, history.all_ages, "total"))[len(qx) :, 0]
    qx = np.append(qx, tail)
    rate, se = (np.pad(values, (0, len(tail)), "edge") for values in (rate, se))
    notes = (*history.notes, *filling_notes(history, weights))
    return Improvement(history.all_ages, history.last_year, qx, rate, se, notes, context=history.context)
