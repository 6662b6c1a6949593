"""ARIMA models by exact maximum likelihood, for short annual series that may have gaps.

Series are a few dozen points long, so the likelihood is taken straight from their covariance matrix. That handles
missing years exactly, and gives the constant and the variance in closed form.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from operator import mul
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.forecast.series import MOST_LAGS, IndexOutlook, Order, square_root
from vitalicia.messages import refusal
from vitalicia.parallel.remembered import remembered, unremembered
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers

if TYPE_CHECKING:
    import pandas as pd

# The 5 % point of the test of level stationarity (Kwiatkowski, Phillips, Schmidt and Shin 1992).
KPSS_LIMIT = 0.463
# Partial autocorrelations are tanh of the search variables; this bound keeps the covariance invertible.
SEARCH_BOUND = 4.5


@dataclass(frozen=True, eq=False)
class Arima(Framed):
    """The d-th difference, less `constant`, is ARMA with plus signs on `ma`. `sigma2` is corrected for the fit."""

    years: Integers
    values: Floats
    order: Order
    ar: Floats
    ma: Floats
    constant: float | None
    sigma2: float
    loglik: float

    @property
    def parameters(self) -> int:
        return len(self.ar) + len(self.ma) + (self.constant is not None) + 1

    @property
    def aicc(self) -> float:
        count, k = len(self.values) - self.order[1], self.parameters
        return -2 * self.loglik + 2 * k * count / (count - k - 1) if count > k + 1 else math.inf

    def coefficients(self) -> dict[str, Any]:
        found: dict[str, Any] = {"order": "ARIMA({},{},{})".format(*self.order)}
        for stem, values in (("ar", self.ar), ("ma", self.ma)):
            found |= {f"{stem}{lag}": value for lag, value in enumerate(values.tolist(), 1)}
        if self.constant is not None:
            found["drift" if self.order[1] else "mean"] = self.constant
        return found | {"sigma": math.sqrt(self.sigma2)}

    def outlook(self, future: Integers) -> IndexOutlook:
        """The normal distribution of the series in later years, given its past."""
        d, times, later = self.order[1], self.years - self.years[0], future - self.years[0]
        sums = _integration(later[-1] + 1, d)
        contrasts = _contrasts(times, d)
        past = contrasts @ sums[times]
        # Taking away the polynomial through the last d points removes the unknown starting values.
        carry = np.zeros((len(later), len(times)))
        if d:
            carry[:, -d:] = np.vander(later - times[-1], d) @ np.linalg.inv(np.vander(times[-d:] - times[-1], d))
        ahead = sums[later] - carry @ sums[times]
        covariance = _covariance(self.ar.tolist(), self.ma.tolist(), len(sums))
        within, across = past @ covariance @ past.T, ahead @ covariance @ past.T
        gain = np.linalg.solve(within, across.T).T
        unit = past.sum(axis=1)
        per_constant = ahead.sum(axis=1) - gain @ unit
        mean = carry @ self.values + gain @ (contrasts @ self.values) + per_constant * (self.constant or 0)
        error = 0 if self.constant is None else 1 / math.sqrt(unit @ np.linalg.solve(within, unit))
        innovations = square_root(ahead @ covariance @ ahead.T - gain @ across.T)
        mixing = np.array([[math.sqrt(self.sigma2)]])
        return IndexOutlook(mean[None, :], mixing, innovations, per_constant * error, (self.coefficients(),))

    def summary(self) -> dict[str, Any]:
        bic = -2 * self.loglik + self.parameters * math.log(len(self.values) - self.order[1])
        aicc = self.aicc if math.isfinite(self.aicc) else None
        return self.coefficients() | {"sigma2": self.sigma2, "loglik": self.loglik, "aicc": aicc, "bic": bic}

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame([self.summary()])


def _integration(count: int, d: int) -> Floats:
    sums = np.eye(count)
    for _ in range(d):
        sums = np.cumsum(sums, axis=0)
    return sums


def _contrasts(times: Integers, d: int) -> Floats:
    """Divided differences of order d, which are the plain ones when no year is missing."""
    rows = np.eye(len(times))
    for order in range(1, d + 1):
        rows = np.diff(rows, axis=0) * order / (times[order:] - times[:-order])[:, None]
    return rows


@lru_cache(maxsize=8)
def _lags(count: int) -> Integers:
    return np.abs(np.subtract.outer(np.arange(count), np.arange(count)))


def _covariance(phi: list[float], ma: list[float], count: int) -> Floats:
    """Of an ARMA process with unit innovations (Brockwell and Davis 1991, section 3.3). A search calls it often."""
    theta = [1.0, *ma]
    psi: list[float] = []
    for coefficient in theta:
        psi.append(coefficient + sum(map(mul, phi, reversed(psi))))
    size = max(len(phi) + 1, len(theta))
    gamma = [sum(map(mul, theta[row:], psi)) for row in range(size)]
    if phi:
        system = [[0.0] * size for _ in range(size)]
        for row, cells in enumerate(system):
            cells[row] = 1.0
            for lag, coefficient in enumerate(phi, 1):
                cells[abs(row - lag)] -= coefficient
        gamma = _lapack().dgesv(system, gamma)[2].tolist()
    if len(phi) > 2:
        for _ in range(count - size):
            gamma.append(sum(map(mul, phi, reversed(gamma))))
    elif phi:
        (first, second), (older, last) = (*phi, 0.0)[:2], gamma[-2:]
        for _ in range(count - size):
            older, last = last, first * last + second * older
            gamma.append(last)
    return np.array(gamma + [0.0] * (count - len(gamma))).take(_lags(count))


@cache
def _lapack() -> Any:
    from scipy.linalg import lapack

    return lapack


def _coefficients(free: Floats, p: int) -> tuple[list[float], list[float]]:
    """Any real numbers as the coefficients of a stationary and invertible process (Jones 1980)."""
    sides: tuple[list[float], list[float]] = [], []
    for at, partial in enumerate(np.tanh(free).tolist()):
        phi = sides[at >= p]
        phi[:] = [*[a - partial * b for a, b in zip(phi, reversed(phi), strict=True)], partial]
    return sides[0], [-value for value in sides[1]]


def fit_arima(years: Integers, values: Floats, order: Order, constant: bool = True) -> Arima:
    """The model of that order. `constant` is the mean if d = 0 and the drift if d = 1; with d = 2 there is none.

    >>> rates = us_rates("male")
    >>> model = fit_arima(rates.years, rates.values[65], (0, 1, 1))
    """
    return _fit(np.asarray(years), np.asarray(values, dtype=float), order, constant)


@remembered
def _fit(years: Integers, values: Floats, order: Order, constant: bool) -> Arima:
    from scipy.linalg.lapack import dpotrf, dtrtrs
    from scipy.optimize import minimize

    p, d, q = order
    constant = constant and d < 2
    count, estimated = len(values) - d, p + q + constant
    if count <= estimated:
        raise refusal("forecast.too_few_for_arima", values_count=len(values), p=p, d=d, q=q)
    times = years - years[0]
    contrasts, gapless = _contrasts(times, d), times[-1] + 1 == len(times)
    past = contrasts @ _integration(times[-1] + 1, d)[times]
    sides = np.array([contrasts @ values, past.sum(axis=1)]).T
    floor = max(1e-12 * float(np.abs(values).max()), 1e-100) ** 2

    def profile(free: Floats) -> tuple[float, float, float]:
        """Minus the log-likelihood, the constant and the residual sum of squares."""
        covariance = _covariance(*_coefficients(free, p), count if gapless else int(times[-1]) + 1)
        root, failed = dpotrf(covariance.T if gapless else past @ covariance @ past.T, 1, 0, 1)  # lower, in place
        if failed:
            return 1e10, 0.0, floor
        series, unit = dtrtrs(root, sides, lower=True)[0].T
        mean = float(series.dot(unit) / unit.dot(unit)) if constant else 0.0
        squares = max(float(np.add.reduce(np.square(series - mean * unit))), floor)
        spread = float(np.add.reduce(np.log(root.diagonal())))
        return count / 2 * (math.log(2 * math.pi * squares / count) + 1) + spread, mean, squares

    def sloped(free: Floats) -> tuple[float, Floats]:
        """Forward differences, as scipy would take them at twice the cost."""
        value, slopes = profile(free)[0] / count, np.empty(len(free))
        for at, start in enumerate(free.tolist()):
            moved = free.copy()
            moved[at] = end = start + (1e-8 if start + 1e-8 <= SEARCH_BOUND else -1e-8)
            slopes[at] = (profile(moved)[0] / count - value) / (end - start)
        return value, slopes

    free = np.zeros(p + q)
    if p + q:
        # Mixed models often have a second maximum, where the two sides nearly cancel.
        starts = [free, np.array([1.0, *free[1:p], 1.0, *free[p + 1 :]])] if p and q else [free]
        bounds, options = [(-SEARCH_BOUND, SEARCH_BOUND)] * (p + q), {"ftol": 1e-9, "gtol": 1e-6, "maxiter": 50}
        searches = [minimize(sloped, at, jac=True, method="L-BFGS-B", bounds=bounds, options=options) for at in starts]
        free = min(searches, key=lambda search: search.fun).x
    cost, mean, squares = profile(free)
    ar, ma = map(np.array, _coefficients(free, p))
    return Arima(years, values, order, ar, ma, mean if constant else None, squares / (count - estimated), -float(cost))


def differences_needed(years: Integers, values: Floats, most: int = 2) -> int:
    """How many differences pass the KPSS test at 5 %."""
    for d in range(most):
        series = _contrasts(years, d) @ values
        errors, count = series - series.mean(), len(series)
        lags = int(3 * math.sqrt(count) / 13)
        variance = errors @ errors
        variance += 2 * sum((1 - lag / (lags + 1)) * (errors[lag:] @ errors[:-lag]) for lag in range(1, lags + 1))
        if (
            np.ptp(series) <= 1e-10 * np.abs(values).max()
            or (np.cumsum(errors) ** 2).sum() < KPSS_LIMIT * count * variance
        ):
            return d
    return most


def auto_arima(years: Integers, values: Floats, d: int | None = None) -> Arima:
    """d by the KPSS test, then a stepwise search for the least AICc (Hyndman and Khandakar 2008).

    >>> rates = us_rates("male")
    >>> model = auto_arima(rates.years, rates.values[65])
    """
    return _search(np.asarray(years), np.asarray(values, dtype=float), d)


@remembered
@unremembered()
def _search(years: Integers, values: Floats, d: int | None) -> Arima:
    d = differences_needed(years, values, 2 if len(values) > 5 else 1) if d is None else d
    most = min(MOST_LAGS, len(values) // 3)
    tried: dict[tuple[int, int, bool], tuple[float, Arima | None]] = {}

    def cost(key: tuple[int, int, bool]) -> float:
        p, q, constant = key
        if key not in tried:
            tried[key] = math.inf, None
            if min(p, q) >= 0 and max(p, q) <= most and not (constant and d == 2) and len(values) - d > p + q + 3:
                model = fit_arima(years, values, (p, d, q), constant)
                inverse_roots = np.concatenate([np.roots([1, *-model.ar]), np.roots([1, *model.ma])])
                if not (np.abs(inverse_roots) > 1 / 1.01).any():
                    tried[key] = model.aicc, model
        return tried[key][0]

    best = min([(2, 2, d < 2), (0, 0, d < 2), (1, 0, d < 2), (0, 1, d < 2), (0, 0, False)], key=cost)
    moves = ((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))
    while True:
        p, q, constant = best
        near = [*((p + dp, q + dq, constant) for dp, dq in moves), (p, q, not constant)]
        better = next((key for key in near if cost(key) < cost(best)), None)
        if better is None:
            return tried[best][1] or fit_arima(years, values, (0, d, 0))
        best = better
