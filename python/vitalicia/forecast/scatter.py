"""Log rates as observations with a known precision, for the models that smooth them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vitalicia.forecast.history import History
from vitalicia.results.arrays import Floats

# Even a large country's rates carry about this much error of measurement.
LEAST_NOISE = 0.005
# With this many expected deaths, a cell's own count and its neighbours' weigh the same in the pilot estimate.
CREDIBLE_DEATHS = 100.0
# Where under two deaths are expected, an observed log rate has no useful variance.
MOST_NOISE = 0.5


@dataclass(frozen=True, eq=False)
class LogRates:
    """`values[age, year]` estimates ln m with variance 1 / `weights`. An unknown cell has weight 0."""

    values: Floats
    weights: Floats

    def latest_variance(self) -> Floats:
        """By age, how far an observed log rate now strays from the true one."""
        return 1 / np.maximum(self.weights[:, -3:].max(axis=1), 1 / MOST_NOISE)


def typical_log_rates(ages: Floats) -> Floats:
    """The rough shape of human mortality, which only guides the estimates where data are scarce."""
    return np.log(0.008 * np.exp(-3 * ages) + 0.0003 + 1 / (1 + np.exp(0.1 * (103 - ages))))


def nearness(points: Floats, width: float) -> Floats:
    return np.exp(-0.5 * ((points[:, None] - points) / width) ** 2)


def log_rates(history: History) -> LogRates:
    """The Poisson likelihood's working values, ln(μ/E) + (D − μ)/μ, which exist where nobody died.

    μ is a pilot estimate, nearly the deaths themselves where they are many. The variance is 1/μ plus whatever more
    the rates scatter. Rates without counts are given the exposure that their scatter implies.
    """
    ages, years = history.mid_ages, history.years.astype(float)
    deaths, exposure = _counts(history)
    pilot = _pilot(deaths, exposure, ages, years)
    pilot *= (deaths + CREDIBLE_DEATHS) / (pilot * exposure + CREDIBLE_DEATHS)
    expected = np.maximum(pilot * exposure, 1e-12)
    values = np.log(pilot) + history.known * (deaths / expected - 1)
    squares, sampling = _roughness(np.where(history.known, values, np.nan), 1 / expected)
    extra = _local_mean(squares - sampling, 1 / (sampling + 1e-3) ** 2, ages, years, default=0.0)
    return LogRates(values, history.known / (1 / expected + np.maximum(extra, LEAST_NOISE**2)[:, None]))


def _counts(history: History) -> tuple[Floats, Floats]:
    if history.deaths is not None and history.exposure is not None:
        return history.deaths, history.exposure
    mx = np.where(history.known, history.mx, 0)
    smooth = _pilot(mx * 1e6, np.where(history.known, 1e6, 0), history.mid_ages, history.years.astype(float))
    exposure = history.known * _implied_exposure(history, smooth)[:, None]
    return mx * exposure, exposure


def steadied_rates(history: History) -> Floats:
    """mx by credibility, (D + k)/(μ + k) times a Poisson trend that is smooth over age. None is zero.

    The log of a few deaths is mostly noise, and lies too low on average or, without its zeros, too high.
    """
    (deaths, exposure), ages = _counts(history), history.mid_ages
    time, across = history.years - history.years.mean(), nearness(ages, 10)
    pace = np.zeros(len(ages))
    for _ in range(6):
        trend = np.exp(np.outer(pace, time))
        rates = trend * _pilot(deaths.sum(axis=1)[:, None], (exposure * trend).sum(axis=1)[:, None], ages, time[:1])
        expected = rates * exposure
        centred = time - (expected @ time / np.maximum(expected.sum(axis=1), 1e-300))[:, None]
        score, information = ((deaths - expected) * centred).sum(axis=1), (expected * centred**2).sum(axis=1)
        pace = np.clip(across @ (information * pace + score) / (across @ information + 1), -0.1, 0.1)
    return rates * (deaths + CREDIBLE_DEATHS) / (expected + CREDIBLE_DEATHS)


def _pilot(deaths: Floats, exposure: Floats, ages: Floats, years: Floats) -> Floats:
    """Rates from actual over expected deaths in ever smaller neighbourhoods."""
    mx = np.exp(typical_log_rates(ages))[:, None] * np.ones(len(years))
    mx *= deaths.sum() / (mx * exposure).sum()
    for in_age, in_time in ((15, 1e6), (3, 1e6), (10, 4), (0.1, 1e6)):
        across, along = nearness(ages, in_age), nearness(years, in_time)
        mx *= (across @ deaths @ along + 5) / (across @ (mx * exposure) @ along + 5)
    return mx


def _roughness(values: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Each cell's estimate of the noise variance, from differences that remove trends and whole years' shocks; and
    what `variances` would make it."""
    squares, implied = np.full(values.shape, np.nan), np.ones(values.shape)
    if min(values.shape) >= 3:
        stencil = np.outer([1, -2, 1], [1, -2, 1])
        windows = np.lib.stride_tricks.sliding_window_view
        squares[1:-1, 1:-1] = np.tensordot(windows(values, (3, 3)), stencil) ** 2 / 36
        implied[1:-1, 1:-1] = np.tensordot(windows(variances, (3, 3)), stencil**2) / 36
    return squares, implied


def _local_mean(values: Floats, weights: Floats, ages: Floats, years: Floats, default: float) -> Floats:
    """By age, the weighted mean over nearby ages and mostly recent years."""
    weights = np.where(np.isnan(values), 0, weights) * 0.5 ** ((years[-1] - years) / 10)
    across = nearness(ages, 8) + 1e-9
    total = across @ weights.sum(axis=1)
    return (
        across @ (np.nan_to_num(values) * weights).sum(axis=1) / total if total.all() else np.full(len(ages), default)
    )


def _implied_exposure(history: History, smooth: Floats) -> Floats:
    """The stationary population, rescaled by age until Poisson noise would scatter the rates as they are seen to."""
    widths = np.where(np.isinf(history.ages.width), 5, history.ages.width)
    hazard = smooth[:, -1] * widths
    people = widths * np.exp(-np.minimum(np.cumsum(hazard) - hazard / 2, 25))
    squares, implied = _roughness(history.mx / smooth, 1 / (smooth * people[:, None]))
    scale = _local_mean(squares / implied, np.ones(squares.shape), history.mid_ages, history.years.astype(float), 1e-5)
    return people / np.maximum(scale, 1e-9)
