"""Worksheet functions that read a table: probabilities, force of mortality, life expectancy and abridgement."""

from typing import Annotated, Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.formulas import examples
from vitalicia.formulas.arguments import AgeAxis, Deaths, Population, Sex
from vitalicia.formulas.cells import grid
from vitalicia.formulas.convert import Option, age_axis, flag, number, numbers, whole
from vitalicia.formulas.declare import LIFE_TABLES, Arg, formula
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.formulas.table_argument import Table, mortality, range_columns
from vitalicia.messages import InputError, announce, refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.measures import abridge, force_of_mortality, life_expectancy, survivorship_ratios
from vitalicia.tables.period import LifeTable, life_table_from_counts, restore_life_table
from vitalicia.tables.precision import expectancy_interval
from vitalicia.tables.single_ages import as_life_table
from vitalicia.tables.survival import Mortality, Numbers, SurvivalTable

# Each life holds a row of the table's ages in memory.
MOST_LIVES = 200_000
_WITHIN_YEAR = {"udd": ["uniforme"], "constant_force": ["fuerza_constante"]}


def _span(value: Any) -> Numbers:
    years = numbers(value)
    if np.min(years) < 0:
        raise InputError("no puede ser negativo.", "it cannot be negative.")
    return years


Age = Annotated[
    Numbers, Arg(numbers, "Edad exacta; admite decimales y rangos.", "Exact age; it may be fractional, or a range.")
]
Years = Annotated[
    Numbers,
    Arg(
        _span,
        "Número de años, con decimales si hace falta; 1 si se omite.",
        "Number of years, fractional if need be; 1 if omitted.",
    ),
]
Year = Annotated[
    int,
    Arg(
        whole(0, 3000),
        "Año calendario en que se tiene esa edad; solo para tablas generacionales y bloques.",
        "Calendar year in which the life is that age; only for generational tables and blocks.",
    ),
]
Fractional = Annotated[
    str,
    Arg(
        Option(Options(_WITHIN_YEAR)),
        "Dentro del año: uniforme (predeterminado) o fuerza_constante.",
        "Within the year: udd (uniform deaths, default) or constant_force.",
    ),
]


def _covered(table: Mortality, year: int, age: Numbers, **spans: Numbers) -> float | None:
    """Check the lives against the table, and return the year as the table takes it."""
    try:
        shape = np.broadcast_shapes(np.shape(age), *map(np.shape, spans.values()))
    except ValueError:
        names = ", ".join(["age", *spans])
        raise InputError(
            f"{names}: los rangos deben tener la misma forma.", f"{names}: the ranges must have the same shape."
        ) from None
    if np.prod(shape) > MOST_LIVES:
        raise refusal("formulas.too_many_ages", most_lives=MOST_LIVES)
    announce(table.check(age, sum(spans.values(), 0.0), float(year) or None))
    return float(year) or None


@formula(
    LIFE_TABLES,
    "Probabilidad de sobrevivir un número de años (npx), también con edades y plazos fraccionarios.",
    "Probability of surviving a number of years (npx), at fractional ages and terms too.",
    example={"table": examples.QX, "age": 65, "years": 10},
)
def SURVIVAL_PX(table: Table, age: Age, years: Years = 1.0, fractional: Fractional = "udd", year: Year = 0) -> Floats:
    return table.survival(age, years, _covered(table, year, age, years=years), constant_force=fractional != "udd")


@formula(
    LIFE_TABLES,
    "Probabilidad de morir en un plazo (nqx), que puede empezar tras un diferimiento (m|nqx).",
    "Probability of dying within a term (nqx), which may start after a deferral (m|nqx).",
    example={"table": examples.QX, "age": 40.5, "years": 5, "deferral": 20},
)
def DEATH_QX(
    table: Table,
    age: Age,
    years: Years = 1.0,
    deferral: Annotated[
        Numbers,
        Arg(_span, "Años hasta que empieza el plazo; 0 si se omite.", "Years until the term starts; 0 if omitted."),
    ] = 0.0,
    fractional: Fractional = "udd",
    year: Year = 0,
) -> Floats:
    when, constant = _covered(table, year, age, years=years, deferral=deferral), fractional != "udd"
    alive, later = (table.survival(age, span, when, constant_force=constant) for span in (deferral, deferral + years))
    return alive - later


@formula(
    LIFE_TABLES,
    "Fuerza de mortalidad a una edad exacta.",
    "Force of mortality at an exact age.",
    example={"table": examples.QX, "age": 65},
)
def MORTALITY_FORCE(
    table: Table,
    age: Age,
    method: Annotated[
        str,
        Arg(
            Option(Options({"smooth": ["suave"], **_WITHIN_YEAR})),
            "suave (predeterminado: promedia los años vecinos), uniforme o fuerza_constante.",
            "smooth (default: it averages the neighbouring years), udd or constant_force.",
        ),
    ] = "smooth",
    year: Year = 0,
) -> Floats:
    return force_of_mortality(table, age, method, _covered(table, year, age))


@formula(
    LIFE_TABLES,
    "Esperanza de vida con muertes uniformes en cada año, en una tabla de periodo o a lo largo de una cohorte.",
    "Life expectancy with uniform deaths in each year, on a period table or along a cohort.",
    example={"table": examples.QX, "age": 65},
)
def LIFE_EXPECTANCY(
    table: Table,
    age: Age,
    curtate: Annotated[
        bool, Arg(flag, "VERDADERO cuenta solo años completos.", "TRUE counts whole years only.")
    ] = False,
    year: Year = 0,
) -> Floats:
    return life_expectancy(table, age, _covered(table, year, age, years=float(table.last_age)), curtate)


def _period_table(value: Any) -> LifeTable:
    """A whole life table keeps its own lx and ex; any other is built from its q by the standard method."""
    if isinstance(value, LifeTable):
        return value
    table = mortality(value)
    if not isinstance(table, SurvivalTable):
        raise refusal("formulas.period_table_needed")
    rows = [] if isinstance(value, Mortality) else grid(value)
    if len(rows) > 1 and {"lx", "ex"} <= set(rows[0]) and not table.is_short:
        columns = range_columns(rows)
        if restored := restore_life_table(columns.ages, columns["lx"], columns["ex"]):
            return restored
    announce((*table.notes, *table.end_notes))
    return as_life_table(table)


PeriodTable = Annotated[
    LifeTable,
    Arg(
        _period_table,
        "Tabla de periodo con sus encabezados, dos columnas (edad, qx) o el nombre de una tabla.",
        "A period table with its header, two columns (age, qx), or a table's name.",
    ),
]


@formula(
    LIFE_TABLES,
    "Abrevia una tabla en grupos de edad, con los mismos lx y ex en sus límites.",
    "Abridges a table into age groups, with the same lx and ex at their limits.",
    example={"table": examples.QX, "ages": examples.GROUP_AGES},
)
def ABRIDGE_TABLE(
    table: PeriodTable,
    ages: Annotated[
        Ages | None,
        Arg(
            age_axis,
            "Los grupos; el último es abierto. Si se omite: 0, 1, 5, 10...",
            "The groups; the last is open. If omitted: 0, 1, 5, 10...",
        ),
    ] = None,
) -> Rows:
    return table_rows(abridge(table, ages.start.tolist() if ages else None).columns())


@formula(
    LIFE_TABLES,
    "Relaciones de sobrevivencia para proyectar una población: qué parte de cada grupo sigue viva un paso después.",
    "Survivorship ratios for projecting a population: the share of each group still alive one step later.",
    example={"table": examples.QX},
)
def SURVIVORSHIP_RATIOS(
    table: PeriodTable,
    step: Annotated[
        int,
        Arg(whole(0, 50), "Años de cada grupo y paso; 5 si se omite.", "Years in each group and step; 5 if omitted."),
    ] = 5,
) -> Rows:
    labels, ratios = survivorship_ratios(table, step or 5)
    return table_rows({"age": labels, "ratio": ratios})


@formula(
    LIFE_TABLES,
    "Intervalo de confianza de la esperanza de vida (Chiang). Mide solo el azar, no los errores de registro.",
    "Confidence interval of life expectancy (Chiang). It measures chance alone, not errors of registration.",
    example={"deaths": examples.GROUP_DEATHS, "population": examples.GROUP_POPULATION, "ages": examples.GROUP_AGES},
    known_as={"values": "deaths, population"},
)
def EXPECTANCY_INTERVAL(
    deaths: Deaths,
    population: Population,
    ages: AgeAxis = None,
    level: Annotated[
        float, Arg(number, "Nivel de confianza; 0.95 si se omite.", "Confidence level; 0.95 if omitted.")
    ] = 0.95,
    sex: Sex = "total",
) -> Rows:
    table = life_table_from_counts(deaths, population, ages, sex=sex)
    announce(table.notes)
    error, lower, upper = expectancy_interval(table, level or 0.95)
    return table_rows({"age": table.ages.cells(), "ex": table.ex, "se": error, "lower": lower, "upper": upper})
