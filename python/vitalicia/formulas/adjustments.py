"""Worksheet functions that adjust a table, or compare it with another."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from vitalicia.formulas import examples
from vitalicia.formulas.cells import grid, is_range
from vitalicia.formulas.convert import Option, number, vector, whole
from vitalicia.formulas.declare import EXPERIENCE, Arg, formula
from vitalicia.formulas.results import Rows, summary_rows, table_rows
from vitalicia.formulas.survival import Year
from vitalicia.formulas.table_argument import Table, mortality, range_columns
from vitalicia.messages import InputError, announce
from vitalicia.results.arrays import Floats
from vitalicia.tables.adjust import adjust_table, with_select_period
from vitalicia.tables.single_ages import period_table
from vitalicia.tables.survival import Mortality, SurvivalTable
from vitalicia.valuation.experience.comparison import FACTOR_SHAPES, compare_tables, selection_factor


def _period(value: Any) -> SurvivalTable:
    return period_table(mortality(value))


def _as_given(value: Any) -> Mortality:
    """A table that keeps its own last q, which a valuation takes as 1."""
    table = mortality(value)
    if not (isinstance(table, SurvivalTable) and is_range(value) and len(rows := grid(value)) > 1) or table.is_short:
        return table
    given = range_columns(rows).stated()
    if given.kind != "qx" or len(given.ages) != len(table.qx) or given.ages.is_open or given.values[-1] == 1:
        return table
    return replace(table, qx=np.append(given.values, 1), end_notes_age=table.last_age + 1)


Reference = Annotated[Mortality, Arg(mortality, "La tabla con la que se compara.", "The table to compare with.")]
BaseTable = Annotated[
    SurvivalTable, Arg(_period, "Tabla de periodo de la que se parte.", "The period table to start from.")
]


@formula(
    EXPERIENCE,
    "Factor de selección de una tabla respecto de otra, plano o lineal en la edad. Multiplica: 0.8 es el 80 %.",
    "The selection factor of one table against another, flat or linear in age. It multiplies: 0.8 is 80 %.",
    example={"table": "EMSSAH-97", "reference": examples.QX, "shape": "linear", "first_age": 40, "last_age": 80},
)
def SELECTION_FACTOR(
    table: Annotated[Mortality, Arg(_as_given, "La tabla de la cartera.", "The portfolio's table.")],
    reference: Annotated[Mortality, Arg(_as_given, "La tabla de la población.", "The population's table.")],
    shape: Annotated[
        str, Arg(Option(FACTOR_SHAPES), "plano (predeterminado) o lineal.", "flat (default) or linear.")
    ] = "flat",
    first_age: Annotated[int, Arg(whole(0, 150), "Primera edad que se compara.", "The first age compared.")] = 0,
    last_age: Annotated[int, Arg(whole(0, 150), "Última edad que se compara.", "The last age compared.")] = 0,
    year: Year = 0,
) -> Rows:
    return summary_rows(selection_factor(table, reference, shape, first_age, last_age or 110, float(year) or None))


@formula(
    EXPERIENCE,
    "Ajusta una tabla: q(edad + shift) × (factor + slope × edad) × (1 + margin).",
    "Adjusts a table: q(age + shift) × (factor + slope × age) × (1 + margin).",
    example={"table": "EMSSAH-97", "factor": 0.85, "margin": -0.05},
)
def ADJUST_TABLE(
    table: BaseTable,
    factor: Annotated[
        float, Arg(number, "Multiplica las tasas; 1 si se omite.", "Multiplies the rates; 1 if omitted.")
    ] = 1.0,
    slope: Annotated[
        float, Arg(number, "Aumento del factor por año de edad.", "The factor's rise for each year of age.")
    ] = 0.0,
    shift: Annotated[
        int,
        Arg(
            whole(-50, 50),
            "Años que se suman a la edad; -2 la rejuvenece dos años.",
            "Years added to the age; -2 makes lives two years younger.",
        ),
    ] = 0,
    margin: Annotated[
        float,
        Arg(
            number,
            "Margen de seguridad: positivo para seguros, negativo para rentas.",
            "Safety margin: positive for insurance, negative for annuities.",
        ),
    ] = 0.0,
) -> Rows:
    adjusted = adjust_table(table, factor if factor or slope else 1.0, slope, shift, margin)
    announce(adjusted.notes)
    return table_rows(adjusted.columns())


@formula(
    EXPERIENCE,
    "Tabla selecta y última, que aceptan las funciones de valuación, a partir de un factor por año desde la selección.",
    "A select-and-ultimate table, which the valuation functions accept, from a factor for each year since selection.",
    example={"table": "EMSSAH-97", "factors": [[0.5, 0.7, 0.9]]},
)
def SELECT_TABLE(
    table: BaseTable,
    factors: Annotated[
        Floats,
        Arg(
            vector, "Factores del primer año, el segundo, etc.", "The factors of the first year, the second, and so on."
        ),
    ],
) -> Rows:
    announce((*table.notes, *table.end_notes))
    return table_rows(with_select_period(table, factors).columns())


def _ages(value: Any) -> Floats:
    ages = vector(value)
    if np.isnan(ages).any() or len(ages) > 1000:
        raise InputError("use hasta 1000 edades, sin celdas vacías.", "give up to 1000 ages, with no blank cells.")
    return ages


@formula(
    EXPERIENCE,
    "Compara dos tablas por edad: razón de tasas, esperanza de vida y precio de una renta y de un seguro.",
    "Compares two tables by age: ratio of rates, life expectancy, and the price of an annuity and of an insurance.",
    example={"table": examples.QX, "reference": "EMSSAH-97", "rate": 0.035, "ages": [[55], [65], [75]]},
    known_as={"age": "ages"},
)
def COMPARE_TABLES(
    table: Table,
    reference: Reference,
    rate: Annotated[
        float,
        Arg(number, "Tasa de interés efectiva anual, como 3.5%.", "Effective yearly interest rate, such as 3.5%."),
    ],
    ages: Annotated[
        Floats | None, Arg(_ages, "Edades; si se omite, todas las comunes.", "Ages; all the shared ones if omitted.")
    ] = None,
    year: Year = 0,
) -> Rows:
    return table_rows(compare_tables(table, reference, rate, ages, float(year) or None))
