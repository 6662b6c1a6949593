"""The payments of a batch of policies one by one, and how their value depends on when people die."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vitalicia.results.arrays import Floats
from vitalicia.tables.survival import ULTIMATE
from vitalicia.valuation.basis import Assumptions, payment_counts
from vitalicia.valuation.interest import discount
from vitalicia.valuation.policies import Policies


@dataclass(frozen=True, eq=False)
class Schedule:
    """`worth[policy, payment]` is a payment's present value for one life, if it is made.

    That depends on who is alive at `decided`: when it falls due or, if it is guaranteed, when the deferral ends.
    """

    batch: Policies
    basis: Assumptions
    worth: Floats
    decided: Floats
    guaranteed: Floats

    @classmethod
    def of(cls, batch: Policies, basis: Assumptions) -> Schedule:
        m, start = int(batch.frequency[0]), batch.deferral[:, None]
        years = max(1, basis.years(batch) - int(start.min()))
        number = np.arange(years * m)
        times = start + (number + ~batch.due[:, None]) / m
        amounts = batch.amount[:, None] / m * (1 + batch.growth[:, None]) ** np.arange(years)
        made = number < payment_counts(batch, batch.term)[:, None]
        worth = np.repeat(amounts, m, axis=1) * discount(basis.rate, times) * made
        guaranteed = payment_counts(batch, batch.guarantee)
        return cls(batch, basis, worth, np.where(number < guaranteed[:, None], start, times), guaranteed)

    @property
    def married(self) -> bool:
        return bool(self.batch.spouse_share[0] > 0)

    def _survival(self, times: Floats | float) -> list[Floats]:
        """Of the pensioner, and of the spouse if there is one."""
        batch, basis = self.batch, self.basis
        lives = [(batch.sex, batch.age), (batch.spouse_sex, batch.spouse_age)][: 1 + self.married]
        return [basis.tables[sex[0]].survival(age[:, None], times, basis.year, ULTIMATE) for sex, age in lives]

    @cached_property
    def survival(self) -> list[Floats]:
        return self._survival(self.decided)

    @cached_property
    def running(self) -> Floats:
        """The present value of the first 0, 1, 2, … payments."""
        return np.pad(np.cumsum(self.worth, axis=1), ((0, 0), (1, 0)))

    def variance(self) -> Floats:
        """Of each life's present value. With s the spouse's share and I the share paid, for payments j ≤ k,
        E[Ij·Ik] = E[Ik] − s(1 − s)(1 − jpx)·kpy."""
        px, py = self.survival[0], self.survival[-1]
        share = self.batch.spouse_share[:, None]
        expected = self.worth * (px + share * py * (1 - px) if self.married else px)
        square = _dot(expected, 2 * self.running[:, 1:] - self.worth)
        if self.married:
            lost = self.worth * (1 - px)
            square -= (share * (1 - share))[:, 0] * _dot(self.worth * py, 2 * np.cumsum(lost, axis=1) - lost)
        return np.maximum(square - expected.sum(axis=1) ** 2, 0)

    def after_a_year(self) -> tuple[Floats, Floats]:
        """The chances that both are alive in a year, only the pensioner, only the spouse and neither; and by how much
        each state changes the present value of all the payments. Both are [policy, 4]."""
        chances, paths = [], []
        for one_year, later in zip(self._survival(1.0), self.survival, strict=True):
            living = np.minimum(later / np.maximum(one_year, 1e-300), 1)
            dying = np.maximum(later - one_year, 0) / np.maximum(1 - one_year, 1e-300)
            chances.append(np.hstack([one_year, 1 - one_year]))
            paths.append((living, dying))
        values = np.column_stack([_dot(self.worth, px) for px in paths[0] for _ in range(2)])
        if self.married:
            widowed = [_dot(unpaid, py) for unpaid in (self.worth * (1 - px) for px in paths[0]) for py in paths[1]]
            values += self.batch.spouse_share[:, None] * np.column_stack(widowed)
        spouse = chances[1] if self.married else np.array([[1.0, 0.0]])
        chance = (chances[0][:, :, None] * spouse[:, None, :]).reshape(-1, 4)
        return chance, values - _dot(chance, values)[:, None]

    def by_anniversary(self, years: int) -> Floats:
        """Each payment's worth, shared between the anniversaries around the time that decides it: [policy, years]."""
        time = np.minimum(self.decided, years - 1)
        before = np.minimum(time.astype(np.int64), years - 2)
        later = self.worth * (time - before)
        cells, size = (before + years * np.arange(len(time))[:, None]).ravel(), years * len(time)
        shared = np.bincount(cells, (self.worth - later).ravel(), size) + np.bincount(cells + 1, later.ravel(), size)
        return shared.reshape(-1, years).astype(float)

    def payout(self) -> Payout:
        return Payout(self.batch, self.running, self.guaranteed, self.married)


@dataclass(frozen=True, eq=False)
class Payout:
    """As much of a `Schedule` as a scenario needs, which is what travels to a worker."""

    batch: Policies
    running: Floats
    guaranteed: Floats
    married: bool

    def realised(self, own: Floats, spouse: Floats) -> Floats:
        """The present value when the lives die after those times, each [scenario, policy]."""
        paid = self._paid_until(own)
        return paid + self.batch.spouse_share * np.maximum(self._paid_until(spouse) - paid, 0) if self.married else paid

    def _paid_until(self, death: Floats) -> Floats:
        batch, width = self.batch, self.running.shape[1]
        paying = death - batch.deferral
        count = np.maximum(np.floor(paying * batch.frequency) + batch.due, self.guaranteed) * (paying > 0)
        return self.running.take(np.minimum(count, width - 1).astype(np.int64) + width * np.arange(len(batch)))


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", left, right))
