"""Hyndman and Ullah's functional model: smooth each year's curve, then forecast six principal components."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from vitalicia.forecast.families import Family
from vitalicia.forecast.fit import IndexFit
from vitalicia.forecast.history import History
from vitalicia.forecast.projection import index_outlooks, project
from vitalicia.forecast.result import ErrorSource, Forecast
from vitalicia.forecast.scatter import LogRates, log_rates
from vitalicia.forecast.series import Order
from vitalicia.forecast.shocks import shock_years
from vitalicia.messages import Text, listing, wording
from vitalicia.results.arrays import Flags, Floats, Integers

FUNCTIONAL = ("hu", "hu_robust", "hu_weighted")
COMPONENTS, KNOTS, RISING_FROM = 6, 30, 65
# In the weighted form, each year counts this much less than the next.
DISCOUNT = 0.1
# In the robust form, a year is an outlier if its error exceeds the median s by this many times √s.
OUTLIER = 3.0
LATEST_YEARS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class FunctionalFit(IndexFit):
    """`ordinary` marks the years that are not outliers; `noise` is the variance by age that the components leave."""

    ordinary: Flags
    noise: Floats


def smooth_curves(history: History, data: LogRates) -> Floats:
    """Each year's log rates as a weighted penalised spline in √age, never falling with age from 65 on.

    The penalty minimises generalised cross-validation, year by year. Age groups are left as they are.
    """
    from scipy.interpolate import BSpline
    from scipy.linalg import eigh
    from scipy.optimize import isotonic_regression

    ages = history.mid_ages
    if not history.ages.is_single or len(ages) < 8:
        return data.values
    root, segments = np.sqrt(ages), min(KNOTS, len(ages) // 2)
    knots = root[0] + (np.ptp(root) + 1e-9) / segments * np.arange(-3, segments + 4)
    basis = BSpline.design_matrix(root, knots, 3).toarray()
    differences = np.diff(np.eye(basis.shape[1]), 2, axis=0)
    penalty, strengths, old = differences.T @ differences, np.logspace(-6, 4, 41)[:, None], ages >= RISING_FROM
    curves = np.empty(data.values.shape)
    for year, (values, weights) in enumerate(zip(data.values.T, data.weights.T, strict=True)):
        weights = np.maximum(weights / weights.mean(), 1e-6)
        gram = basis.T * weights @ basis
        shares, directions = eigh(gram, gram + penalty)
        shapes, shrinkage = basis @ directions, 1 / (shares + strengths * np.maximum(1 - shares, 0))
        trials = shrinkage * (weights * values @ shapes) @ shapes.T
        curves[:, year] = trials[np.argmin((trials - values) ** 2 @ weights / (len(ages) - shrinkage @ shares) ** 2)]
        if old.any():
            curves[old, year] = isotonic_regression(curves[old, year], weights=weights[old]).x
    return curves


def fit_functional(model: str, history: History) -> FunctionalFit:
    """ln m = ax + Σ bx·kt on the smoothed curves (Hyndman and Ullah 2007).

    `hu_robust` centres on the spatial median and drops outlying years. `hu_weighted` discounts the past
    geometrically in the mean and the components (Hyndman and Shang 2009).
    """
    data, years = log_rates(history), history.years
    curves = smooth_curves(history, data)
    count = min(COMPONENTS, len(curves), len(years) - 1)
    weights, notes = np.ones(len(years)), history.notes
    if model == "hu_weighted":
        weights = (1 - DISCOUNT) ** (years[-1] - years)
    ax = _spatial_median(curves) if model == "hu_robust" else curves @ weights / weights.sum()
    centred = curves - ax[:, None]
    if model == "hu_robust":
        start = _robust_directions(centred, count)
        errors = ((centred - start @ (start.T @ centred)) ** 2).sum(axis=0)
        weights = 1.0 * (errors <= np.median(errors) + OUTLIER * np.sqrt(np.median(errors)) + 1e-12)
        weights = weights if weights.sum() > max(count, 2) else np.ones(len(years))
        weights, said = _up_to_date(history, weights)
        notes += said
    left, values, _ = np.linalg.svd(centred * weights, full_matrices=False)
    bx = left[:, :count] * np.where(left[:, :count].sum(axis=0) < 0, -1, 1)
    kt, ordinary = bx.T @ centred, weights > 0
    unexplained = np.average((centred - bx @ kt) ** 2, axis=1, weights=weights)
    explained = (values[:count] ** 2).sum() / (values**2).sum() if values[0] > 1e-12 else 1.0
    return FunctionalFit(
        model=model,
        history=history,
        family=Family.of(history, "log", history.known),
        ax=ax,
        bx=bx,
        kt=kt,
        freedom=len(ax) + count * (len(ax) + len(years) - count - 1),
        ordinary=ordinary,
        noise=unexplained + data.latest_variance(),
        details={"components": count, "variance_explained": float(explained)},
        notes=notes,
    )


def _up_to_date(history: History, weights: Floats) -> tuple[Floats, tuple[Text, ...]]:
    """The latest years lie furthest from the centre of a trend, and only a shock among them is known to pass."""
    years, shocks = history.years, shock_years(history.years, history.mx, history.exposure)
    kept = (weights == 0) & (years > years[-1] - LATEST_YEARS) & ~np.isin(years, shocks)
    kept |= (years > years[weights > 0][-1]) & ~np.isin(years, shocks)
    dropped, recent = (listing(years[flags], len(years)) for flags in ((weights == 0) & ~kept, kept))
    notes = [wording("forecast.outliers_dropped", years=dropped)] if dropped else []
    notes += [wording("forecast.outliers_kept", years=recent)] if recent else []
    return np.where(kept, 1, weights), tuple(notes)


def _spatial_median(curves: Floats) -> Floats:
    """The curve with the least total distance to all the years' (Weiszfeld's iteration)."""
    centre = np.median(curves, axis=1)
    for _ in range(200):
        pull = 1 / np.maximum(np.linalg.norm(curves - centre[:, None], axis=0), 1e-9)
        centre = curves @ pull / pull.sum()
    return centre


def _robust_directions(centred: Floats, count: int) -> Floats:
    """Projection pursuit: in turn, the year's direction along which the first quartile of distances is largest."""
    left, directions = centred.copy(), []
    first, second = np.triu_indices(centred.shape[1], 1)
    for _ in range(count):
        lengths = np.linalg.norm(left, axis=0)
        candidates = left / np.where(lengths > 1e-9, lengths, np.inf)
        spreads = [np.quantile(np.abs(scores[first] - scores[second]), 0.25) for scores in candidates.T @ left]
        directions.append(candidates[:, np.argmax(spreads)])
        left -= np.outer(directions[-1], directions[-1] @ left)
    return np.column_stack(directions)


def project_functional(fit: FunctionalFit, future: Integers, jump_off: str, series: str | Order | None) -> Forecast:
    """Each component follows its own ARIMA model. Intervals add what the components leave and the sampling noise."""
    outlooks = index_outlooks(fit.history.years[fit.ordinary], fit.kt[:, fit.ordinary], future, series or "arima")
    forecast = project(fit, future, jump_off, outlooks)
    return replace(
        forecast, sources=(*forecast.sources, ErrorSource("noise", np.diag(np.sqrt(fit.noise)), np.eye(len(future))))
    )
