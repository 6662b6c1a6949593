"""Making a table from another: selection factors, age shifts, safety margins and select periods."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.messages import InputError, listing, refusal, wording
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_period_table
from vitalicia.tables.select import SelectTable, select_table
from vitalicia.tables.survival import SurvivalTable

LONGEST_SELECT_PERIOD = 50
# If a lightened table leaves more than this share of its first age's lives to die at once at its end, it says so.
_NOTICEABLE = 0.01


def adjust_table(
    table: TableLike, factor: float = 1.0, slope: float = 0.0, shift: int = 0, margin: float = 0.0
) -> SurvivalTable:
    """q'(x) = q(x + shift) · (factor + slope·x) · (1 + margin), at most 1. The last age keeps q = 1.

    A negative `shift` treats lives as younger, and a negative `margin` is the prudent side for annuities.
    """
    table = as_period_table(table)
    if not -1 < margin <= 3:
        raise refusal("tables.margin_range", margin=margin)
    ages = table.ages - shift
    kept = (ages >= 0) & (ages <= OLDEST_AGE)
    if kept.sum() < 2:
        raise InputError("shift: no queda ninguna edad. Use menos años.", "shift: no age is left. Use fewer years.")
    ages, multiplier = ages[kept], factor + slope * ages[kept]
    wrong = ((multiplier <= 0) | (multiplier > 10))[:-1]
    if wrong.any():
        where = listing(ages[:-1][wrong], 3)
        raise refusal("tables.factor_range", where=where)
    qx = np.append(np.minimum(table.qx[kept] * multiplier * (1 + margin), 1)[:-1], 1.0)
    qx = qx[: int(np.argmax(qx == 1)) + 1]
    notes, left = (*table.notes, *table.end_notes), float(np.prod(1 - qx[:-1]))
    if left > max(_NOTICEABLE, 1.01 * np.prod(1 - table.qx[:-1])):
        notes += (wording("tables.many_alive_at_end", left=100 * left, last_age=ages[-1]),)
    return replace(table, first_age=int(ages[0]), qx=qx, notes=notes, end_notes=(), end_notes_age=0)


def with_select_period(ultimate: TableLike, factors: Floats) -> SelectTable:
    """q[x]+k = factors[k] · q(x + k) for the first years after selection."""
    ultimate = as_period_table(ultimate, "ultimate")
    if len(factors) > LONGEST_SELECT_PERIOD or not ((factors > 0) & (factors <= 10)).all():
        raise refusal("tables.select_factors", longest_select_period=LONGEST_SELECT_PERIOD)
    rows = np.minimum(np.arange(len(ultimate.qx))[:, None] + np.arange(len(factors)), len(ultimate.qx) - 1)
    qx = ultimate.qx[rows]
    return select_table(ultimate, np.where(qx < 1, np.minimum(qx * factors, 1), 1))
