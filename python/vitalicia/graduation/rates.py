"""Graduation by penalised likelihood, of one table or of a surface of ages by years."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import check_amounts
from vitalicia.data.human_mortality import check_surfaces
from vitalicia.data.surface import Surface, SurfaceLike
from vitalicia.graduation.dispersion import fit_with_dispersion, residual_dispersion
from vitalicia.graduation.model import PenalisedModel, build_model
from vitalicia.graduation.observed import Observed, observe, review
from vitalicia.graduation.penalised import PenalisedFit, fit_penalised
from vitalicia.graduation.result import LEVEL, GraduatedSurface, Graduation, check_level
from vitalicia.graduation.settings import Order, PenaltySettings, Smoothing
from vitalicia.messages import Text, refusal, wording
from vitalicia.parallel.remembered import remembered
from vitalicia.results import Context
from vitalicia.results.arrays import Floats
from vitalicia.tables.blocks import paired_blocks

MOST_CELLS = 30_000
# Cells times the square of the bandwidth, which is what one step costs: about a third of a second.
_MOST_WORK = 6e9
# From this dispersion the bands are at least 40 % wider than Poisson's, which is worth a note.
_NOTABLE_DISPERSION = 2.0
# In units of the mean weight of a cell.
_NO_SMOOTHING = 1e-5


def graduate(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: Ages | Iterable[object] | None = None,
    method: str = "auto",
    smoothing: Smoothing = None,
    order: Order = None,
    *,
    level: float = LEVEL,
    monotone_from: int | None = None,
    extend_down: int = 0,
    extend_up: int = 0,
) -> Graduation:
    """Smooth rates by single age, from deaths and central exposure by single age or by group.

    `poisson` minimises deviance + λ|Δ^order log m|² (Biessy, "Whittaker-Henderson smoothing revisited"); `gaussian`
    puts Σ deaths·(log crude − log m)² for the deviance. `auto` divides the deviance by a dispersion that varies with
    age, lightens the penalty at young ages, and leaves age 0 and the open group at their own rates; `spline` does
    the same on cubic B-splines. `smoothing` is λ, or the criterion that chooses it: `reml`, `aic`, `bic` or `gcv`.

    Rates do not fall from the age `monotone_from`. `extend_down` and `extend_up` extrapolate that many ages; going
    up, an open group is left out.

    >>> from vitalicia.data.mexico_2010 import mexico_2010
    >>> ages, deaths, people = mexico_2010("male")
    >>> rates = graduate(deaths, people, ages).to_frame()
    """
    settings = PenaltySettings.of(method, smoothing, order, 1)
    observed = _without_open_group(observe(deaths, exposure, ages, settings.is_adaptive), extend_up)
    fields = _fit_line(observed, settings, (extend_down, extend_up, 0), monotone_from)
    return Graduation(**fields, level=check_level(level), context=Context().then(f"graduation {settings.method}"))


@remembered
def _fit_line(
    observed: Observed, settings: PenaltySettings, extension: tuple[int, int, int], monotone_from: int | None
) -> dict[str, Any]:
    model = build_model(observed, settings)
    dispersion, fit = np.ones(len(observed.ages)), None
    if settings.is_adaptive:
        fit, dispersion = fit_with_dispersion(model.counts, model.penalty())
    if fit is None or settings.criterion != "reml":
        fit = model.fit(dispersion, settings.smoothing, fit)
    return _conclude(observed, model, fit, dispersion, extension, monotone_from)


def graduate_surface(
    deaths: SurfaceLike,
    exposure: SurfaceLike,
    method: str = "auto",
    smoothing: Smoothing = None,
    order: Order = None,
    *,
    level: float = LEVEL,
    extend_down: int = 0,
    extend_up: int = 0,
    extend_years: int = 0,
) -> GraduatedSurface:
    """`graduate` in two dimensions, with a penalty along ages and another along years or durations.

    `smoothing` and `order` may be pairs: age, then year. Years that the blocks skip are filled in.

    >>> from vitalicia.forecast import us_rates
    >>> deaths = us_rates("male").to_frame().loc[60:89, 1998:] * 1e5
    >>> qx = graduate_surface(deaths, deaths * 0 + 1e5).surface("qx")
    """
    deaths, people = paired_blocks(deaths, exposure)
    exposure = Surface.of(people, "exposure")
    settings = PenaltySettings.of(method, smoothing, order, 2)
    if settings.method == "spline":
        raise refusal("graduation.spline_one_table")
    observed, years = _observe_surface(deaths, exposure, settings, extend_down + extend_up, extend_years)
    fields = _fit_surface(_without_open_group(observed, extend_up), settings, (extend_down, extend_up, extend_years))
    fields["notes"] = tuple(dict.fromkeys((*deaths.notes, *fields["notes"])))
    context = deaths.context.then(f"graduation {settings.method}")
    return GraduatedSurface(**fields, level=check_level(level), years=years, context=context)


@remembered
def _fit_surface(observed: Observed, settings: PenaltySettings, extension: tuple[int, int, int]) -> dict[str, Any]:
    model = build_model(observed, settings)
    dispersion, fit = np.ones(len(observed.ages)), None
    if settings.is_adaptive:
        fit, dispersion = _surface_dispersion(observed, model)
    fit = model.fit(dispersion, settings.smoothing, fit)
    return _conclude(observed, model, fit, dispersion, extension)


def _observe_surface(
    deaths: Surface, exposure: Surface, settings: PenaltySettings, more_ages: int, more_years: int
) -> tuple[Observed, Any]:
    """The counts on evenly spaced years, and those years with the extrapolated ones after them."""
    if deaths.ages != exposure.ages or not np.array_equal(deaths.years, exposure.years):
        raise refusal("graduation.blocks_differ")
    step = max(int(np.gcd.reduce(np.diff(deaths.years))), 1)
    columns = (deaths.years - deaths.years[0]) // step
    rows, count = int(np.ptp(deaths.ages.start)) + 1 + more_ages, int(columns[-1]) + 1 + more_years
    span = max(settings.orders[0], int(np.diff(deaths.ages.start).max(initial=1)) - 1)
    work = rows * count * min(span * count, settings.orders[1] * rows) ** 2
    if more_years < 0 or rows * count > MOST_CELLS or work > _MOST_WORK:
        raise refusal("graduation.surface_too_large", rows=rows, count=count, most_cells=MOST_CELLS)
    counts = np.full((2, len(deaths.ages), columns[-1] + 1), np.nan)
    for grid, surface, name in zip(counts, (deaths, exposure), ("deaths", "exposure"), strict=True):
        for year, values in zip(surface.years, surface.values.T, strict=True):
            check_amounts(values, surface.ages, f"{name}, {year}", missing_ok=True)
        grid[:, columns] = surface.values
    check_surfaces(deaths, exposure)
    return review(counts[0], counts[1], deaths.ages, settings.is_adaptive), deaths.years[0] + step * np.arange(count)


def _surface_dispersion(observed: Observed, model: PenalisedModel) -> tuple[PenalisedFit, Floats]:
    """Heaping repeats every year, so a surface takes it for signal; it shows in the counts summed over the years."""
    pooled = [np.where(observed.seen, counts, 0).sum(axis=1) for counts in (observed.deaths, observed.exposure)]
    line = build_model(
        Observed(observed.ages, *pooled), PenaltySettings("auto", None, "reml", model.settings.orders[:1])
    )
    lasting = fit_with_dispersion(line.counts, line.penalty())[1]
    fit = replace(model, settings=replace(model.settings, criterion="reml")).fit(lasting, None)
    return fit, np.maximum(lasting, residual_dispersion(model.counts, fit))


def _without_open_group(observed: Observed, extend_up: int) -> Observed:
    if not (extend_up > 0 and observed.ages.is_open and len(observed.ages) > 1):
        return observed
    label = observed.ages.label(-1)
    note = wording("graduation.open_group_replaced", label=label)
    return replace(observed.rows(slice(-1)), notes=(*observed.notes, note))


def _conclude(
    observed: Observed,
    model: PenalisedModel,
    fit: PenalisedFit,
    dispersion: Floats,
    extension: tuple[int, int, int],
    monotone_from: int | None = None,
) -> dict[str, Any]:
    """The fields of a result: the fit carried to its extrapolated cells, made monotone, and described."""
    statistics, counts, first = _statistics(model.settings, fit, dispersion), model.counts, extension[0]
    if any(extension):
        model = model.extended(*extension)
        fit = model.fit(np.pad(dispersion, extension[:2], constant_values=1), fit.smoothing)
    curve = fit.curve if monotone_from is None else _monotone(model, fit, monotone_from)
    with_data = (slice(first, first + len(counts.exposure)), *map(slice, counts.exposure.shape[1:]))
    if model.settings.is_adaptive:
        curve = _keeping_deaths(model, curve)
    if model.settings.method == "gaussian":
        statistics["deviance"] = fit.deviance
    notes = (*observed.notes, *model.notes, *_dispersion_notes(observed, model.settings, fit, dispersion))
    if model.settings.smoothing is None and max(fit.smoothing) < _NO_SMOOTHING * fit.data.size / fit.curve.size:
        notes += (wording("graduation.hardly_smoothed", criterion=model.settings.criterion),)
    return {
        "ages": model.ages,
        "mx": np.exp(np.clip(curve.T + model.offset, -200, 200)).T,
        "error": fit.error,
        "observed": observed,
        "expected": counts.expected(curve[with_data]),
        "dispersion": dispersion,
        "statistics": statistics,
        "notes": notes,
    }


def _monotone(model: PenalisedModel, fit: PenalisedFit, age: int) -> Floats:
    """The best curve at the same λ that never falls from `age`; a rate that stands apart is left as it is."""
    rows = np.flatnonzero((model.ages.start >= age) & ~model.apart & (model.offset == 0))
    if len(rows) < 2:
        raise refusal("graduation.monotone_from", age=age)
    basis = np.column_stack([fit.penalty.curve(unit) for unit in np.eye(len(fit.coefficients))])
    level = np.full_like(fit.coefficients, fit.curve.mean())
    curve = fit_penalised(fit.data, fit.penalty, fit.smoothing, level, 1e-6, np.diff(basis[rows], axis=0)).curve
    # Rounding can leave a fall of 1e-16 along a flat stretch.
    curve[rows] = np.maximum.accumulate(curve[rows])
    return curve


def _keeping_deaths(model: PenalisedModel, curve: Floats) -> Floats:
    """Unequal weights let expected deaths drift from the actual total by a fraction of a per cent; this undoes it."""
    counts = model.counts
    weight = (counts.weight.T * (counts.total(model.apart.astype(float)) == 0)).T
    shift = np.log(np.vdot(weight, counts.deaths) / np.vdot(weight, counts.expected(curve)))
    return np.asarray((curve.T + shift * ~model.apart).T)


def _statistics(settings: PenaltySettings, fit: PenalisedFit, dispersion: Floats) -> dict[str, Any]:
    statistics: dict[str, Any] = {"method": settings.method, "criterion": settings.criterion}
    for suffix, smoothing, order in zip(("", "_year"), fit.smoothing, settings.orders, strict=False):
        statistics |= {f"smoothing{suffix}": smoothing, f"order{suffix}": order}
    statistics |= {"edf": fit.edf, "penalty": fit.roughness, "dispersion": float(dispersion.mean())}
    return statistics | {name: fit.criterion(name) for name in ("reml", "aic", "bic", "gcv")}


def _dispersion_notes(
    observed: Observed, settings: PenaltySettings, fit: PenalisedFit, dispersion: Floats
) -> list[Text]:
    if settings.is_adaptive:
        noisy = observed.ages.start[dispersion >= _NOTABLE_DISPERSION]
        if not noisy.size:
            return []
        return [wording("graduation.overdispersed", first_noisy=noisy[0], last_noisy=noisy[-1], most=dispersion.max())]
    freedom = fit.observations - fit.edf
    scattered = fit.deviance > max(_NOTABLE_DISPERSION * freedom, freedom + 10)
    if not scattered and not (settings.smoothing is None and fit.edf > 0.8 * fit.observations > 24):
        return []
    return [wording("graduation.bands_too_narrow")]
