"""Life insurances and pure endowments on one or two lives (Bowers et al. 1997, chapters 4 and 9)."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.labelled import keeps_index
from vitalicia.messages import InputError
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.survival import Numbers, least, most
from vitalicia.valuation import inputs
from vitalicia.valuation.annuities import MARGIN
from vitalicia.valuation.cases import Cases, aligned, evaluate
from vitalicia.valuation.interest import Interest, checked_interest, discount
from vitalicia.valuation.lives import STATUSES, Lives

INSURANCES = Options(
    {
        "death": ["muerte", "fallecimiento", "term", "temporal", "whole_life", "vida_entera", "ordinario"],
        "endowment": ["dotal_mixto", "mixto"],
        "pure_endowment": ["dotal_puro", "supervivencia", "capital_diferido"],
        "increasing": ["creciente"],
        "decreasing": ["decreciente"],
    }
)
TWO_LIFE_STATUSES = Options({key: STATUSES.synonyms[key] for key in ("joint", "last")})


@keeps_index
def insurance(
    table: TableLike,
    age: ArrayLike,
    rate: Interest,
    term: ArrayLike | None = None,
    deferral: ArrayLike = 0.0,
    frequency: ArrayLike = 1,
    kind: str = "death",
    year: ArrayLike | None = None,
    duration: ArrayLike = 0,
) -> Numbers:
    """The present value of 1 paid at the end of the 1/`frequency` of a year in which death falls.

    An `endowment` also pays on survival to the end of the term, and a `pure_endowment` only then. An `increasing`
    insurance pays 1, 2, 3, … by year of cover and a `decreasing` one n, n − 1, … 1. The term follows the deferral.

    >>> round(insurance("EMSSAH-97", 35, 0.035, term=30), 5)
    0.08657
    """
    table = as_table(table)
    kind = INSURANCES(kind)
    cases = aligned(age=inputs.ages(age), **cover_terms(rate, term, deferral, frequency, kind, year, duration))
    return insurance_value(Lives(table), cases, kind)


@keeps_index
def joint_insurance(
    table_x: TableLike,
    age_x: ArrayLike,
    table_y: TableLike,
    age_y: ArrayLike,
    rate: Interest,
    status: str = "joint",
    term: ArrayLike | None = None,
    frequency: ArrayLike = 1,
    kind: str = "death",
    year: ArrayLike | None = None,
    deferral: ArrayLike = 0.0,
    duration: ArrayLike = 0,
) -> Numbers:
    """An insurance paid at the first death (`joint`) or the second (`last`) of two independent lives.

    >>> round(joint_insurance("EMSSAH-97", 65, "EMSSAM-97", 62, 0.035), 2)
    0.63
    """
    table_x = as_table(table_x, "table_x")
    table_y = as_table(table_y, "table_y")
    kind = INSURANCES(kind)
    cases = aligned(
        age=inputs.ages(age_x, "age_x"),
        age_y=inputs.ages(age_y, "age_y"),
        reversion=1.0,
        **cover_terms(rate, term, deferral, frequency, kind, year, duration),
    )
    return insurance_value(Lives(table_x, table_y, TWO_LIFE_STATUSES(status), names=("age_x", "age_y")), cases, kind)


def cover_terms(
    rate: Interest,
    term: ArrayLike | None,
    deferral: ArrayLike,
    frequency: ArrayLike,
    kind: str,
    year: ArrayLike | None,
    duration: ArrayLike,
) -> Cases:
    """The checked arguments that every insurance has."""
    if term is None and kind in ("endowment", "pure_endowment", "decreasing"):
        raise InputError(
            f"term: un seguro {INSURANCES.spanish(kind)} necesita un plazo. Indíquelo en años.",
            f"term: a {kind} insurance needs a term. Give it in years.",
        )
    return {
        "year": inputs.calendar_year(year),
        "duration": inputs.span(duration, "duration", whole=True),
        "rate": checked_interest(rate),
        "term": inputs.term(term),
        "deferral": inputs.span(deferral, "deferral"),
        "frequency": inputs.frequency(frequency),
    }


def insurance_value(lives: Lives, cases: Cases, kind: str) -> Numbers:
    """The value now of checked cases. With `elapsed` among them, only of what falls due from that time on."""
    horizon = lives.check(cases, cases["deferral"] + cases["term"])
    return evaluate(partial(_claim_values, lives, kind), cases, (horizon + 1) * most(cases["frequency"]))


def _claim_values(lives: Lives, kind: str, cases: Cases) -> Floats:
    """The expected present value of the claims of each period; the first also holds any maturity benefit."""
    m, rate, term, elapsed = int(cases["frequency"]), cases["rate"], cases["term"], cases.get("elapsed", 0.0)
    horizon = lives.horizon(cases)
    deferral = np.minimum(cases["deferral"], horizon + 1)
    periods = 0 if kind == "pure_endowment" else math.ceil(m * min(most(term), max(horizon - least(deferral), 0)))
    number = np.arange(periods + 2)
    limits = deferral + np.minimum(number / m, term)
    deaths = -np.diff(lives.paid(cases, np.maximum(limits, elapsed)))
    values = deaths * discount(rate, limits[..., 1:]) * (kind != "pure_endowment")
    if kind == "increasing":
        values = values * (number[:-1] // m + 1)
    elif kind == "decreasing":
        values = values * (np.ceil(term - MARGIN) - number[:-1] // m)
    elif kind != "death":
        end = np.minimum(deferral + term, horizon + 1)
        values = values + (number[:-1] == 0) * lives.paid(cases, end) * discount(rate, end) * (elapsed <= end + MARGIN)
    return np.asarray(values)
