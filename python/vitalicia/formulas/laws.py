"""Worksheet functions for the laws of mortality."""

from typing import Annotated, Any

from vitalicia.formulas import examples
from vitalicia.formulas.arguments import AgeAxis, Deaths, Exposure
from vitalicia.formulas.cells import is_heading, refuse_error
from vitalicia.formulas.convert import Option, number, short_grid, vector, whole
from vitalicia.formulas.declare import GRADUATION, Arg, formula
from vitalicia.formulas.graduation_arguments import FromAge, Level, TableOutput, ToAge, graduation_rows, optional_age
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.graduation.estimation import ESTIMATORS
from vitalicia.graduation.laws import LAW_NAMES
from vitalicia.graduation.parametric import fit_law, law_table
from vitalicia.graduation.result import LEVEL
from vitalicia.messages import InputError, announce
from vitalicia.tables.period import RADIX

_LAW = Arg(
    Option(LAW_NAMES),
    "gompertz, makeham, makeham_2, weibull, perks, kannisto, siler, heligman_pollard (y _2, _3, _4), kostaki, "
    "de_moivre, fuerza_constante o dormoy_2. Heligman-Pollard y Kostaki dan mx; con _qx al final, qx.",
    "gompertz, makeham, makeham_2, weibull, perks, kannisto, siler, heligman_pollard (and _2, _3, _4), kostaki, "
    "de_moivre, constant_force or dormoy_2. Heligman-Pollard and Kostaki give mx; with _qx at the end, qx.",
)


def _parameters(value: Any) -> list[float] | dict[str, Any]:
    """Numbers in order, or names beside their values."""
    rows = short_grid(value)
    if len(rows[0]) != 2 or not is_heading(rows[0][0]):
        return list(vector(value))
    for _, cell in rows:
        refuse_error(cell)
    return {str(name).strip(): cell for name, cell in rows}


@formula(
    GRADUATION,
    "Ajusta una ley de mortalidad a defunciones y exposición. El resumen da los parámetros, referidos a edades "
    "reales, sus errores estándar y la devianza.",
    "Fits a law of mortality to deaths and exposure. The summary gives the parameters, which refer to real ages, "
    "their standard errors and the deviance.",
    example={
        "deaths": examples.DEATHS,
        "exposure": examples.POPULATION,
        "ages": examples.AGES,
        "law": "makeham",
        "output": "summary",
        "from_age": 30,
        "to_age": 89,
    },
)
def FIT_LAW(
    deaths: Deaths,
    exposure: Exposure,
    ages: AgeAxis = None,
    law: Annotated[str | None, _LAW] = None,
    output: TableOutput = "table",
    from_age: FromAge = None,
    to_age: ToAge = None,
    estimator: Annotated[
        str,
        Arg(
            Option(ESTIMATORS),
            "poisson (predeterminado), cuadrados_log, o king_hardy (solo gompertz y makeham).",
            "poisson (default), log_squares, or king_hardy (gompertz and makeham only).",
        ),
    ] = "poisson",
    level: Level = LEVEL,
) -> Rows:
    if law is None:
        raise InputError(f"law: falta la ley. Use {_LAW.es}", f"law: the law is missing. Use {_LAW.en}")
    fit = fit_law(deaths, exposure, ages, law, estimator=estimator, level=level, from_age=from_age, to_age=to_age)
    return graduation_rows(fit, output)


@formula(
    GRADUATION,
    "Tabla de vida de una ley de mortalidad con los parámetros dados.",
    "The life table of a law of mortality with given parameters.",
    example={"law": "makeham", "parameters": [[0.00005], [0.0921034], [0.0007]], "from_age": 13},
)
def LAW_TABLE(
    law: Annotated[str, _LAW],
    parameters: Annotated[
        list[float] | dict[str, Any],
        Arg(
            _parameters,
            "Los parámetros en orden (makeham: A, B, C de μ = A·exp(Bx) + C), dos columnas de nombre y valor, o el "
            "resumen de FIT_LAW.",
            "The parameters in order (makeham: A, B, C of μ = A·exp(Bx) + C), two columns of name and value, or "
            "FIT_LAW's summary.",
        ),
    ],
    from_age: Annotated[int, Arg(whole(0, 149), "Primera edad; 0 si se omite.", "The first age; 0 if omitted.")] = 0,
    to_age: Annotated[
        int | None, Arg(optional_age, "Última edad; 120 si se omite.", "The last age; 120 if omitted.")
    ] = None,
    radix: Annotated[
        float, Arg(number, "lx en la primera edad; 100000 si se omite.", "lx at the first age; 100000 if omitted.")
    ] = RADIX,
) -> Rows:
    table = law_table(law, parameters, from_age, to_age or 120, radix or RADIX)
    announce(table.notes)
    return table_rows(table.columns())
