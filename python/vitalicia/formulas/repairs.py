"""Worksheet functions that repair counts before they make a table."""

from typing import Annotated, Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.catalogue import Catalogue
from vitalicia.data.checks import check_amounts
from vitalicia.data.counts import Counts
from vitalicia.data.intercensal import INTERPOLATIONS, decimal_year, population_at
from vitalicia.data.records.dates import date_of, shift
from vitalicia.data.repairs import common_ages, prorate, prorate_sex, regroup
from vitalicia.data.split import SPLIT_METHODS, split_groups
from vitalicia.data.surface import Surface
from vitalicia.formulas import examples
from vitalicia.formulas.arguments import AgeAxis, Deaths, Population, RequiredAges
from vitalicia.formulas.convert import Option, block, flag, number, text, vector, whole
from vitalicia.formulas.declare import DATA, Arg, formula
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.formulas.tidy import tidy_counts
from vitalicia.messages import InputError, announce, listing, refusal, wording
from vitalicia.messages.words import SEXES
from vitalicia.results.arrays import Floats
from vitalicia.study.basis import counts_of
from vitalicia.study.choices import Data, Repairs, Study

Counted = Annotated[Floats, Arg(vector, "Defunciones o población por edad.", "Deaths or population by age.")]
Interpolation = Annotated[
    str,
    Arg(
        Option(INTERPOLATIONS),
        "geométrica (predeterminada), lineal o cuadrática (por tres censos).",
        "geometric (default), linear or quadratic (through three censuses).",
    ),
]
_YEAR = whole(0, 3000)
_TWO_YEARS = [["age", 2010, 2020], ["0-14", 3250, 3180], ["15-64", 7150, 8370], ["65+", 690, 1030]]


def checked_axis(ages: Ages | None, **columns: Floats) -> Ages:
    """The axis that all `columns` share, each checked under its argument's name."""
    axis = ages or Ages.single(len(next(iter(columns.values()))))
    for name, values in columns.items():
        try:
            Ages.of(axis, len(values))
        except InputError as error:
            raise error.within(name) from None
        check_amounts(values, axis, name)
    return axis


@formula(
    DATA,
    "Reparte lo de edad no especificada entre las edades, en proporción, y conserva el total. Muestra lo añadido.",
    "Shares the count of unknown age among the ages in proportion, keeping the total. Shows what was added.",
    example={"values": examples.GROUP_DEATHS, "unknown": 1500, "ages": examples.GROUP_AGES},
)
def PRORATE(
    values: Counted,
    unknown: Annotated[float, Arg(number, "Cantidad de edad no especificada.", "The count of unknown age.")],
    ages: AgeAxis = None,
) -> Rows:
    axis = checked_axis(ages, values=values)
    try:
        prorated = prorate(values, unknown)
    except InputError as error:
        raise error.within("unknown") from None
    return table_rows({"age": axis.cells(), "value": prorated, "added": prorated - values})


@formula(
    DATA,
    "Reparte lo de sexo no especificado entre hombres y mujeres, edad por edad, y conserva el total.",
    "Shares the count of unknown sex between men and women, age by age, keeping the total.",
    example={"male": [[60], [30], [90]], "female": [[40], [30], [110]], "unknown": [[5], [0], [2]]},
)
def PRORATE_SEX(
    male: Annotated[Floats, Arg(vector, "Hombres por edad.", "Men by age.")],
    female: Annotated[Floats, Arg(vector, "Mujeres por edad.", "Women by age.")],
    unknown: Annotated[Floats, Arg(vector, "Sexo no especificado por edad.", "Unknown sex by age.")],
    ages: AgeAxis = None,
) -> Rows:
    axis = checked_axis(ages, male=male, female=female, unknown=unknown)
    men, women = prorate_sex(male, female, unknown)
    added = {"added_male": men - male, "added_female": women - female}
    return table_rows({"age": axis.cells(), "male": men, "female": women, **added})


@formula(
    DATA,
    "Lleva defunciones y población con distintos grupos de edad a los grupos comunes más finos.",
    "Brings deaths and population in different age groups onto the finest common ones.",
    example={
        "deaths": examples.GROUP_DEATHS,
        "death_ages": examples.GROUP_AGES,
        "population": examples.POPULATION,
        "population_ages": examples.AGES,
    },
)
def COMMON_AGES(
    deaths: Deaths, death_ages: RequiredAges, population: Population, population_ages: RequiredAges
) -> Rows:
    checked_axis(death_ages, deaths=deaths)
    checked_axis(population_ages, population=population)
    # A last age written as a bare number is the open group, as it is in QX_TABLE.
    if death_ages.is_open or population_ages.is_open:
        death_ages, population_ages = (
            axis.opened() if axis.width[-1] == 1 else axis for axis in (death_ages, population_ages)
        )
    ages = common_ages(death_ages, population_ages)
    died, people = regroup(deaths, death_ages, ages), regroup(population, population_ages, ages)
    lost = deaths.sum() - died.sum(), population.sum() - people.sum()
    if lost[0] > 1e-9 * deaths.sum() or lost[1] > 1e-9 * population.sum():
        note = wording("formulas.outside_common_ages", first_lost=lost[0], lost=lost[1])
        announce([note])
    return table_rows({"age": ages.cells(), "deaths": died, "population": people})


@formula(
    DATA,
    "Desagrega grupos de edad en edades simples. Cada grupo conserva su total y ningún valor es negativo.",
    "Splits age groups into single ages. Each group keeps its total, and no value is negative.",
    example={"values": examples.GROUP_POPULATION, "ages": examples.GROUP_AGES},
)
def SPLIT_AGES(
    values: Counted,
    ages: RequiredAges,
    method: Annotated[
        str,
        Arg(
            Option(SPLIT_METHODS),
            "pclm (enlace compuesto penalizado, predeterminado), sprague, beers o perfil.",
            "pclm (penalised composite link, default), sprague, beers or profile.",
        ),
    ] = "pclm",
    profile: Annotated[
        Floats | None,
        Arg(
            vector,
            "Valores por edad simple, desde la primera edad, cuya forma se copia dentro de cada grupo.",
            "Values by single age, from the first age, whose shape is copied within each group.",
        ),
    ] = None,
) -> Rows:
    split = split_groups(values, ages, method, profile)
    announce(split.notes)
    return table_rows({"age": split.ages.cells(), "value": split.values})


def _moment(value: float) -> float:
    """A decimal year from a year (its middle), a decimal year or a spreadsheet date."""
    if 1500 <= value <= 3000:
        return value + 0.5 if value.is_integer() else value
    if 3000 < value < 400_000:
        return decimal_year(date_of(value + shift()))
    raise refusal("formulas.not_a_date", value=value)


def _when(value: Any) -> float:
    return _moment(number(value))


def _dates(value: Any) -> Floats:
    return np.array([_moment(cell) for cell in vector(value).tolist()])


def _complete(surface: Surface, name: str) -> Floats:
    for year, values in zip(surface.years, surface.values.T, strict=True):
        check_amounts(values, surface.ages, f"{name} ({year})")
    return surface.values


@formula(
    DATA,
    "Población por edad en una fecha o a mitad de año, interpolada entre censos.",
    "Population by age at a date or at mid-year, interpolated between censuses.",
    example={"censuses": _TWO_YEARS, "when": 2015, "dates": [[2010.444, 2020.202]]},
)
def POPULATION_AT(
    censuses: Annotated[
        Surface,
        Arg(
            block,
            "Bloque de censos: años arriba, edades a la izquierda.",
            "Block of censuses: years across, ages down.",
        ),
    ],
    when: Annotated[
        float,
        Arg(
            _when,
            "Una fecha, un año con decimales o un año entero, que significa mitad de año.",
            "A date, a decimal year, or a whole year, which means mid-year.",
        ),
    ],
    method: Interpolation = "geometric",
    dates: Annotated[
        Floats | None,
        Arg(
            _dates,
            "Fecha de cada censo. Si se omite, mitad de su año.",
            "Each census's date. If omitted, the middle of its year.",
        ),
    ] = None,
) -> Rows:
    dates = censuses.years.astype(float) + 0.5 if dates is None else dates
    if len(dates) != len(censuses.years):
        raise refusal("formulas.dates_of_censuses", years_count=len(censuses.years))
    values, notes = population_at(_complete(censuses, "censuses"), dates, when, method)
    announce(notes)
    return table_rows({"age": censuses.ages.cells(), "population": values})


@formula(
    DATA,
    "Suma varios años de un bloque, y da su promedio anual. Use el promedio de defunciones con un solo censo.",
    "Sums several years of a block, and gives their yearly mean. Use the mean of deaths with a single census.",
    example={"counts": [["age", 2019, 2020, 2021], [0, 410, 380, 395], ["1+", 15000, 24000, 23500]]},
)
def POOL_YEARS(
    counts: Annotated[
        Surface, Arg(block, "Bloque: años arriba, edades a la izquierda.", "Block: years across, ages down.")
    ],
    first_year: Annotated[
        int, Arg(_YEAR, "Primer año; si se omite, el del bloque.", "First year; the block's if omitted.")
    ] = 0,
    last_year: Annotated[
        int, Arg(_YEAR, "Último año; si se omite, el del bloque.", "Last year; the block's if omitted.")
    ] = 0,
) -> Rows:
    absent = [year for year in (first_year, last_year) if year and year not in counts.years]
    chosen = (counts.years >= first_year) & (counts.years <= (last_year or 3000))
    if absent or not chosen.any():
        raise refusal("formulas.years_of_block", years=listing(counts.years))
    values = _complete(Surface(counts.ages, counts.years[chosen], counts.values[:, chosen]), "counts")
    return table_rows({"age": counts.ages.cells(), "total": values.sum(axis=1), "mean": values.mean(axis=1)})


@formula(
    DATA,
    "Defunciones y población de un año, sexo y región, tomadas de datos importados, prorrateadas y en edades comunes.",
    "Deaths and population of one year, sex and region, taken from imported data, prorated and on common ages.",
    example={
        "data": [
            ["region", "year", "sex", "age", "width", "quantity", "value"],
            ["Colima", 2020, "total", 0, 65, "deaths", 2400],
            ["Colima", 2020, "total", 65, None, "deaths", 3000],
            ["Colima", 2020, "total", None, None, "deaths", 27],
            ["Colima", 2020, "total", 0, 65, "population", 670000],
            ["Colima", 2020, "total", 65, None, "population", 60000],
        ]
    },
)
def PREPARE_COUNTS(
    data: Annotated[
        Counts,
        Arg(
            tidy_counts,
            "Filas de una hoja importada: region, year, sex, age, width, quantity, value.",
            "Rows of an imported sheet: region, year, sex, age, width, quantity, value.",
        ),
    ],
    year: Annotated[
        int, Arg(_YEAR, "Año; puede omitirse si solo hay uno.", "Year; may be omitted if there is only one.")
    ] = 0,
    sex: Annotated[
        str, Arg(Option(SEXES), "hombres, mujeres o total (predeterminado).", "male, female or total (default).")
    ] = "total",
    region: Annotated[
        str | None, Arg(text, "Región; puede omitirse si solo hay una.", "Region; may be omitted if there is only one.")
    ] = None,
    last_year: Annotated[
        int, Arg(_YEAR, "Para sumar varios años, el último de ellos.", "To pool several years, the last of them.")
    ] = 0,
    mid_year: Annotated[
        bool,
        Arg(
            flag,
            "VERDADERO lleva el censo de ese mismo año a mitad de año; requiere otro censo.",
            "TRUE moves that year's own census to mid-year; it needs another census.",
        ),
    ] = False,
    interpolation: Interpolation = "geometric",
) -> Rows:
    if last_year and not 0 < year <= last_year < year + 200:
        raise refusal("formulas.last_year_order")
    study = Study(data=Data(region, year or None, last_year or None), repairs=Repairs(mid_year, interpolation))
    prepared = counts_of(Catalogue(data).region(region), study, sex)
    announce(prepared.notes)
    return prepared.rows()
