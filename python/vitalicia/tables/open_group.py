"""What happens inside an open last age group."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Floats

# Yearly growth of the log force of mortality: human populations lie near 0.1 and below 0.15.
STEEPEST_SLOPE = 0.15
_MID_YEARS = np.arange(300) + 0.5


def _expectancy(hazards: Floats) -> float:
    """Years lived under a force that is constant within each year, the last one holding for ever."""
    alive = np.exp(-np.append(0.0, np.cumsum(hazards)))
    return float(np.sum(alive[:-1] * -np.expm1(-hazards) / hazards) + alive[-1] / hazards[-1])


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Bisection, to spare a cell's first call the import of scipy."""
    for _ in range(48):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return (low + high) / 2


def open_group_qx(expectancy: float, previous_rate: float, previous_width: float) -> Floats:
    """Yearly q through an open group, down to the last survivor, that keep the group's life expectancy.

    The force grows by Gompertz's law from the rate of the last closed group, at the slope that gives `expectancy`.
    Where the open group's rate is no higher than that one, the force is constant.
    """

    def hazards(level: float, slope: float) -> Floats:
        return np.asarray(level * np.exp(slope * (_MID_YEARS + previous_width / 2)))

    if previous_rate * expectancy >= 1 or previous_rate < 1e-9:
        yearly = hazards(1 / expectancy, 0)
    elif _expectancy(hazards(previous_rate, STEEPEST_SLOPE)) > expectancy:
        log_level = _root(
            lambda at: _expectancy(hazards(np.exp(at), STEEPEST_SLOPE)) - expectancy,
            np.log(previous_rate),
            -np.log(expectancy),
        )
        yearly = hazards(np.exp(log_level), STEEPEST_SLOPE)
    else:
        slope = _root(lambda at: _expectancy(hazards(previous_rate, at)) - expectancy, 0, STEEPEST_SLOPE)
        yearly = hazards(previous_rate, slope)
    years = int(np.searchsorted(np.cumsum(yearly), 25))
    return np.append(-np.expm1(-yearly[:years]), 1.0)


def extrapolated_open_rate(closed_mx: Floats, ages: Ages) -> tuple[float, Text]:
    """The open group's rate where the table gives none, by Gompertz's law through the 20 years before it."""
    middle = (ages.start + ages.width / 2)[:-1] - ages.start[-1]
    used = (middle > -20) & (closed_mx > 1e-9)
    slope, log_level = np.polyfit(middle[used], np.log(closed_mx[used]), 1) if used.sum() > 1 else (0.0, 0.0)
    if used.sum() < 2 or ages.start[-1] < 60:
        raise refusal("tables.open_group_unknown", age=ages.label(-1))
    years = _expectancy(np.exp(log_level + np.clip(slope, 0, STEEPEST_SLOPE) * _MID_YEARS))
    return 1 / years, wording("tables.open_rate_extrapolated", age=ages.label(-1), years=years)
