"""Worksheet functions for an insurer's own mortality."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from vitalicia.arrays import Floats
from vitalicia.data.checks import check_amounts
from vitalicia.formulas import examples
from vitalicia.formulas.cells import cell_number, grid, is_heading, is_range
from vitalicia.formulas.convert import Option, age_cells, flag, number, numeric_cells, scalar, vector, whole
from vitalicia.formulas.declare import EXPERIENCE, Arg, formula
from vitalicia.formulas.results import Rows, summary_rows, table_rows
from vitalicia.formulas.survival import Year
from vitalicia.formulas.table_argument import Table, mortality, table_ages, table_columns
from vitalicia.messages import InputError, Text, announce, listing
from vitalicia.tables.adjust import adjust_table, with_select_period
from vitalicia.tables.survival import Mortality, SurvivalTable
from vitalicia.valuation.experience.actual_expected import FULL_CREDIBILITY, actual_against_expected
from vitalicia.valuation.experience.comparison import FACTOR_SHAPES, compare_tables, selection_factor
from vitalicia.valuation.experience.exposure import AMOUNT_COLUMNS, Experience, experience_by_age, kaplan_meier
from vitalicia.valuation.experience.records import Observations, read_records, refuse_bad_rows
from vitalicia.words import SEXES, Options

EXPERIENCE_HEADERS = Options(
    {
        "age": ["edad", "x"],
        "deaths": ["defunciones", "muertes"],
        "exposure": ["exposición", "expuestos", "population", "población"],
        **{name: [] for name in AMOUNT_COLUMNS},
    }
)
_RECORDS = [
    ["birth_date", "entry_date", "exit_date", "died", "amount"],
    ["1955-03-01", "2020-03-01", "2022-09-01", 1, 120000],
    ["1954-07-15", "2019-08-01", None, 0, 90000],
    ["1956-11-30", "2021-12-01", "2023-06-30", 0, 250000],
]
_EXPERIENCE = [["age", "deaths", "exposure"], *([age, age - 52, 1000] for age in range(60, 80))]


def _columns(value: Any) -> list[tuple[Any, Any]]:
    rows = grid(value)
    return [(column[0], column[1:]) for column in zip(*rows, strict=True)]


def _experience(value: Any) -> Experience:
    """POLICY_EXPOSURE's output, or columns of age, deaths and exposure."""
    if isinstance(value, Experience):
        return value
    rows = grid(value)
    first = int(any(map(is_heading, rows[0])))
    keys = [EXPERIENCE_HEADERS.find(cell) for cell in rows[0]] if first else ["age", "deaths", "exposure"]
    wanted = ["deaths", "exposure", *(AMOUNT_COLUMNS if set(AMOUNT_COLUMNS) & set(keys) else ())]
    if len(keys) != len(rows[0]) or any(keys.count(key) != 1 for key in ("age", *wanted)):
        names = listing(["age", *wanted])
        raise InputError(
            f"hacen falta, una vez cada una, las columnas {names}.", f"the columns {names} are needed, once each."
        )
    ages = age_cells([row[keys.index("age")] for row in rows[first:]], first, keys.index("age"))
    columns = {
        key: numeric_cells([row[keys.index(key)] for row in rows[first:]], first, keys.index(key)) for key in wanted
    }
    for key, column in columns.items():
        check_amounts(column, ages, key)
    return Experience(ages, **columns)


def _period(value: Any) -> SurvivalTable:
    table = mortality(value)
    if not isinstance(table, SurvivalTable):
        raise InputError(
            "hace falta una tabla de periodo. Obténgala con COHORT_TABLE.",
            "a period table is needed. Get one with COHORT_TABLE.",
        )
    return table


def _as_given(value: Any) -> Mortality:
    """A table that keeps its own last q, which a valuation takes as 1: an insurer's rates often stop at 60."""
    table = mortality(value)
    if not (isinstance(table, SurvivalTable) and is_range(value) and len(rows := grid(value)) > 1):
        return table
    found, skipped = table_columns(rows) if len(rows[0]) <= 2 or "qx" in rows[0] else ({}, 0)
    if "qx" not in found or len(rows) - skipped != len(table.qx) or table_ages(rows).is_open:
        return table
    qx = np.append(table.qx[:-1], [cell_number(rows[-1][found["qx"]]), 1])
    return table if qx[-2] == 1 else replace(table, qx=qx, end_notes_age=table.last_age + 1)


Records = Annotated[
    list[tuple[Any, Any]],
    Arg(
        _columns,
        "Pólizas con encabezados: fecha_nacimiento, fecha_alta, fecha_baja y murió (o fecha_muerte); "
        "opcionales: sexo e importe.",
        "Policies with headers: birth_date, entry_date, exit_date and died (or death_date); sex and amount are "
        "optional.",
    ),
]
Start = Annotated[
    Any,
    Arg(
        scalar,
        "Primer día del estudio; si se omite, desde cada alta.",
        "The study's first day; from each entry if omitted.",
    ),
]
End = Annotated[
    Any,
    Arg(
        scalar,
        "Último día del estudio; obligatorio si hay pólizas vigentes.",
        "The study's last day; needed if policies are in force.",
    ),
]
OneSex = Annotated[
    str, Arg(Option(SEXES), "hombres, mujeres o total (predeterminado).", "male, female or total (default).")
]
SkipBad = Annotated[
    bool,
    Arg(
        flag,
        "VERDADERO omite las filas con errores, con un aviso; si no, son un error.",
        "TRUE leaves bad rows out, with a warning; otherwise they are an error.",
    ),
]
Reference = Annotated[Mortality, Arg(mortality, "La tabla con la que se compara.", "The table to compare with.")]
BaseTable = Annotated[
    SurvivalTable, Arg(_period, "Tabla de periodo de la que se parte.", "The period table to start from.")
]


def _lives(skip_bad: bool, *arguments: Any) -> Observations:
    try:
        lives = read_records(*arguments)
        if not skip_bad:
            refuse_bad_rows(lives)
    except InputError as error:
        raise error.within("records") from None
    count, rows = len(lives.rejected), listing(lives.rejected)
    skipped = Text(f"Filas omitidas por errores: {count} ({rows}).", f"Bad rows left out: {count} ({rows}).")
    announce([*lives.notes, *([skipped] if count else [])])
    return lives


@formula(
    EXPERIENCE,
    "Defunciones y exposición exacta por edad, por vidas e importes, a partir de pólizas con fechas.",
    "Deaths and exact exposure by age, by lives and amounts, from policy records with dates.",
    example={"records": _RECORDS, "end": "2023-12-31"},
)
def POLICY_EXPOSURE(
    records: Records,
    start: Start = None,
    end: End = None,
    sex: OneSex = "total",
    skip_bad: SkipBad = False,
    from_duration: Annotated[
        int,
        Arg(
            whole(0, 100), "Cuenta solo desde esos años tras el alta.", "Counts only from that many years after entry."
        ),
    ] = 0,
    to_duration: Annotated[
        int,
        Arg(
            whole(0, 100), "Cuenta solo hasta esos años tras el alta.", "Counts only up to that many years after entry."
        ),
    ] = 0,
    output: Annotated[
        str,
        Arg(
            Option(Options({"table": ["tabla"], "rejected": ["rechazadas"]})),
            "tabla (predeterminado), o rechazadas: cada fila con error y su motivo.",
            "table (default), or rejected: each bad row and its reason.",
        ),
    ] = "table",
) -> Rows:
    lives = _lives(skip_bad or output == "rejected", records, start, end, sex, from_duration, to_duration or None)
    if output == "rejected":
        return [["row", "reason"], *map(list, lives.rejected.items())]
    return table_rows(experience_by_age(lives).columns())


@formula(
    EXPERIENCE,
    "Estimador de Kaplan-Meier por edad, con entradas tardías y error estándar de Greenwood.",
    "The Kaplan-Meier estimate by age, with late entry and Greenwood's standard error.",
    example={"records": _RECORDS, "end": "2023-12-31"},
)
def KAPLAN_MEIER(
    records: Records, start: Start = None, end: End = None, sex: OneSex = "total", skip_bad: SkipBad = False
) -> Rows:
    return table_rows(kaplan_meier(_lives(skip_bad, records, start, end, sex)))


@formula(
    EXPERIENCE,
    "Muertes reales contra esperadas por banda de edad, por vidas e importes, con intervalos y credibilidad.",
    "Actual against expected deaths by age band, by lives and amounts, with intervals and credibility.",
    example={"experience": _EXPERIENCE, "table": "EMSSAH-97"},
)
def ACTUAL_EXPECTED(
    experience: Annotated[
        Experience,
        Arg(
            _experience,
            "El resultado de POLICY_EXPOSURE, o edad, defunciones y exposición.",
            "POLICY_EXPOSURE's output, or age, deaths and exposure.",
        ),
    ],
    table: Table,
    band: Annotated[int, Arg(whole(0, 150), "Años por banda; 10 si se omite.", "Years in a band; 10 if omitted.")] = 10,
    level: Annotated[
        float, Arg(number, "Nivel de confianza; 0.95 si se omite.", "Confidence level; 0.95 if omitted.")
    ] = 0.95,
    full_credibility: Annotated[
        float,
        Arg(
            number,
            "Muertes para credibilidad total; 1082 si se omite.",
            "Deaths for full credibility; 1082 if omitted.",
        ),
    ] = FULL_CREDIBILITY,
    year: Year = 0,
) -> Rows:
    options = band or 10, level or 0.95, full_credibility or FULL_CREDIBILITY, float(year) or None
    columns, notes = actual_against_expected(experience, table, *options)
    announce(notes)
    return table_rows(columns)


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
