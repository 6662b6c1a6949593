"""Rates for cells and ages that have no deaths, where a method cannot do without them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vitalicia.forecast.history import History, mid_ages, name_cells
from vitalicia.forecast.scatter import steadied_rates
from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Flags, Floats

# The usual slope of logit m at the oldest ages (Thatcher, Kannisto and Vaupel 1998).
OLD_AGE_SLOPE = 0.1
# The share of zeros among the rates below that age which a small country may have without harm.
_FEW_ZEROS, _ZEROS_USUAL_FROM = 0.02, 100


def _thin_ages(history: History) -> Flags:
    """Ages with too few years of deaths to have a level and a trend of their own."""
    thin = history.positive.sum(axis=1) < min(4, len(history.years) - 1)
    if thin.all():
        raise refusal("forecast.no_usable_age")
    return thin


def without_zeros(history: History, allowed: float = _FEW_ZEROS) -> History:
    """For methods that take the log of each rate. A few zeros are left to `filled_log_rates`."""
    # An age with no deaths at all is a gap in the data, unless the others have zeros too.
    young = history.ages.start < _ZEROS_USUAL_FROM
    some = young & history.positive.any(axis=1)
    zeros = int((history.mx[young] == 0).sum())
    if zeros <= allowed * history.known[young].sum() or not (history.mx[some] == 0).any():
        return history
    _thin_ages(history)
    note = wording("forecast.rates_steadied", zeros=zeros)
    return replace(history, mx=np.where(history.known, steadied_rates(history), np.nan), notes=(*history.notes, note))


def filled_log_rates(history: History) -> Floats:
    """ln mx everywhere. No deaths count as half a death at most; other gaps are interpolated in time, then in age."""
    logs = np.log(np.where(history.positive, history.mx, 1))
    if history.positive.all():
        return logs
    thin = _thin_ages(history)
    for row in np.flatnonzero(~thin & ~history.positive.all(axis=1)):
        seen = history.positive[row]
        logs[row] = np.interp(history.years, history.years[seen], logs[row, seen])
    if history.deaths is not None and history.exposure is not None:
        zero = (history.mx == 0) & ~thin[:, None]
        logs[zero] = np.minimum(logs[zero], np.log(0.5 / history.exposure[zero]))
    if thin.any():
        for column in logs.T:
            column[thin] = np.interp(history.mid_ages[thin], history.mid_ages[~thin], column[~thin])
    return logs


def filling_notes(history: History, used: Flags | bool = True) -> tuple[Text, ...]:
    """Says which of the `used` cells `filled_log_rates` supplies."""
    filled = ~history.positive & used
    if not filled.any():
        return ()
    where = name_cells(filled, history.ages, history.years)
    return (wording("forecast.cells_without_deaths", count=filled.sum(), where=where),)


def with_thin_ages_filled(history: History) -> History:
    """For models with parameters at each age, whose likelihood has no maximum if an age has almost no deaths."""
    thin = _thin_ages(history)
    if not thin.any():
        return history
    where = history.ages.naming(thin)
    note = wording("forecast.age_without_deaths", where=where)
    mx = np.where(thin[:, None], np.exp(filled_log_rates(history)), history.mx)
    history = replace(history, mx=mx, notes=(*history.notes, note))
    if history.deaths is None or history.exposure is None:
        return history
    # One person-year each, so that borrowed rates hardly count as evidence about the other ages.
    exposure = np.where(thin[:, None], 1.0, history.exposure)
    return replace(history, deaths=np.where(thin[:, None], mx, history.deaths), exposure=exposure)


def to_all_ages(mx: Floats, history: History) -> Floats:
    """`mx[..., age, year]` continued to the unfitted ages by Kannisto's logistic, from the last five years of age."""
    count = len(history.ages)
    if count == len(history.all_ages):
        return mx
    base = history.mid_ages > history.mid_ages[-1] - 5
    anchor = np.exp(np.log(mx[..., base, :]).mean(axis=-2, keepdims=True))
    distance = mid_ages(history.all_ages)[count:, None] - history.mid_ages[base].mean()
    tail = anchor / (np.minimum(anchor, 1) + np.maximum(1 - anchor, 0) * np.exp(-OLD_AGE_SLOPE * distance))
    return np.concatenate([mx, np.maximum(tail, mx[..., -1:, :])], axis=-2)
