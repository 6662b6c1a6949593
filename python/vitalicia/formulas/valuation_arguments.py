"""Arguments that the valuation functions share."""

from typing import Annotated, Any

import numpy as np

from vitalicia.data.checks import LARGEST
from vitalicia.formulas.cells import grid, is_heading, is_range
from vitalicia.formulas.convert import Option, flag, numbers, numeric_grid
from vitalicia.formulas.declare import Arg
from vitalicia.formulas.table_argument import mortality
from vitalicia.messages import refusal
from vitalicia.messages.words import Options
from vitalicia.tables.survival import Mortality, Numbers
from vitalicia.valuation.annuities import FRACTIONAL
from vitalicia.valuation.inputs import FREQUENCIES
from vitalicia.valuation.interest import CURVE_KINDS, YieldCurve, yield_curve

_TERM_HEADERS = Options({"term": ["plazo", "terms", "plazos", "maturity"]})


def cases(value: Any) -> Numbers:
    """`numbers`, with a short cut for the single number that thousands of cells each pass."""
    return value if type(value) is float and abs(value) <= LARGEST else numbers(value)


def values(value: Any) -> Numbers:
    """`cases`, except that a range may not shrink to one value, which would then apply to every case."""
    found = cases(value)
    if isinstance(found, np.ndarray) and isinstance(value, list | tuple):
        given = (len(value), len(value[0])) if found.ndim == 2 and is_range(value[0]) else (len(value),)
        if any(kept == 1 < size for kept, size in zip(found.shape, given, strict=False)):
            raise refusal("formulas.only_first_filled")
    return found


def interest(value: Any) -> Numbers | YieldCurve:
    """Rates, or a yield curve, which its header tells apart from a range of rates."""
    if isinstance(value, YieldCurve):
        return value
    if not is_range(value):
        return values(value)
    top = value.columns if hasattr(value, "columns") else next(iter(value))
    if not (is_range(top) and any(map(is_heading, top))):
        return values(value)
    rows = grid(value)
    if len(rows[0]) != 2 or len(rows) < 2:
        return values(value)
    kind = CURVE_KINDS.find(rows[0][1])
    if not (kind and _TERM_HEADERS.find(rows[0][0])):
        raise refusal("formulas.curve_layout")
    points = numeric_grid(rows[1:], 1)
    return yield_curve(points[:, 0], points[:, 1], kind)


def frequency(value: Any) -> Numbers:
    word = FREQUENCIES.find(value)
    return float(word) if word else values(value)


def optional_table(value: Any) -> Mortality | None:
    """Calc passes a blank cell as 0."""
    return None if isinstance(value, int | float) and value == 0 else mortality(value)


Age = Annotated[
    Numbers,
    Arg(cases, "Edad actual; puede ser fraccionaria, o un rango.", "Age now; it may be fractional, or a range."),
]
Rate = Annotated[
    Numbers | YieldCurve,
    Arg(
        interest,
        "Tasa de interés efectiva anual, como 3.5%; un rango de tasas; o una curva de YIELD_CURVE.",
        "Effective yearly interest rate, such as 3.5%; a range of rates; or a curve from YIELD_CURVE.",
    ),
]
Term = Annotated[
    Numbers | None,
    Arg(
        values,
        "Plazo en años, contado tras el diferimiento. Si se omite, toda la vida.",
        "Term in years, counted after any deferral. If omitted, for life.",
    ),
]
Deferral = Annotated[Numbers, Arg(values, "Años de diferimiento; 0 si se omite.", "Years of deferral; 0 if omitted.")]
Frequency = Annotated[
    Numbers,
    Arg(
        frequency,
        "Pagos al año: 1 (predeterminado), 12 si son mensuales.",
        "Payments a year: 1 (default), 12 if monthly.",
    ),
]
Due = Annotated[
    bool,
    Arg(
        flag,
        "VERDADERO para pagos anticipados. Si se omite, son vencidos.",
        "TRUE for payments in advance. If omitted, they are in arrears.",
    ),
]
Growth = Annotated[
    Numbers,
    Arg(
        values,
        "Crecimiento anual de los pagos, como 4%, a partir de su segundo año.",
        "Yearly growth of the payments, such as 4%, from their second year on.",
    ),
]
Year = Annotated[
    Numbers | None,
    Arg(
        values,
        "Año calendario en que se tiene esa edad. Lo necesitan los bloques y las tablas generacionales.",
        "Calendar year in which the life has that age. Blocks and generational tables need it.",
    ),
]
Fractional = Annotated[
    str,
    Arg(
        Option(FRACTIONAL),
        "Dentro de cada año: udd (muertes uniformes, exacto; predeterminado), woolhouse o fuerza_constante.",
        "Within each year: udd (uniform deaths, exact; default), woolhouse or constant_force.",
    ),
]
Guarantee = Annotated[
    Numbers,
    Arg(
        values,
        "Años de pagos garantizados aunque haya fallecimiento.",
        "Years of payments guaranteed even after death.",
    ),
]
Duration = Annotated[
    Numbers,
    Arg(
        values,
        "Años cumplidos desde la selección, para una tabla selecta; 0 si se omite.",
        "Whole years since selection, for a select table; 0 if omitted.",
    ),
]
TableX = Annotated[Mortality, Arg(mortality, "Tabla de la primera vida (x).", "Table of the first life (x).")]
AgeX = Annotated[Numbers, Arg(values, "Edad de la primera vida.", "Age of the first life.")]
TableY = Annotated[Mortality, Arg(mortality, "Tabla de la segunda vida (y).", "Table of the second life (y).")]
AgeY = Annotated[Numbers, Arg(values, "Edad de la segunda vida.", "Age of the second life.")]
