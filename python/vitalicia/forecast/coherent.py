"""Li and Lee's (2005) coherent forecasts for several populations, such as the sexes or a country's states."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from vitalicia.data.surface import Surface, SurfaceLike
from vitalicia.forecast.arima import Arima, fit_arima
from vitalicia.forecast.families import Family
from vitalicia.forecast.fit import IndexFit
from vitalicia.forecast.gaps import filled_log_rates, filling_notes, without_zeros
from vitalicia.forecast.history import History, history_of
from vitalicia.forecast.methods import JUMP_OFFS, fit_history
from vitalicia.forecast.projection import project
from vitalicia.forecast.result import Forecast, future_years
from vitalicia.forecast.series import random_walk
from vitalicia.forecast.singular import first_component
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import SEXES
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.blocks import check_same_axes

MOST_POPULATIONS, FEWEST_SHARED_YEARS = 100, 5
RATIOS = ("ratio_separate", "ratio_common", "ratio_augmented", "ratio_ar1", "ar1_kt2")


@dataclass(frozen=True, eq=False)
class CoherentForecast(Framed):
    """Each population's forecast by name. Simulated with one seed, they share their common index."""

    forecasts: Mapping[str, Forecast]
    notes: tuple[Text, ...] = ()

    def columns(self) -> dict[str, list[Any]]:
        """The share of each population's variance explained by its own Lee-Carter, by the common factor, and by the
        common and its specific factor; then the share of the specific index's that AR(1) explains, and its coefficient.
        """
        ratios = {key: [forecast.summary()[key] for forecast in self.forecasts.values()] for key in RATIOS}
        return {"population": list(self.forecasts), **ratios}


def li_lee(
    deaths: Mapping[str, SurfaceLike],
    exposure: Mapping[str, SurfaceLike] | None,
    horizon: int,
    *,
    jump_off: str | None = None,
    exclude: Iterable[int] = (),
) -> CoherentForecast:
    """ln m(x, t, i) = a(x, i) + B(x)K(t) + b(x, i)k(t, i), from each population's counts or, without exposure, rates.

    B and K are Lee-Miller's for all the populations together, and K is a random walk with drift. Each k is a
    stationary AR(1), so the ratio between any two populations' rates settles to a constant.

    >>> both = li_lee({sex: us_rates(sex) for sex in ("male", "female")}, None, 30)
    >>> both.forecasts["female"].context.sex
    'female'
    """
    histories = _aligned(_surfaces(deaths), None if exposure is None else _surfaces(exposure), tuple(exclude))
    pooled = _pooled(list(histories.values()))
    future, start = future_years(pooled.last_year, horizon), JUMP_OFFS(jump_off or "fitted")
    common = fit_history(pooled, "lee_miller")
    notes: tuple[Text, ...] = ()
    if "unmatched_years" in common.details:
        common = fit_history(pooled, "svd")
        notes += (wording("forecast.no_common_index"),)
    assert isinstance(common, IndexFit)
    forecasts = {}
    for stream, (name, history) in enumerate(histories.items(), 1):
        try:
            fit, settling = _population(history, common.bx[:, 0], common.kt[0] - common.kt.mean())
        except InputError as error:
            raise error.within(name) from None
        projector, sex = partial(_project, settling, start, stream), history.sex(SEXES.find(name))
        context = replace(fit.context, improvement="li_lee")
        forecast = projector(fit, future)
        said = (*forecast.notes, *notes, *forecast.ending_notes())
        forecasts[name] = replace(forecast, notes=said, sex=sex, projector=projector, context=context)
    said = tuple(name + ": " + note for name, forecast in forecasts.items() for note in forecast.notes)
    return CoherentForecast(forecasts, said, context=replace(context, region="", sex=""))


def _surfaces(blocks: Mapping[str, SurfaceLike]) -> dict[str, Surface]:
    return {name: Surface.of(block, name) for name, block in blocks.items()}


def _aligned(
    deaths: Mapping[str, Surface], exposure: Mapping[str, Surface] | None, exclude: tuple[int, ...]
) -> dict[str, History]:
    if not 2 <= len(deaths) <= MOST_POPULATIONS or (exposure is not None and exposure.keys() != deaths.keys()):
        raise refusal("forecast.li_lee_populations", most_populations=MOST_POPULATIONS)
    first, histories = next(iter(deaths)), {}
    for name, surface in deaths.items():
        check_same_axes(deaths[first], surface, first, name)
        try:
            histories[name] = without_zeros(history_of(surface, exposure[name] if exposure else None, exclude))
        except InputError as error:
            raise error.within(name) from None
    years = sorted(set.intersection(*(set(history.years.tolist()) for history in histories.values())))
    if len(years) < FEWEST_SHARED_YEARS:
        raise refusal("forecast.li_lee_years", fewest_shared_years=FEWEST_SHARED_YEARS)
    count = min(len(history.ages) for history in histories.values())
    for name, history in histories.items():
        shared = history.only(np.isin(history.years, years), count)
        if shared.mx.shape != history.mx.shape:
            note = wording("forecast.li_lee_common_part", years_count=len(years), age=shared.ages.label(-1))
            histories[name] = replace(shared, notes=(*shared.notes, note))
    return histories


def _pooled(histories: list[History]) -> History:
    """All the populations as one; without counts, their rates are averaged."""
    if histories[0].exposure is None:
        return replace(histories[0], mx=np.mean([np.exp(filled_log_rates(one)) for one in histories], axis=0))
    deaths, exposure = np.sum([one.counts("li_lee") for one in histories], axis=0)
    return replace(histories[0], deaths=deaths, exposure=exposure, mx=deaths / np.where(exposure > 0, exposure, np.nan))


def _explained(residuals: Floats, total: Floats) -> float:
    return float(1 - (residuals**2).sum() / (total**2).sum()) if np.abs(total).max() > 1e-12 else 1.0


def _population(history: History, common_bx: Floats, common_kt: Floats) -> tuple[IndexFit, Arima]:
    logs, years = filled_log_rates(history), history.years
    centred = logs - logs.mean(axis=1, keepdims=True)
    rest = centred - np.outer(common_bx, common_kt)
    bx, kt, _ = first_component(rest)
    settling = fit_arima(years, kt, (1, 0, 0))
    fit = IndexFit(
        model="li_lee",
        history=history,
        family=Family.of(history, "log", history.known),
        ax=logs.mean(axis=1),
        bx=np.column_stack([common_bx, bx]),
        kt=np.array([common_kt, kt]),
        freedom=3 * len(bx) + 2 * len(kt) - 4,
        details={
            "ratio_separate": first_component(centred)[2],
            "ratio_common": _explained(rest, centred),
            "ratio_augmented": _explained(rest - np.outer(bx, kt), centred),
            "ratio_ar1": _explained(np.full(len(kt) - 1, np.sqrt(settling.sigma2)), kt),
        },
        notes=(*history.notes, *filling_notes(history)),
        context=history.context.then("model li_lee"),
    )
    return fit, settling


def _project(settling: Arima, jump_off: str, stream: int, fit: IndexFit, future: Integers) -> Forecast:
    outlooks = [random_walk(fit.history.years, fit.kt[:1], future), settling.outlook(future)]
    forecast = project(fit, future, jump_off, outlooks)
    # The first two sources are the common index's.
    own = (replace(source, stream=stream) for source in forecast.sources[2:])
    return replace(forecast, sources=(*forecast.sources[:2], *own))
