"""A mortality table from whatever stands for one: a name, a result of ours, named columns or a pandas object."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from vitalicia.data.labelled import is_frame
from vitalicia.data.surface import Surface
from vitalicia.messages import InputError, listing, refusal, wording
from vitalicia.tables.columns import Columns, is_dated
from vitalicia.tables.columns import TableLike as TableLike
from vitalicia.tables.generational import cohort_table, generational_table
from vitalicia.tables.select import select_table
from vitalicia.tables.single_ages import as_period_table, period_of_columns
from vitalicia.tables.survival import Mortality


def as_table(table: Any, name: str = "table") -> Mortality:
    """A table, a standard table's name, a life table, graduation, closure or forecast, or a DataFrame or Series."""
    if isinstance(table, Mortality):
        return table
    if not (is_dated(table) or is_frame(table)):
        return as_period_table(table, name)
    try:
        return cohort_table(table) if is_dated(table) else table_of_columns(Columns.of(table))
    except InputError as error:
        raise error.within(name) from None


def table_of_columns(columns: Columns) -> Mortality:
    """The period, select or generational table of some columns."""
    table, selects, improvements = period_of_columns(columns), columns.selects, columns.improvements
    if selects:
        if selects != [f"select_{k}" for k in range(len(selects))] or not columns.ages.is_single or improvements:
            raise refusal("tables.select_columns", selects=listing(selects))
        return select_table(table, np.column_stack([columns[key] for key in selects]))
    if not improvements:
        return table
    years = {year for year in columns["base_year"].tolist() if year == year} if "base_year" in columns.keys else set()
    if (scale := columns.scale) and len(scale) == len(improvements) and len(years) < 2:
        base_year = years.pop() if years else min(scale) - 1
        if "base_year" not in columns.keys and str(base_year) not in (columns.header or ""):
            if re.search(r"\d{4}", columns.header or ""):
                raise refusal("tables.generational_columns")
            table = replace(table, notes=(*table.notes, wording("tables.scale_base_assumed", year=base_year)))
        factors = Surface(
            columns.ages, np.array(list(scale)), np.column_stack([columns[key] for key in scale.values()])
        )
        return generational_table(table, factors, base_year, "geometric")
    if len(improvements) > 1 or len(years) != 1:
        raise refusal("tables.generational_columns")
    convention = "exponential" if improvements == ["lambda"] else "geometric"
    return generational_table(table, columns[improvements[0]], years.pop(), convention, columns.ages)
