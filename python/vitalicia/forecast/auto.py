"""The default forecast: today's smooth rates and pace of improvement, fading to the long-run pace.

A structural time series (Harvey 1989) over the whole age curve; `structure` holds its assumptions.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vitalicia.data.surface import Surface
from vitalicia.forecast import structure as assumed
from vitalicia.forecast.families import Family
from vitalicia.forecast.fit import Fit
from vitalicia.forecast.history import FEWEST_YEARS, History
from vitalicia.forecast.kalman import last_state, smoothed
from vitalicia.forecast.projection import observed_start
from vitalicia.forecast.result import ErrorSource, Forecast, StateError
from vitalicia.forecast.scatter import log_rates, nearness
from vitalicia.forecast.series import square_root, walk_steps
from vitalicia.forecast.shocks import shock_years
from vitalicia.messages import listing, wording
from vitalicia.parallel.remembered import remembered
from vitalicia.results.arrays import Floats, Integers

YEARS_USED = 60
FASTEST_LONG_RUN = 0.03
# From this age on, a rate below the age before's is taken for misreported ages, and is levelled.
RISING_FROM = 90


class _Latest(NamedTuple):
    """The last year's state, a root of the covariance of its level and paces, and its noise by age."""

    structure: assumed.Structure
    mean: Floats
    root: Floats
    noise: Floats


@remembered
def _filter(history: History) -> _Latest:
    data = log_rates(history)
    structure = assumed.structure_of(history, data)
    (mean, covariance), end = last_state(structure.state_model(), history.years, data), structure.parts()[2].stop
    return _Latest(structure, mean, square_root(covariance[:end, :end]), data.latest_variance())


@remembered
def _smooth(history: History) -> tuple[Floats, float]:
    data = log_rates(history)
    return smoothed(assumed.structure_of(history, data).state_model(), history.years, data)


@dataclass(frozen=True, eq=False, kw_only=True)
class AutoFit(Fit):
    """The curves over age in the last year that the filter used. Paces are yearly falls in ln m."""

    calm: History  # without its years of shock

    @cached_property
    def latest(self) -> _Latest:
        return _filter(self.calm.bare())

    @property
    def structure(self) -> assumed.Structure:
        return self.latest.structure

    @cached_property
    def _smoothed(self) -> tuple[Floats, float]:
        return _smooth(self.calm.bare())

    @property
    def parameters(self) -> float:
        return self._smoothed[1]

    def predictor(self) -> Floats:
        logs = np.zeros(self.history.mx.shape)
        logs[:, np.isin(self.history.years, self.calm.years)] = self._smoothed[0]
        return logs

    def fitted(self) -> Surface:
        """Fitted mx, missing in the cells that were not used."""
        fitted = super().fitted()
        fitted.values[~(self.history.known & np.isin(self.history.years, self.calm.years))] = np.nan
        return fitted

    @cached_property
    def curves(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The level, today's pace, the long-run pace and the cohort effects."""
        level, passing, long_run, _, cohort = (self.latest.mean[part] for part in self.structure.parts())
        historic = -self.structure.long_run @ long_run
        pace = historic - self.structure.passing @ passing
        return level, pace, _sustainable(historic, self.structure.ages), cohort

    def series(self) -> dict[str, tuple[Integers, Floats]]:
        ages, (level, pace, long_run, cohort) = self.history.ages.start, self.curves
        found = {"level": (ages, level), "improvement": (ages, pace), "long_run_improvement": (ages, long_run)}
        return found | ({"gc": (self.calm.years[-1] - ages[::-1], cohort[::-1])} if len(cohort) else {})


def _sustainable(pace: Floats, ages: Floats) -> Floats:
    """The nearest smooth pace within 0 and 3 % that is no faster at older ages, so that age curves never fold over."""
    pace = np.clip(pace, 0, FASTEST_LONG_RUN)
    falling = (np.minimum.accumulate(pace) + np.maximum.accumulate(pace[::-1])[::-1]) / 2
    near = nearness(ages, 3)
    return near @ falling / near.sum(axis=1)


def fit_auto(history: History) -> AutoFit:
    history = history.since(min(history.years[-1] - YEARS_USED + 1, history.years[-FEWEST_YEARS]))
    shocks, notes = shock_years(history.years, history.mx, history.exposure), history.notes
    ordinary = ~np.isin(history.years, shocks)
    if shocks:
        named = listing(shocks)
        notes += (wording("forecast.auto_shock", named=named),)
    family = Family.of(history, "log", history.known & ordinary)
    return AutoFit(model="auto", history=history, family=family, calm=history.only(ordinary), notes=notes)


def project_auto(fit: AutoFit, future: Integers, jump_off: str) -> Forecast:
    """ln m(x, T + h) = level − h·long − (pace − long)(1 − φ^h)/(1 − φ) + the fading cohort effect."""
    last, (level, pace, long_run, cohort) = fit.calm.years[-1], fit.curves
    ahead = np.arange(future[-1] - last + 1)
    carried = (1 - assumed.PASSING_KEPT**ahead) / (1 - assumed.PASSING_KEPT)
    logs = level[:, None] - np.outer(long_run, ahead) - np.outer(pace - long_run, carried)
    if len(cohort):
        ageing = fit.structure.cohort_ageing()
        for column in logs.T:
            column += cohort
            cohort = ageing @ cohort
    old = fit.structure.ages >= RISING_FROM
    logs[old] = np.maximum.accumulate(logs[old], axis=0)
    ratio, notes = (
        observed_start(fit, logs[:, fit.history.years[-1] - last]) if jump_off == "observed" else (None, fit.notes)
    )
    sources = _sources(fit, future - last, carried)
    centre = logs[:, future - last]
    # The mean log rate over the ages stands in for a period index.
    variance = np.sum(
        [replace(s, by_age=s.by_age.mean(axis=0)[None]).variance()[0] for s in sources if s.kind != "noise"], axis=0
    )
    index = centre.mean(axis=0) - logs[:, 0].mean(), np.sqrt(variance)
    return Forecast(
        "auto",
        fit.history,
        future,
        centre,
        sources,
        fit,
        "log",
        ratio,
        indexes={"kt": index},
        details={"jump_off": jump_off},
        notes=notes,
    )


def _sources(fit: AutoFit, ahead: Integers, carried: Floats) -> tuple[ErrorSource | StateError, ...]:
    structure, count = fit.structure, len(fit.structure.ages)
    level, passing, long_run, _, _ = structure.parts()
    root = fit.latest.root
    curves = np.stack([root[level], structure.passing @ root[passing], structure.long_run @ root[long_run]], axis=1)
    # A change of pace in year s has moved the level by carried[h − s] in year h.
    since = np.maximum(ahead[:, None] - np.arange(1, ahead[-1] + 1), 0)
    noise = fit.latest.noise + structure.irregular**2
    sources = [
        ErrorSource("trend", structure.passing, carried[since] * np.sqrt(1 - assumed.PASSING_KEPT**2)),
        ErrorSource("trend", structure.step, walk_steps(ahead)),
        ErrorSource("trend", structure.shock, np.eye(len(ahead))),
        ErrorSource("noise", np.diag(np.sqrt(noise)), np.eye(len(ahead))),
    ]
    if structure.cohort is not None:
        unknown = np.diag(np.sqrt(1 - assumed.COHORT_KEPT ** (2 * ahead)))
        sources.append(ErrorSource("noise", np.eye(count) * np.sqrt(structure.cohort[0, 0]), unknown))
    return (*sources, StateError(curves, np.column_stack([np.ones(len(ahead)), carried[ahead], ahead])))
