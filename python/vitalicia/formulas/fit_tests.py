"""Worksheet functions that test a graduation and rank several."""

from typing import Annotated, Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.formulas import examples
from vitalicia.formulas.arguments import AgeAxis, Deaths, Exposure
from vitalicia.formulas.cells import grid, is_blank, is_heading, refuse_error
from vitalicia.formulas.convert import Option, is_block, line, number, vector
from vitalicia.formulas.declare import GRADUATION, Arg, formula
from vitalicia.formulas.graduation_arguments import FromAge, TableRates, ToAge, rows_with_blanks, table_rates
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.graduation.comparison import METHODS_AND_LAWS, compare_graduations
from vitalicia.graduation.fit_tests import SIGNIFICANCE, assess_rates
from vitalicia.messages import announce
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.columns import header_key
from vitalicia.tables.period import life_table

_OUTPUTS = Options(
    {"ranking": ["clasificación", "tabla", "table"], "residuals": ["residuos"], "mx": ["tasas", "rates"]}
)


def _rates(value: Any) -> Floats | TableRates:
    """A bare column holds mx on the data's ages; a table, a table's name or a column headed qx says what it holds."""
    first = grid(value)[0][0]
    is_table = is_block(value) or (is_heading(first) and (len(line(value)) == 1 or header_key(first) in ("qx", "lx")))
    return table_rates(value) if is_table else vector(value)


def _central_rates(table: TableRates, data_ages: Ages | None) -> tuple[Floats, Ages]:
    # A lone column with as many rows as the data lies beside them.
    ages = data_ages if data_ages and len(data_ages) == len(table.ages) and not table.has_ages else table.ages
    kind, column = next(iter(table.columns.items()))
    if kind == "mx":
        return column, ages
    mx = life_table(column, kind, ages).mx
    if kind == "qx" and not ages.is_open:
        # The life table ends life in its last row, but here that age keeps its own q.
        mx[-1] = column[-1] / (1 - column[-1] / 2) / ages.width[-1]
    return mx, ages


def _methods(value: Any) -> list[str]:
    cells = [cell for cell in line(value) if not is_blank(cell)]
    for cell in cells:
        refuse_error(cell)
    return [METHODS_AND_LAWS(word) for cell in cells for word in str(cell).replace(";", ",").split(",")]


@formula(
    GRADUATION,
    "Pruebas de una graduación, con su veredicto: ji cuadrada, desviaciones estandarizadas, signos, rachas, "
    "desviaciones acumuladas, correlación serial, Kolmogorov-Smirnov y suavidad.",
    "Tests of a graduation, each with a verdict: chi-square, standardised deviations, signs, runs, cumulative "
    "deviations, serial correlation, Kolmogorov-Smirnov and smoothness.",
    example={
        "deaths": examples.DEATHS[40:90],
        "exposure": examples.POPULATION[40:90],
        "rates": examples.column(1.8e-4 * np.exp(0.074 * np.arange(40, 90))),
        "ages": examples.AGES[40:90],
        "parameters": 2,
    },
)
def GRADUATION_TESTS(
    deaths: Deaths,
    exposure: Exposure,
    rates: Annotated[
        Floats | TableRates,
        Arg(
            _rates,
            "Una columna de mx graduadas con las edades de los datos, o una tabla con sus encabezados (como la de "
            "GRADUATE), o su nombre.",
            "A column of graduated mx on the data's ages, a table with its header (such as GRADUATE's), or its name.",
        ),
    ],
    ages: AgeAxis = None,
    parameters: Annotated[
        float,
        Arg(
            number,
            "Parámetros ajustados con estos datos (edf en el resumen); 0 si se omite, como para una tabla ajena.",
            "Parameters fitted to these data (edf in the summary); 0 if omitted, as for somebody else's table.",
        ),
    ] = 0.0,
    significance: Annotated[
        float, Arg(number, "Nivel de significancia; 0.05 si se omite.", "The significance level; 0.05 if omitted.")
    ] = SIGNIFICANCE,
) -> Rows:
    mx, rate_ages = _central_rates(rates, ages) if isinstance(rates, TableRates) else (rates, None)
    tests = assess_rates(deaths, exposure, mx, ages, parameters, significance or SIGNIFICANCE, rate_ages)
    announce(tests.notes)
    return table_rows(tests.columns())


@formula(
    GRADUATION,
    "Compara varios métodos de graduación con los mismos datos y los ordena por ajuste y sencillez (cuasi-AIC).",
    "Compares several methods of graduation on the same data, and ranks them by fit and simplicity (quasi-AIC).",
    example={
        "deaths": examples.DEATHS,
        "exposure": examples.POPULATION,
        "methods": [["auto"], ["gompertz"], ["makeham"]],
        "from_age": 40,
        "to_age": 89,
    },
)
def COMPARE_GRADUATIONS(
    deaths: Deaths,
    exposure: Exposure,
    ages: AgeAxis = None,
    methods: Annotated[
        list[str] | None,
        Arg(
            _methods,
            "Métodos de GRADUATE y leyes de FIT_LAW, en un rango o separados por comas. Si se omite, los seis usuales.",
            "GRADUATE's methods and FIT_LAW's laws, in a range or separated by commas. If omitted, the usual six.",
        ),
    ] = None,
    output: Annotated[
        str,
        Arg(
            Option(_OUTPUTS),
            "clasificación (predeterminado), o por edad y método: residuos (estandarizados) o mx.",
            "ranking (default), or by age and method: residuals (standardised) or mx.",
        ),
    ] = "ranking",
    from_age: FromAge = None,
    to_age: ToAge = None,
) -> Rows:
    comparison = compare_graduations(deaths, exposure, ages, methods or (), from_age, to_age)
    announce(comparison.notes)
    if output == "ranking":
        return table_rows(comparison.columns())
    return rows_with_blanks(comparison.by_age("fitted" if output == "mx" else "deviation"))
