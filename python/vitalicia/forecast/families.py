"""How deaths scatter about a model: Poisson on ln m, binomial on logit q, or least squares on either."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from vitalicia.forecast.history import History
from vitalicia.results.arrays import Flags, Floats

Link = Literal["log", "logit"]
# Predictors are held within these, so that a wild extrapolation stays a finite, positive rate.
LOWEST, HIGHEST = -40.0, 20.0
ALMOST_ONE = 1 - 1e-6


def to_predictor(mx: Floats, link: Link) -> Floats:
    """ln m, or logit q with q = m / (1 + m/2): deaths over the initial exposure E + D/2."""
    if link == "log":
        return np.log(mx)
    qx = np.minimum(mx / (1 + mx / 2), 0.99)
    return np.log(qx / (1 - qx))


def inverse_link(predictor: Floats, link: Link, out: Floats | None = None) -> Floats:
    """m for the log link, q for the logit."""
    rate = predictor.clip(LOWEST, HIGHEST, out=out)
    np.exp(rate, out=rate)
    return rate if link == "log" else np.divide(rate, 1 + rate, out=rate)


def to_mx(rate: Floats, link: Link) -> Floats:
    if link == "log":
        return rate
    qx = np.minimum(rate, ALMOST_ONE)
    return qx / (1 - qx / 2)


def _x_log_ratio(x: Floats, y: Floats) -> Floats:
    return x * np.log(np.where(x > 0, x, 1) / np.where(x > 0, y, 1))


def _log_factorial(counts: Floats) -> float:
    return math.fsum(map(math.lgamma, (counts.ravel() + 1).tolist()))


@dataclass(frozen=True, eq=False)
class Family:
    """`response` is deaths and `size` exposure; in least squares, the transformed rate and 1. Unused cells hold 0."""

    name: Literal["poisson", "binomial", "least_squares"]
    link: Link
    response: Floats
    size: Floats

    @classmethod
    def of(cls, history: History, link: Link, used: Flags, least_squares: bool = False) -> Family:
        if least_squares or history.deaths is None or history.exposure is None:
            used = used & history.positive
            return cls(
                "least_squares", link, used * to_predictor(np.where(used, history.mx, 0.5), link), used.astype(float)
            )
        deaths, exposure = used * history.deaths, used * history.exposure
        if link == "log":
            return cls("poisson", link, deaths, exposure)
        return cls("binomial", link, deaths, np.maximum(exposure + deaths / 2, deaths))

    @cached_property
    def used(self) -> Flags:
        return self.size > 0

    def score(self, predictor: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's slope and curvature in each cell's predictor."""
        if self.name == "least_squares":
            return self.response - self.size * predictor, self.size
        rate = inverse_link(predictor, self.link)
        expected = self.size * rate
        return self.response - expected, expected if self.name == "poisson" else expected * (1 - rate)

    def cell_deviances(self, predictor: Floats) -> Floats:
        """A cell with no deaths counts as twice its expected deaths."""
        if self.name == "least_squares":
            return (self.response - self.size * predictor) ** 2
        expected = self.size * inverse_link(predictor, self.link)
        if self.name == "poisson":
            rest = expected - self.response
        else:
            rest = _x_log_ratio(self.size - self.response, self.size - expected)
        return 2 * np.maximum(_x_log_ratio(self.response, expected) + rest, 0)

    def deviance(self, predictor: Floats) -> float:
        return float(self.cell_deviances(predictor).sum())

    def loglik(self, predictor: Floats) -> float:
        """With its constant term; the binomial coefficient is that of the rounded counts."""
        if self.name == "least_squares":
            cells = int(self.used.sum())
            return -cells / 2 * (math.log(2 * math.pi * max(self.deviance(predictor) / cells, 1e-30)) + 1)
        rate, deaths, size = (
            inverse_link(predictor, self.link)[self.used],
            self.response[self.used],
            self.size[self.used],
        )
        if self.name == "poisson":
            return float(deaths @ np.log(size * rate) - size @ rate) - _log_factorial(deaths)
        lives, died = np.round(size), np.round(deaths)
        ways = _log_factorial(lives) - _log_factorial(died) - _log_factorial(lives - died)
        return float(deaths @ np.log(rate) + (size - deaths) @ np.log1p(-rate)) + ways

    def residuals(self, predictor: Floats, parameters: float) -> Floats:
        """Deviance residuals over the square root of the dispersion; NaN in unused cells."""
        deviances = self.cell_deviances(predictor)
        dispersion = max(deviances.sum() / max(self.used.sum() - parameters, 1), 1e-20)
        return np.where(self.used, np.sign(self.score(predictor)[0]) * np.sqrt(deviances / dispersion), np.nan)
