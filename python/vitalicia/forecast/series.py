"""Carrying indexes into the future: a random walk with drift, or an ARIMA model."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from vitalicia.messages import refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats, Integers

Order = tuple[int, int, int]
SERIES = Options({"random_walk": ["caminata_aleatoria", "caminata", "rwd"], "arima": ["auto", "auto_arima"]})
MOST_LAGS = 5


def series_choice(choice: object) -> str | Order:
    """`random_walk`, `arima` (order chosen from the data), or an order typed as `arima(1,1,0)` or `1,1,0`."""
    if key := SERIES.find(choice):
        return key
    typed = re.fullmatch(r"(?:arima)?[(\[]?([0-9])[,;]([0-9])[,;]([0-9])[)\]]?", str(choice).lower().replace(" ", ""))
    if typed:
        p, d, q = map(int, typed.groups())
        if max(p, q) <= MOST_LAGS and d <= 2:
            return p, d, q
    shown = str(choice)[:40]
    raise refusal("forecast.unknown_series", shown=shown, most_lags=MOST_LAGS)


@dataclass(frozen=True, eq=False)
class IndexOutlook:
    """Indexes ahead: `mean[index, year] + mixing @ (Z @ innovations.T + z * drift_error)`, for standard normal Z, z."""

    mean: Floats
    mixing: Floats
    innovations: Floats
    drift_error: Floats
    details: tuple[dict[str, Any], ...]

    def deviation(self, with_drift_error: bool = True) -> Floats:
        in_time = (self.innovations**2).sum(axis=1) + with_drift_error * self.drift_error**2
        return np.sqrt(np.outer((self.mixing**2).sum(axis=1), in_time))


def square_root(covariance: Floats) -> Floats:
    """The symmetric root, which exists for a singular matrix too and has no arbitrary signs."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def walk_steps(ahead: Integers) -> Floats:
    """How independent standard normal steps add up to a unit random walk seen `ahead` years on."""
    return np.tril(np.ones((len(ahead), len(ahead)))) * np.sqrt(np.diff(ahead, prepend=0))


def random_walk(years: Integers, kt: Floats, future: Integers) -> IndexOutlook:
    """A joint random walk for the rows of `kt`, with a drift per calendar year however the years are spaced.

    The drift is (last − first) / span, with variance σ²/span. A step over g years has variance gσ², so h years on
    the variance is hσ² + h²σ²/span (Lee and Carter 1992; Li, Lee and Tuljapurkar 2004 for uneven years).
    """
    gaps, span, ahead = np.diff(years), years[-1] - years[0], future - years[-1]
    drift = (kt[:, -1] - kt[:, 0]) / span
    steps = (np.diff(kt) - drift[:, None] * gaps) / np.sqrt(gaps)
    covariance = steps @ steps.T / (len(gaps) - 1)
    details = tuple(
        {"drift": float(mean), "drift_se": float(sigma / np.sqrt(span)), "sigma": float(sigma)}
        for mean, sigma in zip(drift, np.sqrt(covariance.diagonal()), strict=True)
    )
    mean = kt[:, -1:] + drift[:, None] * ahead
    return IndexOutlook(mean, square_root(covariance), walk_steps(ahead), ahead / np.sqrt(span), details)
