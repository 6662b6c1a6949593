"""The Kalman filter and smoother for a linear model observed in some years (Durbin and Koopman 2012, chapter 4)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vitalicia.forecast.scatter import LogRates
from vitalicia.results.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class StateModel:
    """Each year, state ← `transition` @ state + N(0, `disturbance`).

    Log rates are `reading` @ state + N(0, `shock`) + their own noise. The two operators are sparse matrices.
    """

    mean: Floats
    covariance: Floats
    transition: Any
    disturbance: Floats
    reading: Any
    shock: Floats


class _Update(NamedTuple):
    seen: Flags
    surprise: Floats
    precision: Floats
    gain: Floats


@dataclass(frozen=True, eq=False)
class Filtered:
    """The state in the last year, given all the years."""

    model: StateModel
    years: Integers
    data: LogRates
    mean: Floats
    covariance: Floats
    updates: tuple[_Update, ...]

    def smoothed(self) -> tuple[Floats, float]:
        """Every year's log rates given all the years, shocks included, and the effective number of parameters."""
        model, back = self.model, self.model.transition.T.tocsr()
        pull, curvature = np.zeros(len(self.mean)), np.zeros(self.covariance.shape)
        fitted, parameters = self.data.values.copy(), 0.0
        for at, (seen, surprise, precision, gain) in reversed(list(enumerate(self.updates))):
            reading, noise = model.reading[seen].T.tocsr(), 1 / self.data.weights[seen, at]
            residual, bent = precision @ surprise - pull @ gain, curvature @ gain
            spread = precision + gain.T @ bent
            fitted[seen, at] -= noise * residual
            parameters += float(seen.sum() - noise @ spread.diagonal())
            half = reading @ ((reading @ spread).T / 2 - bent.T)
            pull, curvature = pull + reading @ residual, curvature + half + half.T
            for _ in range(self.years[at] - self.years[max(at - 1, 0)]):
                pull, curvature = back @ pull, back @ (back @ curvature).T
        return fitted, parameters


def run_filter(model: StateModel, years: Integers, data: LogRates) -> Filtered:
    from scipy.linalg import solve_triangular

    mean, covariance, updates = model.mean, model.covariance, []
    for gap, values, weights in zip(np.diff(years, prepend=years[0]), data.values.T, data.weights.T, strict=True):
        for _ in range(gap):
            mean = model.transition @ mean
            covariance = model.transition @ (model.transition @ covariance).T + model.disturbance
        seen = weights > 0
        shared = (model.reading @ covariance)[seen]
        variance = (model.reading @ shared.T)[seen] + model.shock[seen][:, seen] + np.diag(1 / weights[seen])
        whiten = solve_triangular(np.linalg.cholesky(variance), np.eye(len(variance)), lower=True)
        shared, surprise = whiten @ shared, (values - model.reading @ mean)[seen]
        updates.append(_Update(seen, surprise, whiten.T @ whiten, shared.T @ whiten))
        mean, covariance = mean + updates[-1].gain @ surprise, covariance - shared.T @ shared
    return Filtered(model, years, data, mean, covariance, tuple(updates))
