"""A fitted model: its parameters, fitted rates, residuals and statistics."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.surface import Surface
from vitalicia.forecast.families import Family, inverse_link, to_mx
from vitalicia.forecast.history import History
from vitalicia.messages import InputError, Text, wording
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers

if TYPE_CHECKING:
    import pandas as pd


def cohort_numbers(history: History, years: Integers, step: int) -> Integers:
    """(year − age) // step for each age and year."""
    return np.floor((years - history.mid_ages[:, None]) / step).astype(np.int64)


@dataclass(frozen=True, eq=False)
class CohortEffect:
    """`gc` for the estimated cohorts, each `step` years wide and born from `numbers * step`."""

    b0x: Floats
    numbers: Integers
    gc: Floats
    step: int
    order: tuple[int, int, int]


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(Framed, ABC):
    """A model fitted to a history. `details` adds to its summary."""

    model: str
    history: History
    family: Family
    converged: bool = True
    details: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[Text, ...] = ()

    @property
    @abstractmethod
    def parameters(self) -> float:
        """How many were estimated, net of constraints."""

    @abstractmethod
    def predictor(self) -> Floats:
        """ln m or logit q, by age and year."""

    @abstractmethod
    def series(self) -> dict[str, tuple[Integers, Floats]]:
        """Each parameter by name, with the ages, years or years of birth that it runs over."""

    def fitted(self) -> Surface:
        """Fitted mx."""
        mx = to_mx(inverse_link(self.predictor(), self.family.link), self.family.link)
        return self._surface(mx, "mx")

    def residuals(self) -> Surface:
        """Scaled deviance residuals: positive where more died than the model says."""
        return self._surface(self.family.residuals(self.predictor(), self.parameters), "residual")

    def _surface(self, values: Floats, quantity: str) -> Surface:
        return Surface(self.history.ages, self.history.years, values, self.notes, quantity, context=self.context)

    @property
    def deviance(self) -> float:
        return self.family.deviance(self.predictor())

    def summary(self) -> dict[str, Any]:
        loglik, cells = self.family.loglik(self.predictor()), int(self.family.used.sum())
        return {
            "model": self.model,
            "deviance": self.deviance,
            "loglik": loglik,
            "parameters": self.parameters,
            "aic": 2 * self.parameters - 2 * loglik,
            "bic": math.log(cells) * self.parameters - 2 * loglik,
            "converged": self.converged,
            "observations": cells,
            "likelihood": self.family.name,
            "link": self.family.link,
            "first_year": int(self.history.years[0]),
            "last_year": int(self.history.years[-1]),
            **self.details,
        }

    def failure(self) -> Text:
        return wording("forecast.not_converged", model=self.model)

    def require_convergence(self) -> Fit:
        if not self.converged:
            raise InputError.of(self.failure())
        return self

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(parameter_columns(self.series()))


@dataclass(frozen=True, eq=False, kw_only=True)
class IndexFit(Fit):
    """predictor[age, year] = ax + bx @ kt + b0x·gc, with one column of `bx` and one row of `kt` for each index."""

    ax: Floats | None
    bx: Floats
    kt: Floats
    cohort: CohortEffect | None = None
    freedom: int

    @property
    def parameters(self) -> int:
        return self.freedom

    def period_predictor(self, kt: Floats) -> Floats:
        return self.bx @ kt if self.ax is None else self.ax[:, None] + self.bx @ kt

    def predictor(self) -> Floats:
        predictor = self.period_predictor(self.kt)
        if self.cohort:
            numbers = cohort_numbers(self.history, self.history.years, self.cohort.step)
            predictor += self.cohort.b0x[:, None] * np.interp(numbers, self.cohort.numbers, self.cohort.gc)
        return predictor

    def fitted(self) -> Surface:
        """Fitted mx, missing for cohorts that were not estimated."""
        fitted = super().fitted()
        if self.cohort:
            numbers = cohort_numbers(self.history, self.history.years, self.cohort.step)
            fitted.values[~np.isin(numbers, self.cohort.numbers)] = np.nan
        return fitted

    def index_names(self, stem: str = "kt") -> list[str]:
        return [stem] if len(self.kt) == 1 else [f"{stem}{number}" for number in range(1, len(self.kt) + 1)]

    def series(self) -> dict[str, tuple[Integers, Floats]]:
        ages, years = self.history.ages.start, self.history.years
        found = {} if self.ax is None else {"ax": (ages, self.ax)}
        for b_name, bx, k_name, kt in zip(self.index_names("bx"), self.bx.T, self.index_names(), self.kt, strict=True):
            found |= {b_name: (ages, bx), k_name: (years, kt)}
        if self.cohort:
            found |= {"b0x": (ages, self.cohort.b0x), "gc": (self.cohort.numbers * self.cohort.step, self.cohort.gc)}
        return found


def parameter_columns(series: Mapping[str, tuple[Integers, Floats]]) -> dict[str, list[Any]]:
    """Named series as three columns: `parameter`, `index` and `value`."""
    return {
        "parameter": [name for name, (index, _) in series.items() for _ in index],
        "index": [at for index, _ in series.values() for at in index.tolist()],
        "value": [value for _, values in series.values() for value in values.tolist()],
    }
