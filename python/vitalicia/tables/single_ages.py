"""Any period table, abridged or with an open last group, as q by single ages down to the last survivor."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.labelled import is_frame
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.columns import Columns, TableLike, is_dated
from vitalicia.tables.ending import COMPLETE_AGE, COMPLETE_QX, beyond, beyond_note, can_be_extended
from vitalicia.tables.open_group import open_group_qx
from vitalicia.tables.period import LifeTable, table_ends_note, table_of_rates
from vitalicia.tables.rates import hazards_of, split_probabilities
from vitalicia.tables.standard import standard_table
from vitalicia.tables.stated import StatedRates, stated_rates
from vitalicia.tables.survival import Mortality, SurvivalTable

# The old tool's table ends with its "100+" row, whose q is below 1.
OLD_TOOL_LAST_AGE = 100
# An open group that starts younger than this, or whose members die older than this on average, is a weak basis.
RELIABLE_OPEN_AGE, PLAUSIBLE_AGE_AT_DEATH = 75, 115


def survival_table(
    values: ArrayLike | TableLike,
    kind: str | None = None,
    ages: Ages | Iterable[object] | None = None,
    last_ex: float | None = None,
    last_mx: float | None = None,
) -> SurvivalTable:
    """The table of any period table, or of a column of `qx`, `mx` or `lx`.

    Age groups are split so that lx is kept at their limits. An open last group runs to the end of life and keeps its
    life expectancy: `last_ex`, else 1/`last_mx`, else an estimate. A table that reaches age 99 or a q of 1 ends there;
    a shorter one is closed with Kannisto's curve, or serves only its own ages if it is too short for that.

    >>> survival_table([1000, 600, 300], "lx", [100, 101, 102]).qx.tolist()
    [0.4, 0.5, 1.0]
    """
    if isinstance(values, str | Framed) or is_frame(values):
        return as_period_table(values, "values")
    return table_as_stated(stated_rates(values, kind, ages), last_ex, last_mx)


def table_as_stated(rates: StatedRates, ex: float | None = None, mx: float | None = None) -> SurvivalTable:
    last = rates.values[-1]
    # Printed tables often drop the plus sign of an open group, but its ex or mx gives it away.
    if rates.kind == "mx" and ex and abs(ex * last - 1) < 0.02:
        rates = replace(rates, ages=rates.ages.opened())
    elif rates.kind == "mx" or not (ex or mx):
        rates = rates.ended()
    elif rates.ages.is_assumed_open and last < 1 and mx and last > 2 * mx:
        rates = replace(rates, ages=rates.ages.closed())
    elif last == 1 and (ex or 1 / (mx or np.inf)) > rates.ages.width[-1]:
        rates = replace(rates, ages=rates.ages.opened())
    return single_age_table(rates, ex, mx)


def single_age_table(rates: StatedRates, ex: float | None = None, mx: float | None = None) -> SurvivalTable:
    """Of rates whose last group is known to be open or closed."""
    if rates.kind == "mx":
        return _of_life_table(table_of_rates(rates), ex)
    qx, axis, notes, first_age = rates.values, rates.ages, rates.notes, int(rates.ages.start[0])
    if axis.is_open and not (ex or mx or 0 < qx[-1] < 1) and len(axis) > 1 and not can_be_extended(axis):
        qx, axis = qx[:-1], axis[:-1]
    if not axis.is_open and (tail := beyond(qx, axis)) is not None:
        single = split_probabilities(qx, axis.width)
        end = first_age + len(single)
        ending = (beyond_note(end, tail),)
        return SurvivalTable(
            first_age=first_age, qx=np.append(single, tail), notes=notes, end_notes=ending, end_notes_age=end
        )
    single, end_notes = _open_table(qx, axis, ex, mx) if axis.is_open else _closed_table(qx, axis)
    end_age = int(axis.start[-1]) if axis.is_open else first_age + _last_row(single)
    if (single[: max(0, min(COMPLETE_AGE - first_age, end_age - first_age))] == 1).any():
        notes += (wording("tables.early_one", age=first_age + int(np.argmax(single == 1))),)
    return SurvivalTable(first_age=first_age, qx=single, notes=notes, end_notes=end_notes, end_notes_age=end_age)


def _of_life_table(life: LifeTable, last_ex: float | None = None) -> SurvivalTable:
    ex, mx = (float(value) if value > 0 else None for value in (last_ex or life.ex[-1], life.mx[-1]))
    table = single_age_table(StatedRates(life.qx, "qx", life.ages), ex, mx)
    own = tuple(note for note in life.notes if note not in table.end_notes)
    return replace(table, notes=own + table.notes, context=life.context)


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
        return _of_life_table(table)
    return period_of_columns(period_columns(table)).after(table)


def period_columns(table: Any) -> Columns:
    changes = is_dated(table) or (isinstance(table, Mortality) and not isinstance(table, SurvivalTable))
    if changes or (columns := Columns.of(table)).selects or columns.improvements:
        raise refusal("tables.period_table_needed")
    return columns


def period_of_columns(columns: Columns) -> SurvivalTable:
    return table_as_stated(columns.stated(), columns.last("ex"), columns.last("mx"))


def as_life_table(table: Any) -> LifeTable:
    """A life table stays as it is; any other period table gives the standard one of its q."""
    if isinstance(own := getattr(table, "table", table), LifeTable):
        return own
    found = as_period_table(table)
    made = table_of_rates(StatedRates(found.qx, "qx", Ages(found.ages, np.ones(len(found.qx)))))
    return replace(made, notes=found.notes + found.end_notes, context=found.context)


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
        estimated = table_of_rates(StatedRates(qx, "qx", ages))
        ex = float(estimated.ex[-1])
        notes += estimated.notes or [wording("tables.open_q_is_yearly", label=label, ex=ex)]
    ex = ex or 1 / (mx or 1)
    if start < RELIABLE_OPEN_AGE or start + ex > PLAUSIBLE_AGE_AT_DEATH:
        notes.append(wording("tables.rests_on_open_group", label=label, ex=ex))
    previous, width = (hazards_of(qx[-2:-1])[0], ages.width[-2]) if len(qx) > 1 else (0.0, 1.0)
    return np.append(closed, open_group_years(ex, previous / width, width)), tuple(notes)


def open_group_years(expectancy: float, previous_rate: float, previous_width: float) -> Floats:
    """`open_group_qx`, scaled a little so that ex = 1/2 + Σ kpx holds, as it does when deaths are uniform."""
    if expectancy <= 0.5:
        return np.ones(1)
    hazards = hazards_of(open_group_qx(expectancy, previous_rate, previous_width)[:-1])
    total, scale = np.cumsum(hazards), 1.0
    for _ in range(30):
        alive = np.exp(-scale * total)
        step = (0.5 + alive.sum() - expectancy) / (alive @ total)
        scale = max(scale + step, scale / 2)
        if abs(step) < 1e-13:
            break
    return np.append(-np.expm1(-scale * hazards), 1.0)
