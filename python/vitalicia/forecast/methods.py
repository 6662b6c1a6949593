"""Fitting and forecasting by a model's name."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vitalicia.data.surface import SurfaceLike
from vitalicia.forecast.auto import AutoFit, fit_auto, project_auto
from vitalicia.forecast.engine import fit_declared
from vitalicia.forecast.fit import Fit, IndexFit
from vitalicia.forecast.functional import FUNCTIONAL, FunctionalFit, fit_functional, project_functional
from vitalicia.forecast.history import History, history_of, name_cells
from vitalicia.forecast.models import DECLARED
from vitalicia.forecast.projection import index_outlooks, project
from vitalicia.forecast.result import Forecast, future_years
from vitalicia.forecast.series import Order, series_choice
from vitalicia.forecast.singular import fit_lee_carter
from vitalicia.messages import Text, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.parallel.remembered import remembered
from vitalicia.parallel.threads import ONE_BLAS_THREAD
from vitalicia.results.arrays import Flags, Integers

_VARIANTS = {
    "svd": ["svd", "dvs"],
    "deaths": ["defunciones", "muertes", "1992"],
    "lee_miller": [],
    "bms": ["bms", "booth_maindonald_smith"],
    "bms_full": ["bms_completo"],
}
METHODS = Options({"poisson": [], **_VARIANTS})
MODELS = Options(
    {
        "auto": ["auto", "automático"],
        "lc": ["lc", "lee_carter", "poisson"],
        "lc_logit": [],
        **_VARIANTS,
        "cbd": ["cbd", "cairns_blake_dowd", "m5"],
        "cbd_ls": ["cbd_mc"],
        "apc": [],
        "rh": ["rh", "renshaw_haberman"],
        "rh_full": ["rh_completo"],
        "rh_hunt_villegas": [],
        "m6": [],
        "m7": [],
        "plat": [],
        "plat_full": ["plat_completo"],
        "plat_reduced": ["plat_reducido"],
        "hu": ["hu", "hyndman_ullah"],
        "hu_robust": ["hu_robusto"],
        "hu_weighted": ["hu_ponderado"],
    }
)
JUMP_OFFS = Options({"fitted": ["ajustado", "ajustadas", "fit"], "observed": ["observado", "observadas", "actual"]})
MOST_CLIPPED = 100
# At this rate people would live for under four days.
ABSURD_RATE = 100.0
# So few live this long that their trend can be wild in a whole country.
CENTENARIANS = 100
# Plat's third index describes the young; he drops it for data on older ages alone.
PLAT_OLD_FROM = 50


@dataclass(frozen=True)
class ForecastOptions:
    """What `forecast_mortality` may be asked for, in its keys. None stands for the model's own."""

    model: str = "auto"
    jump_off: str | None = None
    clip: int = 0
    sex: str = "total"
    series: str | Order | None = None

    def forecast(self, history: History, horizon: int) -> Forecast:
        future = future_years(history.last_year, horizon)
        fit = fit_history(history, self.model, self.clip, self.sex)
        sex = fit.context.sex or ("" if self.sex == "total" else self.sex)
        return replace(
            self._project(fit, future),
            sex=self.sex,
            repeat=partial(self.forecast, horizon=horizon),
            projector=self._project,
            context=replace(fit.context, sex=sex, improvement=fit.model),
        )

    @ONE_BLAS_THREAD
    def _project(self, fit: Fit, future: Integers) -> Forecast:
        start = self.jump_off or ("observed" if self.model == "lee_miller" else "fitted")
        if isinstance(fit, AutoFit):
            if self.series:
                raise refusal("forecast.auto_has_own_series")
            return project_auto(fit, future, start)
        if isinstance(fit, FunctionalFit):
            return project_functional(fit, future, start, self.series)
        assert isinstance(fit, IndexFit)
        outlooks = index_outlooks(fit.history.years, fit.kt, future, self.series or "random_walk")
        return project(fit, future, start, outlooks)


def fit_mortality(
    deaths: SurfaceLike,
    exposure: SurfaceLike | None,
    model: str,
    *,
    clip: int = 0,
    sex: str | None = None,
    exclude: Iterable[int] = (),
) -> Fit:
    """Fit one of `MODELS` to deaths and central exposure; with no exposure, `deaths` holds mx.

    >>> fit_mortality(us_rates("male"), None, "lc").converged
    True
    """
    history = history_of(deaths, exposure, exclude)
    return fit_history(history, MODELS(model), clip, history.sex(sex))


def forecast_mortality(
    deaths: SurfaceLike,
    exposure: SurfaceLike | None,
    horizon: int,
    model: str = "auto",
    *,
    jump_off: str | None = None,
    clip: int = 0,
    sex: str | None = None,
    exclude: Iterable[int] = (),
    series: str | Order | None = None,
) -> Forecast:
    """Forecast the `horizon` years after the data's last, by one of `MODELS`.

    `exclude` leaves years out of the fit. `series` is `random_walk`, `arima` or an order (p, d, q) for the period
    indexes. It and `jump_off` (`fitted` or `observed`) default to the model's own, and `sex` to the data's.

    >>> forecast_mortality(us_rates("female"), None, 30).qx.context.improvement
    'auto'
    """
    start = None if jump_off is None else JUMP_OFFS(jump_off)
    dynamics = None if series is None else series_choice(series)
    history = history_of(deaths, exposure, exclude)
    options = ForecastOptions(MODELS(model), start, clip, history.sex(sex), dynamics)
    forecast = options.forecast(history, horizon)
    exploded, count = _exploded(forecast), int(np.searchsorted(history.ages.start, CENTENARIANS))
    if exploded.any() and not exploded[:count].any() and count >= 10:
        note = wording("forecast.centenarians_unfitted", age=history.ages.start[count])
        forecast = options.forecast(
            replace(history.only(history.years >= 0, count), notes=(*history.notes, note)), horizon
        )
        exploded = _exploded(forecast)
    if exploded.any():
        where = name_cells(exploded, forecast.ages, forecast.years)
        raise refusal("forecast.explosion", model=forecast.model, where=where)
    notes = (*forecast.doubts(), *forecast.notes, *_rising_notes(forecast), *forecast.ending_notes())
    return replace(forecast, notes=notes)


def lee_carter(
    deaths: SurfaceLike,
    exposure: SurfaceLike | None,
    horizon: int,
    method: str | None = None,
    *,
    jump_off: str | None = None,
    sex: str | None = None,
    exclude: Iterable[int] = (),
    series: str | Order | None = None,
) -> Forecast:
    """Lee-Carter by one of `METHODS`: `poisson` by default, or `svd` if there are only rates.

    >>> lee_carter(us_rates("male"), None, 3, "lee_miller").years.tolist()
    [2008, 2009, 2010]
    """
    method = METHODS(method or ("svd" if exposure is None else "poisson"))
    if method == "poisson" and exposure is None:
        history_of(deaths).counts(method)
    return forecast_mortality(
        deaths, exposure, horizon, method, jump_off=jump_off, sex=sex, exclude=exclude, series=series
    )


def fit_history(history: History, model: str, clip: int = 0, sex: str = "total", near: Fit | None = None) -> Fit:
    if not (0 <= clip <= MOST_CLIPPED and clip == int(clip)):
        raise refusal("forecast.clip_range", most_clipped=MOST_CLIPPED)
    if clip and model not in DECLARED and model != "plat":
        note = Text(
            f"«{model}» no usa clip: se ajustan todas las cohortes.", f"“{model}” ignores clip: every cohort is fitted."
        )
        history = replace(history, notes=(*history.notes, note))
    if model == "auto":
        return replace(fit_auto(history), context=history.context.then("model auto"))
    fit = _fit(history.bare(), model, int(clip), sex if model == "lee_miller" else "total", near)
    told = replace(fit.history, notes=(*history.notes, *fit.history.notes), context=history.context)
    notes, context = tuple(dict.fromkeys((*history.notes, *fit.notes))), history.context.then(f"model {fit.model}")
    return replace(fit, history=told, notes=notes, context=context)


@remembered
def _fit(history: History, model: str, clip: int, sex: str, near: Fit | None) -> Fit:
    if model in FUNCTIONAL:
        return fit_functional(model, history)
    if model == "plat":
        model = "plat_reduced" if history.ages.start[0] >= PLAT_OLD_FROM else "plat_full"
    if model in DECLARED:
        return fit_declared(model, DECLARED[model], history, clip, near)
    return fit_lee_carter(model, history, sex)


def _exploded(forecast: Forecast) -> Flags:
    return np.asarray(forecast.mx.values > max(ABSURD_RATE, 2 * np.nanmax(forecast.history.mx)))


def _rising_notes(forecast: Forecast) -> list[Text]:
    mx = forecast.mx.values
    rising = mx[:, -1] > 1.5 * mx[:, 0]
    if not rising.any():
        return []
    where, rise = forecast.ages.naming(rising), np.max(mx[:, -1] / mx[:, 0])
    return [wording("forecast.rising", where=where, rise=rise)]
