"""Choosing a model: each is fitted without the last years, and then judged on them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalicia.data.surface import SurfaceLike
from vitalicia.forecast.families import Family
from vitalicia.forecast.history import FEWEST_YEARS, History, history_of
from vitalicia.forecast.methods import MODELS, ForecastOptions
from vitalicia.forecast.result import Forecast, normal_quantile
from vitalicia.messages import InputError, Text, refusal
from vitalicia.parallel.remembered import remembered
from vitalicia.results import Framed
from vitalicia.results.arrays import Flags, Floats, Integers

STANDARD = (
    *("auto", "lc", "svd", "deaths", "lee_miller", "bms"),
    *("cbd", "apc", "rh", "m6", "m7", "plat", "hu", "hu_robust", "hu_weighted"),
)
NEED_COUNTS = ("deaths", "bms")
CRITERIA, MEASURES = ("parameters", "aic", "bic"), ("rmse", "mae", "mape", "coverage")
HOLDOUT = 10


@dataclass(frozen=True, eq=False)
class Score:
    """`by_year` holds each of `MEASURES` in each held-out year. A model that failed has only its `failure`."""

    model: str
    criteria: dict[str, float]
    overall: dict[str, float]
    by_year: dict[str, Floats]
    failure: Text | None = None


@dataclass(frozen=True, eq=False)
class ForecastComparison(Framed):
    """RMSE and MAE are of ln mx, MAPE of mx (0.05 is 5 %); coverage is the share of rates within the interval."""

    years: Integers
    scores: tuple[Score, ...]
    notes: tuple[Text, ...] = ()

    def columns(self) -> dict[str, list[Any]]:
        """A row for each model."""
        found = [score.criteria | score.overall for score in self.scores]
        figures = {key: [row.get(key) for row in found] for key in (*CRITERIA, *MEASURES)}
        return {"model": [s.model for s in self.scores], **figures, "note": [s.failure for s in self.scores]}

    def yearly(self, measure: str) -> dict[str, Any]:
        """One measure, with a row for each year and a column for each model."""
        blank = [None] * len(self.years)
        return {"year": self.years, **{score.model: score.by_year.get(measure, blank) for score in self.scores}}


def usual_models(with_counts: bool) -> tuple[str, ...]:
    return tuple(model for model in STANDARD if with_counts or model not in NEED_COUNTS)


def compare_forecasts(
    deaths: SurfaceLike,
    exposure: SurfaceLike | None = None,
    holdout: int | None = None,
    models: Iterable[str] = (),
    *,
    level: float = 0.95,
    clip: int = 0,
    exclude: Iterable[int] = (),
) -> ForecastComparison:
    """Hold out the last `holdout` years with data: ten by default, or a third of a shorter series.

    AIC and BIC are on the earlier years. So that they compare, all use one likelihood (Poisson, or normal on ln m for
    rates) and the same cells; a model that chooses other years to fit has none.

    >>> compare_forecasts(us_rates("male"), holdout=3, models=["lc", "lee_miller"]).years.tolist()
    [2005, 2006, 2007]
    """
    normal_quantile(level)
    history = history_of(deaths, exposure, exclude)
    count = len(history.years)
    holdout = holdout or min(HOLDOUT, max(count // 3, 1))
    if not 1 <= holdout <= count - FEWEST_YEARS:
        raise refusal("forecast.holdout_too_long", count=count, fewest_years=FEWEST_YEARS)
    chosen = tuple(dict.fromkeys(map(MODELS, tuple(models) or usual_models(exposure is not None))))
    scores = _scores(history.bare(), holdout, chosen, level, clip)
    return ForecastComparison(history.years[-holdout:], scores, history.notes, context=history.context)


@remembered
def _scores(history: History, holdout: int, models: tuple[str, ...], level: float, clip: int) -> tuple[Score, ...]:
    count = len(history.years)
    held = np.arange(count) >= count - holdout
    past, came = replace(history.only(~held), all_years=history.years[~held]), history.only(held)
    made: dict[str, Forecast | Text] = {}
    for model in models:
        try:
            made[model] = ForecastOptions(model, clip=clip).forecast(past, int(came.years[-1]) - past.last_year)
        except InputError as error:
            made[model] = error.text
    alike = {
        model: forecast
        for model, forecast in made.items()
        if isinstance(forecast, Forecast) and forecast.fit.family.used.any(axis=0).sum() == len(past.years)
    }
    cells = np.all([past.known, *(forecast.fit.family.used for forecast in alike.values())], axis=0)
    scores = [
        Score(model, _criteria(forecast, past, cells) if model in alike else {}, *_errors(forecast, came, level))
        if isinstance(forecast, Forecast)
        else Score(model, {}, {}, {}, forecast)
        for model, forecast in made.items()
    ]
    return tuple(scores)


def _criteria(forecast: Forecast, past: History, cells: Flags) -> dict[str, float]:
    family, parameters = Family.of(past, "log", cells), forecast.fit.parameters
    loglik = family.loglik(np.log(np.where(cells, forecast.fit.fitted().values, 1)))
    bic = math.log(family.used.sum()) * parameters - 2 * loglik
    return {"parameters": parameters, "aic": 2 * parameters - 2 * loglik, "bic": bic}


def _errors(forecast: Forecast, came: History, level: float) -> tuple[dict[str, float], dict[str, Floats]]:
    """Over the cells with deaths, since a rate of zero has no relative error."""
    surfaces, columns = (forecast.mx, *forecast.interval(level)), came.years - forecast.years[0]
    mx, lower, upper = (surface.values[: len(came.ages), columns] for surface in surfaces)
    observed = np.where(came.positive, came.mx, 1)
    errors = np.log(mx / observed)
    cells = errors**2, np.abs(errors), np.abs(mx / observed - 1), (lower <= observed) & (observed <= upper)
    sums, counts = np.sum(np.array(cells) * came.positive, axis=1), came.positive.sum(axis=0)
    overall, by_year = sums.sum(axis=1) / counts.sum(), sums / counts
    overall[0], by_year[0] = np.sqrt(overall[0]), np.sqrt(by_year[0])
    return dict(zip(MEASURES, overall.tolist(), strict=True)), dict(zip(MEASURES, by_year, strict=True))
