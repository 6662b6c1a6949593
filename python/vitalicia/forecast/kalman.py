"""The Kalman filter and smoother for a linear model observed in some years (Durbin and Koopman 2012, chapter 4)."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from vitalicia.forecast.scatter import LogRates
from vitalicia.results.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class StateModel:
    """Each year, state ← T·state + N(0, `disturbance`). Log rates are Z·state + N(0, `shock`) + their own noise.

    T adds `drift` @ the paces to the level, moves the cohorts up one age with `entering` predicting the first, and
    then keeps the share `kept` of everything. Z adds up the `curves`. Both are applied by slices, never as matrices.
    """

    mean: Floats
    covariance: Floats
    disturbance: Floats
    shock: Floats
    drift: Floats
    kept: Floats
    entering: Floats | None
    curves: tuple[slice, ...]

    def advance(self, rows: Floats) -> None:
        """rows ← T·rows, but for `kept`."""
        ages, paces = self.drift.shape
        rows[:ages] += self.drift @ rows[ages : ages + paces]
        if self.entering is not None:
            first = self.entering @ rows[-ages:-1]
            rows[1 - ages :] = rows[-ages:-1]
            rows[-ages] = first

    def retreat(self, rows: Floats) -> None:
        """The transpose of `advance`."""
        ages, paces = self.drift.shape
        rows[ages : ages + paces] += self.drift.T @ rows[:ages]
        if self.entering is not None:
            rows[-ages:-1] = rows[1 - ages :] + np.multiply.outer(self.entering, rows[-ages])
            rows[-1] = 0

    def read(self, rows: Floats) -> Floats:
        return reduce(np.add, (rows[curve] for curve in self.curves))


class _Update(NamedTuple):
    """A year's surprise, and its covariance with the state, after `whiten` has made it standard normal."""

    whiten: Floats
    surprise: Floats
    shared: Floats


def _updates(model: StateModel, years: Integers, data: LogRates, mean: Floats, covariance: Floats) -> Iterator[_Update]:
    """Carry `mean` and `covariance` through the years, in place."""
    from scipy.linalg.blas import dgemm
    from scipy.linalg.lapack import dtrtri

    both_kept = np.outer(model.kept, model.kept)
    for gap, values, weights in zip(np.diff(years, prepend=years[0]), data.values.T, data.weights.T, strict=True):
        for _ in range(gap):
            for rows in (mean, covariance, covariance.T):
                model.advance(rows)
            mean *= model.kept
            covariance *= both_kept
            covariance += model.disturbance
        seen, shared = weights > 0, model.read(covariance)
        variance = (model.read(shared.T) + model.shock)[seen][:, seen] + np.diag(1 / weights[seen])
        whiten = np.zeros((len(variance), len(seen)))
        whiten[:, seen] = dtrtri(np.linalg.cholesky(variance), lower=True)[0]
        shared, surprise = whiten @ shared, whiten @ np.where(seen, values - model.read(mean), 0)
        mean += surprise @ shared
        dgemm(-1.0, shared.T, shared.T, 1.0, covariance.T, trans_b=True, overwrite_c=True)
        yield _Update(whiten, surprise, shared)


def last_state(model: StateModel, years: Integers, data: LogRates) -> tuple[Floats, Floats]:
    """The state's mean and covariance in the last year, given all the years."""
    state = model.mean.copy(), model.covariance.copy("C")
    deque(_updates(model, years, data, *state), maxlen=0)
    return state


def smoothed(model: StateModel, years: Integers, data: LogRates) -> tuple[Floats, float]:
    """Every year's log rates given all the years, shocks included, and the effective number of parameters."""
    updates = list(_updates(model, years, data, model.mean.copy(), model.covariance.copy("C")))
    pull, curvature = np.zeros(len(model.mean)), np.zeros(model.covariance.shape)
    fitted, parameters, both_kept = data.values.copy(), 0.0, np.outer(model.kept, model.kept)
    for at, (whiten, surprise, shared) in reversed(list(enumerate(updates))):
        seen, gain = data.weights[:, at] > 0, whiten.T @ shared
        residual, bent = surprise @ whiten - gain @ pull, gain @ curvature
        spread, noise = whiten.T @ whiten + bent @ gain.T, 1 / data.weights[seen, at]
        fitted[seen, at] -= noise * residual[seen]
        parameters += float(seen.sum() - noise @ spread.diagonal()[seen])
        for curve in model.curves:
            bent[:, curve] -= spread / 2
        for curve in model.curves:
            pull[curve] += residual
            curvature[curve] -= bent
            curvature[:, curve] -= bent.T
        for _ in range(years[at] - years[max(at - 1, 0)]):
            pull *= model.kept
            curvature *= both_kept
            for rows in (pull, curvature, curvature.T):
                model.retreat(rows)
    return fitted, parameters
