"""Turning counts and survivors into the rates and probabilities that a table starts from."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import Text, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats

KINDS = Options({"qx": [], "mx": [], "lx": []})
# From this age a small region may really have nobody; below it, an empty population is a mistake.
SPARSE_FROM_AGE = 80


def crude_rates(
    deaths: Floats, population: Floats, ages: Ages, needs_open_rate: bool = True
) -> tuple[Floats, list[Text]]:
    """m = deaths / population. The oldest ages share one pooled rate where they have nobody, or end in no deaths."""
    empty = population < 1e-9
    too_young = empty & (ages.start < SPARSE_FROM_AGE)
    if too_young.any() or empty.all():
        where = ages.naming(too_young if too_young.any() else empty)
        raise refusal("tables.no_population", where=where)
    if not deaths.any():
        raise refusal("tables.no_deaths")
    mx, notes = deaths / np.where(empty, 1, population), []
    if empty.any() or (needs_open_rate and deaths[-1] == 0):
        first = int(np.argmax(empty)) if empty.any() else len(ages) - 1
        while deaths[first:].sum() == 0 or empty[first:].all():
            first -= 1
        mx[first:] = deaths[first:].sum() / population[first:].sum()
        notes.append(wording("tables.rates_pooled", age=ages.start[first], last_mx=mx[-1]))
    excess = (deaths > population) & ~empty
    if excess.any():
        notes.append(wording("tables.deaths_above_population", ages=ages.naming(excess)))
    return mx, notes


def probabilities_of_survivors(lx: Floats, ages: Ages) -> Floats:
    """q = 1 − l(x+n)/l(x), with nobody left after the last row."""
    rises = np.append(lx[0] == 0, np.diff(lx) > 0)
    if rises.any():
        raise refusal("tables.lx_rises", ages=ages.naming(rises))
    return 1 - np.append(lx[1:], 0) / np.where(lx > 0, lx, 1)


def hazards_of(qx: Floats) -> Floats:
    return -np.log1p(-np.minimum(qx, 1 - 1e-16))


def split_probabilities(qx: Floats, widths: Floats) -> Floats:
    """Yearly q that multiply back to each group's, so that lx is kept at the group limits.

    The log force of mortality is a continuous broken line with a knot in the middle of each group, which is exact
    for Gompertz's law. In a group that nobody survives, deaths are uniform.
    """
    if (widths == 1).all():
        return qx.copy()
    group = np.repeat(np.arange(len(qx)), widths.astype(int))
    middles, years, totals = np.cumsum(widths) - widths / 2, np.arange(len(group)) + 0.5, hazards_of(qx)
    known = (qx > 1e-12) & (qx < 1)
    shape = np.ones(len(group))
    if known.sum() > 1:
        at, knots = middles[known], np.log(totals[known] / widths[known])
        left = np.clip(np.searchsorted(at, years) - 1, 0, len(at) - 2)
        along = np.clip((years - at[left]) / (at[left + 1] - at[left]), -1, 2)
        for _ in range(40):
            shape = np.exp(knots[left] + along * (knots[left + 1] - knots[left]))
            misfit = np.log(totals[known] / np.bincount(group, shape)[known])
            knots += misfit
            if np.abs(misfit).max() < 1e-10:
                break
    single = -np.expm1(-shape * (totals / np.bincount(group, shape))[group])
    return np.where(qx[group] == 1, 1 / (np.cumsum(widths)[group] - years + 0.5), single)
