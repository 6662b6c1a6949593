"""What every method of graduation returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.surface import Surface
from vitalicia.graduation.likelihood import unit_deviance
from vitalicia.graduation.observed import Observed
from vitalicia.messages import Text, refusal
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.closure_rates import death_probabilities

if TYPE_CHECKING:
    import pandas as pd

LEVEL = 0.95


def check_level(level: float) -> float:
    if not 0.5 <= level < 1:
        raise refusal("graduation.level_range", level=level)
    return level


@dataclass(frozen=True, eq=False)
class _Rates(Framed):
    """Rates by single age. `error` is the standard error of log mx; `lower` and `upper` bound mx at `level`.

    `expected` (deaths) and `dispersion` follow the age groups of `observed`. `statistics` describes the fit.
    """

    ages: Ages
    mx: Floats
    error: Floats
    level: float
    observed: Observed
    expected: Floats
    dispersion: Floats
    statistics: Mapping[str, Any]
    notes: tuple[Text, ...]

    @cached_property
    def _margin(self) -> Floats:
        from statistics import NormalDist

        return np.exp(np.minimum(NormalDist().inv_cdf((1 + self.level) / 2) * self.error, 50))

    @property
    def lower(self) -> Floats:
        return self.mx / self._margin

    @property
    def upper(self) -> Floats:
        return self.mx * self._margin

    @property
    def edf(self) -> float:
        """The effective degrees of freedom; for a law, its number of parameters."""
        return float(self.statistics["edf"])

    @property
    def deviance(self) -> float:
        """The plain Poisson deviance, whatever the method minimised."""
        seen = self.observed.seen
        return max(float(unit_deviance(self.observed.deaths[seen], self.expected[seen]).sum()), 0.0)

    def summary(self) -> dict[str, Any]:
        seen = self.observed.seen
        return {
            "method": self.statistics["method"],
            "edf": self.edf,
            "deviance": self.deviance,
            **self.statistics,
            "observations": int(seen.sum()),
            "deaths": float(self.observed.deaths[seen].sum()),
            "expected_deaths": float(self.expected[seen].sum()),
        }


@dataclass(frozen=True, eq=False)
class Graduation(_Rates):
    """Graduated rates by single age, with their bands, the data behind them and the statistics of the fit.

    qx is the standard life table's, or 1 − exp(−m) if `is_force`: a law's m is a mean force of mortality.
    """

    is_force: bool = False

    @cached_property
    def qx(self) -> Floats:
        return death_probabilities(self.mx, self.ages, "constant_force" if self.is_force else "standard")

    def columns(self) -> dict[str, Any]:
        return {"age": self.ages.cells(), "mx": self.mx, "qx": self.qx, "lower": self.lower, "upper": self.upper}

    def residuals(self) -> dict[str, Any]:
        """Columns by the data's own age groups; NaN where there are no data. `deviation` is (d − μ)/√μ.

        `mid_age` is the mean of a group's whole ages: where its rate belongs on a chart of single ages.
        """
        observed = self.observed
        expected = np.where(observed.seen, self.expected, np.nan)
        return {
            "age": observed.ages.cells(),
            "mid_age": observed.ages.start + (observed.widths - 1) / 2,
            "deaths": observed.deaths,
            "exposure": observed.exposure,
            "crude": observed.crude,
            "fitted": expected / np.where(observed.seen, observed.exposure, 1),
            "expected": expected,
            "deviation": (observed.deaths - expected) / np.sqrt(expected),
            "dispersion": self.dispersion,
        }


@dataclass(frozen=True, eq=False)
class GraduatedSurface(_Rates):
    """Graduated rates by single age and year (or duration): each array is [age, year]."""

    years: Integers

    @cached_property
    def qx(self) -> Floats:
        return np.column_stack([death_probabilities(rates, self.ages) for rates in self.mx.T])

    def surface(self, name: str = "mx") -> Surface:
        """`mx`, `qx`, `lower`, `upper` or `error`, with its axes."""
        quantity = "mx" if name in ("lower", "upper") else name
        return Surface(self.ages, self.years, getattr(self, name), self.notes, quantity, context=self.context)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        axes = {"year": np.tile(self.years, len(self.ages)), "age": np.repeat(self.ages.start, len(self.years))}
        return pd.DataFrame(axes | {name: getattr(self, name).ravel() for name in ("mx", "qx", "lower", "upper")})
