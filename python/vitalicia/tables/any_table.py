"""A mortality table from whatever stands for one: a name, a result of ours, named columns or a pandas object."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector
from vitalicia.data.labelled import AGE_NAMES, ages_of, is_frame, is_series
from vitalicia.data.surface import Surface
from vitalicia.messages import InputError, listing, refusal
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.generational import cohort_table, generational_table
from vitalicia.tables.period import KINDS, LifeTable
from vitalicia.tables.select import select_table
from vitalicia.tables.single_ages import survival_table
from vitalicia.tables.standard import standard_table
from vitalicia.tables.survival import Mortality, SurvivalTable

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = "Mortality | str | Framed | pd.DataFrame | pd.Series[Any]"


def as_table(table: Any, name: str = "table") -> Mortality:
    """A table, a standard table's name, a life table, graduation, closure or forecast, or a DataFrame or Series."""
    if isinstance(table, Mortality):
        return table
    try:
        if isinstance(table, str):
            return standard_table(table)
        if isinstance(table, LifeTable):
            return survival_table(table)
        if isinstance(table, Framed) and isinstance(block := getattr(table, "qx", None), Surface):
            return cohort_table(block)
        columns, ages = named_columns(table)
        return table_of_columns(
            columns, lambda key: as_vector(columns[key], key), lambda key: _last(columns[key], key), ages
        )
    except InputError as error:
        raise error.within(name) from None


def as_period_table(table: Any, name: str = "table") -> SurvivalTable:
    found = as_table(table, name)
    try:
        return period_table(found)
    except InputError as error:
        raise error.within(name) from None


def period_table(table: Mortality) -> SurvivalTable:
    if not isinstance(table, SurvivalTable):
        raise refusal("tables.period_table_needed")
    return table


def _last(column: Any, name: str) -> float:
    return float(as_vector(column.iloc[-1:], name)[0])


def named_columns(table: Any) -> tuple[dict[str, Any], Ages]:
    """The columns and ages of a DataFrame, a result or a Series, which holds qx unless it is named mx or lx."""
    frame = table.to_frame(KINDS.find(table.name) or "qx") if is_series(table) else table
    frame = frame.to_frame() if isinstance(frame, Framed) else frame
    keys = [str(key) for key in frame.columns] if is_frame(frame) else []
    if not set(keys) & set(KINDS.synonyms) or len(set(keys)) < len(keys):
        raise refusal("tables.not_a_table")
    age = next((key for key in keys if AGE_NAMES.find(key)), None)
    labels = ages_of(None, table=frame.iloc[:, 0]) if age is None else frame[age].tolist()
    return {str(key): column for key, column in frame.items()}, axis_of(labels, len(frame))


def axis_of(labels: list[Any] | None, count: int) -> Ages:
    """Our own tables may run past the oldest age that a label can name."""
    if labels and isinstance(labels[0], int | float) and labels == [labels[0] + k for k in range(count)]:
        return Ages(Ages.from_labels(labels[:1]).start[0] + np.arange(count), np.ones(count))
    return Ages.of(labels, count)


def table_of_columns(
    keys: Collection[str], column: Callable[[str], Floats], last: Callable[[str], float], ages: Ages
) -> Mortality:
    """The period, select or generational table of some columns. Only those that are needed are asked for.

    `last` gives a column's last value, or NaN: an open group's `ex` or `mx` says how long it lives.
    """
    kind = next(key for key in KINDS.synonyms if key in keys)
    ex, mx = (value if key in keys and (value := last(key)) > 1e-9 else None for key in ("ex", "mx"))
    table = survival_table(column(kind), kind, ages, ex, mx)
    selects = sorted((key for key in keys if key.startswith("select_")), key=lambda key: (len(key), key))
    improvements = [key for key in ("lambda", "improvement") if key in keys]
    if selects:
        _check_select_form(selects, ages, improvements)
        return select_table(table, np.column_stack([column(key) for key in selects]))
    if not improvements:
        return table
    base_years = {year for year in column("base_year").tolist() if year == year} if "base_year" in keys else set()
    if len(improvements) > 1 or len(base_years) != 1:
        raise refusal("tables.generational_columns")
    convention = "exponential" if improvements == ["lambda"] else "geometric"
    return generational_table(table, column(improvements[0]), base_years.pop(), convention, ages)


def _check_select_form(selects: Sequence[str], ages: Ages, improvements: Sequence[str]) -> None:
    if list(selects) != [f"select_{k}" for k in range(len(selects))] or not ages.is_single or improvements:
        raise refusal("tables.select_columns", selects=listing(selects))
