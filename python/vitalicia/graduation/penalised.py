"""Minimising deviance plus penalty at a given smoothing, and the statistics of the result."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vitalicia.graduation import banded
from vitalicia.graduation.likelihood import Gaussian, Likelihood, Poisson
from vitalicia.graduation.penalty import Penalty
from vitalicia.messages import InputError, refusal
from vitalicia.results.arrays import Floats

_MOST_STEPS = 200
_LONGEST_STEP = 5.0
# For |s| ≤ 1, exp(s) − 1 − s < s², so a Newton step on single ages that is no longer than this always gains.
_SAFE_STEP = 1.0


@dataclass(frozen=True, eq=False)
class PenalisedFit:
    """A minimum. `factor` is the Cholesky factor of W + P, with W the information and P the penalty matrix."""

    data: Likelihood
    penalty: Penalty
    smoothing: tuple[float, ...]
    coefficients: Floats
    deviance: float
    roughness: float
    factor: Floats

    @property
    def curve(self) -> Floats:
        return self.penalty.curve(self.coefficients)

    @property
    def observations(self) -> int:
        return int(np.count_nonzero(self.data.weight))

    @cached_property
    def _covariance(self) -> list[Floats]:
        return self.penalty.covariance(self.factor, self.data.reach)

    @property
    def error(self) -> Floats:
        """The standard error of each log rate, from the diagonal of (W + P)⁻¹."""
        return np.sqrt(np.maximum(self._covariance[0], 0))

    @cached_property
    def leverage(self) -> Floats:
        """Each observation's share of the effective degrees of freedom, tr (W + P)⁻¹W."""
        products = np.array(self.data.slopes(self.curve)[1]) * np.array(self._covariance)
        return self.data.total(2 * products.sum(axis=0) - products[0])

    @cached_property
    def edf(self) -> float:
        return float(self.leverage.sum())

    @property
    def complexity(self) -> float:
        """log|W + P| − log|P|₊."""
        return banded.log_determinant(self.factor) - self.penalty.log_determinant(self.smoothing)

    def criterion(self, name: str) -> float:
        """`reml`, `aic`, `bic` or `gcv` as Biessy's WH package defines them, or `scaled_reml`.

        That last is REML for weights known only up to a factor, with the factor profiled out.
        """
        return self.combined(name, *self.parts(name))

    def parts(self, name: str) -> tuple[float, float]:
        """The misfit, which grows with λ, and the flexibility, which shrinks. A criterion grows with both."""
        return (self.deviance + self.roughness, self.complexity) if "reml" in name else (self.deviance, self.edf)

    def combined(self, name: str, misfit: float, flexibility: float) -> float:
        count, free = self.observations, self.penalty.free
        if name == "reml":
            constants = (count if isinstance(self.data, Gaussian) else 0) - free
            return (misfit + flexibility + constants * math.log(2 * math.pi)) / 2
        if name == "scaled_reml":
            return ((count - free) * math.log(max(misfit, 1e-300)) + flexibility) / 2
        if name == "gcv":
            # Next to interpolation both terms vanish, and their ratio would be rounding error.
            return count * (misfit + 1e-8) / max(count - flexibility, 1e-9) ** 2
        return misfit + flexibility * (2 if name == "aic" else math.log(count))

    def stiffened(self, smoothing: tuple[float, ...]) -> PenalisedFit:
        """The same weights under another λ. Only its flexibility means anything."""
        factor = banded.factorise(self.penalty.system(self.data.slopes(self.curve)[1], smoothing))
        return replace(self, smoothing=smoothing, factor=factor)


def fit_penalised(
    data: Likelihood,
    penalty: Penalty,
    smoothing: tuple[float, ...],
    start: Floats | None = None,
    tolerance: float = 1e-9,
    rising: Floats | None = None,
    stale: Floats | None = None,
) -> PenalisedFit:
    """Newton's method with step halving, from the coefficients `start`, until none moves by `tolerance`.

    With `rising`, the minimum is taken subject to rising·θ ≥ 0, which `start` must satisfy. `stale` is the factor
    of a nearby problem: where factorising is dear, steps are taken with an old factor for as long as they shrink fast.
    """

    def objective(at: Floats) -> float:
        return data.deviance(penalty.curve(at)) + penalty.roughness(at, smoothing)[0]

    coefficients = penalty.coefficients(data.start()) if start is None else start
    factor, length, is_dear = stale, 1.0, len(penalty.shape) > 1
    for _ in range(_MOST_STEPS):
        roughness, pressure = penalty.roughness(coefficients, smoothing)
        score, information = data.slopes(penalty.curve(coefficients))
        gradient = penalty.pull(score) - pressure
        step = banded.solve(factor, gradient) if is_dear and factor is not None else gradient
        is_fresh = not (is_dear and factor is not None and tolerance / 2 < np.abs(step).max() < length / 3)
        if is_fresh or factor is None:
            factor = _curvature(data, penalty, smoothing, coefficients, score, information)
            step = banded.solve(factor, gradient)
        if rising is not None:
            step = _nearest_allowed(coefficients + step, factor, rising) - coefficients
        length = float(np.maximum.reduce(np.abs(step)))
        # The second test ends the search where what still moves has next to no data or penalty to hold it.
        if is_fresh and (length < tolerance or abs(gradient.dot(step)) < 1e-6 * tolerance**2 * data.size):
            if data.reach > 1:
                factor = banded.factorise(penalty.system(information, smoothing))
            deviance = max(data.deviance(penalty.curve(coefficients)), 0.0)
            return PenalisedFit(data, penalty, smoothing, coefficients, deviance, roughness, factor)
        if length <= _SAFE_STEP and is_fresh and data.reach == 1:
            coefficients = coefficients + step
            continue
        if length > _LONGEST_STEP and not isinstance(data, Gaussian):
            step *= max(_LONGEST_STEP / length, 0.1)
        allowed = objective(coefficients) * (1 + 1e-9) + 1e-13 * data.size
        for _ in range(40):
            if objective(coefficients + step) <= allowed:
                break
            step /= 2
        else:
            break
        coefficients = coefficients + step
    raise refusal("graduation.not_converged")


def _curvature(
    data: Likelihood,
    penalty: Penalty,
    smoothing: tuple[float, ...],
    at: Floats,
    score: Floats,
    information: list[Floats],
) -> Floats:
    """The factor to step with. Under a composite link, steps by Fisher's information alone can overshoot for ever.

    There the exact curvature is used, or, far from the minimum where that is not convex, the part of it that is.
    """
    if isinstance(data, Poisson) and data.reach > 1:
        ratio = data.spread(data.deaths / data.expected(penalty.curve(at)))
        exact = [ratio * information[0] - score, *(ratio * band for band in information[1:])]
        with suppress(InputError):
            return banded.factorise(penalty.system(exact, smoothing))
        information = [information[0] + np.maximum(-score, 0), *information[1:]]
    return banded.factorise(penalty.system(information, smoothing))


def _nearest_allowed(target: Floats, factor: Floats, rising: Floats) -> Floats:
    """The θ with rising·θ ≥ 0 nearest to `target` in the metric L·Lᵀ, by non-negative least squares on the dual."""
    from scipy.linalg import solve_triangular
    from scipy.optimize import nnls

    if (rising @ target >= 0).all():
        return target
    lower = banded.lower_triangle(factor, len(target))
    normals = solve_triangular(lower, rising.T, lower=True)
    normals /= np.linalg.norm(normals, axis=0)
    push = normals @ nnls(normals, -lower.T @ target, maxiter=100 * len(rising))[0]
    return np.asarray(target + solve_triangular(lower.T, push))
