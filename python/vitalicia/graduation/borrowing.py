"""Small areas' departures from a standard, shrunk by as much as all the areas together show that they should be.

log m(x) = log standard(x) + B(x)·α, with B the linear splines of TOPALS (de Beer 2012; Gonzaga and Schmertmann 2016).
Deaths are Poisson, and α is normal about zero with covariance Σ·size^γ. Σ and γ maximise Laplace's approximation to
the marginal likelihood of all the areas (empirical Bayes).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from vitalicia.graduation.likelihood import unit_deviance
from vitalicia.results.arrays import Flags, Floats

KNOTS = np.array([0.0, 10, 20, 40, 60, 75, 90])
_SIZE = len(KNOTS)
# A handful of areas cannot give Σ, so this guess counts as so many more: ±15 %, much alike at neighbouring knots.
_GUESS = 0.15**2 * 0.8 ** np.abs(np.subtract.outer(np.arange(_SIZE), np.arange(_SIZE)))
_GUESS_AREAS = 4
_LOOSE = 16 * _GUESS
_POWER_PRECISION = 16.0
# Areas with fewer expected deaths say little of their spread, so the power of size is not carried on below it.
_LEAST_SIZE = 20
# One area in a million lies this far out (chi-square, 7 degrees of freedom).
_ATYPICAL = 40.5
_ROUNDS = 4


def splines(ages: Floats) -> Floats:
    """B[age, knot]; level beyond the last knot."""
    return np.column_stack([np.interp(ages, KNOTS, unit) for unit in np.eye(_SIZE)])


@dataclass(frozen=True, eq=False)
class Departures:
    """By area: the most likely α, and its covariance after and before the area's own deaths are seen."""

    alpha: Floats
    posterior: Floats
    prior: Floats
    dispersion: Floats
    atypical: Flags
    converged: Flags

    def __getitem__(self, rows: slice) -> Departures:
        return Departures(*(values[rows] for values in vars(self).values()))


@dataclass(frozen=True, eq=False)
class _Likelihood:
    deaths: Floats
    expected: Floats
    design: Floats
    dispersion: Floats

    def fitted(self, alpha: Floats) -> Floats:
        return np.asarray(self.expected * np.exp(np.einsum("agk,ak->ag", self.design, alpha)))

    def slopes(self, alpha: Floats) -> tuple[Floats, Floats]:
        """The log likelihood's gradient and information."""
        fitted, weight = self.fitted(alpha), 1 / self.dispersion[:, None]
        information = (self.design * (weight * fitted)[:, :, None]).swapaxes(1, 2) @ self.design
        return np.einsum("agk,ag->ak", self.design, weight * (self.deaths - fitted)), information

    def mode(self, alpha: Floats, precision: Floats) -> tuple[Floats, Floats, Flags]:
        """Newton's method on every area at once, in steps short enough never to overshoot far."""
        for _ in range(100):
            gradient, information = self.slopes(alpha)
            covariance = np.asarray(np.linalg.inv(information + precision), dtype=float)
            step = _times(covariance, gradient - _times(precision, alpha))
            longest = np.abs(step).max(axis=1)
            alpha = np.clip(alpha + step / np.maximum(longest, 1)[:, None], -20, 20)
            if longest.max() < 1e-8:
                break
        return alpha, covariance, longest < 1e-6

    def deviance(self, alpha: Floats) -> Floats:
        seen = self.expected > 0
        cells = unit_deviance(self.deaths, np.where(seen, self.fitted(alpha), 1)) * seen
        return np.asarray(cells.sum(axis=1) / self.dispersion)

    def overdispersed(self, alpha: Floats, covariance: Floats) -> _Likelihood:
        """Where the curve misses by more than chance explains, the deaths count for that much less."""
        deviance, groups = self.deviance(alpha), (self.expected > 0).sum(axis=1)
        freedom = np.maximum(groups - np.einsum("aij,aji->a", covariance, self.slopes(alpha)[1]), 1)
        beyond_chance = deviance > freedom + 3 * np.sqrt(2 * freedom)
        return replace(self, dispersion=np.where(beyond_chance, deviance / freedom, 1.0))


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("aij,aj->ai", matrices, vectors))


def fit_departures(deaths: Floats, expected: Floats, design: Floats) -> Departures:
    """From `deaths[area, group]`, those `expected` on the standard, and B as `design[area, group, knot]`.

    An area's size is its expected deaths. An atypical area has no say in Σ and γ, and is hardly shrunk.
    """
    counts = _Likelihood(deaths, expected, design, np.ones(len(deaths)))
    size = np.log(np.maximum(expected.sum(axis=1) / _LEAST_SIZE, 1))
    alpha, typical = np.zeros((len(deaths), _SIZE)), np.ones(len(deaths), dtype=bool)
    # The first fit is loose, so that it tells which areas' counts are noisier than Poisson's.
    alpha, posterior, _ = counts.mode(alpha, np.broadcast_to(np.linalg.inv(_LOOSE), (len(deaths), _SIZE, _SIZE)))
    counts, parameters = counts.overdispersed(alpha, posterior), np.zeros(_SIZE * (_SIZE + 1) // 2 + 1)
    least_deviance = counts.deviance(alpha)
    for _ in range(_ROUNDS):
        gradient, information = counts.slopes(alpha)
        linear = gradient + _times(information, alpha)
        parameters = _estimate(parameters, information[typical], linear[typical], size[typical])
        root, scale = _GUESS_ROOT @ _triangle(parameters), np.exp(parameters[-1] * size)[:, None, None]
        precision = np.linalg.inv(root @ root.T) / scale
        alpha = counts.mode(alpha, precision)[0]
        distance = np.einsum("ak,ak->a", alpha, _times(precision, alpha))
        # An area that had a say in Σ has widened it, so its distance is taken as if it had had none.
        distance /= np.maximum(1 - typical * distance / (typical.sum() + _GUESS_AREAS + _SIZE), 0.1)
        typical = distance + counts.deviance(alpha) - least_deviance < _ATYPICAL
    prior = root @ root.T * scale + ~typical[:, None, None] * _LOOSE
    alpha, posterior, converged = counts.mode(alpha, np.asarray(np.linalg.inv(prior), dtype=float))
    return Departures(alpha, posterior, prior, counts.dispersion, ~typical, converged)


_GUESS_ROOT = np.linalg.cholesky(_GUESS)
_LOWER, _DIAGONAL = np.tril_indices(_SIZE), np.diag_indices(_SIZE)


def _triangle(parameters: Floats) -> Floats:
    """The Cholesky factor of Σ, relative to the guess's. Its diagonal is held as logarithms, and γ comes last."""
    triangle = np.zeros((_SIZE, _SIZE))
    triangle[_LOWER] = parameters[:-1]
    triangle[_DIAGONAL] = np.exp(triangle[_DIAGONAL])
    return triangle


def _estimate(start: Floats, information: Floats, linear: Floats, size: Floats) -> Floats:
    """The best parameters when each area's log likelihood is `linear`·α − α·`information`·α/2."""
    from scipy.optimize import minimize

    information, linear = _GUESS_ROOT.T @ information @ _GUESS_ROOT, linear @ _GUESS_ROOT
    areas = len(size) + _GUESS_AREAS

    def loss(parameters: Floats) -> tuple[float, Floats]:
        triangle, power = _triangle(parameters), parameters[-1]
        inverse, scale = np.linalg.inv(triangle @ triangle.T), np.exp(power * size)[:, None, None]
        precision = information + inverse / scale
        covariance = np.linalg.inv(precision)
        mean = _times(covariance, linear)
        moments = (covariance + mean[:, :, None] * mean[:, None, :]) / scale
        value = np.linalg.slogdet(precision)[1].sum() - (mean * linear).sum() + _SIZE * power * size.sum()
        value += 2 * areas * np.log(triangle[_DIAGONAL]).sum() + _GUESS_AREAS * np.trace(inverse)
        scatter = moments.sum(axis=0) + _GUESS_AREAS * np.eye(_SIZE)
        slope = 2 * (areas * inverse - inverse @ scatter @ inverse) @ triangle
        slope[_DIAGONAL] *= triangle[_DIAGONAL]
        by_power = size @ (_SIZE - np.einsum("ij,aij->a", inverse, moments)) + 2 * _POWER_PRECISION * power
        return float(value + _POWER_PRECISION * power**2) / areas, np.append(slope[_LOWER], by_power) / areas

    bounds = [(-4.0, 4.0) if row == column else (-50.0, 50.0) for row, column in zip(*_LOWER, strict=True)]
    options = {"ftol": 0, "gtol": 1e-4, "maxiter": 200, "maxcor": 30}
    return np.asarray(minimize(loss, start, jac=True, method="L-BFGS-B", bounds=[*bounds, (-1, 1)], options=options).x)
