"""Choosing the smoothing parameters from the data."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vitalicia.graduation import banded
from vitalicia.graduation.likelihood import Likelihood, Poisson
from vitalicia.graduation.penalised import PenalisedFit, fit_penalised
from vitalicia.graduation.penalty import Penalty
from vitalicia.messages import InputError
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats

CRITERIA = Options({"reml": ["auto", "automático", "automatic"], "aic": [], "bic": [], "gcv": []})
# In units of the mean weight of a cell. At the least, the fit all but interpolates.
_LEAST_SMOOTHING = 1e-7
# In units of log likelihood: a gain not worth a search, and how far a stiffer fit's own weights may lower its
# flexibility below that under the present ones.
_NEGLIGIBLE, _WEIGHTS_MOVE = 1e-3, 2.0
# In units of log λ.
_WIDEST, _PLANE_SCAN = 0.8, 2.0
_PROBE, _LONGEST_PLANE_STEP = 0.02, 3.0
_MOST_PLANE_STEPS, _MOST_VALLEYS = 30, 4


def most_smoothing(data: Likelihood, penalty: Penalty) -> list[float]:
    """For each axis, the largest λ that can be solved for safely."""
    return [banded.STIFFEST * data.size / math.prod(penalty.shape) / 4.0**order for order in penalty.orders]


class _Trial(NamedTuple):
    value: float
    misfit: float
    flexibility: float
    fit: PenalisedFit


class _Search:
    """The criterion as a function of log λ. Each fit starts from the one before, and the best is kept."""

    def __init__(self, data: Likelihood, penalty: Penalty, criterion: str, near: PenalisedFit | None) -> None:
        self.data, self.penalty, self.criterion = data, penalty, criterion
        self.start = None if near is None else near.coefficients
        self.factor = None if near is None else near.factor
        self.best: PenalisedFit | None = None
        self.least = math.inf

    def trial(self, logs: Iterable[float], tolerance: float = 1e-8) -> _Trial:
        fit = fit_penalised(
            self.data, self.penalty, tuple(map(math.exp, logs)), self.start, tolerance, stale=self.factor
        )
        parts, self.start, self.factor = fit.parts(self.criterion), fit.coefficients, fit.factor
        value = fit.combined(self.criterion, *parts)
        if value < self.least:
            self.best, self.least = fit, value
        return _Trial(value, *parts, fit)

    def __call__(self, logs: Iterable[float]) -> float:
        return self.trial(logs).value

    def may_gain(self, misfit: float, flexibility: float) -> bool:
        """Whether a fit with no less misfit and flexibility than these could be better than the best."""
        assert self.best is not None
        return self.best.combined(self.criterion, misfit, flexibility) < self.least - self.negligible

    @property
    def negligible(self) -> float:
        return _NEGLIGIBLE * (self.least / self.data.weight.size if self.criterion == "gcv" else 1)


def choose_smoothing(
    data: Likelihood, penalty: Penalty, criterion: str, near: PenalisedFit | None = None
) -> PenalisedFit:
    """The fit that minimises `criterion` over λ. `near` is a fit to like data, to start from."""
    search = _Search(data, penalty, criterion, near)
    unit = data.size / math.prod(penalty.shape)
    low, highs = math.log(_LEAST_SMOOTHING * unit), np.log(most_smoothing(data, penalty)).tolist()
    if min(highs) < math.log(unit):
        raise banded.ill_conditioned()
    start = np.log([unit] * len(highs) if near is None else near.smoothing).tolist()
    if len(highs) == 1:
        line = _Line(search, low, min(highs[0], math.log(max(penalty.ceiling, unit))))
        if near is not None and criterion == "reml":
            line.refine(min(max(start[0], low), line.high), 2)
        line.minimise(start[0])
    else:
        _search_plane(search, low, highs, start)
    assert search.best is not None
    return fit_penalised(data, penalty, search.best.smoothing, search.best.coefficients)


def _alone(log: float) -> list[float]:
    return [log]


class _Line:
    """The least of all the minima along one log λ; every criterion can have several.

    Between two λ, no fit has less misfit than the suppler or less flexibility than the stiffer. That rules out most
    of the range without fitting it. What is left is tried in short steps, and each dip in it by Brent's method.
    """

    def __init__(
        self, search: _Search, low: float, high: float, place: Callable[[float], Iterable[float]] = _alone
    ) -> None:
        self.search, self.low, self.high, self.place = search, low, high, place
        self.logs: list[float] = []
        self.trials: dict[float, _Trial] = {}
        self.minima: list[float] = []
        # The deviance alone, unlike REML, is not stationary at the fit, so it needs the fit more exactly.
        self.step, self.tolerance = (3.0, 1e-5) if "reml" in search.criterion else (1.0, 1e-8)

    def __call__(self, log: float) -> float:
        """The fits on either side give a start that saves most of Newton's steps."""
        if log not in self.trials:
            at = bisect.bisect(self.logs, log)
            if self.logs:
                self.search.start = self._between(log, at)
            self.trials[log] = self.search.trial(self.place(log), self.tolerance)
            self.logs.insert(at, log)
        return self.trials[log].value

    def _between(self, log: float, at: int) -> Floats:
        """The nearest fit, or within the known ones the parabola through three."""
        if not 0 < at < len(self.logs):
            return self.trials[self.logs[at and -1]].fit.coefficients
        known = self.logs[at - 1 : at + 1]
        others = sorted(self.logs[max(at - 2, 0) : at - 1] + self.logs[at + 1 : at + 2], key=lambda x: abs(x - log))
        known += [other for other in others[:1] if min(abs(other - x) for x in known) > (known[1] - known[0]) / 10]
        shares = [math.prod([(log - other) / (x - other) for other in known if other != x]) for x in known]
        return np.asarray(np.dot(shares, [self.trials[x].fit.coefficients for x in known]))

    def _tried(self, log: float) -> _Trial | None:
        """Sparse data can defeat the extremes of the range, which are then no candidates."""
        try:
            self(log)
        except InputError:
            return None
        return self.trials[log]

    def minimise(self, start: float) -> None:
        self.scan(start, self.step)
        if not self.logs:
            self(self.high)
        if not self.minima:
            self.refine(min(self.logs, key=self), self.step)
        while gaps := [pair for pair in pairwise(self.logs) if pair[1] - pair[0] > _WIDEST and self._is_open(*pair)]:
            if not [gap for gap in gaps if self._tried(sum(gap) / 2)]:
                break
        logs = [self.logs[0], *self.logs, self.logs[-1]]
        for left, log, right in zip(logs, logs[1:], logs[2:], strict=False):
            is_dip = self(log) <= min(self(left), self(right)) and (
                self._is_open(left, log) or self._is_open(log, right)
            )
            if is_dip and all(abs(log - found) > 0.01 for found in self.minima):
                self._brent(left, right)

    def _is_open(self, left: float, right: float) -> bool:
        return self.search.may_gain(self.trials[left].misfit, self.trials[right].flexibility)

    def scan(self, start: float, step: float) -> None:
        """Even steps each way from `start`, for as long as something better may lie further on."""
        search, steps = self.search, [*np.arange(self.high, self.low, -step).tolist(), self.low]
        first = sum(log > start for log in steps[:-1])
        for log in steps[first:]:
            if (trial := self._tried(log)) and not search.may_gain(0, trial.flexibility):
                break
        for log in reversed(steps[:first]):
            if (trial := self._tried(log)) and self._ends_ascent(trial):
                break

    def _ends_ascent(self, trial: _Trial) -> bool:
        if trial.value <= self.search.least:
            return False
        try:
            stiffest = trial.fit.stiffened(tuple(map(math.exp, self.place(self.high)))).parts(self.search.criterion)[1]
        except InputError:
            return False
        return not self.search.may_gain(trial.misfit, stiffest - _WEIGHTS_MOVE)

    def refine(self, centre: float, reach: float) -> None:
        """Brent's method never tries the bounds themselves, so `centre` is tried too if it is one."""
        bounds = max(centre - reach, self.low), min(centre + reach, self.high)
        if centre in bounds:
            self(centre)
        self._brent(*bounds)

    def _brent(self, left: float, right: float) -> None:
        from scipy.optimize import minimize_scalar

        with suppress(InputError):
            found = minimize_scalar(self, bounds=(left, right), method="bounded", options={"xatol": 2e-3})
            self.minima.append(float(found.x))


def _search_plane(search: _Search, low: float, highs: list[float], start: list[float]) -> None:
    """Descend, look along both axes and the diagonal for a lower valley, and descend again if there is one."""
    # With a cell in which nobody died GCV has no least value: it falls for ever as that rate goes to zero.
    data = search.data
    is_bottomless = search.criterion == "gcv" and isinstance(data, Poisson) and (data.weight * (data.deaths == 0)).any()
    for _ in range(_MOST_VALLEYS):
        _descend(search, low, highs, start)
        assert search.best is not None
        found, at = search.best, np.log(search.best.smoothing)
        for way in np.array([[1, 0], [0, 1], [1, 1]]):
            search.start, search.factor = found.coefficients, found.factor
            reach = float((way * (low - at)).min()) * (not is_bottomless), float((way * (highs - at)).max())
            _Line(search, *reach, partial(_along, at, way, low, highs)).scan(0, _PLANE_SCAN)
        if search.least > found.criterion(search.criterion) - search.negligible:
            return
        start, search.start, search.factor = np.log(search.best.smoothing).tolist(), search.best.coefficients, None


def _along(at: Floats, way: Floats, low: float, highs: list[float], distance: float) -> Floats:
    return np.clip(at + distance * way, low, highs)


def _descend(search: _Search, low: float, highs: list[float], start: list[float]) -> None:
    """Newton's method on finite differences, with short steps.

    The criterion is steep on one side of its minimum and nearly flat on the other, where the line searches of
    quasi-Newton methods spend twice as many fits.
    """
    at = np.clip(start, low, highs)
    value = search(at)
    for _ in range(_MOST_PLANE_STEPS):
        moves = _PROBE * np.array([[1, 0], [1, 1], [0, 1], [-1, 0], [0, -1]])
        right, both, up, left, down = (search(at + move) - value for move in moves)
        gradient = np.array([right - left, up - down]) / (2 * _PROBE)
        free = ~(((at >= highs) & (gradient < 0)) | ((at <= low) & (gradient > 0)))
        mixed = (both - right - up) * free.all()
        bends, axes = np.linalg.eigh(np.array([[right + left, mixed], [mixed, up + down]]) / _PROBE**2)
        slopes = axes.T @ (gradient * free)
        step = -axes @ (slopes / np.maximum(np.abs(bends), np.abs(slopes) / _LONGEST_PLANE_STEP + 1e-300))
        for share in (1, 0.4, 0.1):
            trial = np.clip(at + share * step, low, highs)
            gain = value - search(trial)
            if gain > 0:
                at, value = trial, value - gain
                break
        if gain < (1e-7 * value if search.criterion == "gcv" else 2e-5) or np.abs(step).max() < 0.01:
            return
