"""Worksheet functions that build life tables."""

from typing import Annotated

from vitalicia.formulas import examples
from vitalicia.formulas.arguments import AgeAxis, Deaths, Population, Sex
from vitalicia.formulas.convert import Option, number, vector
from vitalicia.formulas.declare import LIFE_TABLES, Arg, formula
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.graduation.table import graduated_life_table
from vitalicia.messages import announce
from vitalicia.results.arrays import Floats
from vitalicia.tables.period import KINDS, METHODS, RADIX, life_table, life_table_from_counts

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
    "Tabla de vida, completa o abreviada, a partir de defunciones y población. El último grupo de edad es abierto.",
    "Life table, complete or abridged, from deaths and population. The last age group is open.",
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
    values: Annotated[Floats, Arg(vector, "Valores de qx, mx o lx por edad.", "Values of qx, mx or lx by age.")],
    kind: Annotated[
        str,
        Arg(
            Option(KINDS),
            "Qué son los valores: qx (predeterminado), mx o lx.",
            "What the values are: qx (default), mx or lx.",
        ),
    ] = "qx",
    ages: AgeAxis = None,
    method: Method = "standard",
    radix: Radix = RADIX,
    sex: Sex = "total",
) -> Rows:
    table = life_table(values, kind, ages, method, radix, sex)
    announce(table.notes)
    return table_rows(table.columns())
