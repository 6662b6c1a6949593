"""Choosing the smoothing parameters from the data."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from vitalicia.graduation import banded
from vitalicia.graduation.likelihood import Likelihood
from vitalicia.graduation.penalised import PenalisedFit, fit_penalised
from vitalicia.graduation.penalty import Penalty
from vitalicia.messages import InputError
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats

CRITERIA = Options({"reml": ["auto", "automático", "automatic"], "aic": [], "bic": [], "gcv": []})
# In units of the mean weight of a cell. At the least, the fit all but interpolates.
_LEAST_SMOOTHING = 1e-7
# REML is minus a log likelihood: this far above its best, a second minimum further on is not to be expected.
_HOPELESS = 25.0
# In units of log λ.
_PROBE, _LONGEST_PLANE_STEP = 0.02, 3.0
_MOST_PLANE_STEPS = 30


def most_smoothing(data: Likelihood, penalty: Penalty) -> list[float]:
    """For each axis, the largest λ that can be solved for safely."""
    return [banded.STIFFEST * data.size / math.prod(penalty.shape) / 4.0**order for order in penalty.orders]


class _Search:
    """The criterion as a function of log λ. Each fit starts from the one before, and the best is kept."""

    def __init__(self, data: Likelihood, penalty: Penalty, criterion: str, near: PenalisedFit | None) -> None:
        self.data, self.penalty, self.criterion = data, penalty, criterion
        self.start = None if near is None else near.coefficients
        self.factor = None if near is None else near.factor
        self.best: PenalisedFit | None = None
        self.least = math.inf
        self._line: dict[float, Floats] = {}

    def at(self, log: float, tolerance: float) -> float:
        """On a line of λ, where the fits on either side give a start that saves most of Newton's steps."""
        below, above = [known for known in self._line if known < log], [known for known in self._line if known > log]
        if below and above:
            left, right = max(below), min(above)
            self.start = self._line[left] + (self._line[right] - self._line[left]) * ((log - left) / (right - left))
        value = self([log], tolerance)
        assert self.start is not None
        self._line[log] = self.start
        return value

    def __call__(self, logs: Iterable[float], tolerance: float) -> float:
        fit = fit_penalised(
            self.data, self.penalty, tuple(map(math.exp, logs)), self.start, tolerance, stale=self.factor
        )
        value, self.start, self.factor = fit.criterion(self.criterion), fit.coefficients, fit.factor
        if value < self.least:
            self.best, self.least = fit, value
        return value


def choose_smoothing(
    data: Likelihood, penalty: Penalty, criterion: str, near: PenalisedFit | None = None
) -> PenalisedFit:
    """The fit that minimises `criterion` over λ. `near` is a fit to like data, to search around."""
    search = _Search(data, penalty, criterion, near)
    unit = data.size / math.prod(penalty.shape)
    low, highs = math.log(_LEAST_SMOOTHING * unit), np.log(most_smoothing(data, penalty)).tolist()
    if min(highs) < math.log(unit):
        raise banded.ill_conditioned()
    if len(highs) == 1:
        high = min(highs[0], math.log(max(penalty.ceiling, unit)))
        if near is None or criterion != "reml" or not _search_near(search, math.log(near.smoothing[0]), low, high):
            _search_line(search, low, high)
    else:
        _search_plane(search, low, highs, np.log([unit, unit] if near is None else near.smoothing).tolist())
    assert search.best is not None
    return fit_penalised(data, penalty, search.best.smoothing, search.best.coefficients)


def _search_line(search: _Search, low: float, high: float) -> None:
    """A scan from stiff to supple, since AIC and GCV often have two minima, then Brent's method at the best."""
    is_reml = search.criterion.endswith("reml")
    step, values = 3.0 if is_reml else 1.0, {}
    for log in np.arange(high, low, -step).tolist():
        try:
            values[log] = search.at(log, 0.05 if is_reml else 1e-5)
        except InputError:
            # Sparse data can defeat the extremes of the range, which are then no candidates.
            if log - step <= low and not values:
                raise
            continue
        if is_reml and values[log] > search.least + _HOPELESS:
            break
    assert search.best is not None
    centre = min(values, key=values.__getitem__)
    bounds = max(centre - step, min(values)), min(centre + step, max(values))
    search.start = search.best.coefficients
    _refine(search, centre, bounds)


def _search_near(search: _Search, centre: float, low: float, high: float) -> bool:
    """Look within a factor of e² of the last λ; returns whether the minimum lies there."""
    centre = min(max(centre, low), high)
    return abs(_refine(search, centre, (max(centre - 2, low), min(centre + 2, high))) - centre) < 1.9


def _refine(search: _Search, centre: float, bounds: tuple[float, float]) -> float:
    """Brent's method never tries the bounds themselves, so `centre` is tried too if it is one."""
    from scipy.optimize import minimize_scalar

    # The deviance alone, unlike REML, is not stationary at the fit, so it needs the fit more exactly.
    search.least, tolerance = math.inf, 1e-5 if search.criterion.endswith("reml") else 1e-8
    if centre in bounds:
        search.at(centre, tolerance)
    found = minimize_scalar(
        lambda log: search.at(log, tolerance), bounds=bounds, method="bounded", options={"xatol": 2e-3}
    )
    return float(found.x)


def _search_plane(search: _Search, low: float, highs: list[float], start: list[float]) -> None:
    """Newton's method on finite differences, with short steps.

    The criterion is steep on one side of its minimum and nearly flat on the other, where the line searches of
    quasi-Newton methods spend twice as many fits.
    """
    at = np.clip(start, low, highs)
    value = search(at, 1e-8)
    for _ in range(_MOST_PLANE_STEPS):
        moves = _PROBE * np.array([[1, 0], [1, 1], [0, 1], [-1, 0], [0, -1]])
        right, both, up, left, down = (search(at + move, 1e-8) - value for move in moves)
        gradient = np.array([right - left, up - down]) / (2 * _PROBE)
        free = ~(((at >= highs) & (gradient < 0)) | ((at <= low) & (gradient > 0)))
        mixed = (both - right - up) * free.all()
        bends, axes = np.linalg.eigh(np.array([[right + left, mixed], [mixed, up + down]]) / _PROBE**2)
        slopes = axes.T @ (gradient * free)
        step = -axes @ (slopes / np.maximum(np.abs(bends), np.abs(slopes) / _LONGEST_PLANE_STEP + 1e-300))
        for share in (1, 0.4, 0.1):
            trial = np.clip(at + share * step, low, highs)
            gain = value - search(trial, 1e-8)
            if gain > 0:
                at, value = trial, value - gain
                break
        if gain < (1e-7 * value if search.criterion == "gcv" else 2e-5) or np.abs(step).max() < 0.01:
            return
