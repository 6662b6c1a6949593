"""Quantities that follow from a table: force of mortality, life expectancy, survivorship ratios and abridgement."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.labelled import keeps_index
from vitalicia.data.repairs import regroup
from vitalicia.messages import announce, listing, refusal
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.period import LifeTable
from vitalicia.tables.single_ages import as_life_table
from vitalicia.tables.survival import Numbers


@keeps_index
def force_of_mortality(table: TableLike, age: Numbers, method: str = "smooth", year: float | None = None) -> Floats:
    """μ at exact ages.

    `udd` is q/(1 − t·q) and `constant_force` is −ln p, both within the year of age. `smooth` joins the values of
    −ln p at mid-years by straight lines, so that at a birthday μx = −(ln p(x−1) + ln px)/2.

    >>> float(force_of_mortality("EMSSAH-97", 15, "udd"))
    0.00043
    """
    table = as_table(table)
    ages = np.asarray(age, dtype=float)
    announce(table.check(ages, 0.0, year))
    q = table.rates_ahead(ages, year)[..., 0]
    if method == "udd":
        return np.asarray(q / (1 - ages % 1 * q))
    if (q == 1).any():
        last = listing(np.unique(ages[q == 1].astype(int)))
        raise refusal("tables.infinite_force", last=last)
    own = -np.log1p(-q)
    if method == "constant_force":
        return np.asarray(own)
    offset = ages % 1 - 0.5
    other = np.clip(ages + np.where(offset < 0, -1, 1), table.first_age, table.last_age)
    beside = table.rates_ahead(other, year)[..., 0]
    return np.asarray(own + np.abs(offset) * (-np.log1p(-np.where(beside < 1, beside, q)) - own))


@keeps_index
def life_expectancy(table: TableLike, age: Numbers, year: float | None = None, curtate: bool = False) -> Floats:
    """∫ tpx dt with uniform deaths in each year of age, or Σ kpx if `curtate`.

    >>> round(float(life_expectancy("EMSSAH-97", 65)))
    16
    """
    table = as_table(table)
    ages = np.asarray(age, dtype=float)[..., None]
    announce(table.check(ages, np.inf, year))
    steps = np.arange(1, table.last_age - int(ages.min()) + 2)
    if curtate:
        return np.asarray(table.survival(ages, steps.astype(float), year).sum(axis=-1))
    elapsed = ages % 1
    alive = table.survival(ages, steps - elapsed, year)
    # Survival is linear between birthdays, so trapezia are exact.
    return np.asarray((1 - elapsed[..., 0]) * (1 + alive[..., 0]) / 2 + alive.sum(axis=-1) - alive[..., 0] / 2)


def abridge(table: TableLike, starts: Sequence[int] | None = None) -> LifeTable:
    """The table in wider groups (0, 1-4, 5-9, … by default), with the same lx, Tx and ex at their limits.

    >>> abridge("EMSSAH-97", [15, 65, 85]).ages.cells()
    [15, 65, '85+']
    """
    table = as_life_table(table)
    table.require_whole()
    ages = table.ages
    if starts is None:
        starts = [age for age in ages.start.tolist() if age in (1, ages.start[0]) or age % 5 == 0]
    absent = [age for age in starts if age not in ages.start]
    if absent or starts[0] != ages.start[0]:
        wrong = listing(absent or starts[:1])
        raise refusal("tables.group_limits", first_age=ages.start[0], wrong=wrong)
    rows = np.searchsorted(ages.start, starts)
    rows = rows[table.lx[rows] > 0]
    groups = Ages(ages.start[rows], np.append(np.diff(ages.start[rows]), np.inf))
    lx, lived = table.lx[rows], np.append(regroup(table.nLx, ages, groups)[:-1], table.Tx[rows[-1]])
    left = np.append(lx[1:], 0)
    dx, width = lx - left, np.append(groups.width[:-1], 0)
    ax = np.where(dx > 1e-9 * lx, (lived - width * left) / np.where(dx > 0, dx, 1), width / 2)
    columns = ax, dx / lived, dx / lx, lx, dx, lived, table.Tx[rows], table.ex[rows]
    return LifeTable(groups, *columns, notes=table.notes, context=table.context.then("abridged"))


def survivorship_ratios(table: TableLike, step: int = 5) -> tuple[list[int | str], Floats]:
    """The share of each group alive `step` years on, as population projections use it.

    L(x+n)/L(x) in closed groups, led by L(0)/(n·l0) for the period's births, and T(x+n)/T(x) in the last.

    >>> survivorship_ratios("EMSSAH-97")[1][0].round(3).item()
    0.997
    """
    table = as_life_table(table)
    announce(table.notes)
    ages = table.ages
    starts = list(range(int(ages.start[0]), int(ages.start[-1]) + 1, step))
    grouped = abridge(table, starts) if np.isin(starts, ages.start).all() else None
    if grouped is None or len(grouped.ages) < 2:
        raise refusal("tables.step", step=step)
    labels = grouped.ages[:-1].opened().cells()
    ratios = np.append(grouped.nLx[1:-1] / grouped.nLx[:-2], grouped.Tx[-1] / grouped.Tx[-2])
    if ages.start[0] == 0:
        return ["births", *labels], np.append(grouped.nLx[0] / (step * grouped.lx[0]), ratios)
    return labels, ratios
