"""Worksheet functions that build life tables."""

from typing import Annotated

from vitalicia.formulas import examples
from vitalicia.formulas.arguments import AgeAxis, Deaths, Population, Sex
from vitalicia.formulas.convert import Option, Vector, number, shaped_vector
from vitalicia.formulas.declare import LIFE_TABLES, Arg, formula
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.graduation.table import graduated_life_table
from vitalicia.messages import announce
from vitalicia.tables.period import KINDS, METHODS, RADIX, life_table_as_stated, life_table_from_counts
from vitalicia.tables.stated import stated_rates

Method = Annotated[
    str,
    Arg(
        Option(METHODS),
        "estándar (predeterminado), coale_demeny, fuerza_constante o vba (la herramienta anterior).",
        "standard (default), coale_demeny, constant_force or vba (the old tool).",
    ),
]
Radix = Annotated[
    float,
    Arg(
        number,
        "Sobrevivientes en la primera edad; 100000 si se omite.",
        "Survivors at the first age; 100000 if omitted.",
    ),
]


@formula(
    LIFE_TABLES,
    "Tabla de vida, completa o abreviada, a partir de defunciones y población. El último grupo es abierto, salvo que "
    "los datos estén cortados: entonces ex incluye un cierre de Kannisto.",
    "Life table, complete or abridged, from deaths and population. The last group is open, unless the counts were "
    "cut short: then ex includes a Kannisto closure.",
    example={"deaths": examples.GROUP_DEATHS, "population": examples.GROUP_POPULATION, "ages": examples.GROUP_AGES},
    known_as={"values": "deaths, population"},
)
def QX_TABLE(
    deaths: Deaths,
    population: Population,
    ages: AgeAxis = None,
    method: Method = "standard",
    radix: Radix = RADIX,
    sex: Sex = "total",
) -> Rows:
    table = life_table_from_counts(deaths, population, ages, method, radix, sex)
    announce(table.notes)
    return table_rows(table.columns())


@formula(
    LIFE_TABLES,
    "Tabla de vida graduada por edad simple, con las columnas de QX_TABLE, a partir de datos por edad o por grupo.",
    "Graduated life table by single age, with QX_TABLE's columns, from counts by age or by group.",
    example={"deaths": examples.GROUP_DEATHS, "population": examples.GROUP_POPULATION, "ages": examples.GROUP_AGES},
    known_as={"values": "deaths, population"},
)
def GRADUATED_TABLE(
    deaths: Deaths,
    population: Population,
    ages: AgeAxis = None,
    method: Method = "standard",
    radix: Radix = RADIX,
    sex: Sex = "total",
) -> Rows:
    table = graduated_life_table(deaths, population, ages, method, radix, sex)
    announce(table.notes)
    return table_rows(table.columns())


@formula(
    LIFE_TABLES,
    "Tabla de vida a partir de una columna de qx, mx o lx.",
    "Life table from a column of qx, mx or lx.",
    example={"values": examples.GROUP_RATES, "kind": "mx", "ages": examples.GROUP_AGES},
)
def LIFE_TABLE(
    values: Annotated[Vector, Arg(shaped_vector, "Valores de qx, mx o lx por edad.", "Values of qx, mx or lx by age.")],
    kind: Annotated[
        str | None,
        Arg(
            Option(KINDS),
            "Qué son los valores: qx, mx o lx. Si se omite, lo que diga su encabezado, o qx.",
            "What the values are: qx, mx or lx. If omitted, what their header says, or else qx.",
        ),
    ] = None,
    ages: AgeAxis = None,
    method: Method = "standard",
    radix: Radix = RADIX,
    sex: Sex = "total",
) -> Rows:
    table = life_table_as_stated(stated_rates(values.values, kind, ages, values.header, "values"), method, radix, sex)
    announce(table.notes)
    return table_rows(table.columns())
