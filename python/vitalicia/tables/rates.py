"""Turning counts and survivors into the rates and probabilities that a table starts from."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Floats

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


def check_probabilities(qx: Floats, ages: Ages) -> None:
    if (qx > 1).any():
        where = ages.naming(qx > 1)
        raise refusal("tables.qx_above_one", where=where)


def probabilities_of_survivors(lx: Floats, ages: Ages) -> Floats:
    """q = 1 − l(x+n)/l(x), with nobody left after the last row."""
    rises = np.append(lx[0] == 0, np.diff(lx) > 0)
    if rises.any():
        raise refusal("tables.lx_rises", ages=ages.naming(rises))
    return 1 - np.append(lx[1:], 0) / np.where(lx > 0, lx, 1)
