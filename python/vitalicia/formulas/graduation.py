"""Worksheet functions that graduate deaths and exposure without a law."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from vitalicia.data.surface import Surface
from vitalicia.formulas import examples
from vitalicia.formulas.arguments import AgeAxis, Deaths, Exposure
from vitalicia.formulas.cells import grid, is_heading
from vitalicia.formulas.convert import Option, block, deaths_vector, exposure_vector, flag, is_block, vector, whole
from vitalicia.formulas.declare import GRADUATION, Arg, formula
from vitalicia.formulas.graduation_arguments import TABLE_OUTPUTS, Level, TableOutput, graduation_rows, optional_age
from vitalicia.formulas.results import Rows, block_rows, summary_rows, table_rows
from vitalicia.graduation.comparison import METHODS_AND_LAWS, graduate_by
from vitalicia.graduation.piecewise import SHAPES, fit_piecewise
from vitalicia.graduation.rates import graduate_surface
from vitalicia.graduation.result import LEVEL, GraduatedSurface
from vitalicia.graduation.selection import CRITERIA
from vitalicia.graduation.settings import METHODS, Order, Smoothing
from vitalicia.messages import announce, refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats

OUTPUTS = Options({**TABLE_OUTPUTS, "mx": [], "qx": [], "lower": ["inferior"], "upper": ["superior"], "error": []})


def _block_or(column: Callable[[Any], Floats]) -> Callable[[Any], Floats | Surface]:
    return lambda value: block(value) if getattr(value, "ndim", 2) > 1 and is_block(value) else column(value)


def _numbers(value: Any) -> list[float] | None:
    """A number or a few. Zero means omitted, since that is how Calc passes a blank cell."""
    values = vector(value)
    return values.tolist() if values.any() else None


def _smoothing(value: Any) -> Smoothing:
    rows = grid(value)
    return CRITERIA(rows[0][0]) if len(rows) == len(rows[0]) == 1 and is_heading(rows[0][0]) else _numbers(value)


def _count(es: str, en: str) -> Arg:
    return Arg(whole(0, 150), es, en)


@formula(
    GRADUATION,
    "Gradúa la mortalidad: tasas suaves por edad simple, con bandas de confianza, a partir de defunciones y "
    "exposición por edad o por grupo. Con bloques de edad por año suaviza en dos dimensiones.",
    "Graduates mortality: smooth rates by single age, with confidence bands, from deaths and exposure by age or by "
    "group. With blocks of age by year it smooths in two dimensions.",
    example={"deaths": examples.DEATHS, "exposure": examples.POPULATION, "ages": examples.AGES},
)
def GRADUATE(
    deaths: Annotated[
        Floats | Surface,
        Arg(
            _block_or(deaths_vector),
            "Defunciones por edad, o un bloque con los años arriba y las edades a la izquierda.",
            "Deaths by age, or a block with years across the top and ages down the left.",
        ),
    ],
    exposure: Annotated[
        Floats | Surface,
        Arg(
            _block_or(exposure_vector),
            "Años-persona o población a mitad de año, con la misma forma que deaths.",
            "Person-years or mid-year population, shaped like deaths.",
        ),
    ],
    ages: AgeAxis = None,
    method: Annotated[
        str,
        Arg(
            Option(METHODS_AND_LAWS),
            "auto (predeterminado; tolera edades redondeadas), poisson o gaussiano (Whittaker-Henderson), spline, "
            "o una ley de FIT_LAW.",
            "auto (default; it copes with rounded ages), poisson or gaussian (Whittaker-Henderson), spline, or "
            "one of FIT_LAW's laws.",
        ),
    ] = "auto",
    smoothing: Annotated[
        Smoothing,
        Arg(
            _smoothing,
            "λ (con bloques pueden ser dos: edad y año), o el criterio que lo elige: reml (predeterminado), aic, bic "
            "o gcv.",
            "λ (with blocks there may be two: age and year), or the criterion that chooses it: reml (default), aic, "
            "bic or gcv.",
        ),
    ] = None,
    order: Annotated[
        Order,
        Arg(
            _numbers,
            "Orden de las diferencias (con bloques pueden ser dos); 2 si se omite.",
            "Order of the differences (with blocks there may be two); 2 if omitted.",
        ),
    ] = None,
    output: Annotated[
        str,
        Arg(
            Option(OUTPUTS),
            "tabla (predeterminado), resumen, residuos, o solo mx, qx, inferior, superior o error (el de log mx).",
            "table (default), summary, residuals, or just mx, qx, lower, upper or error (that of log mx).",
        ),
    ] = "table",
    level: Level = LEVEL,
    monotone_from: Annotated[
        int | None,
        Arg(optional_age, "Edad desde la cual las tasas no pueden bajar.", "The age from which rates may not fall."),
    ] = None,
    extend_up: Annotated[
        int, _count("Cuántas edades extrapolar después de la última.", "How many ages to extrapolate after the last.")
    ] = 0,
    extend_down: Annotated[
        int, _count("Cuántas edades extrapolar antes de la primera.", "How many ages to extrapolate before the first.")
    ] = 0,
    extend_years: Annotated[
        int, _count("Con bloques, cuántas columnas extrapolar.", "With blocks, how many columns to extrapolate.")
    ] = 0,
) -> Rows:
    options: dict[str, Any] = {"level": level, "extend_up": extend_up, "extend_down": extend_down}
    if isinstance(deaths, Surface) and isinstance(exposure, Surface):
        other_ages = ages is not None and ages != deaths.ages
        if monotone_from or other_ages or output == "residuals" or method not in METHODS.synonyms:
            raise refusal("graduation.not_with_blocks")
        surface = graduate_surface(deaths, exposure, method, smoothing, order, extend_years=extend_years, **options)
        return _surface_rows(surface, output)
    if isinstance(deaths, Surface) or isinstance(exposure, Surface) or extend_years:
        raise refusal("graduation.columns_or_blocks")
    result = graduate_by(deaths, exposure, ages, method, smoothing, order, monotone_from=monotone_from, **options)
    if output in TABLE_OUTPUTS:
        return graduation_rows(result, output)
    announce(result.notes)
    return table_rows({"age": result.ages.cells(), output: np.asarray(getattr(result, output))})


def _surface_rows(result: GraduatedSurface, output: str) -> Rows:
    announce(result.notes)
    if output == "summary":
        return summary_rows(result.summary(), result.notes)
    name = "mx" if output == "table" else output
    return block_rows(result.surface(name), corner=name if name in ("qx", "error") else "mx")


@formula(
    GRADUATION,
    "Ajusta un polinomio, o la exponencial de un polinomio, a las tasas de cada tramo de edades.",
    "Fits a polynomial, or the exponential of one, to the rates in each range of ages.",
    example={"deaths": examples.DEATHS, "exposure": examples.POPULATION, "breaks": [[1], [10], [25], [60]]},
)
def FIT_PIECEWISE(
    deaths: Deaths,
    exposure: Exposure,
    ages: AgeAxis = None,
    breaks: Annotated[
        list[float] | None,
        Arg(_numbers, "Edades en que empieza un tramo nuevo.", "The ages at which a new range starts."),
    ] = None,
    degree: Annotated[
        Floats | None,
        Arg(
            vector,
            "Grado, de 0 a 6: uno para todos los tramos o uno por tramo; 2 si se omite.",
            "The degree, from 0 to 6: one for all ranges or one for each; 2 if omitted.",
        ),
    ] = None,
    shape: Annotated[
        str,
        Arg(
            Option(SHAPES),
            "exponencial (predeterminado: el polinomio da log mx) o polinomial (da mx).",
            "exponential (default: the polynomial gives log mx) or polynomial (it gives mx).",
        ),
    ] = "exponential",
    output: TableOutput = "table",
    joined: Annotated[
        bool,
        Arg(
            flag,
            "VERDADERO para que cada tramo empiece donde acaba el anterior.",
            "TRUE to have each range start where the one before it ends.",
        ),
    ] = False,
    level: Level = LEVEL,
) -> Rows:
    degrees = 2 if degree is None else degree.tolist()
    result = fit_piecewise(deaths, exposure, ages, breaks or (), degrees, shape, joined=joined, level=level)
    return graduation_rows(result, output)
