"""Making a table from another: selection factors, age shifts, safety margins and select periods."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.checks import as_vector
from vitalicia.messages import InputError, listing, refusal, wording
from vitalicia.tables.columns import TableLike
from vitalicia.tables.select import SelectTable, select_table
from vitalicia.tables.single_ages import as_period_table
from vitalicia.tables.survival import SurvivalTable

LONGEST_SELECT_PERIOD = 50
# If a lightened table leaves more than this share of its first age's lives to die at once at its end, it says so.
_NOTICEABLE = 0.01


def adjust_table(
    table: TableLike, factor: float = 1.0, slope: float = 0.0, shift: int = 0, margin: float = 0.0
) -> SurvivalTable:
    """q'(x) = q(x + shift) · (factor + slope·x) · (1 + margin), at most 1. A last q of 1 stays 1.

    A negative `shift` treats lives as younger, and a negative `margin` is the prudent side for annuities.

    >>> adjust_table("EMSSAH-97", factor=0.8).qx[0].round(6).item()
    0.000344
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
    qx = np.clip(table.qx[kept] * multiplier * (1 + margin), 0, 1)
    qx[-1] = qx[-1] if table.is_short else 1
    qx = qx[: int(np.argmax(np.append(qx, 1) == 1)) + 1]
    notes, left = (*table.notes, *table.end_notes), float(np.prod(1 - qx[:-1]))
    if not table.is_short and left > max(_NOTICEABLE, 1.01 * np.prod(1 - table.qx[:-1])):
        notes += (wording("tables.many_alive_at_end", left=100 * left, last_age=ages[-1]),)
    return SurvivalTable(first_age=int(ages[0]), qx=qx, notes=notes, context=table.context.then("adjusted"))


def with_select_period(ultimate: TableLike, factors: ArrayLike) -> SelectTable:
    """q[x]+k = factors[k] · q(x + k) for the first years after selection.

    >>> with_select_period("EMSSAH-97", [0.5]).select[0].tolist()
    [0.000215]
    """
    ultimate, factors = as_period_table(ultimate, "ultimate"), as_vector(factors, "factors")
    if len(factors) > LONGEST_SELECT_PERIOD or not ((factors > 0) & (factors <= 10)).all():
        raise refusal("tables.select_factors", longest_select_period=LONGEST_SELECT_PERIOD)
    rows = np.minimum(np.arange(len(ultimate.qx))[:, None] + np.arange(len(factors)), len(ultimate.qx) - 1)
    qx = ultimate.qx[rows]
    return select_table(ultimate, np.where(qx < 1, np.minimum(qx * factors, 1), 1))
