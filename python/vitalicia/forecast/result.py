"""A forecast: its central rates, and the sources of error from which intervals and simulations both come."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.surface import Surface
from vitalicia.forecast.families import Link, inverse_link, to_mx
from vitalicia.forecast.fit import Fit
from vitalicia.forecast.gaps import to_all_ages
from vitalicia.forecast.history import History
from vitalicia.forecast.life import Beyond, expectancies, probabilities, separation, years_beyond
from vitalicia.messages import Text, refusal, wording
from vitalicia.results import Framed, frame_of
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.ending import (
    EARLIEST_CLOSURE,
    FORESEEABLE_YEARS,
    WHOLE_END,
    first_incredible_year,
    is_judged_open,
    most_years,
)

if TYPE_CHECKING:
    import pandas as pd

LONGEST_HORIZON = 200


def future_years(last_year: int, horizon: int) -> Integers:
    if not (1 <= horizon <= LONGEST_HORIZON and horizon == int(horizon)):
        raise refusal("forecast.horizon_range", longest_horizon=LONGEST_HORIZON)
    return np.arange(last_year + 1, last_year + 1 + int(horizon), dtype=np.int64)


def normal_quantile(level: float) -> float:
    """How many standard deviations each way hold that probability."""
    if not 0 < level <= 0.999999:
        raise refusal("forecast.level_range", level=level)
    return NormalDist().inv_cdf((1 + level) / 2)


@dataclass(frozen=True, eq=False)
class ErrorSource:
    """One independent error in the predictor: `by_age @ Z @ by_time.T`, for a matrix Z of standard normals.

    `trend` is what the future may bring, `parameter` what the past leaves unknown, and `noise` how far one year's
    observed rate strays from the true one. A cohort's error has `cells[age, year]`, its row of `by_time`.
    """

    kind: Literal["trend", "parameter", "noise"]
    by_age: Floats
    by_time: Floats
    cells: Integers | None = None
    stream: int = 0  # tells apart the errors of populations that are simulated with one seed

    def variance(self) -> Floats:
        in_time = (self.by_time**2).sum(axis=1)
        return (self.by_age**2).sum(axis=1)[:, None] * (in_time if self.cells is None else in_time[self.cells])


@dataclass(frozen=True, eq=False)
class StateError:
    """The joint error in several curves over age, each with its own course in time: `(by_age @ z) @ by_time.T`."""

    by_age: Floats  # [age, curve, standard normal]
    by_time: Floats  # [year, curve]
    kind: Literal["parameter"] = "parameter"
    stream: int = 0

    def variance(self) -> Floats:
        covariances = self.by_age @ self.by_age.transpose(0, 2, 1)
        return np.maximum(((self.by_time @ covariances) * self.by_time).sum(axis=2), 0)


@dataclass(frozen=True, eq=False)
class Forecast(Framed):
    """Future rates by age and year. `centre` is the median of ln m, or of logit q, whose q is then times `ratio`.

    `indexes` holds each index's future mean and standard deviation. `repeat` makes the same forecast from other data,
    and `projector` carries its fit to other years.
    """

    model: str
    history: History
    years: Integers
    centre: Floats
    sources: tuple[ErrorSource | StateError, ...]
    fit: Fit
    link: Link = "log"
    ratio: Floats | None = None
    indexes: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[Text, ...] = ()
    sex: str = "total"
    repeat: Callable[[History], Forecast] | None = None
    projector: Callable[[Any, Integers], Forecast] | None = None

    @property
    def ages(self) -> Ages:
        return self.history.all_ages

    def extended(self, last_year: int) -> Forecast:
        """The same forecast carried on to that year, or as near it as the longest horizon allows."""
        horizon = min(last_year - self.history.last_year, LONGEST_HORIZON)
        if horizon <= len(self.years) or self.projector is None:
            return self
        far = self.projector(self.fit, future_years(self.history.last_year, horizon))
        return replace(self, years=far.years, centre=far.centre, sources=far.sources, indexes=far.indexes)

    def to_rates(self, predictor: Floats, rows: slice = slice(None)) -> Floats:
        """Turn `predictor[..., age, year]`, at those `rows` of the fitted ages, into mx in place."""
        inverse_link(predictor, self.link, out=predictor)
        if self.ratio is not None:
            predictor *= self.ratio[rows, None]
        if self.link != "log":
            predictor[...] = to_mx(predictor, self.link)
        return predictor

    def _rates(self, shift: Floats | float) -> Surface:
        return self._surface(to_all_ages(self.to_rates(self.centre + shift), self.history))

    @cached_property
    def mx(self) -> Surface:
        return self._rates(0)

    @cached_property
    def ax(self) -> Floats:
        """The years lived in an interval by those who die in it, as in the standard life table."""
        return separation(self.mx.values, self.ages, self.sex)

    @property
    def qx(self) -> Surface:
        """The probability of dying within each interval; for an open group, within one year."""
        return self._surface(probabilities(self.mx.values, self.ages, self.ax), "qx")

    @cached_property
    def beyond(self) -> Beyond | None:
        """What follows the last age, if the data were cut short there."""
        return years_beyond(self.mx.values, self.history.ending[0], self.ax)

    @property
    def has_expectancy(self) -> bool:
        """Whether the rates reach old enough ages to give one. If not, `ex` is NaN, as a life table's is."""
        return self.beyond is None or bool(np.isfinite(self.beyond.years).all())

    def require_expectancy(self) -> None:
        if not self.has_expectancy:
            raise refusal("forecast.no_expectancy", last=self.ages.label(-1))

    @property
    def ex(self) -> Surface:
        """Period life expectancy. Rates that stop young are carried on by Kannisto's curve, year by year."""
        return self._surface(expectancies(self.mx.values, self.history.ending[0], self.ax, self.beyond), "ex")

    def ending_notes(self) -> list[Text]:
        ages, notes = self.history.ending
        end = ages.start[-1] + ages.width[-1]
        if end >= WHOLE_END:
            return notes
        is_closed, last = end >= EARLIEST_CLOSURE, int(end) - 1
        return [*notes, wording("forecast.closed_beyond" if is_closed else "forecast.nothing_beyond", last=last)]

    def doubts(self) -> tuple[Text, ...]:
        """About an open group that comes to live too long. Prices carry a forecast on, so the horizon has no say."""
        ages = self.history.ending[0]
        if not is_judged_open(ages):
            return ()
        far = self.extended(self.history.last_year + FORESEEABLE_YEARS)
        year = first_incredible_year(far.mx.values[-1], far.years, ages)
        if year is None:
            return ()
        most = most_years(int(ages.start[-1]))
        return (wording("forecast.open_group_incredible", group=ages.label(-1), year=year, most=most),)

    def interval(self, level: float = 0.95) -> tuple[Surface, Surface]:
        """The limits that hold each mx with probability `level`."""
        reach = normal_quantile(level) * np.sqrt(sum(source.variance() for source in self.sources))
        return self._rates(-reach), self._rates(reach)

    def summary(self) -> dict[str, Any]:
        return {**self.fit.summary(), "model": self.model, **self.details}

    def _surface(self, values: Floats, quantity: str = "mx") -> Surface:
        return Surface(self.ages, self.years, values, self.notes, quantity, context=self.context)

    def columns(self, level: float = 0.95) -> dict[str, Any]:
        """One row for each year and age: mx, its limits, qx and ex."""
        lower, upper = self.interval(level)
        surfaces = {"mx": self.mx, "lower": lower, "upper": upper, "qx": self.qx, "ex": self.ex}
        labels = {"year": np.repeat(self.years, len(self.ages)), "age": self.ages.cells() * len(self.years)}
        return labels | {name: surface.values.T.ravel() for name, surface in surfaces.items()}

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        return frame_of(self.columns(level))
