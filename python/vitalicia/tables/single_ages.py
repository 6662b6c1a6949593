"""Any period table, abridged or with an open last group, as q by single ages down to the last survivor."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector, check_amounts
from vitalicia.data.labelled import ages_of, is_frame
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.columns import Columns, TableLike, is_dated
from vitalicia.tables.open_group import open_group_qx
from vitalicia.tables.period import KINDS, LifeTable, life_table, table_ends_note
from vitalicia.tables.rates import probabilities_of_survivors
from vitalicia.tables.standard import standard_table
from vitalicia.tables.survival import Mortality, SurvivalTable

# The old tool's table ends with its "100+" row, whose q is below 1.
OLD_TOOL_LAST_AGE = 100
# A table that ends younger than this, while q is still lower than this, has been cut short.
COMPLETE_AGE, COMPLETE_QX = 95, 0.3
# An open group that starts younger than this, or whose members die older than this on average, is a weak basis.
RELIABLE_OPEN_AGE, PLAUSIBLE_AGE_AT_DEATH = 75, 115


def survival_table(
    values: ArrayLike | TableLike,
    kind: str = "qx",
    ages: Ages | Iterable[object] | None = None,
    last_ex: float | None = None,
    last_mx: float | None = None,
) -> SurvivalTable:
    """The table of any period table, or of a column of `qx`, `mx` or `lx`.

    Age groups are split so that lx is kept at their limits. A closed table ends one year after its last age. An open
    last group runs to the end of life and keeps its life expectancy: `last_ex`, else 1/`last_mx`, else an estimate.

    >>> survival_table([1000, 600, 300], "lx", [100, 101, 102]).qx.tolist()
    [0.4, 0.5, 1.0]
    """
    if isinstance(values, str | Framed) or is_frame(values):
        return as_period_table(values, "values")
    kind, column = KINDS(kind), as_vector(values, kind)
    axis = Ages.of(ages_of(ages, values=values), len(column))
    check_amounts(column, axis, kind)
    if kind == "mx":
        rated = life_table(column, "mx", axis)
        table = survival_table(replace(rated, ex=np.append(rated.ex[:-1], last_ex or rated.ex[-1])))
        if axis.is_open or axis.start[-1] >= COMPLETE_AGE:
            return table
        opened = wording("tables.rates_opened", age=axis.label(-1))
        return replace(table, end_notes=(*table.end_notes, opened))
    qx = probabilities_of_survivors(column, axis) if kind == "lx" else column
    notes = check_death_probabilities(qx, axis)
    # Printed tables often drop the plus sign of an open group, but its ex or mx gives it away.
    if qx[-1] == 1 and (last_ex or 1 / (last_mx or np.inf)) > axis.width[-1]:
        axis = axis.opened()
    single, end_notes = _open_table(qx, axis, last_ex, last_mx) if axis.is_open else _closed_table(qx, axis)
    first_age = int(axis.start[0])
    end_age = int(axis.start[-1]) if axis.is_open else first_age + _last_row(single)
    if (single[: max(0, min(COMPLETE_AGE - first_age, end_age - first_age))] == 1).any():
        notes += (_early_one_note(first_age + int(np.argmax(single == 1))),)
    return SurvivalTable(first_age=first_age, qx=single, notes=notes, end_notes=end_notes, end_notes_age=end_age)


def as_period_table(table: Any, name: str = "table") -> SurvivalTable:
    """Whatever `as_table` takes, if its q depends on age alone."""
    try:
        return period_table(table)
    except InputError as error:
        raise error.within(name) from None


def period_table(table: Any) -> SurvivalTable:
    if isinstance(table, str | SurvivalTable):
        return standard_table(table) if isinstance(table, str) else table
    if isinstance(table, LifeTable):
        return survival_table(table.qx, "qx", table.ages, float(table.ex[-1]), float(table.mx[-1])).after(table)
    return period_of_columns(period_columns(table)).after(table)


def period_columns(table: Any) -> Columns:
    changes = is_dated(table) or (isinstance(table, Mortality) and not isinstance(table, SurvivalTable))
    if changes or (columns := Columns.of(table)).selects or columns.improvements:
        raise refusal("tables.period_table_needed")
    return columns


def period_of_columns(columns: Columns) -> SurvivalTable:
    return survival_table(columns[columns.kind], columns.kind, columns.ages, columns.last("ex"), columns.last("mx"))


def as_life_table(table: Any) -> LifeTable:
    """A life table stays as it is; any other period table gives the standard one of its q."""
    if isinstance(own := getattr(table, "table", table), LifeTable):
        return own
    found = as_period_table(table)
    made = life_table(found.qx, "qx", Ages(found.ages, np.ones(len(found.qx))))
    return replace(made, notes=found.notes + found.end_notes, context=found.context)


def check_death_probabilities(qx: Floats, ages: Ages) -> tuple[Text, ...]:
    """Refuse what cannot be q, and question what is far too high to be human."""
    if (qx > 1).any():
        where = ages.naming(qx > 1)
        raise refusal("tables.qx_above_one_or_header", where=where)
    young = (qx / ages.width)[(ages.start >= 5) & (ages.start < 45)]
    if len(young) < 8 or young.min() < 0.02:
        return ()
    return (wording("tables.too_high_for_humans", least=young.min()),)


def _last_row(qx: Floats) -> int:
    """The last row that anybody reaches, since a table may end with several ones."""
    return int(np.max(np.flatnonzero(qx[:-1] < 1), initial=-1)) + 1


def _closed_table(qx: Floats, ages: Ages) -> tuple[Floats, tuple[Text, ...]]:
    single = split_probabilities(qx, ages.width)
    last_row = _last_row(single)
    last_age = int(ages.start[0]) + last_row
    notes: tuple[Text, ...] = (table_ends_note(ages, qx[-1]),) if qx[-1] < 1 else ()
    if last_age < COMPLETE_AGE and single[max(last_row - 1, 0)] < COMPLETE_QX:
        notes = (wording("tables.stops_young", last_age=last_age, other_last_age=last_age + 1),)
    return np.append(single[:-1], 1.0), notes


def _open_table(qx: Floats, ages: Ages, ex: float | None, mx: float | None) -> tuple[Floats, tuple[Text, ...]]:
    start, label = int(ages.start[-1]), ages.label(-1)
    closed = split_probabilities(qx[:-1], ages.width[:-1])
    notes: list[Text] = []
    if ex == 0.5 and qx[-1] < 1 and start < OLD_TOOL_LAST_AGE:
        ex = None
        notes.append(wording("tables.half_year_extended", label=label))
    if not ex and not mx and qx[-1] < 1 and start >= OLD_TOOL_LAST_AGE:
        ends = wording("tables.ends_as_old_tool", label=label, start=start + 1)
        return np.append(closed, 1.0), (ends,)
    if not ex and not mx:
        estimated = life_table(qx, "qx", ages)
        ex = float(estimated.ex[-1])
        notes += estimated.notes or [wording("tables.open_q_is_yearly", label=label, ex=ex)]
    ex = ex or 1 / (mx or 1)
    if start < RELIABLE_OPEN_AGE or start + ex > PLAUSIBLE_AGE_AT_DEATH:
        notes.append(wording("tables.rests_on_open_group", label=label, ex=ex))
    previous, width = (_hazards(qx[-2:-1])[0], ages.width[-2]) if len(qx) > 1 else (0.0, 1.0)
    return np.append(closed, open_group_years(ex, previous / width, width)), tuple(notes)


def _early_one_note(age: int) -> Text:
    return wording("tables.early_one", age=age)


def _hazards(qx: Floats) -> Floats:
    return -np.log1p(-np.minimum(qx, 1 - 1e-16))


def open_group_years(expectancy: float, previous_rate: float, previous_width: float) -> Floats:
    """`open_group_qx`, scaled a little so that ex = 1/2 + Σ kpx holds, as it does when deaths are uniform."""
    if expectancy <= 0.5:
        return np.ones(1)
    hazards = _hazards(open_group_qx(expectancy, previous_rate, previous_width)[:-1])
    total, scale = np.cumsum(hazards), 1.0
    for _ in range(30):
        alive = np.exp(-scale * total)
        step = (0.5 + alive.sum() - expectancy) / (alive @ total)
        scale = max(scale + step, scale / 2)
        if abs(step) < 1e-13:
            break
    return np.append(-np.expm1(-scale * hazards), 1.0)


def split_probabilities(qx: Floats, widths: Floats) -> Floats:
    """Yearly q that multiply back to each group's, so that lx is kept at the group limits.

    The log force of mortality is a continuous broken line with a knot in the middle of each group, which is exact
    for Gompertz's law. In a group that nobody survives, deaths are uniform.
    """
    if (widths == 1).all():
        return qx.copy()
    group = np.repeat(np.arange(len(qx)), widths.astype(int))
    middles, years, totals = np.cumsum(widths) - widths / 2, np.arange(len(group)) + 0.5, _hazards(qx)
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
