"""The renta vitalicia: the balance that an income needs, the income that a balance buys, and the saving for it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.labelled import keeps_index
from vitalicia.messages import announce, refusal
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.survival import Numbers, least, most
from vitalicia.valuation import inputs
from vitalicia.valuation.annuities import annuity_value, payment_terms, payments_within
from vitalicia.valuation.cases import Cases, aligned, evaluate
from vitalicia.valuation.interest import Interest, YieldCurve, checked_interest, discount
from vitalicia.valuation.lives import Lives


@keeps_index
def pension_factor(
    table: TableLike,
    age: ArrayLike,
    rate: Interest,
    frequency: ArrayLike = 1,
    growth: ArrayLike = 0.0,
    spouse_share: ArrayLike = 0.0,
    spouse_age: ArrayLike | None = None,
    spouse_table: TableLike | None = None,
    due: bool = False,
    guarantee: ArrayLike = 0.0,
    year: ArrayLike | None = None,
) -> Numbers:
    """The price of a pension of 1 a year, of which `spouse_share` goes on to the spouse: ax + share·(ay − axy).

    The full pension is paid throughout the `guarantee`. Ages are those at retirement.

    >>> round(pension_factor("EMSSAH-97", 65, 0.035), 2)
    11.41
    """
    table = as_table(table)
    spouse_table = None if spouse_table is None else as_table(spouse_table, "spouse_table")
    share = inputs.share(spouse_share, "spouse_share")
    cases = {"age": inputs.ages(age), "duration": 0.0, "reversion": share}
    cases |= payment_terms(rate, None, 0.0, frequency, growth, year, guarantee)
    if spouse_age is not None:
        cases["age_y"] = inputs.ages(spouse_age, "spouse_age")
    if most(share) == 0:
        return annuity_value(Lives(table), aligned(**cases), due)
    if spouse_table is None or most(cases.get("age_y", 0.0)) == 0:
        raise refusal("valuation.spouse_incomplete")
    return annuity_value(Lives(table, spouse_table, "pension", names=("age", "spouse_age")), aligned(**cases), due)


def balance_needed(income: ArrayLike, factor: Numbers) -> Numbers:
    """The balance that buys a yearly `income` at the price `factor`."""
    cases = aligned(income=inputs.amount(income, "income"), factor=factor)
    return cases["income"] * cases["factor"]


def income_bought(balance: ArrayLike, factor: Numbers) -> Numbers:
    """The first year's income that `balance` buys at the price `factor`."""
    cases = aligned(balance=inputs.amount(balance, "balance"), factor=factor)
    if least(factor) <= 0:
        raise refusal("valuation.no_first_payment")
    return cases["balance"] / cases["factor"]


@keeps_index
def saving_needed(
    target: ArrayLike,
    age: ArrayLike,
    retirement_age: ArrayLike,
    rate: Interest,
    savings: ArrayLike = 0.0,
    growth: ArrayLike = 0.0,
    frequency: ArrayLike = 1,
) -> Numbers:
    """The first year's saving that, with today's `savings`, reaches `target` at retirement; zero if they suffice.

    (target·v(n) − savings) / Σ (1 + growth)^⌊k/m⌋·v(k/m)/m. Deposits are made at the start of each period. Mortality
    plays no part, since an individual account passes to the heirs.

    >>> float(saving_needed(300000, 35, 65, 0))
    10000.0
    """
    cases = aligned(
        target=inputs.amount(target, "target"),
        age=inputs.ages(age),
        retirement_age=inputs.ages(retirement_age, "retirement_age"),
        rate=checked_interest(rate),
        savings=inputs.amount(savings, "savings"),
        growth=inputs.yearly_rate(growth, "growth"),
        frequency=inputs.frequency(frequency),
    )
    years = working_years(cases["age"], cases["retirement_age"])
    shortfall = cases["target"] * discount(cases["rate"], years) - cases["savings"]
    return np.maximum(shortfall, 0) / deposits_worth(cases, years)


def deposits_worth(cases: Cases, years: Numbers) -> Numbers:
    """The present value of 1 a year, certain and in advance, with the cases' `rate`, `growth` and `frequency`."""
    if isinstance(cases["rate"], YieldCurve):
        announce(cases["rate"].notes(most(years)))

    def deposits(part: Cases) -> Floats:
        m = int(part["frequency"])
        number = np.arange(math.ceil(most(years)) * m)
        return (1 + part["growth"]) ** (number // m) * discount(part["rate"], number / m) / m

    terms = {name: cases[name] for name in ("rate", "growth", "frequency")}
    count = payments_within(years, cases["frequency"], due=True)
    return evaluate(deposits, terms, most(years) * most(cases["frequency"]), count)


def working_years(age: Numbers, retirement_age: Numbers) -> Numbers:
    if least(retirement_age - age) < 1e-3:
        raise refusal("valuation.no_time_to_save")
    return retirement_age - age
