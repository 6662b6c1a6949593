"""Worksheet functions on the quality of counts and the population's profile."""

from typing import Annotated

from vitalicia.data.checks import paired_counts
from vitalicia.data.heaping import MYERS_BLENDS, myers_index, whipple_index
from vitalicia.data.prepare import Prepared
from vitalicia.data.profile import age_structure, fertility, growth_rate, net_migration
from vitalicia.data.quality import quality_checks
from vitalicia.formulas import examples
from vitalicia.formulas.arguments import AgeAxis, Deaths, Population, RequiredAges
from vitalicia.formulas.convert import Option, number, vector, whole
from vitalicia.formulas.declare import DATA, Arg, formula
from vitalicia.formulas.repairs import Counted, checked_axis
from vitalicia.formulas.results import Rows, summary_rows
from vitalicia.results.arrays import Floats

Earlier = Annotated[float, Arg(number, "Población en la primera fecha.", "Population at the first date.")]
Later = Annotated[float, Arg(number, "Población en la segunda fecha.", "Population at the second date.")]


@formula(
    DATA,
    "Índice de Whipple: 1 si nadie redondea su edad, 5 si todas terminan en 0 o 5 (edades 23 a 62).",
    "Whipple's index: 1 if nobody rounds their age, 5 if all ages end in 0 or 5 (ages 23 to 62).",
    example={"values": examples.POPULATION},
)
def WHIPPLE_INDEX(values: Counted, ages: AgeAxis = None) -> float:
    return whipple_index(values, checked_axis(ages, values=values))


@formula(
    DATA,
    "Índice de Myers, de 0 a 90: porcentaje de personas que tendría que cambiar el último dígito de su edad.",
    "Myers's index, 0 to 90: the percentage of people who would have to change their age's last digit.",
    example={"values": examples.POPULATION},
)
def MYERS_INDEX(
    values: Counted,
    ages: AgeAxis = None,
    first_age: Annotated[int, Arg(whole(0, 130), "Primera edad; 10 si se omite.", "First age; 10 if omitted.")] = 10,
    last_age: Annotated[int, Arg(whole(0, 149), "Última edad; 89 si se omite.", "Last age; 89 if omitted.")] = 89,
    blend: Annotated[
        str,
        Arg(
            Option(MYERS_BLENDS),
            "original (predeterminado) o pasex, como en las hojas de la Oficina del Censo de EE. UU.",
            "original (default), or pasex as in the US Census Bureau's spreadsheets.",
        ),
    ] = "original",
) -> float:
    return myers_index(values, checked_axis(ages, values=values), first_age, last_age or 89, blend)


@formula(
    DATA,
    "Revisa defunciones y población (redondeo de edades, vejez, tamaño) y dice qué implica cada resultado.",
    "Checks deaths and population (rounded ages, old ages, size) and says what each result means.",
    example={"deaths": examples.DEATHS, "population": examples.POPULATION, "ages": examples.AGES},
)
def DATA_QUALITY(deaths: Deaths, population: Population, ages: AgeAxis = None) -> Rows:
    died, people, axis = paired_counts(deaths, population, ages, "population", judged=False)
    checks = [check for check in quality_checks(Prepared(axis, died, people)) if not check.key.startswith("unknown")]
    return [["check", "value", "verdict", "meaning"], *([c.key, c.value, c.verdict, c.meaning] for c in checks)]


@formula(
    DATA,
    "Estructura por edad: proporciones, razones de dependencia, índice de envejecimiento y edad mediana.",
    "Age structure: shares, dependency ratios, ageing index and median age.",
    example={"population": examples.GROUP_POPULATION, "ages": examples.GROUP_AGES},
)
def AGE_STRUCTURE(population: Population, ages: AgeAxis = None) -> Rows:
    return summary_rows(age_structure(population, checked_axis(ages, population=population)))


@formula(
    DATA,
    "Tasa de crecimiento anual (geométrica) entre dos poblaciones.",
    "Yearly (geometric) growth rate between two populations.",
    example={"earlier": 112336538, "later": 126014024, "years": 9.76},
)
def POPULATION_GROWTH(
    earlier: Earlier,
    later: Later,
    years: Annotated[float, Arg(number, "Años entre las dos fechas.", "Years between the two dates.")],
) -> float:
    return growth_rate(earlier, later, years)


@formula(
    DATA,
    "Tasa global de fecundidad, edad media a la maternidad y tasa general de fecundidad.",
    "Total fertility rate, mean age at childbearing and general fertility rate.",
    example={
        "births": [[900], [1100], [150]],
        "women": [[12000], [11000], [9000]],
        "ages": [["15-24"], ["25-34"], ["35-49"]],
    },
)
def FERTILITY(
    births: Annotated[
        Floats, Arg(vector, "Nacimientos del año por edad de la madre.", "The year's births by mother's age.")
    ],
    women: Annotated[Floats, Arg(vector, "Mujeres a mitad de año por edad.", "Women at mid-year by age.")],
    ages: RequiredAges,
) -> Rows:
    return summary_rows(fertility(births, women, checked_axis(ages, births=births, women=women)))


@formula(
    DATA,
    "Migración neta entre dos censos: el crecimiento que no explican los nacimientos y las defunciones.",
    "Net migration between two censuses: the growth that births and deaths do not explain.",
    example={"earlier": 2500000, "later": 2800000, "births": 500000, "deaths": 150000},
)
def NET_MIGRATION(
    earlier: Earlier,
    later: Later,
    births: Annotated[float, Arg(number, "Nacimientos entre las dos fechas.", "Births between the two dates.")],
    deaths: Annotated[float, Arg(number, "Defunciones entre las dos fechas.", "Deaths between the two dates.")],
) -> float:
    return net_migration(earlier, later, births, deaths)
