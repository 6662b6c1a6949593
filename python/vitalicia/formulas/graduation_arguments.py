"""Arguments and outputs that the graduation functions share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.ages import Ages
from vitalicia.formulas.cells import grid
from vitalicia.formulas.convert import Option, number, whole
from vitalicia.formulas.declare import Arg
from vitalicia.formulas.results import Rows, summary_rows, table_rows
from vitalicia.formulas.table_argument import holds_years, mortality, range_columns
from vitalicia.graduation.result import LEVEL, Graduation
from vitalicia.messages import announce, refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.survival import SurvivalTable

TABLE_OUTPUTS = {"table": ["tabla"], "summary": ["resumen"], "residuals": ["residuos", "residuales"]}


def optional_age(value: Any) -> int | None:
    """An age, of which 0 means omitted: that is how Calc passes a blank cell."""
    return whole(0, OLDEST_AGE)(value) or None


Level = Annotated[
    float,
    Arg(
        lambda value: number(value) or LEVEL,
        "Nivel de confianza de las bandas lower y upper de mx; 0.95 si se omite.",
        "Confidence level of the bands on mx, lower and upper; 0.95 if omitted.",
    ),
]
TableOutput = Annotated[
    str,
    Arg(
        Option(Options(TABLE_OUTPUTS)),
        "tabla (predeterminado), resumen o residuos.",
        "table (default), summary or residuals.",
    ),
]


def rows_with_blanks(columns: Mapping[str, Any]) -> Rows:
    """A table in which a missing value is left blank."""
    return [
        [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row] for row in table_rows(columns)
    ]


def graduation_rows(graduation: Graduation, output: str) -> Rows:
    announce(graduation.notes)
    if output == "summary":
        return summary_rows(graduation.summary(), graduation.notes)
    return rows_with_blanks(graduation.residuals()) if output == "residuals" else table_rows(graduation.columns())


FromAge = Annotated[
    int | None,
    Arg(
        optional_age,
        "Primera edad del ajuste; la primera de los datos si se omite.",
        "The first age to fit; the data's first if omitted.",
    ),
]
ToAge = Annotated[
    int | None,
    Arg(
        optional_age,
        "Última edad del ajuste; la última de los datos si se omite.",
        "The last age to fit; the data's last if omitted.",
    ),
]


@dataclass(frozen=True, eq=False)
class TableRates:
    """A table's mx if it has them, or else its qx."""

    ages: Ages
    columns: Mapping[str, Floats]
    has_ages: bool = True


def table_rates(value: Any) -> TableRates:
    """A period table's columns as they stand. The usual `table` argument would extend it, and refuse its gaps."""
    rows = grid(value)
    if isinstance(value, str) or len(rows) == 1 or len(rows) > OLDEST_AGE + 2:
        return _as_read(value)
    if (holds_years(rows) and len(rows[0]) > 2) or (given := range_columns(rows)).selects or given.improvements:
        return _as_read(value)
    if "mx" in given.keys:
        return TableRates(given.ages, {"mx": given["mx"]}, given.has_ages)
    # A lone column may lie beside the data, and so start at any age.
    rates = replace(given, has_ages=True).stated(may_break=True)
    return TableRates(rates.ages, {rates.kind: rates.values}, given.has_ages)


def _as_read(value: Any) -> TableRates:
    table = mortality(value)
    if not isinstance(table, SurvivalTable):
        raise refusal("graduation.period_table_needed")
    return TableRates(Ages(table.ages, np.ones(len(table.qx))), {"qx": table.qx})
