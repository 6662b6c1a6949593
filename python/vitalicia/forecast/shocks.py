"""Noticing recent years whose mortality stands far above the trend, as in an epidemic."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vitalicia.messages import Text, listing, wording
from vitalicia.results.arrays import Floats, Integers

RECENT_YEARS, BASE_YEARS, FEWEST_BASE_YEARS = 8, 10, 4
# A bad influenza year adds about 5 % to deaths; a shock must exceed that, and the series' own scatter.
LEAST_EXCESS, LEAST_DEVIATIONS = 0.08, 3.5


def shock_years(years: Integers, mx: Floats, exposure: Floats | None = None) -> list[int]:
    """The recent years whose age-standardised rate jumps above the line through the ten ordinary years before."""
    level = _standardised_log_rate(mx, exposure)
    ordinary: list[int] = list(range(max(len(years) - RECENT_YEARS, FEWEST_BASE_YEARS)))
    shocks: list[int] = []
    for at in range(len(ordinary), len(years)):
        base = ordinary[-BASE_YEARS:]
        # A trend that merely slows leaves the line too, but it does not rise over the last ordinary year.
        jumped = level[at] - level[base[-1]] > LEAST_EXCESS / 2
        if jumped and level[at] > _highest_ordinary(years[base] - years[at], level[base]):
            shocks.append(int(years[at]))
        else:
            ordinary.append(at)
    return shocks


def _highest_ordinary(time: Integers, values: Floats) -> float:
    """How high the level may be at time 0, given the line through these earlier ones."""
    slope, expected = np.polyfit(time, values, 1)
    scatter = np.sqrt(((values - expected - slope * time) ** 2).sum() / (len(time) - 2))
    return float(expected + max(LEAST_EXCESS, LEAST_DEVIATIONS * scatter))


def _standardised_log_rate(mx: Floats, exposure: Floats | None) -> Floats:
    """ln(actual / expected deaths) by year, expecting each age's mean rate. Rates alone get a stationary population."""
    known = ~np.isnan(mx)
    rates = np.where(known, mx, 0)
    typical = rates.sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    if exposure is None:
        exposure = known * np.exp(-np.minimum(np.cumsum(typical), 50))[:, None]
    return np.log(np.maximum((rates * exposure).sum(axis=0), 1e-300) / np.maximum(typical @ exposure, 1e-300))


def shock_note(years: Sequence[int]) -> Text:
    named = listing(years)
    return wording("forecast.shock", named=named)
