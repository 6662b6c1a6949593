"""One sex's forecast, with its intervals for life expectancy and its back-test."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vitalicia.data.prepare import PreparedSurfaces, prepare_surfaces
from vitalicia.forecast import Comparison, Forecast, compare_forecasts, expectancy_interval, forecast_mortality
from vitalicia.forecast.history import history_of, observed_rates
from vitalicia.forecast.life import expectancies, separation
from vitalicia.forecast.series import series_choice
from vitalicia.forecast.shocks import shock_years
from vitalicia.messages import InputError, Text
from vitalicia.reports.sources import Sources, under
from vitalicia.reports.study import Forecasting
from vitalicia.results.arrays import Floats
from vitalicia.tables.generational import CohortTable, cohort_table

RETIREMENT_AGE, _POOLED_FROM = 65, 100


@dataclass(frozen=True, eq=False)
class Outlook:
    """`expectancy[age]` holds the period life expectancy by future year, then its lower and upper limits."""

    data: PreparedSurfaces
    excluded: tuple[int, ...]
    forecast: Forecast
    expectancy: dict[int, tuple[Floats, Floats, Floats]]
    backtest: Comparison | None
    notes: tuple[Text, ...]

    @cached_property
    def table(self) -> CohortTable:
        return cohort_table(self.forecast.qx)

    def columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {"year": self.forecast.years}
        for age, figures in self.expectancy.items():
            columns |= dict(zip((f"e{age}", f"e{age}_lower", f"e{age}_upper"), figures, strict=True))
        return columns

    def observed_expectancy(self, age: int) -> Floats:
        """By past year; NaN where an age has no rate. The sparse oldest ages are pooled into the open group."""
        deaths, exposure = self.data.deaths, self.data.exposure
        kept = int((self.forecast.history.ages.start <= max(_POOLED_FROM, age)).sum())
        mx, ages = observed_rates(deaths, exposure)[0][:kept].copy(), deaths.ages[:kept].opened()
        with np.errstate(all="ignore"):
            if exposure is not None:
                mx[-1] = np.nansum(deaths.values[kept - 1 :], axis=0) / np.nansum(exposure.values[kept - 1 :], axis=0)
            found = expectancies(mx, ages, separation(mx, ages, self.data.sex))[ages.start.tolist().index(age)]
        return np.where(np.isfinite(found), found, np.nan)


def build_outlooks(sources: Sources, chosen: Forecasting, sexes: list[str]) -> dict[str, Outlook]:
    """A year that looks like a shock for one sex is left out for all, so that their forecasts can be compared."""
    span, interpolation = (chosen.first_year, chosen.last_year), sources.study.repairs.interpolation
    with under("[forecast]"):
        data = {sex: prepare_surfaces(sources.region, sex, None, *span, interpolation) for sex in sexes}
        excluded = chosen.exclude
        if excluded is None:
            histories = [history_of(one.deaths, one.exposure) for one in data.values()]
            excluded = tuple(sorted({year for h in histories for year in shock_years(h.years, h.mx, h.exposure)}))
        return {sex: _outlook(sources, chosen, one, excluded) for sex, one in data.items()}


def _outlook(sources: Sources, chosen: Forecasting, data: PreparedSurfaces, excluded: tuple[int, ...]) -> Outlook:
    forecast = forecast_mortality(
        data.deaths,
        data.exposure,
        chosen.horizon,
        chosen.model,
        jump_off=chosen.jump_off,
        clip=chosen.clip,
        sex=data.sex,
        exclude=excluded,
        series=chosen.series and series_choice(chosen.series),
    )
    forecast.fit.require_convergence()
    backtest, untested = _backtest(data, chosen, excluded)
    starts, ex, expectancy = forecast.history.ages.start.tolist(), forecast.ex.values, {}
    for row in (row for row, age in enumerate(starts) if age in (starts[0], RETIREMENT_AGE)):
        lower, upper = expectancy_interval(forecast, chosen.level, row, seed=sources.study.seed)
        expectancy[starts[row]] = ex[row], lower, upper
    notes = (*(note for note in data.notes if note not in sources.region.notes), *forecast.notes, *untested)
    return Outlook(data, excluded, forecast, expectancy, backtest, notes)


def _backtest(
    data: PreparedSurfaces, chosen: Forecasting, excluded: tuple[int, ...]
) -> tuple[Comparison | None, list[Text]]:
    models = (chosen.model, *chosen.compare_with)
    try:
        found = compare_forecasts(
            data.deaths, data.exposure, chosen.holdout, models, level=chosen.level, clip=chosen.clip, exclude=excluded
        )
    except InputError as error:
        if chosen.holdout:
            raise
        return None, [error.within(Text("No hay prueba retrospectiva", "There is no back-test")).text]
    return found, [score.model + ": " + score.failure for score in found.scores if score.failure]
