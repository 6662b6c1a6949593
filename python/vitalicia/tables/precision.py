"""How far chance alone may have moved a table's life expectancy."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from vitalicia.messages import InputError, refusal
from vitalicia.results.arrays import Floats
from vitalicia.tables.closure_models import FIT_YEARS
from vitalicia.tables.period import LifeTable


def expectancy_error(table: LifeTable) -> Floats:
    """The standard error of each ex, by Chiang's (1984) method with Silcocks's (2001) term for the open group.

    var ex = Σ (l(y)/l(x))² ((n − a) + e(y+n))² var q(y), with var q = q²(1 − q)/D; the open group adds 1/(D m²).
    """
    if not isinstance(table, LifeTable) or table.deaths is None:
        raise refusal("tables.needs_counts")
    table.require_whole()
    deaths = table.deaths.copy()
    # The oldest ages may share one pooled rate, which rests on all their deaths.
    deaths[-1] = max(deaths[-1], deaths[table.mx == table.mx[-1]].sum())
    if not table.ages.is_open:
        # The closure's level rests on the deaths of its window, less what its slope takes from them.
        deaths[-1] = deaths[table.ages.start > table.ages.start[-1] - FIT_YEARS].sum() / 4
    counted = np.where(deaths > 0, deaths, np.inf)
    gain = table.ages.width[:-1] - table.ax[:-1] + table.ex[1:]
    own = np.append(gain**2 * (table.qx**2 * table.px / counted)[:-1], table.ex[-1] ** 2 / counted[-1])
    variance = np.empty(len(own))
    carried = 0.0
    for row in reversed(range(len(own))):
        variance[row] = carried = own[row] + table.px[row] ** 2 * carried
    return np.sqrt(variance)


def expectancy_interval(table: LifeTable, level: float = 0.95) -> tuple[Floats, Floats, Floats]:
    """The standard error and the normal limits of each ex.

    >>> expectancy_interval(life_table_from_counts([100], [500], ["85+"]))[0].tolist()
    [0.5]
    """
    if not 0 < level < 1:
        raise InputError(
            "level: use un valor entre 0 y 1, como 0.95.", "level: use a value between 0 and 1, such as 0.95."
        )
    error = expectancy_error(table)
    margin = -NormalDist().inv_cdf((1 - level) / 2) * error
    return error, np.maximum(table.ex - margin, 0), table.ex + margin
