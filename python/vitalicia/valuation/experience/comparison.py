"""One table against another: ratios, life expectancy, price, and the selection factor between them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from vitalicia.messages import Text, announce, collect_notes, refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.measures import life_expectancy
from vitalicia.tables.official import price_warnings
from vitalicia.tables.survival import Mortality
from vitalicia.valuation.annuities import annuity
from vitalicia.valuation.experience.exposure import Figures
from vitalicia.valuation.insurances import insurance
from vitalicia.valuation.interest import Interest

FACTOR_SHAPES = Options({"flat": ["plano", "constante"], "linear": ["lineal"]})
_OLDEST_COMPARED = 110


def _shared_ages(table: Mortality, reference: Mortality, first: int = 0, last: int = _OLDEST_COMPARED) -> Floats:
    """The ages at which both tables have a rate of their own: not the last, whose q is 1, nor an extension."""
    ends = (one.end_notes_age or one.last_age for one in (table, reference))
    ages = np.arange(max(table.first_age, reference.first_age, first), min(*ends, last + 1), dtype=float)
    if not len(ages):
        raise refusal("valuation.no_common_ages")
    return ages


def _rates(table: Mortality, ages: Floats, year: float | None) -> Floats:
    announce(table.check(ages, 0.0, year))
    return table.rates_ahead(ages, year)[..., 0]


def _ratios(values: Floats, references: Floats) -> list[float | None]:
    return [a / b if b > 1e-12 else None for a, b in zip(values.tolist(), references.tolist(), strict=True)]


def _compared(figures: dict[str, Any], table: Mortality, reference: Mortality, notes: list[Text]) -> Figures:
    notes = [note for note in notes if note not in price_warnings()]  # a comparison is no price
    announce(notes)
    context = replace(table.context, source=(*table.context.source, *reference.context.source))
    return Figures(figures, context.then("comparison"), notes)


def compare_tables(
    table: TableLike, reference: TableLike, rate: Interest, ages: Any = None, year: float | None = None
) -> Figures:
    """By age: q, life expectancy, the annuity in arrears and whole-life insurance on each table, and their ratios.

    >>> round(compare_tables("EMSSAH-97", "CNSF 2000-I", 0.035, [65])["qx_ratio"][0], 3)
    0.857
    """
    table = as_table(table)
    reference = as_table(reference, "reference")
    ages = _shared_ages(table, reference) if ages is None else np.asarray(ages, dtype=float)
    with collect_notes() as notes:
        qx = [_rates(one, ages, year) for one in (table, reference)]
        ex = [life_expectancy(one, ages, year) for one in (table, reference)]
        columns: dict[str, Any] = {"age": ages, "qx": qx[0], "qx_reference": qx[1], "qx_ratio": _ratios(*qx)}
        columns |= {"ex": ex[0], "ex_reference": ex[1], "ex_difference": ex[0] - ex[1]}
        for name, price in (("annuity", annuity), ("insurance", insurance)):
            own, other = (np.asarray(price(one, ages, rate, year=year)) for one in (table, reference))
            columns |= {name: own, f"{name}_reference": other, f"{name}_ratio": _ratios(own, other)}
    return _compared(columns, table, reference, notes)


def selection_factor(
    table: TableLike,
    reference: TableLike,
    shape: str = "flat",
    first_age: int = 0,
    last_age: int = _OLDEST_COMPARED,
    year: float | None = None,
) -> Figures:
    """The line factor + slope·age through the ratios q / q_reference, by least squares; `flat` is their mean.

    The factor multiplies: 0.14 means 14 % of the reference's rates, not 14 % less than them.

    >>> float(selection_factor("EMSSAH-97", "CNSF 2000-I", first_age=65, last_age=65)["factor"].round(3))
    0.857
    """
    table = as_table(table)
    reference = as_table(reference, "reference")
    ages = _shared_ages(table, reference, first_age, last_age)
    with collect_notes() as notes:
        own, other = (_rates(one, ages, year) for one in (table, reference))
    ages, ratios = ages[other > 1e-12], own[other > 1e-12] / other[other > 1e-12]
    linear = FACTOR_SHAPES(shape) == "linear"
    if len(ages) < 1 + linear:
        raise refusal("valuation.reference_too_short")
    slope, factor = np.polyfit(ages, ratios, 1) if linear else (0.0, ratios.mean())
    figures = {
        "factor": factor,
        "slope": slope,
        "first_age": int(ages[0]),
        "last_age": int(ages[-1]),
        "rmse": np.sqrt(np.mean((ratios - factor - slope * ages) ** 2)),
    }
    return _compared(figures, table, reference, notes)
