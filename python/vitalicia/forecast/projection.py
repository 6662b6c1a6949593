"""From a fitted model to a forecast: its period indexes and its cohort effect follow time series."""

from __future__ import annotations

from typing import Any

import numpy as np

from vitalicia.forecast.arima import auto_arima, fit_arima
from vitalicia.forecast.families import inverse_link, to_predictor
from vitalicia.forecast.fit import CohortEffect, Fit, IndexFit, cohort_numbers
from vitalicia.forecast.gaps import filled_log_rates, filling_notes
from vitalicia.forecast.result import ErrorSource, Forecast
from vitalicia.forecast.series import IndexOutlook, Order, random_walk
from vitalicia.messages import Text, refusal
from vitalicia.results.arrays import Floats, Integers

FEWEST_COHORTS = 6


def index_outlooks(years: Integers, kt: Floats, future: Integers, series: str | Order) -> list[IndexOutlook]:
    """One joint random walk for all the indexes, or an independent ARIMA model for each."""
    if series == "random_walk":
        return [random_walk(years, kt, future)]
    models = (auto_arima(years, k) if isinstance(series, str) else fit_arima(years, k, series) for k in kt)
    return [model.outlook(future) for model in models]


def outlook_sources(bx: Floats, outlook: IndexOutlook) -> list[ErrorSource]:
    by_age = bx @ outlook.mixing
    return [
        ErrorSource("trend", by_age, outlook.innovations),
        ErrorSource("parameter", by_age, outlook.drift_error[:, None]),
    ]


def project(fit: IndexFit, future: Integers, jump_off: str, outlooks: list[IndexOutlook]) -> Forecast:
    """An `observed` jump-off multiplies each age's forecast by its observed over fitted rate in the last year."""
    history, link = fit.require_convergence().history, fit.family.link
    kt = np.vstack([outlook.mean for outlook in outlooks])
    # The first column is the last fitted year.
    predictor = fit.period_predictor(np.column_stack([fit.kt[:, -1], kt]))
    loadings = np.split(fit.bx, np.cumsum([len(outlook.mean) for outlook in outlooks])[:-1], axis=1)
    sources = [source for pair in zip(loadings, outlooks, strict=True) for source in outlook_sources(*pair)]
    details: dict[str, Any] = {"jump_off": jump_off}
    for suffix, found in zip(fit.index_names(""), (d for outlook in outlooks for d in outlook.details), strict=True):
        details |= {f"{key}_kt{suffix}" if suffix else key: value for key, value in found.items()}
    if fit.cohort:
        effect, cohort_sources, found = _cohorts(fit, fit.cohort, np.append(history.years[-1], future))
        predictor += effect
        sources += cohort_sources
        details |= {f"{key}_gc": value for key, value in found.items()}
    ratio, notes = None, fit.notes
    if jump_off == "observed":
        ratio, notes = observed_start(fit, predictor[:, 0])
    deviations = np.vstack([outlook.deviation() for outlook in outlooks])
    return Forecast(
        fit.model,
        history,
        future,
        predictor[:, 1:],
        tuple(sources),
        fit,
        link,
        ratio,
        indexes=dict(zip(fit.index_names(), zip(kt, deviations, strict=True), strict=True)),
        details=details,
        notes=notes,
    )


def observed_start(fit: Fit, last_fitted: Floats) -> tuple[Floats, tuple[Text, ...]]:
    """Each age's observed over fitted rate in the last year, and the fit's notes with any repair that this took."""
    history, link = fit.history, fit.family.link
    observed = to_predictor(np.exp(filled_log_rates(history)[:, -1]), link)
    said = set(filling_notes(history)) & set(fit.notes)
    notes = fit.notes if said else fit.notes + filling_notes(history, history.years == history.years[-1])
    return inverse_link(observed, link) / inverse_link(last_fitted, link), notes


def _cohorts(fit: IndexFit, cohort: CohortEffect, years: Integers) -> tuple[Floats, list[ErrorSource], dict[str, Any]]:
    """b0x·gc in `years`, forecasting the cohorts not yet estimated; and its errors after the first year."""
    if len(cohort.gc) < FEWEST_COHORTS:
        raise refusal("forecast.too_few_cohorts", gc_count=len(cohort.gc), model=fit.model)
    numbers, last = cohort_numbers(fit.history, years, cohort.step), cohort.numbers[-1]
    unborn = np.arange(last + 1, max(numbers.max(), last + 1) + 1)
    outlook = fit_arima(cohort.numbers, cohort.gc, cohort.order).outlook(unborn)
    gc = np.interp(numbers, np.append(cohort.numbers, unborn), np.append(cohort.gc, outlook.mean))
    # Row 0 serves the estimated cohorts, which have no error.
    cells = np.maximum(numbers[:, 1:] - last, 0)
    sources = [
        ErrorSource(source.kind, source.by_age, np.pad(source.by_time, ((1, 0), (0, 0))), cells)
        for source in outlook_sources(cohort.b0x[:, None], outlook)
    ]
    return cohort.b0x[:, None] * gc, sources, outlook.details[0]
