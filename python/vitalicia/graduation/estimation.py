"""Estimating a law's parameters, and their covariance, from deaths by age or by group."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from vitalicia.graduation.laws import Guess, Law
from vitalicia.graduation.likelihood import Poisson, unit_deviance
from vitalicia.messages import refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Flags, Floats

ESTIMATORS = Options(
    {
        "poisson": ["poisson", "verosimilitud", "likelihood"],
        "log_squares": ["cuadrados_log", "mínimos_cuadrados", "least_squares", "lf2"],
        "king_hardy": ["king_hardy", "grupos_no_superpuestos"],
    }
)
_TINY_STEP = 1e-30
_HUMP_AGE = 30.0
# A flatter hump than this has a D and an F too large for a number to hold.
_FLATTEST_HUMP = 0.004
_BAD_RESIDUAL = 1e50


@dataclass(frozen=True, eq=False)
class Problem:
    """A law and the counts at `ages` to fit it to."""

    law: Law
    ages: Floats
    data: Poisson

    def rates(self, parameters: Any) -> Any:
        """m by age; with a column of parameters for each of several trials, a column of rates for each."""
        with np.errstate(all="ignore"):
            return self.law.rate(self.ages[:, None] if np.ndim(parameters) == 2 else self.ages, *parameters)

    def expected(self, rates: Any) -> Any:
        return self.data.total((rates.T * self.data.exposure).T)

    def sensitivity(self, parameters: Floats) -> Floats:
        """∂m/∂parameter, by complex steps: exact to rounding, whatever the parameters' sizes."""
        steps = _TINY_STEP * np.where(parameters == 0, 1, np.abs(parameters))
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.rates(parameters[:, None] + 1j * np.diag(steps)).imag / steps)

    def used(self, estimator: str) -> Flags:
        return (self.data.weight > 0) & ((self.data.deaths > 0) | (estimator != "log_squares"))


def _natural(law: Law, free: Any) -> Any:
    """Parameters from unconstrained coordinates. The hump is a parabola in log age, with its level and slope at 30.

    In D, E and F themselves, the path to a wide or distant hump is a narrow curved valley.
    """
    values = [value if name in law.signed else np.exp(value) for name, value in zip(law.parameters, free, strict=True)]
    if (at := law.hump) is not None:
        level, bend, slope = free[at], values[at + 1] + _FLATTEST_HUMP, free[at + 2]
        values[at : at + 3] = np.exp(level + slope**2 / (4 * bend)), bend, _HUMP_AGE * np.exp(slope / (2 * bend))
    return np.array(values)


def _free(law: Law, parameters: Floats) -> Floats:
    named = zip(law.parameters, parameters, strict=True)
    free = np.array([value if name in law.signed else np.log(value) for name, value in named])
    if (at := law.hump) is not None:
        bend, peak = parameters[at + 1], np.log(parameters[at + 2] / _HUMP_AGE)
        free[at : at + 3] = free[at] - bend * peak**2, np.log(bend - _FLATTEST_HUMP), 2 * bend * peak
    return free


def _guess(problem: Problem) -> Guess:
    data = problem.data
    exposure, seen = data.total(problem.data.exposure), data.weight > 0
    ages, rates = (data.total(problem.ages) / data.widths)[seen], np.exp(data.total(data.start()) / data.widths)[seen]
    deaths, older = data.deaths[seen], ages >= min(np.median(ages), 50)
    mean = float(deaths.sum() / exposure[seen].sum())
    slope = 0.09
    if older.sum() > 1:
        slope = np.polyfit(ages[older], np.log(rates[older]), 1, w=np.sqrt(deaths[older] + 0.5))[0]
    slope = float(np.clip(slope, 0.01, 0.25))
    level = (deaths[older].sum() or deaths.sum()) / (exposure[seen] * np.exp(slope * (ages + 0.5)))[older].sum()
    return Guess(float(level), slope, float(rates.min()), mean, float(rates[0]), float(problem.ages[-1]))


def minimise(problem: Problem, estimator: str) -> Floats:
    """The best parameters over the law's starts, by Levenberg-Marquardt on deviance residuals or log ratios."""
    from scipy.optimize import least_squares

    law, used = problem.law, problem.used(estimator)
    deaths = problem.data.deaths[used]

    def residuals(free: Floats) -> Floats:
        rates = problem.rates(_natural(law, free))
        if not (np.isfinite(rates).all() and rates.min() > 0):
            return np.full(len(deaths), _BAD_RESIDUAL)
        expected = problem.expected(rates)[used]
        if estimator == "log_squares":
            return np.asarray(np.log(expected / deaths))
        return np.asarray(np.sign(expected - deaths) * np.sqrt(np.maximum(unit_deviance(deaths, expected), 0)))

    def jacobian(free: Floats) -> Floats:
        moved = problem.expected(problem.rates(_natural(law, free[:, None] + 1j * _TINY_STEP * np.eye(len(free)))))
        expected, factor = moved[used, 0].real, 1 / moved[used, 0].real
        if estimator != "log_squares":
            gaps = residuals(free)
            close = np.abs(expected - deaths) < 1e-5 * expected
            factor = np.where(close, expected**-0.5, (1 - deaths / expected) / gaps)
        return np.nan_to_num(moved[used].imag / _TINY_STEP * factor[:, None], posinf=0, neginf=0)

    def descend(free: Floats, steps: int, tolerance: float) -> Any:
        settings = {"ftol": tolerance, "xtol": 1e-13, "gtol": 1e-13, "max_nfev": steps}
        return least_squares(residuals, free, jacobian, method="lm", x_scale=1.0 if law.hump else "jac", **settings)

    with np.errstate(all="ignore"):
        starts = [_free(law, np.array(start, dtype=float)) for start in law.starts(_guess(problem))]
        best = min(
            (descend(start, 150, 1e-7) for start in starts), key=lambda trial: np.nan_to_num(trial.cost, nan=np.inf)
        )
        best = descend(best.x, 1000, 1e-12)
        # Towards a parameter's limit the steps never end, though the loss has long stopped changing.
        settled = best.success or best.cost - descend(best.x, 200, 1e-12).cost < 1e-3 + 1e-5 * best.cost
        parameters = _natural(law, best.x)
    if not (settled and best.cost < _BAD_RESIDUAL and np.isfinite(parameters).all()):
        raise refusal("graduation.law_not_converged", name=law.name)
    return np.asarray(parameters)


def _blocks(problem: Problem) -> Floats:
    """A row for each of King and Hardy's blocks of ages, as many as parameters. Leftover young ages are dropped."""
    count, size = len(problem.law.parameters), len(problem.ages) // len(problem.law.parameters)
    if problem.law.name not in ("gompertz", "makeham") or problem.data.reach > 1 or not problem.data.weight.all():
        raise refusal("graduation.king_hardy_scope")
    return np.pad(np.repeat(np.eye(count), size, axis=1), ((0, 0), (len(problem.ages) - count * size, 0)))


def king_hardy(problem: Problem) -> Floats:
    """The parameters that reproduce the sums of −log px over equal blocks of ages (King and Hardy 1880).

    With blocks of t ages and sums S, exp(Bt) is S₂/S₁ for Gompertz and (S₃ − S₂)/(S₂ − S₁) for Makeham.
    """
    blocks = _blocks(problem)
    sums, size = blocks @ (problem.data.deaths / problem.data.exposure), blocks[0].sum()
    growing = sums if len(sums) == 2 else np.diff(sums)
    if 0 < growing[0] < growing[1]:
        slope = np.log(growing[1] / growing[0]) / size
        unit = blocks @ problem.rates([1.0, slope, 0.0][: len(sums)])
        level = (sums[1] - sums[0]) / (unit[1] - unit[0])
        parameters = np.array([level, slope, (sums[0] - level * unit[0]) / size][: len(sums)])
        if problem.rates(parameters).min() > 0:
            return parameters
    raise refusal("graduation.king_hardy_failed")


def covariance_root(problem: Problem, parameters: Floats, estimator: str) -> tuple[Floats, Flags]:
    """R such that RRᵀ is the parameters' covariance under Poisson deaths, and which of them the data determine.

    Each estimator solves K(d − μ) = 0 to first order, so R = (KJ)⁻¹K√μ with J = ∂μ/∂parameter.
    """
    used = problem.used(estimator)
    expected = problem.expected(problem.rates(parameters))[used]
    slopes = problem.expected(problem.sensitivity(parameters))[used]
    if estimator == "king_hardy":
        mixing = _blocks(problem) / problem.data.exposure
    else:
        mixing = np.diag(expected ** (-0.5 if estimator == "poisson" else -1.0))
    design = mixing @ slopes
    sizes = np.abs(design).max(axis=0)
    sizes = np.where(sizes > 1e-100, sizes, np.inf)
    inverse = np.linalg.pinv(design / sizes, 1e-9)
    determined = np.diag(inverse @ (design / sizes)) > 0.999
    return inverse @ mixing * np.sqrt(expected) / sizes[:, None], determined
