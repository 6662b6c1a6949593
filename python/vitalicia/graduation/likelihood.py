"""What the data say about log rates by single age: the deviance, its slope and its curvature."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vitalicia.results.arrays import Floats, Integers

# Log rates are held within this, so that a wild trial step cannot overflow.
_LOG_LIMIT = 200.0
_ALL_BUT_ONE = 2.0**-53 - 1


def unit_deviance(deaths: Floats, expected: Floats) -> Floats:
    """2(d·log(d/μ) − d + μ), which is 2μ where nobody died. It keeps its digits where μ is close to d."""
    gap = deaths - expected
    return 2 * (deaths * np.log1p(np.maximum(gap / expected, _ALL_BUT_ONE)) - gap)


@dataclass(frozen=True, eq=False)
class Poisson:
    """Deaths by age group, with mean Σ exposure·exp(t) over the group's ages: the composite link (Eilers 2007).

    `exposure` and t are by single age; `deaths`, `weight` and `widths` by group. Years, if any, are a second axis.
    `weight` is one over the dispersion, and zero where there are no data.
    """

    deaths: Floats
    exposure: Floats
    weight: Floats
    widths: Integers

    @cached_property
    def reach(self) -> int:
        """How many ages the widest group ties together."""
        return int(self.widths.max())

    @cached_property
    def size(self) -> float:
        """The total weight of the data, against which a penalty is strong or weak."""
        return float(np.vdot(self.weight, self.deaths))

    def total(self, by_age: Floats) -> Floats:
        return by_age if self.reach == 1 else np.add.reduceat(by_age, np.cumsum(self.widths) - self.widths)

    def spread(self, by_group: Floats) -> Floats:
        return by_group if self.reach == 1 else np.repeat(by_group, self.widths, axis=0)

    def start(self) -> Floats:
        """Log crude rates, with half a death added and gaps filled from the mean."""
        seen = self.weight > 0
        crude = np.log((self.deaths + min(0.5, self.deaths[seen].mean())) / self.total(self.exposure))
        return self.spread(np.where(seen, crude, crude[seen].mean()))

    def by_age(self, curve: Floats) -> Floats:
        return self.exposure * np.exp(np.maximum(np.minimum(curve, _LOG_LIMIT), -_LOG_LIMIT))

    def expected(self, curve: Floats) -> Floats:
        return self.total(self.by_age(curve))

    def deviance(self, curve: Floats) -> float:
        return float(np.vdot(self.weight, unit_deviance(self.deaths, self.expected(curve))))

    def slopes(self, curve: Floats) -> tuple[Floats, list[Floats]]:
        """The score, and Fisher's information between each age and those 0, 1, 2, … years older."""
        cells = self.by_age(curve)
        if self.reach == 1:
            return self.weight * (self.deaths - cells), [self.weight * cells]
        expected = self.total(cells)
        scaled = cells * self.spread(self.weight / expected)
        left = np.repeat(np.cumsum(self.widths), self.widths) - np.arange(len(cells))
        bands = []
        for gap in range(self.reach):
            band, rows = np.zeros_like(cells), np.flatnonzero(left > gap)
            band[rows] = scaled[rows] * cells[rows + gap]
            bands.append(band)
        return scaled * self.spread(self.deaths - expected), bands


@dataclass(frozen=True, eq=False)
class Gaussian:
    """Weighted least squares on `values`, one a cell."""

    values: Floats
    weight: Floats
    reach = 1

    @cached_property
    def size(self) -> float:
        return float(self.weight.sum())

    def total(self, by_age: Floats) -> Floats:
        return by_age

    def start(self) -> Floats:
        return self.values

    def deviance(self, curve: Floats) -> float:
        return float(np.vdot(self.weight, (self.values - curve) ** 2))

    def slopes(self, curve: Floats) -> tuple[Floats, list[Floats]]:
        return self.weight * (self.values - curve), [self.weight]


Likelihood = Poisson | Gaussian
