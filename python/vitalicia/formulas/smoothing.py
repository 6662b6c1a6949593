"""The worksheet function that smooths a row or a column."""

from typing import Annotated

from vitalicia.formulas import examples
from vitalicia.formulas.convert import Option, Vector, number, shaped_vector, vector
from vitalicia.formulas.declare import GRADUATION, Arg, formula
from vitalicia.graduation.whittaker import SCALES, whittaker_henderson
from vitalicia.messages import announce
from vitalicia.results.arrays import Floats


@formula(
    GRADUATION,
    "Suaviza una fila o columna por Whittaker-Henderson. Si tiene defunciones y exposición, prefiera GRADUATE.",
    "Smooths a row or a column by Whittaker-Henderson. If you have deaths and exposure, prefer GRADUATE.",
    example={"values": examples.RATES},
)
def WH_SMOOTH(
    values: Annotated[
        Vector,
        Arg(
            shaped_vector,
            "Valores a intervalos iguales, como qx por edad. Las celdas vacías se interpolan.",
            "Evenly spaced values, such as qx by age. Blank cells are filled in.",
        ),
    ],
    weights: Annotated[
        Floats | None,
        Arg(vector, "Peso de cada valor; iguales si se omite.", "The weight of each value; equal if omitted."),
    ] = None,
    smoothing: Annotated[
        float | None,
        Arg(
            number,
            "Peso de la suavidad (λ o k); 0 no suaviza. Si se omite, se elige a partir de los datos.",
            "The weight of smoothness (λ or k); 0 does not smooth. If omitted, it is chosen from the data.",
        ),
    ] = None,
    order: Annotated[
        float, Arg(number, "Orden de las diferencias; 2 si se omite.", "Order of the differences; 2 if omitted.")
    ] = 2,
    scale: Annotated[
        str | None,
        Arg(
            Option(SCALES),
            "lineal, log o logit. Si se omite: lineal cuando se da smoothing o hay valores negativos; si no, log.",
            "linear, log or logit. If omitted: linear when smoothing is given or a value is negative; otherwise log.",
        ),
    ] = None,
) -> Floats:
    smoothed = whittaker_henderson(values.values, weights, smoothing, order or 2, scale)
    announce(smoothed.notes)
    return values.shaped(smoothed.values)
