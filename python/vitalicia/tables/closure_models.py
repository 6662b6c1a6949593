"""The curves that carry a table to the end of life, each fitted to the last ages that are kept."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vitalicia.messages import refusal
from vitalicia.results.arrays import Floats

LAST_AGE, FIT_YEARS = 120, 15
# Yearly rises of the log rate, or of its logit, outside which old-age rates are not to be extrapolated.
_SLOPES = (0.02, 0.25)
_LEAST_AGES = 5
# Coale and Kisker's central rates at 110, and their mean for both sexes together.
RATE_AT_110 = {"male": 1.0, "female": 0.8, "total": 0.9}
_LIMITING_AGE = 130
_BLEND_YEARS = 5


@dataclass(frozen=True, eq=False)
class Window:
    """The rates to fit, at ages counted from the first one replaced (so −1 is the last one kept)."""

    join: int
    ages: Floats
    mx: Floats
    exposure: Floats

    @classmethod
    def of(cls, join: int, mx: Floats, exposure: Floats) -> Window:
        """Of the single ages that end at `join`."""
        if len(mx) < _LEAST_AGES:
            raise refusal("tables.too_few_to_close", least_ages=_LEAST_AGES, join=join)
        return cls(join, np.arange(-len(mx), 0.0), mx, exposure)

    def line(self, logistic: bool) -> tuple[float, float]:
        """The level at the join and the slope of log m, or of logit m, by Poisson likelihood, which allows zeros."""
        design = np.column_stack([np.ones(len(self.ages)), self.ages])
        if np.count_nonzero(self.mx * self.exposure) >= 3:
            line = np.array([np.log(np.average(self.mx, weights=self.exposure)), 0.0])
            for _ in range(100):
                odds = np.exp(np.clip(design @ line, -30, 30))
                fitted, gain = (odds / (1 + odds), 1 / (1 + odds)) if logistic else (odds, np.ones(len(odds)))
                information = design.T @ (design * (self.exposure * fitted * gain**2)[:, None])
                step = np.linalg.pinv(information) @ design.T @ (self.exposure * gain * (self.mx - fitted))
                line += step / max(1.0, np.abs(design @ step).max())
                if np.abs(step).max() < 1e-11:
                    if _SLOPES[0] <= line[1] <= _SLOPES[1]:
                        return float(line[0]), float(line[1])
                    break
        first, last = self.join - len(self.ages), self.join - 1
        raise refusal("tables.rates_do_not_rise", first=first, last=last)


def _probability(mx: Floats) -> Floats:
    return np.minimum(mx / (1 + mx / 2), 1)


def kannisto(window: Window, years: Floats) -> tuple[Floats, dict[str, float]]:
    """logit m = level + slope·(x − join): Thatcher, Kannisto and Vaupel (1998)."""
    level, slope = window.line(logistic=True)
    return _probability(1 / (1 + np.exp(-level - slope * years))), {"level": level, "slope": slope}


def coale_kisker(window: Window, years: Floats, rate_at_110: float) -> tuple[Floats, dict[str, float]]:
    """The yearly rise of log m changes linearly, so that m reaches a set rate at 110: Coale and Kisker (1990).

    It starts from the level and slope of the window's Gompertz line, and m is not allowed to fall.
    """
    level, slope = window.line(logistic=False)
    left = 110 - window.join
    if left < 5 or level >= np.log(rate_at_110):
        raise refusal("tables.coale_kisker_start")
    change = (np.log(rate_at_110) - level - slope * left) / (left * (left + 1) / 2)
    logs = np.maximum.accumulate(level + slope * years + change * years * (years + 1) / 2)
    return _probability(np.exp(np.minimum(logs, 1))), {"level": level, "slope": slope, "slope_change": float(change)}


def denuit_goderniaux(window: Window, years: Floats) -> tuple[Floats, dict[str, float]]:
    """log q = c(130 − x)² by least squares, so that q reaches 1 flat at 130: Denuit and Goderniaux (2005).

    One parameter cannot also match the level at the join, so the gap there is faded out over five years.
    """
    level, slope = window.line(logistic=False)
    trend = _probability(np.exp(level + slope * np.append(window.ages, 0)))
    # An age with no deaths has no logarithm, and takes the trend's.
    logs = np.log(np.where(window.mx > 0, _probability(window.mx), trend[:-1]))
    squares = (_LIMITING_AGE - window.join - window.ages) ** 2
    curvature = float(squares @ logs / (squares @ squares))
    curve = curvature * (_LIMITING_AGE - window.join - years) ** 2
    curve += (np.log(trend[-1]) - curve[0]) * np.maximum(1 - years / _BLEND_YEARS, 0)
    return np.exp(np.maximum.accumulate(curve)), {"curvature": curvature}
