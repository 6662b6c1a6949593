"""Worksheet functions for standard and generational tables."""

from typing import Annotated, Any

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.ages import Ages
from vitalicia.data.surface import Surface
from vitalicia.formulas.cells import grid
from vitalicia.formulas.convert import Option, age_axis, block, is_block, short_grid, text, vector, whole
from vitalicia.formulas.declare import VALUATION, Arg, formula
from vitalicia.formulas.results import Rows, block_rows, table_rows
from vitalicia.formulas.table_argument import Table, with_years_on_top
from vitalicia.messages import announce, refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.columns import scale_year
from vitalicia.tables.generational import CONVENTIONS, LAST_YEAR, generational_table
from vitalicia.tables.standard import standard_table, standard_tables
from vitalicia.tables.survival import SurvivalTable
from vitalicia.valuation.inputs import calendar_year

COUNTRIES = Options(
    {
        "Mexico": ["México"],
        "Chile": [],
        "Colombia": [],
        "Switzerland": ["Suiza"],
        "United States of America": ["Estados Unidos", "United States", "USA", "EUA"],
    }
)
MOST_BLOCK_YEARS = 300


def _year(value: Any) -> int | None:
    found = calendar_year(whole(0, LAST_YEAR)(value))
    return None if found is None else int(found)


def _improvement(value: Any) -> tuple[Floats | Surface, Ages | None]:
    if isinstance(value, Surface):
        return value, None
    if not is_block(value):
        return vector(value), None
    rows = with_years_on_top(grid(value))
    if len(rows[0]) > 2 or scale_year(rows[0][1]):
        if scale_year(rows[0][0]) or len(rows) > OLDEST_AGE + 200 or len(rows[0]) > MOST_BLOCK_YEARS:
            raise refusal("formulas.block_layout")
        return block([[None, *(scale_year(cell) or cell for cell in rows[0][1:])], *rows[1:]]), None
    rows = short_grid(value)
    return vector([row[1:] for row in rows]), age_axis([row[0] for row in rows])


@formula(
    VALUATION,
    "Lista de las tablas que se pueden usar por su nombre, con su identidad en la colección de la SOA y su fuente.",
    "List of the tables that can be used by name, with their identity in the SOA's collection and their source.",
    example={"country": "Mexico"},
)
def STANDARD_TABLES(
    country: Annotated[
        str | None, Arg(Option(COUNTRIES), "País; si se omite, todos.", "Country; if omitted, all of them.")
    ] = None,
) -> Rows:
    listed = [
        [one.name, one.sex, one.country, one.table.first_age, one.table.last_age, one.soa_id, one.title, one.source]
        for one in standard_tables()
        if country in (None, one.country)
    ]
    return [["name", "sex", "country", "first_age", "last_age", "soa_id", "title", "source"], *listed]


@formula(
    VALUATION,
    "Edades y qx de una tabla estándar, tal como se publicaron.",
    "Ages and qx of a standard table, as published.",
    example={"name": "EMSSAH-97"},
)
def STANDARD_TABLE(
    name: Annotated[str, Arg(text, "Uno de los nombres de STANDARD_TABLES.", "One of the names in STANDARD_TABLES.")],
) -> Rows:
    return table_rows(standard_table(name).columns())


@formula(
    VALUATION,
    "Tabla generacional a partir de una tabla base y sus factores de mejora. Sirve como argumento table, con year.",
    "Generational table from a base table and its improvement factors. It serves as a table argument, with year.",
    example={"table": "EMSSAH-97", "improvement": 0.01, "base_year": 1997, "convention": "geometric"},
)
def GENERATIONAL_TABLE(
    table: Table,
    improvement: Annotated[
        tuple[Floats | Surface, Ages | None],
        Arg(
            _improvement,
            "Mejora anual (lambda o TM): un valor, uno por cada edad de la tabla, dos columnas (edad, mejora), "
            "o un bloque por edad y año, cuyo último año rige en adelante.",
            "Yearly improvement (lambda or TM): one value, one for each age of the table, two columns (age, value), "
            "or a block by age and year, whose last year holds from then on.",
        ),
    ],
    base_year: Annotated[int, Arg(whole(0, LAST_YEAR), "Año de la tabla base.", "Year of the base table.")],
    convention: Annotated[
        str,
        Arg(
            Option(CONVENTIONS),
            "exponencial: q·exp(-lambda·t), como PERM/F. geométrica: q·(1-TM)^t, como EMSSA-09.",
            "exponential: q·exp(-lambda·t), as in PERM/F. geometric: q·(1-TM)^t, as in EMSSA-09.",
        ),
    ],
    year: Annotated[
        int | None,
        Arg(
            _year,
            "Si se indica, devuelve solo la tabla de periodo de ese año, sin mejora posterior.",
            "If given, returns only that year's period table, with no later improvement.",
        ),
    ] = None,
    last_year: Annotated[
        int | None,
        Arg(
            _year,
            "Si se indica, devuelve un bloque de qx desde year hasta este año.",
            "If given, returns a block of qx from year to this one.",
        ),
    ] = None,
) -> Rows:
    if not isinstance(table, SurvivalTable):
        raise refusal("formulas.base_not_period")
    made = generational_table(table, improvement[0], base_year, convention, improvement[1])
    announce(made.notes + made.end_notes)
    if year is None and last_year is None:
        return table_rows(made.columns())
    first = year or base_year
    if last_year is None:
        return table_rows({"age": made.ages, "qx": made.in_years(first, first).values[:, 0]})
    if not first <= last_year <= first + MOST_BLOCK_YEARS:
        raise refusal("formulas.last_year_range", first=first, other_first=first + MOST_BLOCK_YEARS)
    return block_rows(made.in_years(first, last_year))


@formula(
    VALUATION,
    "Las qx que se aplican a una persona desde su edad hasta el final de la vida, tal como las usa la valuación.",
    "The qx that one life meets from its age to the end of life, exactly as valuations use them.",
    example={"table": "EMSSAH-97", "age": 65},
)
def COHORT_TABLE(
    table: Table,
    age: Annotated[
        int | None,
        Arg(whole(0, OLDEST_AGE), "Edad; si se omite, la primera de la tabla.", "Age; if omitted, the table's first."),
    ] = None,
    year: Annotated[
        int | None,
        Arg(_year, "Año calendario en que se tiene esa edad.", "Calendar year in which the life has that age."),
    ] = None,
    duration: Annotated[
        int,
        Arg(
            whole(0, OLDEST_AGE),
            "Años desde la selección, para una tabla selecta.",
            "Years since selection, for a select table.",
        ),
    ] = 0,
) -> Rows:
    rates = table.of_life(age or table.first_age, year, duration)
    announce(rates.notes)
    return table_rows(rates.columns())
