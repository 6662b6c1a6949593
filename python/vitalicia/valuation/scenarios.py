"""Scenarios of mortality for a portfolio's cohorts: a forecast's random departures, applied to the valuation tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vitalicia.forecast import Forecast, simulate_chunks
from vitalicia.forecast.gaps import to_all_ages
from vitalicia.forecast.result import StateError
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.survival import ULTIMATE
from vitalicia.valuation.basis import Assumptions
from vitalicia.valuation.policies import Policies
from vitalicia.valuation.schedules import Schedule

CHUNK = 50
# The force that stands for a q of 1: no scenario lets anybody through it.
_CERTAIN_DEATH = 1e6


@dataclass(frozen=True, eq=False)
class Cohorts:
    """The lives of one table and age last birthday. `hazards[cohort, k]` is −ln p in their k-th year of age ahead."""

    keys: Integers
    fraction: Floats
    hazards: Floats

    @classmethod
    def of(cls, policies: Policies, basis: Assumptions, years: int) -> Cohorts:
        ages = np.append(policies.age, policies.spouse_age)
        keys, cohort = np.unique(_keys(np.append(policies.sex, policies.spouse_sex), ages), return_inverse=True)
        weights = np.tile(policies.amount * policies.count, 2) * np.append(
            np.ones(len(policies)), policies.spouse_share
        )
        weights += 1e-300
        qx = np.ones((len(keys), years))
        for row, key in enumerate(keys.tolist()):
            ahead = basis.tables[key % 2].rates_ahead(float(key // 2), basis.year, ULTIMATE)[:years]
            qx[row, : len(ahead)] = ahead
        hazards = np.where(qx < 1, -np.log1p(-np.where(qx < 1, qx, 0)), _CERTAIN_DEATH)
        return cls(keys, np.bincount(cohort, weights * (ages % 1)) / np.bincount(cohort, weights), hazards)

    @cached_property
    def central(self) -> Floats:
        """`survivors` on the valuation tables, as a single scenario."""
        return self.survivors(np.ones((1, *self.hazards.shape)))

    def find(self, sexes: Integers, ages: Floats) -> Integers:
        return np.searchsorted(self.keys, _keys(sexes, ages))

    def survivors(self, factors: Floats) -> Floats:
        """kpx from the last birthday when the forces are multiplied by `factors[scenario, cohort, k]`."""
        lx = np.ones((*factors.shape[:2], factors.shape[2] + 1))
        np.exp(-np.minimum(np.cumsum(self.hazards * factors, axis=2), 200), out=lx[..., 1:])
        return lx

    def at_anniversaries(self, lx: Floats) -> Floats:
        """Survival from now to each anniversary, for a life of the cohort's mean age."""
        if not self.fraction.any():
            return lx[..., :-1]
        alive = lx[..., :-1] + self.fraction[:, None] * np.diff(lx)
        return alive / alive[..., :1]


class Exposure:
    """How the value of some lives depends on their cohorts' survival: linearly, but for the products of couples."""

    def __init__(self, cohorts: Cohorts) -> None:
        count, self.years = cohorts.hazards.shape
        self.cohorts, self.single = cohorts, np.zeros((count, self.years))
        self.joint = np.zeros((count, count, self.years))

    def add(self, schedule: Schedule) -> None:
        batch = schedule.batch
        worth = schedule.by_anniversary(self.years) * batch.count[:, None]
        own = self.cohorts.find(batch.sex, batch.age)
        np.add.at(self.single, own, worth)
        if schedule.married:
            spouse, reverting = (
                self.cohorts.find(batch.spouse_sex, batch.spouse_age),
                batch.spouse_share[:, None] * worth,
            )
            np.add.at(self.single, spouse, reverting)
            np.add.at(self.joint, (own, spouse), -reverting)

    def response(self) -> Response:
        spouses = [np.flatnonzero(row.any(axis=1)) for row in self.joint]
        couples = [(own, theirs, self.joint[own, theirs]) for own, theirs in enumerate(spouses) if len(theirs)]
        return Response(self.cohorts, self.single, couples)


@dataclass(frozen=True, eq=False)
class Response:
    """A finished `Exposure`. `couples` has each cohort of pensioners, their spouses' and what rides on both living."""

    cohorts: Cohorts
    single: Floats
    couples: list[tuple[int, Integers, Floats]]

    def change(self, alive: Floats) -> Floats:
        """The value under `alive[scenario, cohort, anniversary]`, less that on the valuation tables."""
        return self._value(alive) - self._central

    @cached_property
    def _central(self) -> Floats:
        return self._value(self.cohorts.at_anniversaries(self.cohorts.central))

    def _value(self, alive: Floats) -> Floats:
        total = np.tensordot(alive, self.single, 2)
        for own, theirs, weights in self.couples:
            total += np.einsum("st,st->s", alive[:, own], np.einsum("sct,ct->st", alive[:, theirs], weights))
        return total


def _keys(sexes: Integers, ages: Floats) -> Integers:
    return 2 * ages.astype(np.int64) + sexes


def lifetimes(lx: Floats, cohort: Integers, ages: Floats, uniform: Floats) -> Floats:
    """The times of death, [scenario, life], at which survival falls to `uniform`, with uniform deaths in each year."""
    width, elapsed = lx.shape[2], ages % 1
    start = (np.arange(len(lx))[:, None] * lx.shape[1] + cohort) * width
    target = uniform * (1 + elapsed * (lx.take(start + 1) - 1))
    birthday = np.zeros(uniform.shape, dtype=np.int64)
    for power in reversed(range(width.bit_length())):
        trial = np.minimum(birthday + 2**power, width - 2)
        birthday = np.where(lx.take(start + trial) > target, trial, birthday)
    before, after = lx.take(start + birthday), lx.take(start + birthday + 1)
    return birthday + (before - target) / np.maximum(before - after, 1e-200) - elapsed


def revision(forecast: Forecast) -> Floats:
    """By how much the forecast of ln m at each age and year moves for each unit of surprise in the first year.

    It is the regression of later errors on the first. For a random walk fitted to n steps it is 1 + (h − 1)/(n + 1):
    the new level, and the drift estimated again with one more year.
    """
    covariance = np.zeros(forecast.centre.shape)
    for source in forecast.sources:
        if isinstance(source, StateError):
            covariance += np.einsum("acz,az->ac", source.by_age, source.by_time[0] @ source.by_age) @ source.by_time.T
        elif source.kind != "noise":
            cells = np.arange(len(forecast.years))[None, :] if source.cells is None else source.cells
            in_time = (source.by_time @ source.by_time.T)[cells, cells[:, :1]]
            covariance += (source.by_age**2).sum(axis=1)[:, None] * in_time
    # A small step carries the covariances from the model's scale and ages to ln m at every age.
    nudged = to_all_ages(forecast.to_rates(forecast.centre + 1e-3 * covariance), forecast.history)
    moved = np.log(nudged / forecast.mx.values)
    return np.divide(moved, moved[:, :1], out=np.ones(moved.shape), where=moved[:, :1] > 1e-14)


def force_factors(
    cohorts: Cohorts, forecast: Forecast | None, count: int, seed: int, replicates: Sequence[Forecast], first: int = 0
) -> Iterator[tuple[int, tuple[Floats, ...]]]:
    """For each chunk, its size and the simulated over the central rates, [scenario, cohort, k]: with the trend's
    innovations alone, with the parameters' errors too, and as they would be forecast after the first year.

    Ages beyond the forecast's move as its nearest. With no forecast there are no factors.
    """
    if forecast is None:
        yield from ((min(CHUNK, count - start), ()) for start in range(0, count, CHUNK))
        return
    ahead, horizon = np.arange(cohorts.hazards.shape[1]), len(forecast.years)
    rows = np.maximum(np.searchsorted(forecast.ages.start, cohorts.keys[:, None] // 2 + ahead, side="right") - 1, 0)
    cells = rows * horizon + np.minimum(ahead, horizon - 1)
    central, slopes = forecast.mx.values.take(cells), revision(forecast).take(cells)
    trends = simulate_chunks(forecast, count, seed, parameter=False, first=first, chunk=CHUNK)
    wholes = simulate_chunks(forecast, count, seed, replicates=replicates, first=first, chunk=CHUNK)
    for trend, whole in zip(trends, wholes, strict=True):
        surprise = np.log(whole[:, :, 0] / forecast.mx.values[:, 0])
        yield (
            len(whole),
            (
                trend.reshape(len(trend), -1).take(cells, axis=1) / central,
                whole.reshape(len(whole), -1).take(cells, axis=1) / central,
                np.exp(slopes * surprise.take(rows, axis=1)),
            ),
        )
