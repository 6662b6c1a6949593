"""What `auto` assumes: how mortality moves over age and time, before it sees where the rates are.

ln m(x, t) = level + cohort effect + lasting irregularity of that age + that year's shock + noise. The level moves
each year by a long-run rate, a passing departure from it, and a random step. All three are smooth over age.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vitalicia.forecast.history import History
from vitalicia.forecast.kalman import StateModel
from vitalicia.forecast.scatter import LogRates, nearness, typical_log_rates
from vitalicia.results.arrays import Floats, Integers

# Standard deviations, in log rates or their change in a year, and the years of age over which each stays alike.
LONG_RUN_MEAN, LONG_RUN, LONG_RUN_REACH = -0.01, 0.012, 100
PASSING, PASSING_REACH = 0.006, 40
STEP, STEP_REACH = 0.006, 40
SHOCK, SHOCK_REACH = 0.015, 60
COHORT, COHORT_REACH, SINGLE_COHORT = 0.02, 8, 0.01
# The share of each that is left a year later: half-lives of 10, 23 and 10 years.
PASSING_KEPT, COHORT_KEPT, IRREGULAR_KEPT = 0.933, 0.97, 0.933
# Volatility is read from the last 30 years: shocks from yearly bends, changes in trend from five-yearly ones.
RECENT_YEARS, LAG = 30, 5


@dataclass(frozen=True, eq=False)
class Structure:
    """Each smooth part is a matrix `[age, r]` that turns r standard normals into a curve over age.

    The state is the level, the passing and long-run rates (as their normals), the irregularities and the cohorts.
    """

    ages: Floats
    level: Floats
    passing: Floats
    long_run: Floats
    step: Floats
    shock: Floats
    irregular: Floats
    cohort: Floats | None

    def parts(self) -> list[slice]:
        """Where the level, passing rate, long-run rate, irregularities and cohorts lie in the state."""
        count = len(self.ages)
        ends = np.cumsum(
            [count, self.passing.shape[1], self.long_run.shape[1], count, count * (self.cohort is not None)]
        )
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    def cohort_ageing(self) -> Floats:
        """Cohorts move up one age and fade; the one that enters is predicted from those before it."""
        assert self.cohort is not None
        entering = np.linalg.solve(self.cohort[1:, 1:], self.cohort[0, 1:])
        return COHORT_KEPT * np.vstack([np.append(entering, 0), np.eye(len(self.ages))[:-1]])

    def state_model(self) -> StateModel:
        from scipy.linalg import block_diag

        level, passing, long_run, irregular, cohort = self.parts()
        same = np.eye(len(self.ages))
        normals = np.eye(self.passing.shape[1]), np.eye(self.long_run.shape[1])
        start = [self.level, *normals, np.diag(self.irregular**2)]
        moves = [same, PASSING_KEPT * normals[0], normals[1], IRREGULAR_KEPT * same]
        if self.cohort is not None:
            start, moves = [*start, self.cohort], [*moves, self.cohort_ageing()]
        # All but the level are stationary, which fixes their disturbances.
        disturbance = block_diag(*(spread - move @ spread @ move.T for spread, move in zip(start, moves, strict=True)))
        disturbance[level, level] = self.step @ self.step.T
        mean, kept = np.zeros(len(disturbance)), np.ones(len(disturbance))
        mean[level] = typical_log_rates(self.ages)
        mean[long_run] = np.linalg.lstsq(self.long_run, LONG_RUN_MEAN * _fading_with_age(self.ages), rcond=None)[0]
        kept[passing], kept[irregular], kept[cohort] = PASSING_KEPT, IRREGULAR_KEPT, COHORT_KEPT
        entering = None if self.cohort is None else moves[-1][0, :-1] / COHORT_KEPT
        curves = (level, irregular) if self.cohort is None else (level, irregular, cohort)
        drift, shock = np.hstack([self.passing, self.long_run]), self.shock @ self.shock.T
        return StateModel(mean, block_diag(*start), disturbance, shock, drift, kept, entering, curves)


def structure_of(history: History, data: LogRates) -> Structure:
    """The constants above, with the size of shocks, of changes in trend and of irregularities read from the data."""
    ages = history.mid_ages
    # Mortality changes as much in the first five years of life as in twenty-five adult ones.
    stretched = ages + 12 * np.log1p(ages)
    shock, unrest = _volatility(history.years, ages, data)
    # A wide or open group need not lie on the curve through its neighbours, nor need infants.
    apart = (history.ages.width > 1) | (ages == 0)
    young = 0.3 * np.exp(-((ages / 25) ** 2))
    level = 4 + _alike(stretched, 80) + 0.01 * _alike(stretched, 25) + np.outer(young, young) * _alike(ages, 6)
    cohort = COHORT**2 * _alike(ages, COHORT_REACH) + SINGLE_COHORT**2 * np.eye(len(ages))
    return Structure(
        ages,
        level + np.diag(apart * 1.0),
        passing=PASSING * unrest[:, None] * _curves(stretched, PASSING_REACH),
        long_run=LONG_RUN * _fading_with_age(ages)[:, None] * _curves(stretched, LONG_RUN_REACH),
        step=STEP * unrest[:, None] * _curves(stretched, STEP_REACH),
        shock=shock[:, None] * _curves(stretched, SHOCK_REACH),
        irregular=np.where(apart, 0, _irregularity(ages, data)),
        cohort=cohort if history.ages.is_single and len(ages) > 2 else None,
    )


def _fading_with_age(ages: Floats) -> Floats:
    """Mortality has changed little at 100 and hardly at all beyond."""
    return 1 / (1 + np.exp((ages - 100) / 6))


def _alike(points: Floats, reach: float) -> Floats:
    """Matérn's correlation of order 3/2."""
    distance = np.sqrt(3) * np.abs(points[:, None] - points) / reach
    return (1 + distance) * np.exp(-distance)


def _curves(points: Floats, reach: float) -> Floats:
    """The principal curves of that correlation, each made to start upwards."""
    values, vectors = np.linalg.eigh(_alike(points, reach))
    kept = values > 1e-4 * values[-1]
    return vectors[:, kept] * np.sqrt(values[kept]) * np.where(vectors[0, kept] < 0, -1, 1)


def _bends(years: Integers, ages: Floats, data: LogRates, lag: int) -> tuple[Floats, Floats]:
    """By age, the mean square of recent second differences over `lag` years, net of noise; and how many count."""
    middle = years[(years > years[-1] - RECENT_YEARS) & np.isin(years - lag, years) & np.isin(years + lag, years)]
    before, at, after = (np.searchsorted(years, middle + shift) for shift in (-lag, 0, lag))
    variances = 1 / np.maximum(data.weights, 1e-30)
    weights = 1 / (variances[:, before] + 4 * variances[:, at] + variances[:, after])
    bends = data.values[:, before] - 2 * data.values[:, at] + data.values[:, after]
    near = nearness(ages, 6) + 1e-12
    total = near @ weights
    mean, sampling = near @ (weights * bends) / total, near**2 @ weights / total**2
    reliability = 1 / (1 + sampling / 0.05**2) ** 2
    count = reliability.sum(axis=1)
    return ((mean**2 - sampling) * reliability).sum(axis=1) / np.maximum(count, 1e-100), count


def _volatility(years: Integers, ages: Floats, data: LogRates) -> tuple[Floats, Floats]:
    """By age, the size of one-year shocks, and how many times the usual size the changes in trend are.

    Each blends the usual value with the population's own, by the number of years that bear on it.
    """
    squares, count = _bends(years, ages, data, 1)
    own = np.maximum(squares - 2 * STEP**2, 0) / 6
    shock = (3 * SHOCK**2 + count * own) / (3 + count)
    squares, count = _bends(years, ages, data, LAG)
    usual_square = 2 * LAG * STEP**2 + 4 / 3 * (1 - PASSING_KEPT) * LAG**3 * PASSING**2
    own = np.maximum(squares - 6 * shock, 0) / usual_square
    # Accidents, violence and infections make the young about twice as changeable as the old.
    usual = (1 + 1 / (1 + np.exp((ages - 42) / 5))) ** 2
    unrest = (20 * usual + count * own) / (20 + count)
    near = nearness(ages, 8)
    return np.sqrt(near @ shock / near.sum(axis=1)), np.sqrt(near @ unrest / near.sum(axis=1))


def _irregularity(ages: Floats, data: LogRates) -> float:
    """How far single ages stay off a smooth curve, as they do where people round their age."""
    adult = (ages >= 25) & (data.weights[:, -10:].sum(axis=1) > 100)
    weights = data.weights[adult, -10:]
    if len(weights) < 8:
        return 0.005
    pooled = (weights * data.values[adult, -10:]).sum(axis=1) / weights.sum(axis=1)
    return float(np.sqrt(max(np.mean(np.diff(pooled, 3) ** 2) / 20 - np.mean(1 / weights.sum(axis=1)), 0.005**2)))
