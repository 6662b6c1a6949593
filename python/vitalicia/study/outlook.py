"""One sex's forecast: the one builder behind every route to it, with the one rule for shocks."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from vitalicia.data.catalogue import Region
from vitalicia.data.prepare import PreparedSurfaces, prepare_surfaces
from vitalicia.data.surface import Surface
from vitalicia.forecast import Forecast, compare_forecasts, expectancy_interval, forecast_mortality
from vitalicia.forecast.comparison import ForecastComparison
from vitalicia.forecast.history import history_of, observed_rates
from vitalicia.forecast.life import closed_expectancies
from vitalicia.forecast.shocks import shock_years
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.results.arrays import Floats
from vitalicia.study.choices import Forecasting, Study
from vitalicia.tables.generational import CohortTable, cohort_table

RETIREMENT_AGE, _POOLED_FROM = 65, 100


@dataclass(frozen=True, eq=False)
class Outlook:
    """The data and choices of a forecast, with the years to leave out settled. The rest is computed when asked for.

    `doubts` say which years were taken to be shocks, and whether the data are a publisher's projections.
    """

    data: PreparedSurfaces
    chosen: Forecasting
    seed: int = 0
    doubts: tuple[Text, ...] = ()

    @property
    def excluded(self) -> tuple[int, ...]:
        return self.chosen.exclude or ()

    @cached_property
    def forecast(self) -> Forecast:
        """It carries the context and every note."""
        data, chosen = self.data, self.chosen
        options: dict[str, Any] = {name: getattr(chosen, name) for name in ("jump_off", "clip", "series")}
        found = forecast_mortality(
            data.deaths, data.exposure, chosen.horizon, chosen.model, sex=data.sex, exclude=self.excluded, **options
        )
        found.fit.require_convergence()
        notes = tuple(dict.fromkeys((*self.doubts, *data.notes, *found.notes)))
        return replace(found, notes=notes, context=replace(data.deaths.context, improvement=chosen.model))

    @property
    def all_doubts(self) -> tuple[Text, ...]:
        """Those about the data, and those about what was forecast from them."""
        return (*self.doubts, *self.forecast.doubts())

    @cached_property
    def table(self) -> CohortTable:
        return cohort_table(self.forecast)

    @cached_property
    def expectancy(self) -> dict[int, tuple[Floats, Floats, Floats]]:
        """At the first age and at 65: the period life expectancy by future year, then its lower and upper limits.

        Empty where the ages stop too young to give one.
        """
        starts, ex = self.forecast.history.ages.start.tolist(), self.forecast.ex.values
        return {
            age: (ex[row], *expectancy_interval(self.forecast, self.chosen.level, row, seed=self.seed))
            for row, age in enumerate(starts)
            if age in (starts[0], RETIREMENT_AGE) and self.forecast.has_expectancy
        }

    def compare(self, models: tuple[str, ...] | None = None) -> ForecastComparison:
        """A back-test of `models`, or of all the usual ones."""
        chosen, named = self.chosen, [models] if models else []
        options: dict[str, Any] = {"level": chosen.level, "clip": chosen.clip, "exclude": self.excluded}
        return compare_forecasts(self.data.deaths, self.data.exposure, chosen.holdout, *named, **options)

    @cached_property
    def _tested(self) -> tuple[ForecastComparison | None, list[Text]]:
        try:
            found = self.compare((self.chosen.model, *self.chosen.compare_with))
        except InputError as error:
            if self.chosen.holdout:
                raise
            return None, [error.within(Text("No hay prueba retrospectiva", "There is no back-test")).text]
        return found, [score.model + ": " + score.failure for score in found.scores if score.failure]

    @property
    def backtest(self) -> ForecastComparison | None:
        return self._tested[0]

    @property
    def notes(self) -> tuple[Text, ...]:
        """The forecast's and the back-test's."""
        return (*self.forecast.notes, *self._tested[1])

    def columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {"year": self.forecast.years}
        for age, figures in self.expectancy.items():
            columns |= dict(zip((f"e{age}", f"e{age}_lower", f"e{age}_upper"), figures, strict=True))
        return columns

    def observed_expectancy(self, age: int) -> Floats:
        """By past year; NaN where an age has no rate. The sparse oldest ages are pooled into the open group."""
        deaths, exposure = self.data.deaths, self.data.exposure
        kept = int((self.forecast.history.ages.start <= max(_POOLED_FROM, age)).sum())
        mx, ages = observed_rates(deaths, exposure)[0][:kept].copy(), self.forecast.history.ending[0]
        ages = ages[:kept].opened() if kept < len(ages) else ages
        with np.errstate(all="ignore"):
            if exposure is not None:
                mx[-1] = np.nansum(deaths.values[kept - 1 :], axis=0) / np.nansum(exposure.values[kept - 1 :], axis=0)
            found = closed_expectancies(mx, ages, self.data.sex)[ages.start.tolist().index(age)]
        return np.where(np.isfinite(found), found, np.nan)


def build_outlook(region: Region, study: Study, sex: str) -> Outlook:
    chosen = study.forecast or Forecasting()

    def data_of(one: str) -> PreparedSurfaces:
        data = prepare_surfaces(region, one, None, chosen.first_year, chosen.last_year, study.repairs.interpolation)
        exposure = data.exposure and _at_ages(data.exposure, chosen)
        return replace(data, deaths=_at_ages(data.deaths, chosen), exposure=exposure)

    data = data_of(sex)
    last = int(data.deaths.years[-1])
    doubts = [wording("study.projections_fitted", last=last)] if last >= datetime.date.today().year else []
    if chosen.exclude is None:
        chosen = replace(chosen, exclude=shocks_in(region, lambda one: data if one == sex else data_of(one)))
        doubts += [wording("study.shock_left_out", shocks=listing(chosen.exclude))] if chosen.exclude else []
    return Outlook(data, chosen, study.seed, tuple(doubts))


def shocks_in(region: Region, data_of: Callable[[str], PreparedSurfaces]) -> tuple[int, ...]:
    """The recent years that look like a shock for men or for women, whichever sex is asked for.

    The sexes' forecasts can then be compared, and none depends on what else a study holds.
    """
    found: set[int] = set()
    for sex in [sex for sex in region.sexes if sex != "total"] or ["total"]:
        data = data_of(sex)
        history = history_of(data.deaths, data.exposure)
        found.update(shock_years(history.years, history.mx, history.exposure))
    return tuple(sorted(found))


def _at_ages(surface: Surface, chosen: Forecasting) -> Surface:
    last = 999 if chosen.last_age is None else chosen.last_age
    rows = slice(*np.searchsorted(surface.ages.start, (chosen.first_age or 0, last + 1)).tolist())
    if rows.start >= rows.stop:
        raise refusal("study.no_ages_left", first=surface.ages.label(0), last=surface.ages.label(-1))
    return replace(surface, ages=surface.ages[rows], values=surface.values[rows])
