"""Worksheet functions for life annuities and the interest that discounts them."""

from typing import Annotated

from vitalicia.formulas.convert import Option, vector
from vitalicia.formulas.declare import VALUATION, Arg, formula
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.formulas.table_argument import Table
from vitalicia.formulas.valuation_arguments import (
    Age,
    AgeX,
    AgeY,
    Deferral,
    Due,
    Duration,
    Fractional,
    Frequency,
    Growth,
    Guarantee,
    Rate,
    TableX,
    TableY,
    Term,
    Year,
    values,
)
from vitalicia.results.arrays import Floats
from vitalicia.tables.survival import Numbers
from vitalicia.valuation.annuities import annuity, joint_annuity
from vitalicia.valuation.interest import CURVE_KINDS, yield_curve
from vitalicia.valuation.lives import STATUSES


@formula(
    VALUATION,
    "Valor presente de una renta de 1 al año mientras viva la persona. Es vencida, salvo que due sea VERDADERO.",
    "Present value of 1 a year while a person lives. It is paid in arrears unless due is TRUE.",
    example={"table": "EMSSAH-97", "age": 65, "rate": 0.035},
)
def ANNUITY_AX(
    table: Table,
    age: Age,
    rate: Rate,
    term: Term = None,
    deferral: Deferral = 0.0,
    frequency: Frequency = 1.0,
    due: Due = False,
    growth: Growth = 0.0,
    year: Year = None,
    fractional: Fractional = "udd",
    guarantee: Guarantee = 0.0,
    increase: Annotated[
        Numbers,
        Arg(
            values,
            "Aumento aritmético anual: con 1 se paga 1, 2, 3...",
            "Yearly arithmetic increase: with 1 it pays 1, 2, 3...",
        ),
    ] = 0.0,
    duration: Duration = 0.0,
) -> Numbers:
    return annuity(
        table, age, rate, term, deferral, frequency, due, growth, year, fractional, guarantee, increase, duration
    )


@formula(
    VALUATION,
    "Valor presente de una renta de 1 al año sobre dos vidas independientes: conjunta, al último sobreviviente o de "
    "viudez. Es vencida, salvo que due sea VERDADERO.",
    "Present value of 1 a year on two independent lives: joint, last survivor or reversionary. It is paid in arrears "
    "unless due is TRUE.",
    example={"table_x": "EMSSAH-97", "age_x": 65, "table_y": "EMSSAM-97", "age_y": 62, "rate": 0.035, "status": "last"},
)
def JOINT_ANNUITY(
    table_x: TableX,
    age_x: AgeX,
    table_y: TableY,
    age_y: AgeY,
    rate: Rate,
    status: Annotated[
        str,
        Arg(
            Option(STATUSES),
            "conjunta (mientras vivan ambos; predeterminado), último (mientras viva alguno), reversión (solo a y, tras "
            "morir x) o pensión (a x de por vida y después a y).",
            "joint (while both live; default), last (while either lives), reversionary (only to y, after x dies) or "
            "pension (to x for life and then to y).",
        ),
    ] = "joint",
    term: Term = None,
    frequency: Frequency = 1.0,
    due: Due = False,
    reversion: Annotated[
        Numbers | None,
        Arg(
            values,
            "Parte de la renta que cobra el sobreviviente, como 60%; 100% si se omite.",
            "Share of the annuity that the survivor gets, such as 60%; 100% if omitted.",
        ),
    ] = None,
    year: Year = None,
    growth: Growth = 0.0,
    deferral: Deferral = 0.0,
    fractional: Fractional = "udd",
    duration: Duration = 0.0,
) -> Numbers:
    return joint_annuity(
        table_x,
        age_x,
        table_y,
        age_y,
        rate,
        status,
        term,
        frequency,
        due,
        reversion,
        year,
        growth,
        deferral,
        fractional,
        duration,
    )


@formula(
    VALUATION,
    "Curva de tasas, para usarla como argumento rate de cualquier función de valuación.",
    "A yield curve, to use as the rate argument of any valuation function.",
    example={"terms": [[1], [5], [10], [30]], "rates": [[0.03], [0.034], [0.037], [0.04]]},
)
def YIELD_CURVE(
    terms: Annotated[Floats, Arg(vector, "Plazos en años, de menor a mayor.", "Terms in years, increasing.")],
    rates: Annotated[Floats, Arg(vector, "Tasa efectiva anual de cada plazo.", "Effective yearly rate for each term.")],
    kind: Annotated[
        str,
        Arg(
            Option(CURVE_KINDS),
            "spot (cupón cero; predeterminado) o forward (cada tasa rige desde el plazo anterior).",
            "spot (zero coupon; default) or forward (each rate runs from the term before).",
        ),
    ] = "spot",
) -> Rows:
    return table_rows(yield_curve(terms, rates, kind).columns())
