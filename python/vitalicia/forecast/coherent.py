"""Li and Lee's (2005) coherent forecasts for several populations, such as the sexes or a country's states."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalicia.arrays import Floats, Integers
from vitalicia.data.surface import Surface, SurfaceLike
from vitalicia.forecast.arima import fit_arima
from vitalicia.forecast.families import Family
from vitalicia.forecast.fit import IndexFit
from vitalicia.forecast.gaps import filled_log_rates, filling_notes
from vitalicia.forecast.history import History, check_same_axes, history_of
from vitalicia.forecast.methods import JUMP_OFFS
from vitalicia.forecast.projection import project
from vitalicia.forecast.result import Forecast, future_years
from vitalicia.forecast.series import random_walk
from vitalicia.forecast.singular import first_component, fit_lee_carter
from vitalicia.framed import Framed
from vitalicia.messages import InputError, Text
from vitalicia.words import SEXES

MOST_POPULATIONS, FEWEST_SHARED_YEARS = 100, 5
RATIOS = ("ratio_separate", "ratio_common", "ratio_augmented", "ratio_ar1", "ar1_kt2")


@dataclass(frozen=True, eq=False)
class CoherentForecast(Framed):
    """Each population's forecast by name. Simulated with one seed, they share their common index."""

    forecasts: Mapping[str, Forecast]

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
    """
    histories = _aligned(_surfaces(deaths), None if exposure is None else _surfaces(exposure), tuple(exclude))
    pooled = _pooled(list(histories.values()))
    future, start = future_years(pooled.last_year, horizon), JUMP_OFFS(jump_off or "fitted")
    common = fit_lee_carter("lee_miller", pooled)
    notes: tuple[Text, ...] = ()
    if not common.converged:
        common = fit_lee_carter("svd", pooled)
        notes += (
            Text(
                "Ningún índice común reproduce la esperanza de vida de cada año; se usa el de la descomposición (svd).",
                "No common index reproduces every year's life expectancy, so the decomposition's (svd) is used.",
            ),
        )
    forecasts = {}
    for stream, (name, history) in enumerate(histories.items(), 1):
        try:
            forecast = _population(history, common.bx[:, 0], common.kt[0] - common.kt.mean(), future, start)
        except InputError as error:
            raise error.within(name) from None
        # The first two sources are the common index's.
        sources = (*forecast.sources[:2], *(replace(source, stream=stream) for source in forecast.sources[2:]))
        forecasts[name] = replace(
            forecast, sources=sources, notes=forecast.notes + notes, sex=SEXES.find(name) or "total"
        )
    return CoherentForecast(forecasts)


def _surfaces(blocks: Mapping[str, SurfaceLike]) -> dict[str, Surface]:
    return {name: Surface.of(block, name) for name, block in blocks.items()}


def _aligned(
    deaths: Mapping[str, Surface], exposure: Mapping[str, Surface] | None, exclude: tuple[int, ...]
) -> dict[str, History]:
    if not 2 <= len(deaths) <= MOST_POPULATIONS or (exposure is not None and exposure.keys() != deaths.keys()):
        raise InputError(
            f"deaths: Li-Lee necesita de 2 a {MOST_POPULATIONS} poblaciones, las mismas en deaths y en exposure.",
            f"deaths: Li-Lee needs from 2 to {MOST_POPULATIONS} populations, the same in deaths and in exposure.",
        )
    first, histories = next(iter(deaths)), {}
    for name, surface in deaths.items():
        check_same_axes(deaths[first], surface, first, name)
        try:
            histories[name] = history_of(surface, exposure[name] if exposure else None, exclude)
        except InputError as error:
            raise error.within(name) from None
    years = sorted(set.intersection(*(set(history.years.tolist()) for history in histories.values())))
    if len(years) < FEWEST_SHARED_YEARS:
        raise InputError(
            f"deaths: Li-Lee necesita al menos {FEWEST_SHARED_YEARS} años con datos en todas las poblaciones.",
            f"deaths: Li-Lee needs at least {FEWEST_SHARED_YEARS} years with data in every population.",
        )
    count = min(len(history.ages) for history in histories.values())
    for name, history in histories.items():
        shared = history.only(np.isin(history.years, years), count)
        if shared.mx.shape != history.mx.shape:
            note = Text(
                f"Solo se ajusta lo que todas las poblaciones tienen: {len(years)} años, hasta la edad "
                f"{shared.ages.label(-1)}.",
                f"Only what all the populations have is fitted: {len(years)} years, up to age {shared.ages.label(-1)}.",
            )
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


def _population(history: History, common_bx: Floats, common_kt: Floats, future: Integers, jump_off: str) -> Forecast:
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
    )
    return project(fit, future, jump_off, [random_walk(years, fit.kt[:1], future), settling.outlook(future)])
